//! Joins the findings of an input's blocks, in order, into a count or a series of lines.

use std::ops::ControlFlow;

use super::marks::Judgement;
use super::open_line::OpenLine;
use super::pool::Lease;
use super::sink::Target;
use super::{Line, Outcome, Searcher};
use crate::engine::{Batch, Finding, Halt, Stats, Want};
use crate::error::{Error, Result};
use crate::grammar::{Block, Extent, LineEnds, too_long};

/// A count trades an open line of this much memory for a short one with the same effect.
const LONG_LINE: usize = 4 << 20;

/// What a job tells the assembler.
pub(super) enum Event {
    /// The text before the block, as the archive records it.
    Start(Extent),
    Found(Finding),
    /// A NUL comes next.
    Nul,
    Fault(Error),
    Done(Stats),
}

pub(super) struct Assembler<'a, 'p> {
    searcher: &'a Searcher<'p>,
    want: Want,
    target: Target<'a>,
    on_fault: &'a mut (dyn FnMut(Error) + Send),
    /// For the lines that cross from block to block.
    worker: Lease<'a, 'p>,
    open: OpenLine,
    shorten_at: usize,
    /// The text before the open line, or before the current block's inner lines. A count keeps it
    /// only as far as to tell the first line.
    at: Extent,
    /// Whether `at` must be taken from the next block that knows it.
    is_adrift: bool,
    is_binary: bool,
    is_over: bool,
    outcome: Outcome,
}

impl<'a, 'p> Assembler<'a, 'p> {
    pub(super) fn new(
        searcher: &'a Searcher<'p>,
        want: Want,
        target: Target<'a>,
        on_fault: &'a mut (dyn FnMut(Error) + Send),
    ) -> Self {
        Self {
            searcher,
            want,
            target,
            on_fault,
            worker: searcher.workers.lease(&searcher.query),
            open: OpenLine::default(),
            shorten_at: LONG_LINE,
            at: Extent::default(),
            is_adrift: true,
            is_binary: false,
            is_over: false,
            outcome: Outcome::default(),
        }
    }

    pub(super) fn accept(&mut self, event: Event) -> ControlFlow<()> {
        let result = self.handle(event);
        self.settle(result);
        if self.is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// `has_nul` tells of a NUL that may lie in a later shard.
    pub(super) fn finish(mut self, has_nul: bool) -> Outcome {
        if !self.is_over {
            let result = self
                .end_unfinished_line()
                .and_then(|()| if has_nul { self.turn_binary() } else { Ok(()) });
            self.settle(result);
        }
        let Stats { bytes_expanded, .. } = std::mem::take(&mut self.worker.stats);
        self.outcome.stats += Stats { bytes_expanded, ..Stats::default() };
        if let Want::Count { enough } = self.want {
            self.outcome.selected = self.outcome.selected.min(enough);
        }
        self.outcome
    }

    fn settle(&mut self, result: Result<(), Halt>) {
        self.is_over = result.is_err();
        if let Err(Halt::Failed(error)) = result {
            self.report(error);
        }
    }

    fn report(&mut self, error: Error) {
        self.target.pause();
        (self.on_fault)(error);
    }

    fn handle(&mut self, event: Event) -> Result<(), Halt> {
        match event {
            Event::Start(start) => {
                if std::mem::take(&mut self.is_adrift) {
                    self.at = start;
                }
            }
            Event::Found(Finding::Fragment(piece)) => self.extend_line(piece)?,
            Event::Found(Finding::LineEnd(piece)) => {
                self.open.push(piece)?;
                self.end_line()?;
            }
            Event::Found(Finding::Lines(batch)) => self.hand_over(batch)?,
            Event::Found(Finding::Excerpt(lines)) => self.hand_over_excerpt(lines)?,
            Event::Found(Finding::Inner { selected, extent }) => {
                // A sink's lines are counted as it takes them.
                self.advance(
                    if let Target::Lines(_) = self.target { 0 } else { selected },
                    extent,
                )?;
            }
            Event::Nul => self.turn_binary()?,
            Event::Fault(error) => {
                self.end_unfinished_line()?;
                self.report(error);
                self.is_adrift = true;
            }
            Event::Done(stats) => {
                self.outcome.stats += stats;
                self.target.pause();
            }
        }
        Ok(())
    }

    fn turn_binary(&mut self) -> Result<(), Halt> {
        if self.searcher.options.binary.discards_file() {
            self.outcome.selected = 0;
            return Err(Halt::Satisfied);
        }
        if !std::mem::replace(&mut self.is_binary, true) {
            self.target.binary();
        }
        Ok(())
    }

    fn advance(&mut self, selected: u64, extent: Extent) -> Result<(), Halt> {
        self.at += extent;
        self.outcome.selected = self.outcome.selected.checked_add(selected).ok_or_else(too_long)?;
        match self.want {
            Want::Count { enough } if self.outcome.selected >= enough => Err(Halt::Satisfied),
            _ => Ok(()),
        }
    }

    fn extend_line(&mut self, piece: Block) -> Result<()> {
        self.open.push(piece)?;
        if self.want.is_count() && self.open.memory() > self.shorten_at {
            let start = self.open.take()?;
            let short = match self.searcher.marks.is_marked(&start, self.at) {
                true => None,
                false => self.worker.shorten(&self.searcher.query, &start)?,
            };
            if short.is_none() {
                self.shorten_at = usize::MAX;
            }
            self.open.push(short.map_or(start, |short| Block::Text(short.into())))?;
            self.open.mark_as_begun();
        }
        Ok(())
    }

    fn end_unfinished_line(&mut self) -> Result<(), Halt> {
        if self.open.is_empty() { Ok(()) } else { self.end_line() }
    }

    fn end_line(&mut self) -> Result<(), Halt> {
        let line = self.open.take()?;
        self.shorten_at = LONG_LINE;
        if self.at == Extent::default() {
            self.outcome.first_line_ends_in_crlf = line.last_byte() == Some(b'\r');
        }
        let selects = |line: &Block| self.worker.selects(&self.searcher.query, line);
        let Judgement { selected, mark_len } =
            self.searcher.marks.judge(&line, self.at, selects)?;
        if selected && self.want == Want::Excerpt {
            self.open.push(line.clone())?;
            self.open
                .push(Block::Text(vec![self.searcher.query.line_ends().terminator()].into()))?;
            let line = self.open.take()?;
            self.hand_over_excerpt(line)?;
        } else if let Target::Lines(sink) = &mut self.target
            && (selected || self.want.has_context())
        {
            if !matches!(line, Block::Text(_)) {
                self.outcome.stats.bytes_expanded += line.text_len();
            }
            let (number, offset, text) =
                (self.at.lines.wrapping_add(1), self.at.bytes, &line.to_line()?);
            if sink.line(Line { number, offset, text, mark_len, selected }).is_break() {
                self.outcome.selected += u64::from(selected);
                return Err(Halt::Satisfied);
            }
        }
        self.advance(selected.into(), Extent { bytes: line.text_len().wrapping_add(1), lines: 1 })
    }

    fn hand_over_excerpt(&mut self, lines: Block) -> Result<(), Halt> {
        if let Target::Excerpt(sink) = &mut self.target
            && sink.lines(lines).is_break()
        {
            return self.advance(1, Extent::default()).and(Err(Halt::Satisfied));
        }
        Ok(())
    }

    fn hand_over(&mut self, batch: Batch) -> Result<(), Halt> {
        let Target::Lines(sink) = &mut self.target else {
            return self.hand_over_excerpt(Block::Text(batch.text.into()));
        };
        let LineEnds([terminator, other]) = self.searcher.query.line_ends();
        let (mut start, mut selected_lines) = (0, 0);
        let mut ends = memchr::memchr2_iter(terminator, other, &batch.text);
        for run in &batch.runs {
            let mut at = self.at + run.start;
            while start < run.text_end
                && let Some(end) = ends.next()
            {
                let (text, selected) = (&batch.text[start..end], run.selected);
                selected_lines += u64::from(selected);
                let (number, offset) = (at.lines.wrapping_add(1), at.bytes);
                if sink.line(Line { number, offset, text, mark_len: 0, selected }).is_break() {
                    return self
                        .advance(selected_lines, Extent::default())
                        .and(Err(Halt::Satisfied));
                }
                at += Extent { bytes: text.len() as u64 + 1, lines: 1 };
                start = end + 1;
            }
        }
        self.advance(selected_lines, Extent::default())
    }
}
