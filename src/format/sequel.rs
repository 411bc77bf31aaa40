//! What follows a compressed stream, as when files of several kinds were joined by `cat`.
//!
//! Zeros are passed over, and everything else is read as what it is. It is also a fault wherever
//! the stream's own tool would complain. `formats/codecs.md` has the table.

use bytes::Bytes;

use super::detect::{self, Embedded};
use super::{Format, Remark, Remarks, Source};
use crate::error::{Error, Result};

pub(super) enum Sequel {
    Nothing,
    Compressed(Format),
    /// Plain bytes, up to the next signature.
    Plain,
    /// What is left of a damaged member, up to the next signature. It is no text.
    Wreck,
}

/// Looks at what follows a stream of format `after`. The fault, if any, comes before its text.
pub(super) fn examine(
    source: &mut Source,
    after: Format,
    remarks: &Remarks,
) -> Result<(Sequel, Option<Error>)> {
    let (end, mut format) = (source.position(), detect::detect(source, None)?);
    // Some grammars begin with a zero, so padding is looked for only now.
    let is_padded = format == Format::Plain && source.skip_zeros()? > 0;
    if is_padded {
        remarks.add(Remark::Padding);
        format = detect::detect(source, None)?;
    }
    let is_over = source.at_hand().is_empty();
    let is_allowed = match after {
        Format::Gzip | Format::Lzip | Format::Zip => true,
        Format::Bzip2 => is_over,
        _ if is_padded => false,
        Format::Zstd => {
            is_over || matches!(format, Format::Gzip | Format::Xz | Format::Lzma | Format::Lz4)
        }
        _ => is_over,
    };
    let fault = |what: &str| {
        Error::damaged(format_args!("the {after} data is followed by {what}, at byte {end}"))
    };
    let complaint = |what| (!is_allowed).then(|| fault(what));
    if is_over {
        return Ok((Sequel::Nothing, complaint("zeros")));
    }
    if format != Format::Plain {
        return Ok((Sequel::Compressed(format), complaint(&format!("{format} data"))));
    }
    let sample = detect::sample(source)?;
    let before_next_stream = match detect::find_embedded(sample) {
        Embedded::Certain(len) => &sample[..len],
        _ => sample,
    };
    Ok(if detect::could_be_text(before_next_stream) {
        remarks.add(Remark::TextAfter(after));
        (Sequel::Plain, complaint("plain text"))
    } else if let Some(name) = detect::foreign_format(sample) {
        remarks.add(Remark::Foreign(name));
        (Sequel::Plain, complaint("data in another format"))
    } else if !is_allowed || detect::nearly_has_signature(sample, after) {
        (Sequel::Wreck, Some(fault("damaged data or garbage")))
    } else {
        remarks.add(Remark::JunkAfter(after));
        if detect::is_noise(sample) {
            remarks.add(Remark::NoiseAfter(after));
        }
        (Sequel::Plain, None)
    })
}

/// The next piece of a [`Sequel::Plain`] or [`Sequel::Wreck`]; `None` at a signature or the end.
pub(super) fn next_piece(source: &mut Source) -> Result<Option<Bytes>> {
    let mut bytes = source.fill(1)?;
    loop {
        let len = match detect::find_embedded(bytes) {
            Embedded::Certain(0) => return Ok(None),
            Embedded::Possible(0) if source.fill_further()? => {
                bytes = source.at_hand();
                continue;
            }
            Embedded::Certain(len) | Embedded::Possible(len @ 1..) => len,
            Embedded::Possible(_) | Embedded::Nowhere => usize::MAX,
        };
        return Ok(Some(source.take_at_hand(len)).filter(|piece| !piece.is_empty()));
    }
}
