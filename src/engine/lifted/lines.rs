//! Spells out the lines of a lifted block that must be printed or shown to the matcher.

use std::borrow::Borrow;
use std::ops::Range;

use bytes::Bytes;

use crate::engine::finding::{Halt, Reporter};
use crate::error::Result;
use crate::format::slp::lifted::{Lifted, LineReader};
use crate::grammar::{Edges, Extent, Grammar, Symbol};
use crate::pattern::Matcher;

/// With a line to read for every this many rules, all the rules are expanded beforehand.
const RULES_FOR_A_LINE: u64 = 8;

/// Lines, numbered by the newlines before them in their block: in order, and not overlapping.
pub(super) type Runs = Vec<Range<u64>>;

/// A lifted block, with its skeleton at its own width of symbol.
#[derive(Clone, Copy)]
pub(in crate::engine) struct LiftedBlock<'a, S: Symbol> {
    pub(in crate::engine) lifted: &'a Lifted,
    pub(in crate::engine) skeleton: &'a Grammar<S>,
    /// A newline comes just before it.
    pub(in crate::engine) starts_line: bool,
}

impl<S: Symbol> LiftedBlock<'_, S> {
    /// The lines that lie wholly in the block.
    pub(in crate::engine) fn inner_lines(self) -> Range<u64> {
        u64::from(!self.starts_line)..self.lifted.extent().lines
    }

    /// The text before the inner lines, if the first began earlier, and the text after them.
    pub(super) fn edges(
        self,
        has_line_end: impl Fn(S) -> bool + Copy,
    ) -> Result<(Option<Bytes>, Bytes)> {
        let Self { lifted, skeleton, starts_line } = self;
        let (mut edges, sequence, mut head, mut tail) =
            (Edges::new(skeleton), skeleton.sequence(), None, Bytes::new());
        if !starts_line {
            let first =
                sequence.iter().copied().position(has_line_end).ok_or_else(|| lifted.mismatch())?;
            let mut symbols = sequence[..first].to_vec();
            edges.head(sequence[first], has_line_end, &mut symbols);
            head = Some(lifted.edge_text(skeleton, &symbols, false)?.into());
        }
        if !lifted.traits().ends_line {
            let mut symbols = Vec::new();
            edges.last_line(sequence, has_line_end, &mut symbols);
            tail = lifted.edge_text(skeleton, &symbols, true)?.into();
        }
        Ok((head, tail))
    }

    /// Those of the lines that `matcher` accepts, and the bytes that all of them held.
    pub(super) fn matching(self, lines: Runs, matcher: &mut Matcher) -> Result<(Runs, u64)> {
        let (index, mut matching, mut bytes) = (self.lifted.index(self.skeleton)?, Vec::new(), 0);
        let mut reader = LineReader::new(self.lifted, self.skeleton, &index, false)?;
        for line in lines.into_iter().flatten() {
            reader.skip_to(line)?;
            let text = reader.read_up_to(line + 1)?;
            bytes += text.len() as u64;
            if matcher.is_match(text.strip_suffix(b"\n").unwrap_or(text))? {
                matching.push(line..line + 1);
            }
        }
        Ok((matching, bytes))
    }

    /// Reports `stretches` of lines, each with whether it is selected, and returns their bytes.
    ///
    /// `origin` is the bytes before the inner lines, if offsets are wanted.
    pub(in crate::engine) fn report(
        self,
        stretches: impl Iterator<Item = (Range<u64>, bool)>,
        selected_lines: u64,
        origin: Option<u64>,
        reporter: &mut Reporter,
    ) -> Result<u64, Halt> {
        let mut stretches = stretches.peekable();
        if stretches.peek().is_none() {
            return Ok(0);
        }
        let (index, mut expanded) = (self.lifted.index(self.skeleton)?, 0);
        let mut reader = LineReader::new(self.lifted, self.skeleton, &index, origin.is_some())?;
        if selected_lines > self.skeleton.rules().len() as u64 / RULES_FOR_A_LINE {
            reader.expect_many();
        }
        for (lines, selected) in stretches {
            reader.skip_to(lines.start)?;
            while reader.line() < lines.end {
                let bytes =
                    reader.offset().zip(origin).map_or(0, |(at, origin)| at.saturating_sub(origin));
                let start = Extent { bytes, lines: reader.line() - self.inner_lines().start };
                let text = reader.read_up_to(lines.end)?;
                expanded += text.len() as u64;
                reporter.batch.text.extend_from_slice(text);
                reporter.end_run(start, selected)?;
            }
        }
        Ok(expanded)
    }
}

/// The lines of `all` that are in none of `removed`.
pub(super) fn without(all: Runs, removed: &Runs) -> Runs {
    let (mut kept, mut removed) = (Vec::new(), removed.iter().peekable());
    for mut run in all {
        while let Some(gap) = removed.peek().filter(|gap| gap.start < run.end) {
            kept.push(run.start..gap.start);
            run.start = run.start.max(gap.end);
            if gap.end > run.end {
                break;
            }
            removed.next();
        }
        kept.push(run);
    }
    kept.retain(|run| !run.is_empty());
    kept
}

/// The parts of `runs` that lie among `lines`.
pub(super) fn within(runs: &Runs, lines: &Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let later = runs[runs.partition_point(|run| run.end <= lines.start)..].iter();
    let parts = later.take_while(|run| run.start < lines.end);
    parts.map(|run| run.start.max(lines.start)..run.end.min(lines.end))
}

pub(super) fn line_count(runs: impl IntoIterator<Item = impl Borrow<Range<u64>>>) -> u64 {
    runs.into_iter().map(|run| run.borrow().end - run.borrow().start).sum()
}
