//! Finds matching lines, and the matches in them, in plain text.

use std::ops::Range;

use regex_automata::meta::Regex;

use super::Pattern;
use crate::error::{Error, Result};

/// One thread's means of searching with a [`Pattern`].
pub(crate) struct Matcher<'a> {
    pattern: &'a Pattern,
}

impl<'a> Matcher<'a> {
    pub(super) fn new(pattern: &'a Pattern) -> Self {
        Self { pattern }
    }

    fn regex(&self) -> Result<&'a Regex> {
        let filter = self.pattern.filter().filter(|filter| filter.exact);
        let filter = filter.ok_or_else(|| Error::refused("the pattern is not regular"))?;
        let config = Regex::config().utf8_empty(false).nfa_size_limit(None);
        let build = || Regex::builder().configure(config).build_from_hir(&filter.hir).ok();
        let regex = self.pattern.regex.get_or_init(build).as_ref();
        regex.ok_or_else(|| Error::refused("the pattern is too big"))
    }

    /// Whether the pattern selects this line, given without its terminator.
    pub(crate) fn is_match(&mut self, line: &[u8]) -> Result<bool> {
        Ok(self.regex()?.is_match(line))
    }

    /// The first matching line, without its terminator, that starts at or after `from`.
    /// `text` holds whole lines, and `from` is the start of one.
    pub(crate) fn find_line(
        &mut self,
        text: &[u8],
        mut from: usize,
    ) -> Result<Option<Range<usize>>> {
        let terminator = self.pattern.options.terminator();
        while from < text.len() {
            let end = memchr::memchr(terminator, &text[from..]).map_or(text.len(), |at| from + at);
            if self.is_match(&text[from..end])? {
                return Ok(Some(from..end));
            }
            from = end + 1;
        }
        Ok(None)
    }

    /// How many of these whole lines match.
    pub(crate) fn count_lines(&mut self, text: &[u8]) -> Result<u64> {
        let (mut count, mut from) = (0, 0);
        while let Some(line) = self.find_line(text, from)? {
            (count, from) = (count + 1, line.end + 1);
        }
        Ok(count)
    }

    /// Replaces the contents of `spans` with the parts of the line that `grep -o` prints.
    pub(crate) fn spans(&mut self, line: &[u8], spans: &mut Vec<Range<usize>>) -> Result<()> {
        spans.clear();
        spans.extend(
            self.regex()?.find_iter(line).map(|found| found.range()).filter(|s| !s.is_empty()),
        );
        Ok(())
    }
}
