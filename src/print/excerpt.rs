//! The sink that passes on, still compressed, just the lines that a bare `grep -h` would print.

use std::ops::ControlFlow;

use super::encoding::well_encoded_lines;
use super::printer::Printed;
use super::{GrepStyle, Output};
use crate::error::Result;
use crate::grammar::Block;
use crate::pattern::Pattern;
use crate::search::{Binary, ExcerptSink, SearchOptions, Searcher};

pub(crate) struct Excerpter<'a> {
    style: &'a GrepStyle,
    output: &'a mut dyn Output,
    /// Compiled when the first byte beyond ASCII turns up.
    well_encoded: Option<Pattern>,
    is_binary: bool,
    printed: Printed,
}

impl<'a> Excerpter<'a> {
    pub(crate) fn new(style: &'a GrepStyle, output: &'a mut dyn Output) -> Self {
        Self { style, output, well_encoded: None, is_binary: false, printed: Printed::default() }
    }

    pub(crate) fn finish(self) -> Printed {
        self.printed
    }

    /// Cuts once more, with a pattern for the lines that are UTF-8.
    fn write_well_encoded(&mut self, lines: Block) -> Result<()> {
        let pattern =
            self.well_encoded.get_or_insert_with(|| well_encoded_lines(self.style.terminator));
        let options = SearchOptions { binary: Binary::Text, ..SearchOptions::default() };
        let mut kept = Kept { output: self.output, left_out: lines.text_len() };
        Searcher::new(pattern, options).excerpt_block(lines, &mut kept)?;
        self.printed.withheld |= kept.left_out > 0;
        Ok(())
    }
}

impl ExcerptSink for Excerpter<'_> {
    fn lines(&mut self, lines: Block) -> ControlFlow<()> {
        if self.is_binary {
            self.printed.withheld = true;
            return ControlFlow::Break(());
        }
        if !self.style.only_utf8 || lines.is_surely_ascii() {
            self.output.lines(lines);
        } else if let Err(error) = self.write_well_encoded(lines) {
            self.printed.error = Some(error);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    fn binary(&mut self) {
        self.is_binary = true;
    }
}

struct Kept<'a> {
    output: &'a mut dyn Output,
    /// The bytes not yet passed on.
    left_out: u64,
}

impl ExcerptSink for Kept<'_> {
    fn lines(&mut self, lines: Block) -> ControlFlow<()> {
        self.left_out -= lines.text_len();
        self.output.lines(lines);
        ControlFlow::Continue(())
    }

    fn binary(&mut self) {}
}
