//! Keeps the lines that may turn out to be leading context.

use std::collections::VecDeque;

use crate::search::Line;

/// Copies of the latest lines that were not printed, no more than `-B` asks for.
pub(super) struct LeadingContext {
    capacity: u64,
    lines: VecDeque<Held>,
    /// The lines' texts, end to end, after `dropped` bytes of older ones.
    texts: Vec<u8>,
    dropped: usize,
}

struct Held {
    number: u64,
    offset: u64,
    len: usize,
    mark_len: usize,
}

impl LeadingContext {
    pub(super) fn new(capacity: u64) -> Self {
        Self { capacity, lines: VecDeque::new(), texts: Vec::new(), dropped: 0 }
    }

    pub(super) fn hold(&mut self, line: &Line) {
        if self.capacity == 0 {
            return;
        }
        if self.lines.len() as u64 == self.capacity {
            self.dropped += self.lines.pop_front().map_or(0, |oldest| oldest.len);
        }
        if self.dropped > self.texts.len() / 2 {
            self.texts.drain(..self.dropped);
            self.dropped = 0;
        }
        let &Line { number, offset, mark_len, text, .. } = line;
        self.lines.push_back(Held { number, offset, len: text.len(), mark_len });
        self.texts.extend_from_slice(text);
    }

    /// The lines held, oldest first.
    pub(super) fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let mut rest = &self.texts[self.dropped..];
        self.lines.iter().map(move |&Held { number, offset, len, mark_len }| {
            let text;
            (text, rest) = rest.split_at(len);
            Line { number, offset, text, mark_len, selected: false, is_continued: false }
        })
    }

    pub(super) fn clear(&mut self) {
        self.lines.clear();
        self.texts.clear();
        self.dropped = 0;
    }
}
