//! Finds matching lines, and the matches in them, in plain text.

mod automaton;
mod choice;
mod conjunction;
mod ends;
mod huge;
mod lines;
mod perl;
mod regex;
mod required;
mod spans;
mod starts;
mod string_table;
mod strings;
mod sweep;

use std::collections::VecDeque;
use std::ops::Range;

use self::conjunction::ConjunctionMatcher;
use self::lines::Lines;
pub(super) use self::regex::Regex;
use self::regex::RegexMatcher;
pub(super) use self::strings::Strings;
use self::strings::StringsMatcher;
use super::{Compiled, Pattern};
use crate::error::{Error, Result};

/// Buffers are searched in batches of whole lines of just over this length.
const BATCH: usize = 4 * sweep::ROUND;
/// The lengths of batch that are worth a sweep and a mark for each byte.
const SWEEPABLE: Range<usize> = 256..1 << 20;

/// A line of a text that could not be judged. All the lines before it were.
#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) line_start: usize,
    pub(crate) error: Error,
}

impl Failure {
    fn at(line_start: usize) -> impl Fn(Error) -> Self {
        move |error| Self { line_start, error }
    }

    /// For a failure in the part of a text that starts at `offset`.
    fn after(offset: usize) -> impl Fn(Self) -> Self {
        move |Self { line_start, error }| Self { line_start: offset + line_start, error }
    }
}

/// One thread's means of searching with a [`Pattern`]. It keeps what it learns, so reuse it.
///
/// Its methods fail only when a line takes backtracking past its limits. Where they take `text`,
/// that is whole lines, of which the last may lack its terminator. Lines are given and returned
/// without their terminators.
pub(crate) struct Matcher<'a> {
    compiled: &'a Compiled,
    lines: Lines,
    /// Made on first use: many searches of a grammar never ask about a line.
    backend: Option<Backend<'a>>,
    marks: Vec<u8>,
}

/// The matcher for the form that the pattern was compiled to.
enum Backend<'a> {
    Regex(Box<RegexMatcher<'a>>),
    Strings(Box<StringsMatcher<'a>>),
    Conjunction(Box<ConjunctionMatcher<'a>>),
}

impl<'a> Matcher<'a> {
    pub(super) fn new(pattern: &'a Pattern) -> Self {
        let lines = Lines::new(&pattern.options);
        Self { compiled: &pattern.compiled, lines, backend: None, marks: Vec::new() }
    }

    #[inline]
    fn backend(&mut self) -> &mut Backend<'a> {
        self.backend.get_or_insert_with(|| match self.compiled {
            Compiled::Regex(regex) => Backend::Regex(Box::new(RegexMatcher::new(regex))),
            Compiled::Strings(strings) => Backend::Strings(Box::new(StringsMatcher::new(strings))),
            Compiled::Conjunction(all) => {
                Backend::Conjunction(Box::new(ConjunctionMatcher::new(all)))
            }
        })
    }

    /// Whether the pattern selects this line.
    pub(crate) fn is_match(&mut self, line: &[u8]) -> Result<bool> {
        let content = self.lines.content(line);
        match self.backend() {
            Backend::Regex(regex) => regex.is_match(content),
            Backend::Strings(strings) => Ok(strings.is_match(content)),
            Backend::Conjunction(all) => all.is_match(line),
        }
    }

    /// Replaces the contents of `spans` with the parts of the line that `grep -o` prints: in order,
    /// not overlapping and not empty.
    pub(crate) fn spans(&mut self, line: &[u8], spans: &mut Vec<Range<usize>>) -> Result<()> {
        spans.clear();
        let content = self.lines.content(line);
        match self.backend() {
            Backend::Regex(regex) => regex.spans(content, spans),
            Backend::Strings(strings) => {
                strings.spans(content, spans);
                Ok(())
            }
            Backend::Conjunction(all) => all.spans(line, spans),
        }
    }

    /// The first matching line at or after `from`, which is the start of a line or past the end.
    ///
    /// It reads no further than it must. To find many lines, [`Self::matching_lines`] is faster.
    #[inline]
    pub(crate) fn find_line(
        &mut self,
        text: &[u8],
        mut from: usize,
    ) -> Result<Option<Range<usize>>, Failure> {
        match self.backend() {
            Backend::Regex(regex) => return regex.find_line(text, from),
            Backend::Conjunction(all) => return all.find_line(text, from),
            Backend::Strings(_) => {}
        }
        while from < text.len() {
            let line = self.lines.starting_at(text, from);
            if self.is_match(&text[line.clone()]).map_err(Failure::at(line.start))? {
                return Ok(Some(line));
            }
            from = line.end + 1;
        }
        Ok(None)
    }

    /// All the matching lines, in order. Nothing follows an error.
    pub(crate) fn matching_lines(
        &mut self,
        text: &[u8],
    ) -> impl Iterator<Item = Result<Range<usize>, Failure>> {
        let (mut from, mut found, mut failure) = (0, VecDeque::new(), None);
        std::iter::from_fn(move || {
            while found.is_empty() && from < text.len() {
                let batch = self.lines.batch(text, from, BATCH);
                let keep = |line: Range<usize>| found.push_back(from + line.start..from + line.end);
                failure = self.search_batch(batch, true, keep).err().map(Failure::after(from));
                from = if failure.is_some() { text.len() } else { from + batch.len() };
            }
            found.pop_front().map(Ok).or_else(|| failure.take().map(Err))
        })
    }

    /// How many lines match.
    pub(crate) fn count_lines(&mut self, text: &[u8]) -> Result<u64, Failure> {
        let (mut count, mut from) = (0, 0);
        while from < text.len() {
            let batch = self.lines.batch(text, from, BATCH);
            let unreported =
                self.search_batch(batch, false, |_| count += 1).map_err(Failure::after(from))?;
            (count, from) = (count + unreported, from + batch.len());
        }
        Ok(count)
    }

    fn list_batch(&mut self, batch: &[u8], lines: &mut Vec<Range<usize>>) -> Result<(), Failure> {
        self.search_batch(batch, true, |line| lines.push(line)).map(drop)
    }

    /// Reports the matching lines. Unless `report_all`, it may return the number of some instead.
    fn search_batch(
        &mut self,
        batch: &[u8],
        report_all: bool,
        mut report: impl FnMut(Range<usize>),
    ) -> Result<u64, Failure> {
        if let Backend::Conjunction(all) = self.backend() {
            let mut lines = Vec::new();
            let result = all.search_batch(batch, &mut lines);
            lines.into_iter().for_each(report);
            return result.map(|()| 0);
        }
        let mut marks = std::mem::take(&mut self.marks);
        let (mut from, mut unreported) = (0, 0);
        if self.sweep(batch, &mut marks) {
            let marks = &marks[..batch.len()];
            let wanted = if report_all { sweep::YES } else { sweep::MAYBE };
            for end in memchr::memchr2_iter(wanted, sweep::MAYBE, marks) {
                let line = self.lines.ending_at(batch, from, end);
                from = end + 1;
                if marks[end] == sweep::YES
                    || self.is_match(&batch[line.clone()]).map_err(Failure::at(line.start))?
                {
                    report(line);
                }
            }
            if !report_all {
                unreported = memchr::memchr_iter(sweep::YES, marks).count() as u64;
            }
            // Only a terminator gets a mark.
            from = self.lines.ending_at(batch, from, batch.len()).start;
        }
        self.marks = marks;
        while let Some(line) = self.find_line(batch, from)? {
            from = line.end + 1;
            report(line);
        }
        Ok(unreported)
    }

    /// Marks the lines of a batch, unless another way of searching promises better.
    fn sweep(&mut self, batch: &[u8], marks: &mut Vec<u8>) -> bool {
        if !SWEEPABLE.contains(&batch.len()) {
            return false;
        }
        match self.backend() {
            Backend::Regex(regex) => regex.sweep(batch, marks),
            Backend::Strings(strings) => strings.sweep(batch, marks),
            Backend::Conjunction(_) => false,
        }
    }
}
