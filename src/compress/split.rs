//! Cuts a stream of text into blocks that end at line ends.

use std::io::{self, Read};

use bytes::Bytes;
use memchr::{memchr, memrchr};

use super::Level;
use crate::error::Result;
use crate::format::slp::Version;

/// The largest block that may be asked for.
pub(crate) const MAX_BLOCK_SIZE: usize = 64 << 20;

/// About where ordinary text uses up the rules that 16 bits can number.
const GRAMMAR_BLOCK_SIZE: usize = 12 << 20;
/// A skeleton has far fewer rules, and what a search spends on each block then counts for more.
const LIFTED_BLOCK_SIZE: usize = 32 << 20;

/// Yields the blocks of a text. Where they end depends on the text alone, not on how it arrives.
pub(crate) struct Splitter<R> {
    /// `None` once it has ended or failed.
    input: Option<R>,
    /// Held back until the text before it has been handed out.
    failure: Option<io::Error>,
    level: Level,
    version: Version,
    block_size: usize,
    /// Whether to read ahead, so as to give the threads of a search equal shares.
    balanced: bool,
    buffer: Vec<u8>,
    /// Once the input has ended, the buffer, which the last blocks then share.
    last_buffer: Bytes,
    /// How much of the buffer has been handed out.
    taken: usize,
    /// How many more blocks to cut before planning again.
    planned: usize,
}

impl<R: Read> Splitter<R> {
    /// With a `block_size`, each block is as long as that allows. Without, the blocks are of
    /// similar size and, unless the text is small, even in number.
    pub(crate) fn new(input: R, level: Level, version: Version, block_size: Option<usize>) -> Self {
        let usual = if version == Version::One { GRAMMAR_BLOCK_SIZE } else { LIFTED_BLOCK_SIZE };
        Self {
            input: Some(input),
            failure: None,
            level,
            version,
            block_size: block_size.unwrap_or(usual).clamp(1, MAX_BLOCK_SIZE),
            balanced: block_size.is_none(),
            buffer: Vec::new(),
            last_buffer: Bytes::new(),
            taken: 0,
            planned: 0,
        }
    }

    /// The text that has been read and not yet handed out.
    fn rest(&self) -> &[u8] {
        &(if self.input.is_some() { &self.buffer[..] } else { &self.last_buffer })[self.taken..]
    }

    /// Tops the buffer up, and decides how many blocks to cut from it.
    fn plan(&mut self) -> usize {
        if let Some(input) = &mut self.input {
            self.buffer.drain(..std::mem::take(&mut self.taken));
            let blocks_ahead = match self.version {
                _ if !self.balanced => 1,
                Version::One => 4,
                Version::Two => 2,
            };
            let wanted = blocks_ahead * self.block_size + 1 - self.buffer.len();
            let outcome = input.take(wanted as u64).read_to_end(&mut self.buffer);
            if !outcome.as_ref().is_ok_and(|&count| count == wanted) {
                (self.input, self.failure) = (None, outcome.err());
                self.last_buffer = std::mem::take(&mut self.buffer).into();
            }
        }
        let count = grammar_block_count(self.rest().len(), self.level);
        match (self.version, self.input.is_some()) {
            _ if !self.balanced => 1,
            (Version::One, true) => 2,
            (Version::One, false) => count,
            (Version::Two, true) => 1,
            (Version::Two, false) => count.min(2),
        }
    }
}

/// The length of the first of `pieces` similar pieces of `text`, each of at most `longest` bytes.
fn first_piece_len(text: &[u8], pieces: usize, longest: usize) -> usize {
    let longest = text.len().min(longest);
    let goal = longest.min(text.len().div_ceil(pieces));
    if goal == text.len() {
        return goal;
    }
    let later = || memchr(b'\n', &text[goal..longest]).map(|at| goal + at);
    memrchr(b'\n', &text[..goal]).or_else(later).map_or(longest, |at| at + 1)
}

/// A stretch of version 2 that has nothing to lift, in the blocks that version 1 would make of it.
pub(super) fn grammar_blocks(mut text: &[u8], level: Level) -> impl Iterator<Item = &[u8]> {
    // It is one of two such stretches, or else short, or else at full length.
    let mut pieces = grammar_block_count(2 * text.len(), level) / 2;
    std::iter::from_fn(move || {
        let planned = pieces.max(text.len().div_ceil(GRAMMAR_BLOCK_SIZE)).max(1);
        pieces = planned - 1;
        let len = first_piece_len(text, planned, GRAMMAR_BLOCK_SIZE);
        text.split_off(..len).filter(|piece| !piece.is_empty())
    })
}

/// For the last `len` bytes of a text. Each further block must learn the same rules again, so a
/// short text gets few.
fn grammar_block_count(len: usize, level: Level) -> usize {
    match len >> 20 {
        ..4 => 1,
        4..16 => 2,
        16..24 if level == Level::Best => 2,
        _ => 4,
    }
}

impl<R: Read> Iterator for Splitter<R> {
    type Item = Result<Bytes>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.planned == 0 {
            self.planned = self.plan();
        }
        // The last of the planned blocks takes what the others left, to end at line ends.
        let slack = if self.balanced && self.version == Version::Two && self.input.is_none() {
            self.block_size / 16
        } else {
            0
        };
        let len = first_piece_len(self.rest(), self.planned, self.block_size + slack);
        if len == 0 {
            return self.failure.take().map(|error| Err(error.into()));
        }
        self.planned -= 1;
        self.taken += len;
        let block = self.taken - len..self.taken;
        Some(Ok(match self.input {
            // The block takes the buffer, so that its text is not held twice.
            Some(_) if self.planned == 0 && block.start == 0 => {
                let rest = self.buffer.split_off(std::mem::take(&mut self.taken));
                std::mem::replace(&mut self.buffer, rest).into_boxed_slice().into()
            }
            Some(_) => Bytes::copy_from_slice(&self.buffer[block]),
            None => self.last_buffer.slice(block),
        }))
    }
}
