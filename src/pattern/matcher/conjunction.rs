//! Finds the lines that meet all the terms of a conjunction.

use std::cmp::Reverse;
use std::ops::Range;

use super::{Failure, Matcher};
use crate::error::Result;
use crate::pattern::Pattern;
use crate::pattern::conjunction::Conjunction;

/// If more than one byte in this many lies in lines that are left, a term searches the whole batch.
const TEXT_FOR_A_CANDIDATE: usize = 4;

pub(super) struct ConjunctionMatcher<'a> {
    usual: Matcher<'a>,
    /// Each with whether it must match.
    conditions: Vec<(Matcher<'a>, bool)>,
    shown: Vec<Matcher<'a>>,
}

impl<'a> ConjunctionMatcher<'a> {
    pub(super) fn new(conjunction: &'a Conjunction) -> Self {
        let conditions = conjunction.terms[1..].iter();
        Self {
            usual: conjunction.terms[0].pattern.matcher(),
            conditions: conditions.map(|term| (term.pattern.matcher(), term.is_wanted)).collect(),
            shown: conjunction.shown().into_iter().map(Pattern::matcher).collect(),
        }
    }

    pub(super) fn is_match(&mut self, line: &[u8]) -> Result<bool> {
        Ok(self.usual.is_match(line)? && self.meets_conditions(line)?)
    }

    fn meets_conditions(&mut self, line: &[u8]) -> Result<bool> {
        for (matcher, is_wanted) in &mut self.conditions {
            if matcher.is_match(line)? != *is_wanted {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Of two patterns' matches that overlap, the leftmost is kept, and then the longest.
    pub(super) fn spans(&mut self, line: &[u8], spans: &mut Vec<Range<usize>>) -> Result<()> {
        if let [only] = &mut self.shown[..] {
            return only.spans(line, spans);
        }
        let mut own = Vec::new();
        for matcher in &mut self.shown {
            matcher.spans(line, &mut own)?;
            spans.append(&mut own);
        }
        spans.sort_by_key(|span| (span.start, Reverse(span.end)));
        spans.dedup_by(|later, kept| later.start < kept.end);
        Ok(())
    }

    pub(super) fn find_line(
        &mut self,
        text: &[u8],
        mut from: usize,
    ) -> Result<Option<Range<usize>>, Failure> {
        while let Some(line) = self.usual.find_line(text, from)? {
            if self.meets_conditions(&text[line.clone()]).map_err(Failure::at(line.start))? {
                return Ok(Some(line));
            }
            from = line.end + 1;
        }
        Ok(None)
    }

    /// Puts the matching lines into `lines`: after a failure, those before it.
    pub(super) fn search_batch(
        &mut self,
        batch: &[u8],
        lines: &mut Vec<Range<usize>>,
    ) -> Result<(), Failure> {
        let mut result = self.usual.list_batch(batch, lines);
        let mut matching = Vec::new();
        for (matcher, is_wanted) in &mut self.conditions {
            let left: usize = lines.iter().map(Range::len).sum();
            matching.clear();
            // A line that is already ruled out must not fail the search.
            if left * TEXT_FOR_A_CANDIDATE > batch.len()
                && matcher.list_batch(batch, &mut matching).is_ok()
            {
                let mut matching = matching.iter().peekable();
                lines.retain(|line| {
                    while matching.next_if(|other| other.start < line.start).is_some() {}
                    matching.next_if_eq(&line).is_some() == *is_wanted
                });
                continue;
            }
            let mut failure = None;
            lines.retain(|line| {
                match failure.is_none().then(|| matcher.is_match(&batch[line.clone()])) {
                    Some(Ok(matches)) => matches == *is_wanted,
                    Some(Err(error)) => {
                        failure = Some(Failure { line_start: line.start, error });
                        false
                    }
                    None => false,
                }
            });
            result = failure.map_or(result, Err);
        }
        result
    }
}
