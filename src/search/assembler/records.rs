//! Joins the records that cross blocks, and goes back for the blocks that such a record needs.

use std::ops::ControlFlow;

use super::{Assembler, Event};
use crate::bom;
use crate::engine::{Dating, Finding, Halt, Hints};
use crate::error::Error;
use crate::format::slp::Frame;
use crate::grammar::{Block, Extent};
use crate::time::Stamp;

const MAX_RECORD: usize = 256 << 20;
/// No more blocks are left unread in a row, since those from a pipe are held in memory.
const MAX_UNREAD: usize = 64;

/// The record that has begun and not ended.
#[derive(Default)]
pub(super) struct OpenRecord {
    start: Extent,
    /// Its lines so far, each with its terminator.
    text: Vec<u8>,
    mark_len: usize,
    time: Option<Stamp>,
    /// The blocks since then, each with the text before it. While there are any, what is known of
    /// the record gives no reason to select it.
    unread: Vec<(Extent, Frame)>,
}

impl Assembler<'_, '_> {
    pub(super) fn extend_record(&mut self, line: &Block) -> Result<(), Halt> {
        let (text, timeline) = (line.to_line()?, self.timeline);
        let Some(judge) = &mut self.worker.records else { return Ok(()) };
        let starts_record = judge.starts_record(&text, timeline.as_ref())?;
        if !self.record.unread.is_empty() && !judge.is_anchor(&text, timeline.as_ref())? {
            self.catch_up()?;
        }
        if starts_record {
            self.end_record()?;
        }
        self.note_time(&text);
        let record = &mut self.record;
        if record.text.is_empty() {
            let is_marked = self.searcher.marks.is_marked(line, self.at);
            record.mark_len = if is_marked { bom::UTF8.len() } else { 0 };
            (record.start, record.time) = (self.at, self.time);
        }
        if record.text.len() + text.len() >= MAX_RECORD {
            return Err(Error::on_line("a record is too long (the limit is 256 MiB)").into());
        }
        record.text.extend_from_slice(&text);
        record.text.push(self.searcher.query.line_ends().terminator());
        Ok(())
    }

    pub(super) fn end_record(&mut self) -> Result<(), Halt> {
        let is_whole = self.record.unread.drain(..).len() == 0;
        let OpenRecord { start, ref text, mark_len, time, .. } = self.record;
        if is_whole
            && self.is_record_in_period()
            && self.worker.selects_record(&text[mark_len..])?
        {
            self.delivery.one_at(self.clock(time))?;
            self.delivery.record(text, start, mark_len)?;
        }
        self.record.text.clear();
        Ok(())
    }

    fn is_record_in_period(&self) -> bool {
        !self.record.text.is_empty() && self.timeline.is_none_or(|it| it.admits(self.record.time))
    }

    /// Takes a block that was not read. It is read after all if the open record may be selected.
    pub(super) fn pass_by(&mut self, frame: Frame) -> Result<(), Halt> {
        let invert = self.searcher.options.invert;
        let is_needed = self.record.unread.is_empty()
            && self.is_record_in_period()
            && (invert
                || self.worker.has_matching_line(&self.record.text[self.record.mark_len..])?);
        if is_needed {
            return self.read_after_all(&frame);
        }
        let start = self.at;
        self.at += frame.extent();
        self.record.unread.push((start, frame));
        if self.record.unread.len() < MAX_UNREAD { Ok(()) } else { self.catch_up() }
    }

    /// Reads the unread blocks from the last that has an anchor.
    pub(super) fn catch_up(&mut self) -> Result<(), Halt> {
        let mut unread = std::mem::take(&mut self.record.unread);
        for (number, (_, frame)) in unread.iter().enumerate().rev() {
            let mut has_anchor = false;
            let result = self.search_again(frame, |_, finding| {
                has_anchor = matches!(finding, Finding::Anchor);
                if has_anchor { Err(Halt::Satisfied) } else { Ok(()) }
            });
            if has_anchor || result.is_err() {
                // The lines before that anchor, or that damage, are in no record that can be selected.
                (self.record, self.time) = (OpenRecord::default(), None);
                unread.drain(..number);
                break;
            }
        }
        let end = self.at;
        for (start, frame) in unread {
            self.at = start;
            self.read_after_all(&frame)?;
        }
        self.at = end;
        Ok(())
    }

    fn read_after_all(&mut self, frame: &Frame) -> Result<(), Halt> {
        let end = self.at + frame.extent();
        match self.search_again(frame, |assembler, finding| assembler.handle(Event::Found(finding)))
        {
            Err(Halt::Failed(damage)) => self.handle(Event::Fault(damage))?,
            result => result?,
        }
        (self.at, self.is_position_unknown) = (end, false);
        Ok(())
    }

    fn search_again(
        &mut self,
        frame: &Frame,
        mut take: impl FnMut(&mut Self, Finding) -> Result<(), Halt> + Send,
    ) -> Result<(), Halt> {
        let (searcher, timeline, want) = (self.searcher, self.timeline, self.delivery.want());
        let dating = timeline.as_ref().map(|timeline| Dating { timeline, map: None });
        let hints = Hints { starts_line: frame.follows_newline(), dating, ..Hints::default() };
        let (mut worker, mut taken) = (searcher.workers.lease(&searcher.query), Ok(()));
        let searched =
            worker.search(&searcher.query, &frame.open()?, hints, want, &mut |finding| {
                taken = take(self, finding);
                if taken.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
        self.stats += std::mem::take(&mut worker.stats);
        taken.and(searched)
    }
}
