//! The matches that GNU grep reports in a line.

use std::ops::Range;

use regex_automata::util::prefilter::Prefilter;

use crate::error::Result;
use crate::pattern::backtrack::{Backtracker, Program};
use crate::pattern::words::{self, WordRule};

pub(super) struct SpanFinder<'a> {
    program: &'a Program,
    backtracker: Backtracker<'a>,
    /// A second one for the retry of `-w`, so that the first keeps its memo.
    retrier: Backtracker<'a>,
    ends: Vec<usize>,
}

impl<'a> SpanFinder<'a> {
    pub(super) fn new(program: &'a Program, starts: Option<&'a Prefilter>) -> Self {
        let [backtracker, retrier] = [starts, None].map(|starts| Backtracker::new(program, starts));
        Self { program, backtracker, retrier, ends: Vec::new() }
    }

    pub(super) fn is_match(&mut self, line: &[u8]) -> Result<bool> {
        if !self.program.retry_selects {
            return self.backtracker.is_match(line);
        }
        self.backtracker.begin(line);
        Ok(self.find(line, 0)?.is_some())
    }

    pub(super) fn spans(&mut self, line: &[u8], spans: &mut Vec<Range<usize>>) -> Result<()> {
        self.backtracker.begin(line);
        let mut from = 0;
        while from < line.len()
            && let Some(found) = self.find(line, from)?
        {
            from = found.end + usize::from(found.is_empty());
            if !found.is_empty() {
                spans.push(found);
            }
        }
        Ok(())
    }

    fn find(&mut self, line: &[u8], search_start: usize) -> Result<Option<Range<usize>>> {
        let mut from = search_start;
        while let Some(found) = self.backtracker.find(line, from)? {
            if self.program.word_rule != WordRule::Retry || search_start == 0 && !found.is_empty() {
                return Ok(Some(found));
            }
            self.retrier.all_ends(line, found.start, &mut self.ends)?;
            let matches = self.ends.iter().rev().map(|&end| found.start..end);
            let word = words::retry(matches, search_start, |end| self.program.may_end(line, end));
            if word.as_ref() != Some(&found) && !found.is_empty() {
                self.backtracker.begin(line);
            }
            if word.is_some() {
                return Ok(word);
            }
            from = found.start + 1;
        }
        Ok(None)
    }
}
