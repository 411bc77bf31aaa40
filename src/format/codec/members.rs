//! Formats that are members laid end to end: gzip, zstd, xz, lzma and bzip2.

use super::decompressor::Decompressor;
use super::{BZIP2_MAGIC, Boundary, Buffer, Codec, Flow, GZIP_MAGIC, XZ_MAGIC, ZSTD_MAGIC};
use super::{TRAILING_BYTES, end_of_members, skip_exactly, take_array};
use crate::error::Result;
use crate::format::{Format, Source};

pub(in crate::format) struct Members {
    format: Format,
    decompressor: Decompressor,
    is_first: bool,
}

impl Members {
    pub(in crate::format) fn new(format: Format) -> Result<Self> {
        Ok(Self { format, decompressor: Decompressor::new(format)?, is_first: true })
    }
}

impl Codec for Members {
    fn open_member(&mut self, source: &mut Source) -> Result<Boundary> {
        let is_first = std::mem::take(&mut self.is_first);
        let magic = match self.format {
            Format::Zstd => {
                skip_skippable_frames(source, self.format)?;
                // This decoder is ready for another frame as it is, and is costly to set up.
                return match is_zstd_frame(source.peek(ZSTD_MAGIC.len())?) {
                    true => Ok(Boundary::Member),
                    false => end_of_members(source, self.format, ZSTD_MAGIC),
                };
            }
            // It has no magic number, and only one member.
            Format::Lzma if is_first => return Ok(Boundary::Member),
            Format::Lzma => {
                return Ok(Boundary::End((!source.peek(1)?.is_empty()).then_some(TRAILING_BYTES)));
            }
            Format::Xz => {
                while !is_first && source.peek(4)? == [0; 4] {
                    source.consume(4);
                }
                XZ_MAGIC
            }
            Format::Bzip2 => BZIP2_MAGIC,
            _ => &GZIP_MAGIC[..2],
        };
        if source.peek(magic.len())? != magic {
            return end_of_members(source, self.format, magic);
        }
        if !is_first {
            self.decompressor = Decompressor::new(self.format)?;
        }
        Ok(Boundary::Member)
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
