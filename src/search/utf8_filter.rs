//! Drops from an excerpt the lines that are not UTF-8, without expanding it.

use std::ops::ControlFlow;

use super::encoding::well_encoded_lines;
use super::sink::ExcerptSink;
use super::{Binary, SearchOptions, Searcher};
use crate::error::Result;
use crate::grammar::Block;
use crate::pattern::Pattern;

#[derive(Default)]
pub(super) struct Utf8Filter {
    /// Compiled when the first byte beyond ASCII turns up.
    well_encoded: Option<Pattern>,
}

impl Utf8Filter {
    /// Gives `sink` those of `lines` that a pattern for UTF-8 selects, and tells it of any others.
    pub(super) fn pass_on(
        &mut self,
        lines: Block,
        terminator: u8,
        sink: &mut dyn ExcerptSink,
    ) -> Result<ControlFlow<()>> {
        if lines.is_surely_ascii() {
            return Ok(sink.lines(lines));
        }
        let pattern = self.well_encoded.get_or_insert_with(|| well_encoded_lines(terminator));
        let options = SearchOptions { binary: Binary::Text, ..SearchOptions::default() };
        let mut kept = Kept { sink, bytes_left: lines.text_len(), flow: ControlFlow::Continue(()) };
        Searcher::new(pattern, options).excerpt_block(lines, &mut kept)?;
        if kept.flow.is_continue() && kept.bytes_left > 0 {
            kept.sink.badly_encoded();
        }
        Ok(kept.flow)
    }
}

/// Measures what passes the filter on its way to `sink`.
struct Kept<'a> {
    sink: &'a mut dyn ExcerptSink,
    bytes_left: u64,
    /// The sink's latest answer.
    flow: ControlFlow<()>,
}

impl ExcerptSink for Kept<'_> {
    fn lines(&mut self, lines: Block) -> ControlFlow<()> {
        self.bytes_left -= lines.text_len();
        self.flow = self.sink.lines(lines);
        self.flow
    }

    fn binary(&mut self) {}
}
