//! Streams whose members a library decodes whole, with their headers and checksums.

use super::{Buffer, Codec, Decompressor, Flow, GZIP_MAGIC, OLD_GZIP_MAGIC, ZSTD_MAGIC};
use super::{magic, skip_exactly, take_array};
use crate::error::Result;
use crate::format::{Format, Source};

/// Members laid end to end, each with a signature: gzip, zstd, xz, bzip2 and lzip.
pub(super) struct Members {
    format: Format,
    /// For the blocks within one member, where the library can share them out.
    pub(super) threads: usize,
    decompressor: Option<Decompressor>,
}

impl Members {
    pub(super) fn new(format: Format, threads: usize) -> Self {
        Self { format, threads, decompressor: None }
    }

    /// Passes over what may lie between members, and tells whether one follows.
    fn find_member(&self, source: &mut Source) -> Result<bool> {
        let magic = match self.format {
            Format::Zstd => {
                skip_skippable_frames(source, self.format)?;
                return Ok(is_zstd_frame(source.peek(ZSTD_MAGIC.len())?));
            }
            Format::Gzip if source.peek(2)? == &OLD_GZIP_MAGIC[..2] => {
                return Ok(source.peek(3)? == OLD_GZIP_MAGIC);
            }
            Format::Gzip => &GZIP_MAGIC[..2],
            format => magic(format).expect("the format has a signature"),
        };
        while self.format == Format::Xz && source.position() > 0 && source.peek(4)? == [0; 4] {
            source.consume(4);
        }
        Ok(source.peek(magic.len())? == magic)
    }
}

impl Codec for Members {
    fn open_member(&mut self, source: &mut Source) -> Result<bool> {
        if !self.find_member(source)? {
            return Ok(false);
        }
        let decompressor = match self.format {
            // This decoder is ready for another frame as it is, and is costly to set up.
            Format::Zstd if self.decompressor.is_some() => return Ok(true),
            Format::Xz if self.threads > 1 => Decompressor::parallel_xz(self.threads)?,
            Format::Gzip if source.at_hand().starts_with(OLD_GZIP_MAGIC) => {
                source.consume(OLD_GZIP_MAGIC.len());
                Decompressor::after_header(self.format, GZIP_MAGIC)?
            }
            format => Decompressor::new(format)?,
        };
        self.decompressor = Some(decompressor);
        Ok(true)
    }

    fn decode(&mut self, source: &mut Source, output: &mut Buffer) -> Result<Flow> {
        self.decompressor.as_mut().expect("a member is open").decode(source, output, self.format)
    }
}

/// One member with no signature: lzma, brotli, zlib, or a file in a zip archive.
pub(super) struct Single {
    format: Format,
    decompressor: Decompressor,
    has_begun: bool,
}

impl Single {
    pub(super) fn new(format: Format, decompressor: Decompressor) -> Self {
        Self { format, decompressor, has_begun: false }
    }
}

impl Codec for Single {
    fn open_member(&mut self, _: &mut Source) -> Result<bool> {
        Ok(!std::mem::replace(&mut self.has_begun, true))
    }

    fn decode(&mut self, source: &mut Source, output: &mut Buffer) -> Result<Flow> {
        self.decompressor.decode(source, output, self.format)
    }
}

/// Whether a frame of today's zstd, or of its versions 0.5 to 0.7, begins here.
pub(in crate::format) fn is_zstd_frame(prefix: &[u8]) -> bool {
    matches!(prefix, [0x25..=0x28, rest @ ..] if rest.starts_with(&ZSTD_MAGIC[1..]))
}

/// Whether a frame that zstd and lz4 both pass over begins here.
pub(in crate::format) fn is_skippable_frame(prefix: &[u8]) -> bool {
    matches!(prefix, [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

pub(in crate::format) fn skip_skippable_frames(source: &mut Source, format: Format) -> Result<()> {
    while is_skippable_frame(source.peek(4)?) {
        source.consume(4);
        let len = u32::from_le_bytes(take_array(source, format)?);
        skip_exactly(source, len.into(), format)?;
    }
    Ok(())
}
