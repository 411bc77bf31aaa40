//! Where the matches in a line are.

use std::ops::Range;

use crate::error::Result;
use crate::pattern::{Matcher, Pattern};
use crate::search::Line;

pub(super) struct SpanFinder<'a> {
    pattern: &'a Pattern,
    /// Made for the first line that needs it: most runs never ask where the matches are.
    matcher: Option<Matcher<'a>>,
    invert: bool,
    spans: Vec<Range<usize>>,
}

impl<'a> SpanFinder<'a> {
    pub(super) fn new(pattern: &'a Pattern, invert: bool) -> Self {
        Self { pattern, matcher: None, invert, spans: Vec::new() }
    }

    /// The matches to show, as ranges of `line.text`. Under `-v` it is the context that has them.
    pub(super) fn find(&mut self, line: &Line) -> Result<&[Range<usize>]> {
        self.spans.clear();
        if line.selected != self.invert {
            let matcher = self.matcher.get_or_insert_with(|| self.pattern.matcher());
            matcher.spans(&line.text[line.mark_len..], &mut self.spans)?;
            for span in &mut self.spans {
                *span = span.start + line.mark_len..span.end + line.mark_len;
            }
        }
        Ok(&self.spans)
    }
}
