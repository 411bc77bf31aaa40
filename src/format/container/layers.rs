//! Takes layers of compression off an input, until an archive or a text is left.

use super::decoded::source_of;
use super::{Members, is_tar};
use crate::error::{Error, Result};
use crate::format::{Format, Reader, detect};

/// How many archives and layers of compression may lie inside one another.
const MAX_DEPTH: u8 = 16;

/// How many archives and layers of compression have been opened on the way to an input.
#[derive(Clone, Copy, Default)]
pub(crate) struct Depth(u8);

impl Depth {
    fn deeper(self) -> Option<Self> {
        (self.0 < MAX_DEPTH).then_some(Self(self.0 + 1))
    }
}

pub(crate) enum Unwrapped {
    /// Still compressed, so that a grammar is searched as one.
    Text(Box<Reader>),
    /// With the depth of its members.
    Archive(Box<Members>, Depth),
    TooDeep(Error),
}

/// `reader` has not been read. Each layer is decoded on up to `threads`.
pub(crate) fn unwrap(mut reader: Reader, mut depth: Depth, threads: usize) -> Result<Unwrapped> {
    loop {
        reader = reader.with_threads(threads);
        let format = reader.format();
        if let (Format::Plain, Some(source)) = (format, reader.source())
            && !is_tar(detect::sample(source)?)
        {
            return Ok(Unwrapped::Text(reader.into()));
        }
        let Some(deeper) = depth.deeper() else {
            let cause = format!("archives and compression nest more than {MAX_DEPTH} deep");
            return Ok(Unwrapped::TooDeep(Error::refused(cause)));
        };
        if let Some(source) = reader.source().map(std::mem::take) {
            let members = match format {
                Format::Zip => Members::of_zip(source, false),
                _ => Members::of_tar(source),
            };
            return Ok(Unwrapped::Archive(members.into(), deeper));
        }
        if !reader.is_packed() {
            return Ok(Unwrapped::Text(reader.into()));
        }
        let name = reader.text_name().to_owned();
        (reader, depth) = (Reader::inner(source_of(reader)?, &name)?, deeper);
    }
}
