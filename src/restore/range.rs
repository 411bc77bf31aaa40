//! A range of lines or bytes: which parts of an input it needs, and how much of each.

use std::ops::{Bound, RangeBounds};
use std::str::FromStr;

use crate::error::Result;
use crate::format::Part;
use crate::format::slp::Content;
use crate::grammar::{Block, Extent};

/// `A:B`, as the units that come before it and the units up to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    start: u64,
    end: u64,
}

impl Span {
    /// The units with these numbers, counted from 1. `None` if there are none.
    pub(crate) fn of(numbers: impl RangeBounds<u64>) -> Option<Self> {
        let start = match numbers.start_bound() {
            Bound::Included(first) => first.saturating_sub(1),
            Bound::Excluded(&before) => before,
            Bound::Unbounded => 0,
        };
        let end = match numbers.end_bound() {
            Bound::Included(&last) => last,
            Bound::Excluded(after) => after.saturating_sub(1),
            Bound::Unbounded => u64::MAX,
        };
        (start < end).then_some(Self { start, end })
    }
}

impl FromStr for Span {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const USAGE: &str = "expected A:B, A:, :B or A, with whole numbers below 2^64";
        if text.is_empty() {
            return Err(USAGE);
        }
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        let bound = |digits: &str, open: u64| match digits {
            "" => Ok(open),
            _ => digits.parse().map_err(|_| USAGE),
        };
        match (bound(first, 1)?, bound(last, u64::MAX)?) {
            (0, _) | (_, 0) => Err("counting starts at 1"),
            (first, last) if first > last => Err("the range ends before it starts"),
            (first, last) => Ok(Self { start: first - 1, end: last }),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Range {
    Lines(Span),
    Bytes(Span),
}

impl Range {
    /// Whether the range lies wholly within the text up to `place`.
    pub(super) fn ends_by(self, place: Extent) -> bool {
        match self {
            Self::Lines(span) => place.lines >= span.end,
            Self::Bytes(span) => place.bytes >= span.end,
        }
    }

    /// Whether the range begins before `end`, where `part` ends.
    pub(super) fn starts_before(self, end: Extent, part: &Part) -> bool {
        let ends_line = part.frame().is_some_and(|frame| frame.traits().ends_line);
        match self {
            Self::Lines(span) if ends_line => end.lines > span.start,
            _ => self.may_start_before(end),
        }
    }

    /// The same, for a place that may be in the middle of a line.
    fn may_start_before(self, end: Extent) -> bool {
        match self {
            Self::Lines(span) => end.lines >= span.start,
            Self::Bytes(span) => end.bytes > span.start,
        }
    }

    /// What the range takes of a block that begins at `start`.
    pub(super) fn cut(self, content: &Content, start: Extent) -> Result<Block> {
        match content {
            Content::Block(block) => self.cut_block(block, start),
            Content::Lifted(lifted) => {
                let is_wanted =
                    |from, to| !self.ends_by(start + from) && self.may_start_before(start + to);
                let (skipped, text) = lifted.cover(is_wanted)?;
                self.cut_block(&text, start + skipped)
            }
        }
    }

    fn cut_block(self, block: &Block, start: Extent) -> Result<Block> {
        let offset = |bound: u64| match self {
            Self::Bytes(_) => Ok(bound.saturating_sub(start.bytes)),
            Self::Lines(_) => block
                .offset_after(b'\n', bound.saturating_sub(start.lines))
                .map(|offset| offset.unwrap_or(u64::MAX)),
        };
        let (Self::Lines(span) | Self::Bytes(span)) = self;
        block.slice(offset(span.start)?..offset(span.end)?)
    }
}
