//! Finds matching lines, and the matches in them, in plain text.

mod automaton;
mod lines;
mod regex;
mod required;
mod spans;
mod strings;

use std::ops::Range;

use self::lines::Lines;
pub(super) use self::regex::Regex;
use self::regex::RegexMatcher;
pub(super) use self::strings::Strings;
use self::strings::StringsMatcher;
use super::{Compiled, Pattern};
use crate::error::Result;

/// One thread's means of searching with a [`Pattern`]. It keeps what it learns, so reuse it.
///
/// Its methods fail only when a line takes the backtracker past its limits.
pub(crate) struct Matcher<'a> {
    compiled: &'a Compiled,
    lines: Lines,
    /// Made on first use: many searches of a grammar never ask about a line.
    engine: Option<Engine<'a>>,
}

enum Engine<'a> {
    Regex(Box<RegexMatcher<'a>>),
    Strings(StringsMatcher<'a>),
}

impl<'a> Matcher<'a> {
    pub(super) fn new(pattern: &'a Pattern) -> Self {
        Self { compiled: &pattern.compiled, lines: Lines::new(&pattern.options), engine: None }
    }

    #[inline]
    fn engine(&mut self) -> &mut Engine<'a> {
        self.engine.get_or_insert_with(|| match self.compiled {
            Compiled::Regex(regex) => Engine::Regex(Box::new(RegexMatcher::new(regex))),
            Compiled::Strings(strings) => Engine::Strings(StringsMatcher::new(strings)),
        })
    }

    /// Whether the pattern selects this line, given without its terminator.
    pub(crate) fn is_match(&mut self, line: &[u8]) -> Result<bool> {
        let line = self.lines.content(line);
        match self.engine() {
            Engine::Regex(regex) => regex.is_match(line),
            Engine::Strings(strings) => strings.is_match(line),
        }
    }

    /// The first matching line, without its terminator, that starts at or after `from`.
    ///
    /// `text` holds whole lines, of which the last may lack its terminator, and `from` is the start
    /// of one, or past the end.
    #[inline]
    pub(crate) fn find_line(
        &mut self,
        text: &[u8],
        mut from: usize,
    ) -> Result<Option<Range<usize>>> {
        if let Engine::Regex(regex) = self.engine() {
            return regex.find_line(text, from);
        }
        while from < text.len() {
            let line = self.lines.starting_at(text, from);
            if self.is_match(&text[line.clone()])? {
                return Ok(Some(line));
            }
            from = line.end + 1;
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

    /// Replaces the contents of `spans` with the parts of the line that `grep -o` prints: in order,
    /// not overlapping and not empty.
    pub(crate) fn spans(&mut self, line: &[u8], spans: &mut Vec<Range<usize>>) -> Result<()> {
        spans.clear();
        let line = self.lines.content(line);
        match self.engine() {
            Engine::Regex(regex) => regex.spans(line, spans),
            Engine::Strings(strings) => strings.spans(line, spans),
        }
    }
}
