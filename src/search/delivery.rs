//! Hands whole lines to the sink, counts the selected ones, and says when there are enough.

use std::ops::ControlFlow;

use super::binary::Binary;
use super::marks::Judgement;
use super::open_line::OpenLine;
use super::sink::{Line, Target};
use super::utf8_filter::Utf8Filter;
use crate::engine::{Batch, Halt, Query, Tally, Want};
use crate::error::Error;
use crate::grammar::{Block, Extent, LineEnds, too_long};
use crate::threads::lock;
use crate::time::StepCounts;

/// The caller's end of one search. A method that returns a `Halt` has ended the search.
pub(super) struct Delivery<'a> {
    want: Want,
    line_ends: LineEnds,
    binary: Binary,
    target: Target<'a>,
    on_fault: &'a mut (dyn FnMut(Error) + Send),
    utf8_filter: Utf8Filter,
    is_binary: bool,
    by_records: bool,
    selected: u64,
    undated: u64,
    bytes_expanded: u64,
}

impl<'a> Delivery<'a> {
    pub(super) fn new(
        want: Want,
        query: &Query,
        binary: Binary,
        target: Target<'a>,
        on_fault: &'a mut (dyn FnMut(Error) + Send),
    ) -> Self {
        Self {
            want,
            line_ends: query.line_ends(),
            binary,
            target,
            on_fault,
            utf8_filter: Utf8Filter::default(),
            is_binary: false,
            by_records: query.records().is_some(),
            selected: 0,
            undated: 0,
            bytes_expanded: 0,
        }
    }

    pub(super) fn want(&self) -> Want {
        self.want
    }

    /// The selected lines so far, but no more than a count asked for.
    pub(super) fn selected(&self) -> u64 {
        self.selected.min(self.want.enough().unwrap_or(u64::MAX))
    }

    /// The selected lines that a histogram has no time for.
    pub(super) fn undated(&self) -> u64 {
        self.undated
    }

    /// The text of compressed lines that had to be expanded for the sink.
    pub(super) fn bytes_expanded(&self) -> u64 {
        self.bytes_expanded
    }

    pub(super) fn pause(&mut self) {
        self.target.pause();
    }

    /// The sink gets to flush first, so that a message follows the lines before it.
    pub(super) fn fault(&mut self, error: Error) {
        self.pause();
        (self.on_fault)(error);
    }

    /// The text is binary from here on.
    pub(super) fn turn_binary(&mut self) -> Result<(), Halt> {
        if self.binary.discards_file() {
            self.selected = 0;
            return Err(Halt::Satisfied);
        }
        if !std::mem::replace(&mut self.is_binary, true) {
            self.target.binary();
        }
        Ok(())
    }

    /// Takes one line, without its terminator, that starts at `at`.
    pub(super) fn line(
        &mut self,
        line: &Block,
        at: Extent,
        judgement: Judgement,
    ) -> Result<(), Halt> {
        let Judgement { selected, mark_len } = judgement;
        if selected && self.want == Want::Excerpt {
            let mut terminated = OpenLine::default();
            terminated.push(line.clone())?;
            terminated.push(Block::Text(vec![self.line_ends.terminator()].into()))?;
            self.excerpt(terminated.take()?)?;
        } else if let Some(sink) = self.target.sink()
            && (selected || self.want.has_context())
        {
            if !matches!(line, Block::Text(_)) {
                self.bytes_expanded = self.bytes_expanded.saturating_add(line.text_len());
            }
            let (number, offset, text) = (at.lines.wrapping_add(1), at.bytes, &line.to_line()?);
            if sink
                .line(Line { number, offset, text, mark_len, selected, is_continued: false })
                .is_break()
            {
                return self.stop_after(selected.into());
            }
        }
        self.count(selected.into())
    }

    /// Takes a selected record that starts at `at`. Each of its lines has its terminator.
    pub(super) fn record(
        &mut self,
        record: &[u8],
        mut at: Extent,
        mut mark_len: usize,
    ) -> Result<(), Halt> {
        let (terminator, end) =
            (self.line_ends.terminator(), at.bytes.wrapping_add(record.len() as u64));
        let Some(sink) = self.target.sink() else { return self.count(1) };
        for text in record[..record.len() - 1].split(|&byte| byte == terminator) {
            let (number, offset, mark_len) =
                (at.lines.wrapping_add(1), at.bytes, std::mem::take(&mut mark_len));
            at += Extent { bytes: text.len() as u64 + 1, lines: 1 };
            let line = Line {
                number,
                offset,
                text,
                mark_len,
                selected: true,
                is_continued: at.bytes != end,
            };
            if sink.line(line).is_break() {
                return self.stop_after(1);
            }
        }
        self.count(1)
    }

    /// Takes selected lines that are counted apart from this. If the search ends here, they count as
    /// one, so that the input is still a match.
    pub(super) fn tally(&mut self, tally: &Tally) -> Result<(), Halt> {
        let Target::Tally(sink) = &mut self.target else { return Ok(()) };
        if sink.tally(tally).is_break() { self.stop_after(1) } else { Ok(()) }
    }

    /// Takes the times of selected lines that are yet to be counted. The undated ones get `time_before`.
    pub(super) fn times(
        &mut self,
        mut counts: StepCounts,
        time_before: Option<i64>,
    ) -> Result<(), Halt> {
        let Target::Histogram(histogram) = self.target else { return Ok(()) };
        counts.truncate(self.want.enough().map_or(u64::MAX, |enough| enough - self.selected));
        if let undated @ 1.. = std::mem::take(&mut counts.undated) {
            counts.add(time_before, undated);
        }
        self.undated += counts.undated;
        Ok(lock(histogram).merge(&counts)?)
    }

    /// The same for one line or record.
    pub(super) fn one_at(&mut self, time: Option<i64>) -> Result<(), Halt> {
        let Want::Times { step, .. } = self.want else { return Ok(()) };
        let mut counts = StepCounts::new(step);
        counts.add(time, 1);
        self.times(counts, None)
    }

    /// Takes some of a block's inner lines, the first of which starts at `origin`.
    pub(super) fn batch(&mut self, batch: Batch, origin: Extent) -> Result<(), Halt> {
        let Target::Lines(sink) = &mut self.target else {
            return self.excerpt(Block::Text(batch.text.into()));
        };
        let LineEnds([terminator, other]) = self.line_ends;
        let (mut start, mut selected_lines) = (0, 0);
        let mut ends = memchr::memchr2_iter(terminator, other, &batch.text);
        for run in &batch.runs {
            let mut at = origin + run.start;
            while start < run.text_end
                && let Some(end) = ends.next()
            {
                let (text, selected) = (&batch.text[start..end], run.selected);
                let is_continued = self.by_records && end + 1 < run.text_end;
                selected_lines += u64::from(selected && !is_continued);
                let (number, offset) = (at.lines.wrapping_add(1), at.bytes);
                if sink
                    .line(Line { number, offset, text, mark_len: 0, selected, is_continued })
                    .is_break()
                {
                    return self.stop_after(selected_lines + u64::from(is_continued));
                }
                at += Extent { bytes: text.len() as u64 + 1, lines: 1 };
                start = end + 1;
            }
        }
        self.count(selected_lines)
    }

    /// Takes selected lines with their terminators. They are counted later, unless the search ends
    /// here: then they count as one, so that the input is still a match.
    pub(super) fn excerpt(&mut self, lines: Block) -> Result<(), Halt> {
        let Target::Excerpt { sink, only_utf8 } = &mut self.target else { return Ok(()) };
        // The sink is to hear of any selected line of a binary file, however it is encoded.
        let flow = if *only_utf8 && !self.is_binary {
            self.utf8_filter.pass_on(lines, self.line_ends.terminator(), *sink)
        } else {
            Ok(sink.lines(lines))
        };
        match flow {
            Ok(ControlFlow::Continue(())) => Ok(()),
            Ok(ControlFlow::Break(())) => self.stop_after(1),
            Err(error) => self.count(1).and(Err(error.into())),
        }
    }

    /// Takes the number of a block's selected inner lines, after the lines themselves.
    pub(super) fn inner_total(&mut self, selected: u64) -> Result<(), Halt> {
        match self.target {
            // `batch` has counted them, since such a sink may stop at any line.
            Target::Lines(_) => Ok(()),
            _ => self.count(selected),
        }
    }

    fn count(&mut self, selected: u64) -> Result<(), Halt> {
        self.selected = self.selected.checked_add(selected).ok_or_else(too_long)?;
        match self.want.enough() {
            Some(enough) if self.selected >= enough => Err(Halt::Satisfied),
            _ => Ok(()),
        }
    }

    fn stop_after(&mut self, selected: u64) -> Result<(), Halt> {
        self.count(selected).and(Err(Halt::Satisfied))
    }
}
