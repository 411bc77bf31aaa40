//! Reads chosen lines of a lifted block, and only the pages that hold their values.

use super::Lifted;
use super::fill::Filler;
use super::takers::Takers;
use super::waypoints::Waypoints;
use crate::error::Result;
use crate::grammar::{Cursor, Expander, Extent, Grammar, Index, LineEnds, Symbol};

/// The most skeleton that is read at a time, apart from the rest of a line.
const STRETCH: u64 = 32 << 10;

/// A place in a lifted block's text. Moving it forward is cheapest.
pub(crate) struct LineReader<'a, S: Symbol> {
    lifted: &'a Lifted,
    skeleton: &'a Grammar<S>,
    waypoints: &'a Waypoints,
    cursor: Cursor<'a, S>,
    expander: Expander<'a, S>,
    filler: Filler<'a>,
    /// The text before the cursor. Knowing it means spelling every value that is passed over.
    offset: Option<u64>,
    /// Made when first needed.
    takers: Option<Takers<'a, S>>,
    /// How much more text the block can hold than has been read.
    bytes_left: u64,
    symbols: Vec<S>,
    skeleton_text: Vec<u8>,
}

impl Lifted {
    /// The index that a [`LineReader`] needs. `skeleton` is this block's.
    pub(crate) fn index<'a, S: Symbol>(&self, skeleton: &'a Grammar<S>) -> Result<Index<'a, S>> {
        let index = Index::new(skeleton, LineEnds::only(b'\n')).ok();
        index
            .filter(|index| index.total().lines == self.extent.lines)
            .ok_or_else(|| self.mismatch())
    }

    /// The text of `symbols`, which spell the start of the skeleton or, if `is_end`, its end.
    pub(crate) fn edge_text<S: Symbol>(
        &self,
        skeleton: &Grammar<S>,
        symbols: &[S],
        is_end: bool,
    ) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        // A cut has only the rules that it needs, and is measured before it is expanded.
        let edge = skeleton.cut(symbols).ok().filter(|edge| edge.text_len() <= skeleton.text_len());
        text.extend_from_slice(&edge.ok_or_else(|| self.mismatch())?.to_line()?);
        let mut filler = Filler::new(self);
        if is_end {
            for (hole, _) in self.holes().iter().filter(|(hole, _)| !hole.is_echo) {
                let taken = memchr::memchr_iter(hole.byte, &text).count();
                filler.ranks[hole.column] =
                    self.columns()[hole.column].count.wrapping_sub(taken) as u32;
            }
        }
        filler.fill(&text).map(<[u8]>::to_vec)
    }
}

impl<'a, S: Symbol> LineReader<'a, S> {
    pub(crate) fn new(
        lifted: &'a Lifted,
        skeleton: &'a Grammar<S>,
        index: &'a Index<'a, S>,
        tracks_offset: bool,
    ) -> Result<Self> {
        Ok(Self {
            lifted,
            skeleton,
            waypoints: lifted.waypoints()?,
            cursor: index.cursor(),
            expander: Expander::new(skeleton),
            filler: Filler::new(lifted),
            offset: tracks_offset.then_some(0),
            takers: None,
            bytes_left: lifted.extent.bytes,
            symbols: Vec::new(),
            skeleton_text: Vec::new(),
        })
    }

    /// Makes reading many lines cheaper, at a cost for each rule.
    pub(crate) fn expect_many(&mut self) {
        self.expander.pool_all();
    }

    /// The newlines before this place.
    pub(crate) fn line(&self) -> u64 {
        self.cursor.at().lines
    }

    /// The bytes before this place, if they are tracked.
    pub(crate) fn offset(&self) -> Option<u64> {
        self.offset
    }

    /// Moves on to the place after newline number `line`.
    pub(crate) fn skip_to(&mut self, line: u64) -> Result<()> {
        if line <= self.line() {
            return Ok(());
        }
        let leg = self.waypoints.leg_before(line);
        if self.waypoints.text_before(leg).lines > self.line() {
            self.jump_to(leg)?;
        }
        while self.line() < line {
            if self.offset.is_some() {
                self.read_up_to(line)?;
                continue;
            }
            self.take_symbols(Extent::after_lines(line))?;
            let (lifted, rules) = (self.lifted, self.skeleton.rules());
            let takers = self.takers.get_or_insert_with(|| Takers::new(lifted, rules));
            takers.count(&self.symbols, &mut self.filler.ranks);
        }
        Ok(())
    }

    /// Like `skip_to`, for a place that may lie behind.
    pub(crate) fn seek(&mut self, line: u64) -> Result<()> {
        if line < self.line() {
            self.bytes_left = self.lifted.extent.bytes;
            self.jump_to(self.waypoints.leg_before(line))?;
        }
        self.skip_to(line)
    }

    fn jump_to(&mut self, leg: usize) -> Result<()> {
        let start = self.waypoints.text_before(leg);
        self.cursor.jump_to(self.waypoints.positions(leg).start);
        self.filler.set_ranks(self.waypoints.ranks_before(leg));
        self.offset = self.offset.and(Some(start.bytes));
        if self.line() == start.lines { Ok(()) } else { Err(self.lifted.mismatch()) }
    }

    /// Reads one or more whole lines, but not past newline number `line`, which lies ahead.
    pub(crate) fn read_up_to(&mut self, line: u64) -> Result<&[u8]> {
        self.take_symbols(Extent { bytes: self.cursor.at().bytes + STRETCH, lines: line })?;
        let line_end = Extent::after_lines(line.min(self.line() + 1));
        self.cursor.take_to(line_end, &mut self.symbols);
        self.skeleton_text.clear();
        self.expander.append(&self.symbols, &mut self.skeleton_text)?;
        let text = self.filler.fill(&self.skeleton_text)?;
        self.bytes_left =
            self.bytes_left.checked_sub(text.len() as u64).ok_or_else(|| self.lifted.mismatch())?;
        self.offset = self.offset.map(|offset| offset + text.len() as u64);
        Ok(text)
    }

    fn take_symbols(&mut self, goal: Extent) -> Result<()> {
        self.symbols.clear();
        self.cursor.take_to(goal, &mut self.symbols);
        if self.symbols.is_empty() { Err(self.lifted.mismatch()) } else { Ok(()) }
    }
}
