//! Cuts a stream of text into blocks that end at line ends.

use std::io::Read;

use super::Level;
use crate::error::Result;

/// The largest block that may be asked for.
pub(crate) const MAX_BLOCK_SIZE: usize = 64 << 20;

/// Yields the blocks of a text. Where they end depends on the text alone, not on how it arrives.
pub(crate) struct Splitter<R> {
    input: R,
    block_size: usize,
    buffer: Vec<u8>,
    ended: bool,
}

impl<R: Read> Splitter<R> {
    /// With a `block_size`, blocks are at most that long; without, their size suits the text.
    pub(crate) fn new(input: R, level: Level, block_size: Option<usize>) -> Self {
        let usual = if level == Level::Best { 16 << 20 } else { 6 << 20 };
        let block_size = block_size.unwrap_or(usual).clamp(1, MAX_BLOCK_SIZE);
        Self { input, block_size, buffer: Vec::new(), ended: false }
    }
}

impl<R: Read> Iterator for Splitter<R> {
    type Item = Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        if !self.ended {
            let wanted = self.block_size - self.buffer.len();
            match self.input.by_ref().take(wanted as u64).read_to_end(&mut self.buffer) {
                Ok(count) => self.ended = count < wanted,
                Err(error) => {
                    self.ended = true;
                    return Some(Err(error.into()));
                }
            }
        }
        let line_end = memchr::memrchr(b'\n', &self.buffer).filter(|_| !self.ended);
        let rest = self.buffer.split_off(line_end.map_or(self.buffer.len(), |at| at + 1));
        let block = std::mem::replace(&mut self.buffer, rest);
        (!block.is_empty()).then_some(Ok(block))
    }
}
