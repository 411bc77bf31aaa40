//! Unix compress `.Z`. Its table is read as rules, each an earlier code and a byte.
//! See `formats/compress.md`.

mod dialect;
mod read;
mod write;

pub(super) use read::Blocks;
pub(crate) use write::Writer;

use crate::error::{Error, Result};

pub(super) const MAGIC: [u8; 2] = [0x1f, 0x9d];
pub(super) const HEADER_LEN: usize = 3;

const BLOCK_MODE_FLAG: u8 = 0x80;
const RESERVED_FLAGS: u8 = 0x60;
const MIN_WIDTH: usize = 9;
const MAX_WIDTH: usize = 16;
const CLEAR: u16 = 256;
/// Codes come in groups of eight, so a group has as many bytes as a code has bits.
const GROUP: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Header {
    max_width: usize,
    block_mode: bool,
}

impl Header {
    pub(super) fn parse(prefix: &[u8]) -> Result<Self> {
        let Some(&[first, second, flags]) = prefix.first_chunk() else {
            return Err(damaged("it is shorter than a header"));
        };
        let max_width = usize::from(flags & !(BLOCK_MODE_FLAG | RESERVED_FLAGS));
        if [first, second] != MAGIC {
            Err(damaged("its magic number is wrong"))
        } else if flags & RESERVED_FLAGS != 0 {
            Err(damaged("its header has unknown flags"))
        } else if !(MIN_WIDTH..=MAX_WIDTH).contains(&max_width) {
            Err(damaged("its code width is not 9 to 16 bits"))
        } else {
            Ok(Self { max_width, block_mode: flags & BLOCK_MODE_FLAG != 0 })
        }
    }

    /// How many codes follow a fresh start before the entries have used up `width` bits.
    /// Every code but the first makes an entry.
    fn codes_to_fill(self, width: usize) -> usize {
        let first_entry = 256 + usize::from(self.block_mode);
        (1 << width) - first_entry + 1
    }
}

fn damaged(cause: &str) -> Error {
    Error::damaged(format_args!("damaged .Z file: {cause}"))
}
