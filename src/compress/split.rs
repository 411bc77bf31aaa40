//! Cuts a stream of text into blocks that end at line ends.

use std::io::{self, Read};

use memchr::{memchr, memrchr};

use super::Level;
use crate::error::Result;

/// The largest block that may be asked for.
pub(crate) const MAX_BLOCK_SIZE: usize = 64 << 20;

/// About where ordinary text uses up the rules that 16 bits can number.
const USUAL_BLOCK_SIZE: usize = 12 << 20;

/// Yields the blocks of a text. Where they end depends on the text alone, not on how it arrives.
pub(crate) struct Splitter<R> {
    /// `None` once it has ended or failed.
    input: Option<R>,
    /// Held back until the text before it has been handed out.
    failure: Option<io::Error>,
    level: Level,
    block_size: usize,
    /// Whether to read ahead, so as to give the threads of a search equal shares.
    balanced: bool,
    buffer: Vec<u8>,
    /// How much of the buffer has been handed out.
    taken: usize,
    /// How many more blocks to cut before planning again.
    planned: usize,
}

impl<R: Read> Splitter<R> {
    /// With a `block_size`, each block is as long as that allows. Without, the blocks are of
    /// similar size and, unless the text is small, even in number.
    pub(crate) fn new(input: R, level: Level, block_size: Option<usize>) -> Self {
        Self {
            input: Some(input),
            failure: None,
            level,
            block_size: block_size.unwrap_or(USUAL_BLOCK_SIZE).clamp(1, MAX_BLOCK_SIZE),
            balanced: block_size.is_none(),
            buffer: Vec::new(),
            taken: 0,
            planned: 0,
        }
    }

    /// Tops the buffer up, and decides how many blocks to cut from it.
    fn plan(&mut self) -> usize {
        if let Some(input) = &mut self.input {
            self.buffer.drain(..std::mem::take(&mut self.taken));
            let blocks_ahead = if self.balanced { 4 } else { 1 };
            let wanted = blocks_ahead * self.block_size + 1 - self.buffer.len();
            let outcome = input.take(wanted as u64).read_to_end(&mut self.buffer);
            if !outcome.as_ref().is_ok_and(|&count| count == wanted) {
                (self.input, self.failure) = (None, outcome.err());
            }
        }
        // Each further block must learn the same rules again, so a short text gets few.
        match (self.buffer.len() - self.taken) >> 20 {
            _ if !self.balanced => 1,
            _ if self.input.is_some() => 2,
            ..4 => 1,
            4..16 => 2,
            16..24 if self.level == Level::Best => 2,
            _ => 4,
        }
    }

    /// The length of the next block.
    fn cut(&self) -> usize {
        let rest = &self.buffer[self.taken..];
        let longest = rest.len().min(self.block_size);
        let goal = longest.min(rest.len().div_ceil(self.planned));
        if goal == rest.len() {
            return goal;
        }
        let later = || memchr(b'\n', &rest[goal..longest]).map(|at| goal + at);
        memrchr(b'\n', &rest[..goal]).or_else(later).map_or(longest, |at| at + 1)
    }
}

impl<R: Read> Iterator for Splitter<R> {
    type Item = Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.planned == 0 {
            self.planned = self.plan();
        }
        let len = self.cut();
        if len == 0 {
            return self.failure.take().map(|error| Err(error.into()));
        }
        self.planned -= 1;
        self.taken += len;
        Some(Ok(self.buffer[self.taken - len..self.taken].to_vec()))
    }
}
