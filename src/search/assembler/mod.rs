//! Takes the findings of an input's blocks in order, and joins the lines that cross blocks.

mod records;

use std::ops::ControlFlow;

use bytes::Bytes;

use self::records::OpenRecord;
use super::delivery::Delivery;
use super::open_line::OpenLine;
use super::pool::Lease;
use super::shard::Surrounds;
use super::{Outcome, Searcher};
use crate::engine::{Finding, Halt, RecordStart, Records, Stats};
use crate::error::{Error, Result};
use crate::format::slp::Frame;
use crate::grammar::{Block, Extent};
use crate::time::{Stamp, Timeline};

/// When only counting, an unfinished line is shortened once it takes this much memory.
const LONG_LINE: usize = 4 << 20;

/// What a job tells the assembler.
pub(super) enum Event {
    /// The text before the block, as the archive records it.
    Start(Extent),
    Found(Finding),
    /// In a search for records: a block of whole lines in which no record can be selected, unless it
    /// reaches into another block.
    Unread(Frame),
    /// A NUL comes next.
    Nul,
    Fault(Error),
    /// Damage to an index, which loses no text.
    IndexFault(Error),
    Done(Stats),
}

pub(super) struct Assembler<'a, 'p> {
    searcher: &'a Searcher<'p>,
    delivery: Delivery<'a>,
    /// For the lines that cross from block to block.
    worker: Lease<'a, 'p>,
    open: OpenLine,
    shorten_at: usize,
    record: OpenRecord,
    /// The text before the open line, or before the current block's inner lines. A count leaves
    /// the inner lines out, since it only needs to know whether a line is the first.
    at: Extent,
    /// At the start of a shard and after damage, `at` must be taken from the next block's header.
    is_position_unknown: bool,
    is_over: bool,
    first_line_ends_in_crlf: Option<bool>,
    timeline: Option<Timeline<'a>>,
    /// The latest timestamp, in a search by time.
    time: Option<Stamp>,
    /// Some text is missing or in a later shard, which may have had the timestamps.
    has_gap: bool,
    has_text: bool,
    stats: Stats,
}

impl<'a, 'p> Assembler<'a, 'p> {
    pub(super) fn new(
        searcher: &'a Searcher<'p>,
        timeline: Option<Timeline<'a>>,
        surrounds: Surrounds,
        delivery: Delivery<'a>,
    ) -> Self {
        Self {
            searcher,
            delivery,
            worker: searcher.workers.lease(&searcher.query),
            open: OpenLine::default(),
            shorten_at: LONG_LINE,
            record: OpenRecord::default(),
            at: Extent::default(),
            is_position_unknown: true,
            is_over: false,
            first_line_ends_in_crlf: None,
            timeline,
            time: surrounds.time_before,
            has_gap: surrounds.has_text_after,
            has_text: false,
            stats: Stats::default(),
        }
    }

    pub(super) fn accept(&mut self, event: Event) -> ControlFlow<()> {
        let result = self.handle(event);
        self.end_on_halt(result);
        if self.is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// `ends_binary` tells of a NUL that no event may have shown, because it is in a later shard.
    pub(super) fn finish(mut self, ends_binary: bool) -> Outcome {
        if !self.is_over {
            let result = self
                .end_unfinished_line()
                .and_then(|()| if ends_binary { self.delivery.turn_binary() } else { Ok(()) })
                .and_then(|()| self.demand_time())
                .and_then(|()| self.end_record());
            self.end_on_halt(result);
        }
        // The worker's other figures would count each joined line as a block.
        let for_judging = std::mem::take(&mut self.worker.stats).bytes_expanded;
        let bytes_expanded = for_judging.saturating_add(self.delivery.bytes_expanded());
        self.stats += Stats { bytes_expanded, ..Stats::default() };
        Outcome {
            selected: self.delivery.selected(),
            first_line_ends_in_crlf: self.first_line_ends_in_crlf,
            undated: self.delivery.undated(),
            stats: self.stats,
            ..Outcome::default()
        }
    }

    /// A text without times must not pass for one without lines in the period.
    fn demand_time(&mut self) -> Result<(), Halt> {
        if self.timeline.is_some() && self.time.is_none() {
            self.catch_up()?;
        }
        let by_timestamps = matches!(
            self.searcher.query.records(),
            Some(Records { start: RecordStart::Timestamp, .. })
        );
        let lacks_time = self.has_text && self.time.is_none() && !self.has_gap;
        Err(Error::refused(match self.timeline.filter(|_| lacks_time) {
            None => return Ok(()),
            Some(timeline) if timeline.has_usual_rules() && by_timestamps => {
                "no line has a time that is recognised; describe it with --time-format, or the first \
                 line of a record with --records=START"
            }
            Some(timeline) if timeline.has_usual_rules() => {
                "no line has a time that is recognised; describe it with --time-format"
            }
            Some(_) => "no line has a time as --time-format describes it",
        })
        .into())
    }

    fn end_on_halt(&mut self, result: Result<(), Halt>) {
        self.is_over = result.is_err();
        if let Err(Halt::Failed(error)) = result {
            self.delivery.fault(error);
        }
    }

    fn handle(&mut self, event: Event) -> Result<(), Halt> {
        match event {
            Event::Start(start) => {
                if std::mem::take(&mut self.is_position_unknown) {
                    self.at = start;
                }
            }
            Event::Found(Finding::Fragment(piece)) => self.extend_line(piece)?,
            Event::Found(Finding::LineEnd(piece)) => {
                self.open.push(piece)?;
                self.end_line()?;
            }
            Event::Found(Finding::Loose(lines)) => self.take_loose(lines)?,
            Event::Found(Finding::Anchor) => self.end_record()?,
            Event::Found(Finding::Unread) => {}
            Event::Unread(frame) => self.pass_by(frame)?,
            Event::Found(Finding::Tally(tally)) => self.delivery.tally(&tally)?,
            Event::Found(Finding::Times(counts)) => {
                self.delivery.times(counts, self.clock(self.time))?
            }
            Event::Found(Finding::Lines(batch)) => self.delivery.batch(batch, self.at)?,
            Event::Found(Finding::Excerpt(lines)) => self.delivery.excerpt(lines)?,
            Event::Found(Finding::Inner { selected, extent }) => {
                self.at += extent;
                self.has_text = true;
                self.delivery.inner_total(selected)?;
            }
            Event::Found(Finding::Time(time)) => self.time = Some(time),
            Event::Nul => self.delivery.turn_binary()?,
            // The open line is not judged: what was read of it need not be a line of the file.
            Event::Fault(error) | Event::IndexFault(error) if error.ends_input() => {
                return Err(error.into());
            }
            Event::IndexFault(error) => self.delivery.fault(error),
            Event::Fault(error) => {
                self.end_unfinished_line()?;
                self.end_record()?;
                self.delivery.fault(error);
                (self.is_position_unknown, self.has_gap) = (true, true);
            }
            Event::Done(stats) => {
                self.stats += stats;
                self.delivery.pause();
            }
        }
        Ok(())
    }

    fn extend_line(&mut self, piece: Block) -> Result<()> {
        self.open.push(piece)?;
        let is_ever_read = !self.delivery.want().is_count()
            || self.timeline.is_some()
            || self.searcher.query.records().is_some();
        if !is_ever_read && self.open.memory() > self.shorten_at {
            self.shorten_line()?;
        }
        Ok(())
    }

    /// A count never shows the line, so any text that leaves the automaton in the same state can
    /// replace it. That keeps a huge line from filling memory.
    fn shorten_line(&mut self) -> Result<()> {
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
        Ok(())
    }

    fn end_unfinished_line(&mut self) -> Result<(), Halt> {
        if self.open.is_empty() { Ok(()) } else { self.end_line() }
    }

    fn end_line(&mut self) -> Result<(), Halt> {
        let line = self.open.take()?;
        self.shorten_at = LONG_LINE;
        self.take_line(&line)
    }

    fn take_loose(&mut self, lines: Bytes) -> Result<(), Halt> {
        let mut start = 0;
        memchr::memchr_iter(self.searcher.query.line_ends().terminator(), &lines).try_for_each(
            |end| {
                self.take_line(&Block::Text(
                    lines.slice(std::mem::replace(&mut start, end + 1)..end),
                ))
            },
        )
    }

    fn clock(&self, time: Option<Stamp>) -> Option<i64> {
        Some(self.timeline?.clock(time?))
    }

    fn take_line(&mut self, line: &Block) -> Result<(), Halt> {
        if self.at == Extent::default() {
            self.first_line_ends_in_crlf = Some(line.last_byte() == Some(b'\r'));
        }
        match self.searcher.query.records() {
            Some(_) => self.extend_record(line)?,
            None => self.judge_line(line)?,
        }
        self.at += Extent { bytes: line.text_len().wrapping_add(1), lines: 1 };
        Ok(())
    }

    fn judge_line(&mut self, line: &Block) -> Result<(), Halt> {
        let selects = |line: &Block| self.worker.selects(&self.searcher.query, line);
        let mut judgement = self.searcher.marks.judge(line, self.at, selects)?;
        if let Some(timeline) = self.timeline {
            self.note_time(&line.to_line()?);
            judgement.selected &= timeline.admits(self.time);
        }
        if judgement.selected {
            self.delivery.one_at(self.clock(self.time))?;
        }
        self.delivery.line(line, self.at, judgement)
    }

    fn note_time(&mut self, line: &[u8]) {
        self.time = self.timeline.and_then(|timeline| timeline.first_stamp(line)).or(self.time);
        self.has_text = true;
    }
}
