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

    /// The line that holds `at` or ends there. A line starts at `floor`, which is not after `at`.
    #[inline]
    pub(super) fn around(self, text: &[u8], floor: usize, at: usize) -> Range<usize> {
        let before = memchr::memrchr(self.terminator, &text[floor..at]);
        before.map_or(floor, |end| floor + end + 1)..self.starting_at(text, at).end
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
