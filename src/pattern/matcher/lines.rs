//! Where lines start and end in a buffer.

use std::ops::Range;

use crate::pattern::PatternOptions;

#[derive(Clone, Copy)]
pub(super) struct Lines {
    terminator: u8,
    crlf: bool,
}

impl Lines {
    pub(super) fn new(options: &PatternOptions) -> Self {
        Self { terminator: options.terminator(), crlf: options.crlf }
    }

    #[inline]
    pub(super) fn starting_at(self, text: &[u8], start: usize) -> Range<usize> {
        start..memchr::memchr(self.terminator, &text[start..]).map_or(text.len(), |len| start + len)
    }

    /// A line starts at `floor`, which is not after `end`.
    #[inline]
    pub(super) fn ending_at(self, text: &[u8], floor: usize, end: usize) -> Range<usize> {
        memchr::memrchr(self.terminator, &text[floor..end]).map_or(floor, |len| floor + len + 1)
            ..end
    }

    /// The line that holds `at` or ends there.
    #[inline]
    pub(super) fn around(self, text: &[u8], floor: usize, at: usize) -> Range<usize> {
        self.ending_at(text, floor, at).start..self.starting_at(text, at).end
    }

    /// The fewest lines from `start` on that make over `len` bytes, with their terminators.
    pub(super) fn batch(self, text: &[u8], start: usize, len: usize) -> &[u8] {
        let last_line = self.starting_at(text, text.len().min(start + len));
        &text[start..text.len().min(last_line.end + 1)]
    }

    /// The end of the last line.
    pub(super) fn last_end(self, text: &[u8]) -> usize {
        text.len() - usize::from(text.last() == Some(&self.terminator))
    }

    /// The part of a line that patterns see.
    #[inline]
    pub(super) fn content(self, line: &[u8]) -> &[u8] {
        if self.crlf { line.strip_suffix(b"\r").unwrap_or(line) } else { line }
    }
}
