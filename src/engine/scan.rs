//! Searches plain text: stored blocks, decoded streams, and grammars that had to be expanded.

use std::borrow::Cow;
use std::ops::Range;

use bytes::Bytes;
use memchr::{memchr, memchr_iter, memrchr};

use super::finding::{Finding, Halt, Reporter, Want};
use super::period::Dater;
use crate::error::Error;
use crate::grammar::{Block, Extent, LineEnds};
use crate::pattern::{Failure, Matcher};
use crate::time::Timeline;

/// Reports the unfinished lines at the edges of `text`, and has `scan_inner` report the others.
pub(super) fn scan_edges(
    text: &[u8],
    line_ends: LineEnds,
    reporter: &mut Reporter,
    scan_inner: impl FnOnce(&[u8], &mut Reporter) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let terminator = line_ends.terminator();
    let text = with_one_terminator(text, line_ends);
    let copy = |text: &[u8]| Block::Text(Bytes::copy_from_slice(text));
    let (Some(first), Some(last)) = (memchr(terminator, &text), memrchr(terminator, &text)) else {
        return reporter.report(Finding::Fragment(copy(&text)));
    };
    reporter.report(Finding::LineEnd(copy(&text[..first])))?;
    scan_inner(&text[first + 1..=last], reporter)?;
    reporter.report(Finding::Fragment(copy(&text[last + 1..])))
}

/// Reports the selected ones of whole lines.
pub(super) fn scan_lines(
    lines: &[u8],
    terminator: u8,
    matcher: &mut Matcher,
    invert: bool,
    want: Want,
    timeline: Option<&Timeline>,
    reporter: &mut Reporter,
) -> Result<(), Halt> {
    // Only the caller knows the time of the lines before the first timestamp.
    let mut inner = lines;
    while let Some(timeline) = timeline
        && let Some(end) = memchr(terminator, inner)
        && timeline.first_stamp(&inner[..end]).is_none()
    {
        inner = &inner[end + 1..];
    }
    if let undated @ [_, ..] = &lines[..lines.len() - inner.len()] {
        reporter.report(Finding::Loose(Bytes::copy_from_slice(undated)))?;
    }
    let dater = timeline.map(|timeline| Dater::new(timeline, inner, terminator));
    let last_time = dater.as_ref().and_then(|dater| dater.last_stamp(0..inner.len()));
    let (finding, failure) = match want {
        Want::Count { enough } if dater.is_none() => {
            let mut count = |lines: &[u8]| -> Result<u64, Failure> {
                Ok(if invert {
                    memchr_iter(terminator, lines).count() as u64 - matcher.count_lines(lines)?
                } else if enough == 1 {
                    matcher.find_line(lines, 0)?.is_some().into()
                } else {
                    matcher.count_lines(lines)?
                })
            };
            let (selected, failure) = match count(inner) {
                Ok(selected) => (selected, None),
                Err(Failure { line_start, error }) => {
                    (count(&inner[..line_start]).map_err(|again| again.error)?, Some(error))
                }
            };
            (Finding::Inner { selected, extent: Extent::default() }, failure)
        }
        _ => {
            let (at, selected) = (Extent::default(), 0);
            LineWriter { text: inner, terminator, want, dater, at, selected, reporter }
                .write_all(matcher, invert)?
        }
    };
    reporter.report(finding)?;
    last_time.map_or(Ok(()), |time| reporter.report(Finding::Time(time)))?;
    failure.map_or(Ok(()), |error| Err(error.into()))
}

/// The matcher knows one terminator, so the other line end is rewritten to it.
fn with_one_terminator(text: &[u8], line_ends: LineEnds) -> Cow<'_, [u8]> {
    let LineEnds([terminator, other]) = line_ends;
    if other == terminator || memchr(other, text).is_none() {
        return Cow::Borrowed(text);
    }
    text.iter().map(|&byte| if byte == other { terminator } else { byte }).collect()
}

struct LineWriter<'a, 'r> {
    text: &'a [u8],
    terminator: u8,
    want: Want,
    dater: Option<Dater<'a>>,
    /// All before this is written or passed over.
    at: Extent,
    selected: u64,
    reporter: &'a mut Reporter<'r>,
}

impl LineWriter<'_, '_> {
    /// If a line cannot be judged, the text is taken to end before it, and the error is returned too.
    fn write_all(
        mut self,
        matcher: &mut Matcher,
        invert: bool,
    ) -> Result<(Finding, Option<Error>), Halt> {
        // A run of matching lines is written once it is known to be whole.
        let (mut matching, mut other_start) = (0..0, 0);
        let (mut lines, mut failure) = (matcher.matching_lines(self.text), None);
        loop {
            let line = lines.next().transpose().unwrap_or_else(|Failure { line_start, error }| {
                (self.text, failure) = (&self.text[..line_start], Some(error));
                None
            });
            match line {
                Some(line) if line.start == matching.end => matching.end = line.end + 1,
                _ => {
                    self.select(if invert {
                        other_start..matching.start
                    } else {
                        matching.clone()
                    })?;
                    other_start = matching.end;
                    let Some(line) = line else { break };
                    matching = line.start..line.end + 1;
                }
            }
        }
        if invert {
            self.select(other_start..self.text.len())?;
        }
        if self.want.is_text() {
            self.cross_gap(self.text.len())?;
        }
        Ok((Finding::Inner { selected: self.selected, extent: self.at }, failure))
    }

    /// Takes those of the `lines` that lie in the period, if there is one.
    fn select(&mut self, mut lines: Range<usize>) -> Result<(), Halt> {
        while let Some(dater) = self.dater.as_mut().filter(|_| !lines.is_empty()) {
            let Some(line) = dater.take_line(&mut lines) else { continue };
            if let Want::Times { step, .. } = self.want {
                self.reporter.count_in(step, dater.clock());
            }
            match self.want.is_text() {
                true => self.write_selected(line)?,
                false => self.selected += 1,
            }
        }
        self.write_selected(lines)
    }

    fn write_selected(&mut self, lines: Range<usize>) -> Result<(), Halt> {
        if !lines.is_empty() {
            self.cross_gap(lines.start)?;
            let before = self.at.lines;
            self.write_to(lines.end, true)?;
            self.selected += self.at.lines - before;
        }
        Ok(())
    }

    /// Moves to `end` over lines that are not selected, and writes those that may be context.
    fn cross_gap(&mut self, end: usize) -> Result<(), Halt> {
        let start = self.at.bytes as usize;
        let gap = &self.text[start..end];
        let lines = memchr_iter(self.terminator, gap).count() as u64;
        let after_gap = Extent { bytes: end as u64, lines: self.at.lines + lines };
        let [leading, trailing] = self.want.context().within(0..lines);
        let mut line_starts = memchr_iter(self.terminator, gap).map(|at| start + at + 1);
        if !leading.is_empty() {
            self.write_to(line_starts.clone().nth(leading.end as usize - 1).unwrap_or(end), false)?;
        }
        if !trailing.is_empty() {
            let count = lines - trailing.start;
            let bytes = line_starts.nth_back(count as usize).unwrap_or(start) as u64;
            self.at = Extent { bytes, lines: after_gap.lines - count };
            self.write_to(end, false)?;
        }
        self.at = after_gap;
        Ok(())
    }

    fn write_to(&mut self, end: usize, selected: bool) -> Result<(), Halt> {
        let (start, lines) = (self.at, &self.text[self.at.bytes as usize..end]);
        self.at.bytes = end as u64;
        self.at.lines += memchr_iter(self.terminator, lines).count() as u64;
        self.reporter.batch.text.extend_from_slice(lines);
        self.reporter.end_run(start, selected)
    }
}
