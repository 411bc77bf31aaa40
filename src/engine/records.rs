//! Selects whole records in plain text.
//!
//! An *anchor* is a line that starts a record and, if times matter, has a timestamp: from there on,
//! nothing depends on earlier text. A worker settles the records between a block's first and last
//! anchors. The lines outside them are *loose*, and are left to the caller.

use std::ops::Range;

use bytes::Bytes;
use memchr::{memchr, memchr_iter, memrchr};

use super::finding::{Finding, Halt, Reporter, Want};
use super::period::Dater;
use crate::error::Result;
use crate::grammar::Extent;
use crate::pattern::{Matcher, Pattern};
use crate::time::Timeline;

/// Where records start.
#[derive(Clone, Copy)]
pub(crate) enum RecordStart<'p> {
    Timestamp,
    Pattern(&'p Pattern),
}

/// How a search selects records.
#[derive(Clone, Copy)]
pub(crate) struct Records<'p> {
    pub(crate) start: RecordStart<'p>,
    /// With its conditions, which a record meets if any of its lines does.
    pub(crate) pattern: &'p Pattern,
    pub(crate) invert: bool,
}

/// One thread's means of judging records. Texts are whole lines, each with its terminator.
pub(crate) struct RecordJudge<'p> {
    start: Option<Matcher<'p>>,
    /// Each with whether it must match.
    conditions: Vec<(Matcher<'p>, bool)>,
    invert: bool,
    terminator: u8,
}

impl<'p> RecordJudge<'p> {
    pub(super) fn new(Records { start, pattern, invert }: Records<'p>) -> Self {
        let conditions = pattern.terms().iter().skip(1);
        Self {
            start: if let RecordStart::Pattern(start) = start {
                Some(start.matcher())
            } else {
                None
            },
            conditions: conditions.map(|term| (term.pattern.matcher(), term.is_wanted)).collect(),
            invert,
            terminator: pattern.options().terminator(),
        }
    }

    pub(crate) fn starts_record(
        &mut self,
        line: &[u8],
        timeline: Option<&Timeline>,
    ) -> Result<bool> {
        match &mut self.start {
            Some(start) => start.is_match(line),
            None => Ok(timeline.is_some_and(|timeline| timeline.first_stamp(line).is_some())),
        }
    }

    pub(crate) fn is_anchor(&mut self, line: &[u8], timeline: Option<&Timeline>) -> Result<bool> {
        let needs_time = timeline.filter(|_| self.start.is_some());
        Ok(self.starts_record(line, timeline)?
            && needs_time.is_none_or(|it| it.first_stamp(line).is_some()))
    }

    /// Whether a record is selected, apart from its time, given whether the usual patterns match.
    pub(super) fn selects(&mut self, record: &[u8], mut matches: bool) -> Result<bool> {
        for (matcher, is_wanted) in &mut self.conditions {
            matches = matches
                && matcher.find_line(record, 0).map_err(|it| it.error)?.is_some() == *is_wanted;
        }
        Ok(matches != self.invert)
    }

    /// Where the first anchor of `text` starts.
    pub(super) fn first_anchor(
        &mut self,
        text: &[u8],
        timeline: Option<&Timeline>,
    ) -> Result<Option<usize>> {
        first_line_that(text, self.terminator, |line| self.is_anchor(line, timeline))
    }

    pub(super) fn last_anchor(
        &mut self,
        text: &[u8],
        timeline: Option<&Timeline>,
    ) -> Result<Option<usize>> {
        last_line_that(text, self.terminator, |line| self.is_anchor(line, timeline))
    }
}

fn first_line_that(
    text: &[u8],
    terminator: u8,
    mut test: impl FnMut(&[u8]) -> Result<bool>,
) -> Result<Option<usize>> {
    let mut start = 0;
    while let Some(len) = memchr(terminator, &text[start..]) {
        if test(&text[start..][..len])? {
            return Ok(Some(start));
        }
        start += len + 1;
    }
    Ok(None)
}

fn last_line_that(
    mut text: &[u8],
    terminator: u8,
    mut test: impl FnMut(&[u8]) -> Result<bool>,
) -> Result<Option<usize>> {
    while let Some((_, before_end)) = text.split_last() {
        let start = memrchr(terminator, before_end).map_or(0, |end| end + 1);
        if test(&before_end[start..])? {
            return Ok(Some(start));
        }
        text = &text[..start];
    }
    Ok(None)
}

/// The search of one block for records.
pub(super) struct RecordSearch<'a, 'p, 'r> {
    pub(super) judge: &'a mut RecordJudge<'p>,
    /// For the usual patterns.
    pub(super) matcher: &'a mut Matcher<'p>,
    pub(super) timeline: Option<&'a Timeline<'a>>,
    pub(super) want: Want,
    pub(super) reporter: &'a mut Reporter<'r>,
}

impl RecordSearch<'_, '_, '_> {
    /// Reports a block's inner lines.
    pub(super) fn scan(&mut self, text: &[u8]) -> Result<(), Halt> {
        let Some(first) = self.judge.first_anchor(text, self.timeline)? else {
            return self.report_loose(text);
        };
        let last = self.judge.last_anchor(text, self.timeline)?.unwrap_or(first);
        self.report_loose(&text[..first])?;
        self.reporter.report(Finding::Anchor)?;
        let (records, mut selected) = (&text[first..last], 0);
        let result = self.select(records, Extent::default(), &mut selected);
        let extent = Extent { bytes: records.len() as u64, lines: self.count_lines(records) };
        self.reporter.report(Finding::Inner { selected, extent })?;
        result.and_then(|()| self.report_loose(&text[last..]))
    }

    pub(super) fn report_loose(&mut self, lines: &[u8]) -> Result<(), Halt> {
        self.reporter.report(Finding::Loose(Bytes::copy_from_slice(lines)))
    }

    fn count_lines(&self, text: &[u8]) -> u64 {
        memchr_iter(self.judge.terminator, text).count() as u64
    }

    /// Reports and counts the selected ones of whole records, the first of which starts with an
    /// anchor at `origin`.
    pub(super) fn select(
        &mut self,
        text: &[u8],
        origin: Extent,
        selected: &mut u64,
    ) -> Result<(), Halt> {
        let Self { judge, matcher, timeline, want, reporter } = self;
        let (terminator, timeline) = (judge.terminator, *timeline);
        let needs_time =
            |timeline: &&Timeline| timeline.has_limits() || matches!(want, Want::Times { .. });
        let mut dater =
            timeline.filter(needs_time).map(|timeline| Dater::new(timeline, text, terminator));
        let mut hits = matcher.matching_lines(text).peekable();
        let (mut done, mut reported) = (0, (0, origin));
        while done < text.len() {
            // Unless the others are wanted, only a record with a matching line is looked at.
            let line: Range<usize> = match hits.peek() {
                _ if judge.invert => done..done + memchr(terminator, &text[done..]).unwrap_or(0),
                Some(Ok(hit)) => hit.clone(),
                _ => break,
            };
            let mut starts = |line: &[u8]| judge.starts_record(line, timeline);
            let start = match line.start == done {
                true => done,
                false => {
                    done + last_line_that(&text[done..=line.end], terminator, &mut starts)?
                        .unwrap_or(0)
                }
            };
            let rest = &text[line.end + 1..];
            done = line.end + 1 + first_line_that(rest, terminator, starts)?.unwrap_or(rest.len());
            let mut matches = false;
            while hits.next_if(|hit| hit.as_ref().is_ok_and(|hit| hit.start < done)).is_some() {
                matches = true;
            }
            if hits.peek().is_some_and(|hit| hit.as_ref().is_err_and(|it| it.line_start < done)) {
                break;
            }
            if !judge.selects(&text[start..done], matches)? {
                continue;
            }
            if let Some(dater) = &mut dater
                && dater.take_line(&mut (start..done)).is_none()
            {
                continue;
            }
            *selected += 1;
            match (*want, &dater) {
                (Want::Count { .. }, _) => {}
                (Want::Times { step, .. }, Some(dater)) => reporter.count_in(step, dater.clock()),
                _ => {
                    let passed = &text[reported.0..start];
                    let lines = memchr_iter(terminator, passed).count() as u64;
                    reported = (start, reported.1 + Extent { bytes: passed.len() as u64, lines });
                    reporter.batch.text.extend_from_slice(&text[start..done]);
                    reporter.end_run(reported.1, true)?;
                }
            }
        }
        hits.next().transpose().map(drop).map_err(|failure| failure.error.into())
    }
}
