//! Telling formats apart by content. `formats/README.md` gives the rules.
//!
//! A name never makes text into something else. It only decides whether binary data that is no
//! format at all is searched as it is, or reported as a damaged grammar.

mod embedded;
mod foreign;
mod probe;
mod signature;
mod trial;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::sequitur::{coded, printed};
use super::{Format, Remark, Source, codec, container, maruyama, navarro, prezza, slp};
use crate::error::{Error, Result};
use crate::system;
pub(crate) use embedded::has_packed_data;
pub(super) use embedded::{Embedded, embedded_format, find_embedded};
pub(super) use probe::is_lines;
use probe::{Probe, is_control, is_text};
pub(super) use signature::nearly_has_signature;

/// How much of an input decides whether it is text.
pub(super) const SAMPLE_LEN: usize = 1024;
/// This much of a Maruyama file does not decode by chance.
const CONVINCING_TREES: usize = 128;
/// How much of a `.seq` file is searched for signs of a listing.
const LISTING_SAMPLE_LEN: usize = 64 << 10;

pub(super) fn detect(source: &mut Source, path: Option<&Path>) -> Result<Format> {
    let probe = &mut Probe::new(source);
    let named = path.and_then(Format::from_suffix);
    // These two come first because they begin with numbers, which can spell any magic number.
    if let (Some(Format::Navarro), Some(path)) = (named, path)
        && has_navarro_rules(probe, path)?
    {
        return Ok(Format::Navarro);
    }
    // A tar archive begins with a file's name, which can spell one too.
    probe.prefix(1)?;
    if container::is_tar(probe.source.at_hand()) {
        return Ok(Format::Plain);
    }
    if is_maruyama(probe)? {
        return Ok(Format::Maruyama);
    }
    if is_archive(probe)? {
        return Ok(Format::Slp);
    }
    let prefix = probe.prefix(signature::LEN)?;
    if let Some(format) = signature::identify(prefix, named) {
        return Ok(format);
    }
    if codec::is_skippable_frame(prefix) {
        return owner_of_skippable_frames(probe.source);
    }
    if coded::has_header(prefix) {
        return Ok(Format::SequiturCoded);
    }
    if is_listing(probe, named)? {
        return Ok(Format::SequiturPrinted);
    }
    if is_prezza(probe)? {
        return Ok(Format::Prezza);
    }
    if trial::is_zlib(probe, named == Some(Format::Zlib))? {
        return Ok(Format::Zlib);
    }
    match (named, path) {
        (Some(Format::Brotli), _) if trial::is_brotli(probe)? => Ok(Format::Brotli),
        (Some(Format::Zip), _) if container::ends_as_zip(probe.source)? => Ok(Format::Zip),
        (Some(named), Some(path)) => damaged_or_plain(probe, named, path),
        _ => Ok(Format::Plain),
    }
}

/// The start of an input, which stays unread. A pipe's lines of text are not kept waiting for it.
pub(super) fn sample(source: &mut Source) -> Result<&[u8]> {
    if !is_lines(&source.at_hand()[..source.at_hand().len().min(SAMPLE_LEN)]) {
        Probe::new(source).prefix(SAMPLE_LEN)?;
    }
    Ok(&source.at_hand()[..source.at_hand().len().min(SAMPLE_LEN)])
}

/// Like `is_text`, but a few bytes get the benefit of the doubt.
pub(super) fn could_be_text(sample: &[u8]) -> bool {
    is_text(sample) || (sample.is_ascii() && !sample.iter().copied().any(is_control))
}

/// Whether `sample` has as many different bytes as compressed data would.
pub(super) fn is_noise(sample: &[u8]) -> bool {
    (0..=u8::MAX).filter(|byte| sample.contains(byte)).count() >= 128
}

/// The name of the compressed format that `sample` is in, if it is one that we do not read.
pub(super) fn foreign_format(sample: &[u8]) -> Option<&'static str> {
    foreign::name(sample).filter(|_| !is_text(sample))
}

/// Why an input that was found to be plain may hold text that a search of it will not see.
pub(super) fn doubt(source: &mut Source, path: Option<&Path>) -> Result<Option<Remark>> {
    let named = path.and_then(Format::from_suffix).filter(|format| format.is_stream());
    // Only what may be binary is worth waiting for on a pipe.
    if named.is_none() && foreign::name(source.at_hand()).is_none() {
        return Ok(None);
    }
    let sample = sample(source)?;
    // A log that was truncated under its writer begins with a long run of zeros.
    let is_misnamed = !could_be_text(sample) && !sample.starts_with(&[0; 8]);
    let misnamed = named.filter(|_| is_misnamed).map(Remark::Misnamed);
    Ok(foreign_format(sample).map(Remark::Foreign).or(misnamed))
}

/// Whether a text that begins with `sample`, and would have this `name`, is itself compressed.
pub(super) fn is_compressed(sample: &[u8], name: &Path) -> bool {
    let name = Some(name).filter(|name| Format::from_suffix(name) != Some(Format::Navarro));
    let source = &mut Source::from_bytes(sample.to_vec().into());
    let is_plain = could_be_text(sample) && name.and_then(Format::from_suffix).is_none();
    !is_plain && !matches!(detect(source, name), Ok(Format::Plain | Format::SequiturPrinted))
}

/// The same for a member of an archive, which may also be an archive itself.
pub(super) fn is_compressed_member(sample: &[u8], name: &[u8]) -> bool {
    container::is_tar(sample) || is_compressed(sample, Path::new(OsStr::from_bytes(name)))
}

fn is_maruyama(probe: &mut Probe) -> Result<bool> {
    if !maruyama::starts_soundly(probe.prefix(maruyama::HEADER_LEN + 4)?) {
        return Ok(false);
    }
    let prefix = probe.prefix(CONVINCING_TREES)?;
    Ok(match prefix.len() {
        CONVINCING_TREES => !is_text(prefix) && maruyama::starts_soundly(prefix),
        _ => maruyama::decode(prefix, 1).is_ok(),
    })
}

/// One damaged byte in the magic number still leaves an archive, if the header's checksum says so.
fn is_archive(probe: &mut Probe) -> Result<bool> {
    let prefix = probe.prefix(signature::LEN)?;
    if prefix.starts_with(&slp::MAGIC) {
        return Ok(prefix == slp::MAGIC || prefix.iter().copied().any(is_control));
    }
    let agreeing = prefix.iter().zip(slp::MAGIC).filter(|&(&found, wanted)| found == wanted);
    if agreeing.count() + 1 < slp::MAGIC.len() {
        return Ok(false);
    }
    let rest = probe.prefix(SAMPLE_LEN)?.get(slp::MAGIC.len()..).unwrap_or_default();
    Ok(slp::starts_archive(&[&slp::MAGIC, rest].concat()))
}

fn is_prezza(probe: &mut Probe) -> Result<bool> {
    let mut wanted = 1;
    loop {
        let prefix = probe.prefix(wanted)?;
        if prefix.first().is_none_or(|&first| first >= 0x20) {
            return Ok(false);
        }
        match prezza::recognise(prefix, prefix.len() < wanted) {
            Some(verdict) => return Ok(verdict && !probe.has_given_up()),
            None => wanted *= 2,
        }
    }
}

/// A listing is itself text, so it counts as one only if it is sound throughout or named `.seq`.
fn is_listing(probe: &mut Probe, named: Option<Format>) -> Result<bool> {
    if named == Some(Format::SequiturPrinted)
        && printed::resembles_listing(probe.prefix(LISTING_SAMPLE_LEN)?)
    {
        return Ok(true);
    }
    // A hole may be of any size, and would be held in memory as part of a line.
    if probe.prefix(printed::OPENING.len())? != printed::OPENING || probe.source.is_sparse() {
        return Ok(false);
    }
    // Line by line, so that a stream of other text is let go at its first line that is no rule.
    let (mut line_start, mut seen) = (0, 0);
    loop {
        let bytes = probe.source.fill(seen + 1)?;
        if bytes.len() == seen {
            return Ok(printed::is_listing(bytes));
        }
        for line_end in memchr::memchr_iter(b'\n', &bytes[seen..]).map(|at| seen + at) {
            if !printed::is_listing_line(&bytes[line_start..line_end]) {
                return Ok(false);
            }
            line_start = line_end + 1;
        }
        seen = bytes.len();
    }
}

/// zstd and lz4 share these frames, so the first other frame decides.
fn owner_of_skippable_frames(source: &mut Source) -> Result<Format> {
    codec::skip_skippable_frames(source, Format::Zstd)?;
    match signature::identify(source.peek(4)?, None) {
        Some(Format::Lz4) => Ok(Format::Lz4),
        _ => Ok(Format::Zstd),
    }
}

/// The start of the other file of a `.R` and `.C` pair, if there is one.
fn partner_sample(path: &Path) -> Option<bytes::Bytes> {
    let partner = Some(navarro::partner(path))
        .filter(|partner| system::metadata(partner).is_ok_and(|it| it.is_file()))?;
    Source::open(&partner).and_then(|mut source| source.take(SAMPLE_LEN)).ok()
}

/// Whether this `.R` file, or the one beside this binary `.C` file, begins as a grammar's does.
fn has_navarro_rules(probe: &mut Probe, path: &Path) -> Result<bool> {
    let sample = probe.prefix(SAMPLE_LEN)?;
    Ok(match navarro::is_rules_file(path) {
        true => navarro::has_byte_alphabet(sample),
        false if is_text(sample) => false,
        false => partner_sample(path).is_some_and(|rules| navarro::has_byte_alphabet(&rules)),
    })
}

/// Settles an input that is no sound format, but has the suffix of one.
fn damaged_or_plain(probe: &mut Probe, named: Format, path: &Path) -> Result<Format> {
    let sample = probe.prefix(SAMPLE_LEN)?;
    let is_damaged = match named {
        _ if is_text(sample) => false,
        Format::Maruyama => return damaged_rp(sample),
        Format::Slp | Format::Lzw | Format::SequiturCoded => true,
        Format::Navarro => {
            let is_numbers = |sample: &[u8]| !is_text(sample) && navarro::has_small_numbers(sample);
            is_numbers(sample) || partner_sample(path).is_some_and(|other| is_numbers(&other))
        }
        _ if foreign::name(sample).is_some() => false,
        _ => signature::has_remnant(sample, named) || nearly_has_signature(sample, named),
    };
    Ok(if is_damaged { named } else { Format::Plain })
}

/// Picks the reader that can best say what is wrong with a `.rp` file.
fn damaged_rp(sample: &[u8]) -> Result<Format> {
    if maruyama::starts_soundly(&sample[..sample.len().min(16)]) {
        return Ok(Format::Maruyama);
    }
    match signature::izflare_encoding(sample) {
        Some(encoding) => Err(Error::refused(format_args!(
            "this is an izflare RePair file ({encoding} encoding), which is not supported"
        ))),
        None if maruyama::has_plausible_header(sample) => Ok(Format::Maruyama),
        None => Err(Error::damaged(
            "damaged RePair file: it is in neither Maruyama's nor Prezza's format",
        )),
    }
}
