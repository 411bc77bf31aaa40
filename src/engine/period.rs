//! Tells which lines of a block lie in the period that a search is limited to.

use std::ops::Range;

use memchr::{memchr, memrchr};

use crate::format::slp::Stretch;
use crate::time::{Stamp, Timeline};

/// How the lines of one block are to be dated.
#[derive(Clone, Copy)]
pub(crate) struct Dating<'a> {
    pub(crate) timeline: &'a Timeline<'a>,
    /// For a block of whole lines. Without it, the block is expanded.
    pub(crate) map: Option<&'a TimeMap>,
}

/// What an index knows of the times in a block.
pub(crate) struct TimeMap {
    pub(crate) stretches: Vec<Stretch>,
    /// For a block whose first line has no timestamp: whether that line lies in the period.
    pub(crate) start_is_inside: Option<bool>,
    pub(crate) last: Option<Stamp>,
}

/// Dates some lines of a text whose first line has a timestamp. It reads no line twice.
pub(super) struct Dater<'a> {
    timeline: &'a Timeline<'a>,
    /// Whole lines, each with its terminator.
    text: &'a [u8],
    terminator: u8,
    /// The end of the line that was dated last, and its time.
    known: (usize, Option<Stamp>),
}

impl<'a> Dater<'a> {
    pub(super) fn new(timeline: &'a Timeline, text: &'a [u8], terminator: u8) -> Self {
        Self { timeline, text, terminator, known: (0, None) }
    }

    /// The timestamp of the last line in `lines` that has one.
    pub(super) fn last_stamp(&self, mut lines: Range<usize>) -> Option<Stamp> {
        while !lines.is_empty() {
            let before_end = &self.text[lines.start..lines.end - 1];
            let start = memrchr(self.terminator, before_end).map_or(0, |end| end + 1);
            if let Some(stamp) = self.timeline.first_stamp(&before_end[start..]) {
                return Some(stamp);
            }
            lines.end = lines.start + start;
        }
        None
    }

    /// Takes off the first of `lines`, which come after any dated earlier. Returns it if it lies in
    /// the period.
    #[inline]
    pub(super) fn take_line(&mut self, lines: &mut Range<usize>) -> Option<Range<usize>> {
        let start = lines.start;
        let end = start + memchr(self.terminator, &self.text[lines.clone()]).unwrap_or(lines.len());
        let own = self.timeline.first_stamp(&self.text[start..end]);
        let stamp = own.or_else(|| self.last_stamp(self.known.0..start));
        lines.start = end + 1;
        self.known = (lines.start, stamp.or(self.known.1));
        self.timeline.admits(self.known.1).then_some(start..lines.start)
    }

    /// What the clock shows for the line that was taken last.
    #[inline]
    pub(super) fn clock(&self) -> Option<i64> {
        self.known.1.map(|stamp| self.timeline.clock(stamp))
    }
}
