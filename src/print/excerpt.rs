//! The sink that passes on, still compressed, just the lines that a bare `grep -h` would print.

use std::ops::ControlFlow;

use super::Output;
use super::printer::Printed;
use crate::grammar::Block;
use crate::search::ExcerptSink;

pub(crate) struct Excerpter<'a> {
    output: &'a mut dyn Output,
    is_binary: bool,
    printed: Printed,
}

impl<'a> Excerpter<'a> {
    pub(crate) fn new(output: &'a mut dyn Output) -> Self {
        Self { output, is_binary: false, printed: Printed::default() }
    }

    pub(crate) fn finish(self) -> Printed {
        self.printed
    }
}

impl ExcerptSink for Excerpter<'_> {
    fn lines(&mut self, lines: Block) -> ControlFlow<()> {
        if self.is_binary {
            self.printed.withheld = true;
            return ControlFlow::Break(());
        }
        self.output.lines(lines);
        ControlFlow::Continue(())
    }

    fn binary(&mut self) {
        self.is_binary = true;
    }

    fn badly_encoded(&mut self) {
        self.printed.withheld = true;
    }
}
