//! The unit in which text travels from the readers to the engine.

use bytes::Bytes;

use super::Grammar;
use crate::error::Result;

/// A self-contained stretch of text. It may begin and end anywhere in a line.
#[derive(Clone, Debug)]
pub(crate) enum Block {
    Text(Bytes),
    Narrow(Grammar<u16>),
    Wide(Grammar<u32>),
}

/// Matches a block, with one arm for grammars of either width.
macro_rules! with_grammar {
    ($block:expr, $grammar:pat => $on_grammar:expr, $text:pat => $on_text:expr $(,)?) => {
        match $block {
            $crate::grammar::Block::Narrow($grammar) => $on_grammar,
            $crate::grammar::Block::Wide($grammar) => $on_grammar,
            $crate::grammar::Block::Text($text) => $on_text,
        }
    };
}
pub(crate) use with_grammar;

impl Block {
    pub(crate) fn text_len(&self) -> u64 {
        with_grammar!(self, grammar => grammar.text_len(), text => text.len() as u64)
    }

    pub(crate) fn rule_count(&self) -> usize {
        with_grammar!(self, grammar => grammar.rules().len(), _ => 0)
    }

    /// Hands over the whole text; a grammar's comes in pieces of bounded size.
    pub(crate) fn expand(&self, mut emit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        with_grammar!(self, grammar => grammar.expand(emit), text => emit(text))
    }
}
