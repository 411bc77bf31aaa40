//! How often each distinct line or match occurs.

use std::cmp::Reverse;
use std::ops::Range;

use crate::error::Result;
use crate::intern::Interner;
use crate::pattern::Matcher;

/// What is tallied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Lines,
    Matches,
}

#[derive(Default)]
pub(crate) struct Tally {
    texts: Interner<u8>,
    counts: Vec<u64>,
    spans: Vec<Range<usize>>,
}

impl Tally {
    pub(crate) fn is_empty(&self) -> bool {
        self.counts.is_empty()
    }

    /// Roughly, the bytes in use.
    pub(crate) fn memory(&self) -> usize {
        self.texts.memory() + size_of_val(&self.counts[..])
    }

    #[inline]
    pub(crate) fn add(&mut self, text: &[u8], times: u64) {
        match self.counts.get_mut(self.texts.intern(text) as usize) {
            Some(count) => *count += times,
            None => self.counts.push(times),
        }
    }

    /// Adds a line, or the matches in it.
    pub(crate) fn add_line(
        &mut self,
        line: &[u8],
        unit: Unit,
        matcher: &mut Matcher,
        times: u64,
    ) -> Result<()> {
        if unit == Unit::Lines {
            self.add(line, times);
            return Ok(());
        }
        matcher.spans(line, &mut self.spans)?;
        for index in 0..self.spans.len() {
            self.add(&line[self.spans[index].clone()], times);
        }
        Ok(())
    }

    /// Each text with its count, in no order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[u8], u64)> {
        self.texts.iter().zip(self.counts.iter().copied())
    }

    /// At most so many `rows`: the most frequent first, and then in byte order.
    pub(crate) fn ranking(&self, rows: usize) -> impl Iterator<Item = (&[u8], u64)> {
        let mut all = Vec::from_iter(self.iter().map(|(text, count)| (Reverse(count), text)));
        if rows < all.len() {
            all.select_nth_unstable(rows);
            all.truncate(rows);
        }
        all.sort_unstable();
        all.into_iter().map(|(Reverse(count), text)| (text, count))
    }
}
