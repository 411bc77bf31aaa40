//! The unit in which text travels from the readers to the engine.

use std::ops::{ControlFlow, Range};

use bytes::Bytes;

use super::{Expander, Extent, Grammar, Index, LineEnds, MAX_LINE, line_too_long};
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

    /// The bytes that the block itself takes up.
    pub(crate) fn memory(&self) -> usize {
        with_grammar!(self,
            grammar => size_of_val(grammar.rules()) + size_of_val(grammar.sequence()),
            text => text.len(),
        )
    }

    /// Hands over the text until `emit` breaks. A grammar's comes in pieces of bounded size.
    pub(crate) fn expand<B>(
        &self,
        mut emit: impl FnMut(&[u8]) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        with_grammar!(self, grammar => grammar.expand(emit), text => Ok(emit(text)))
    }

    /// Like `expand`, for an `emit` that stops only by failing.
    pub(crate) fn try_expand(&self, mut emit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let flow =
            self.expand(|text| emit(text).map_or_else(ControlFlow::Break, ControlFlow::Continue))?;
        flow.break_value().map_or(Ok(()), Err)
    }

    /// The whole text at once, unless it is longer than a line may be.
    pub(crate) fn to_line(&self) -> Result<Bytes> {
        with_grammar!(self,
            grammar => {
                if grammar.text_len() > MAX_LINE {
                    return Err(line_too_long());
                }
                let mut line = Vec::new();
                Expander::new(grammar).append(grammar.sequence(), &mut line)?;
                Ok(line.into())
            },
            text => Ok(text.clone()),
        )
    }

    /// The text a byte at a time, for a look at its start.
    pub(crate) fn bytes(&self) -> Box<dyn Iterator<Item = u8> + '_> {
        with_grammar!(self,
            grammar => Box::new(grammar.bytes()),
            text => Box::new(text.iter().copied()),
        )
    }

    /// A rule that the text does not use can make this false.
    pub(crate) fn is_surely_ascii(&self) -> bool {
        with_grammar!(self, grammar => !grammar.mentions(0x80..=0xff), text => text.is_ascii())
    }

    pub(crate) fn last_byte(&self) -> Option<u8> {
        with_grammar!(self, grammar => grammar.last_byte(), text => text.last().copied())
    }

    /// The length of the text, and how many times `terminator` is in it.
    pub(crate) fn extent(&self, terminator: u8) -> Result<Extent> {
        Ok(with_grammar!(self,
            grammar => Index::new(grammar, LineEnds::only(terminator))?.total(),
            text => Extent {
                bytes: text.len() as u64,
                lines: memchr::memchr_iter(terminator, text).count() as u64,
            },
        ))
    }

    /// The offset just after occurrence number `nth` (from 1) of `byte`, if there are so many.
    pub(crate) fn offset_after(&self, byte: u8, nth: u64) -> Result<Option<u64>> {
        let Some(earlier) = nth.checked_sub(1) else { return Ok(Some(0)) };
        with_grammar!(self,
            grammar => {
                if !grammar.mentions(byte..=byte) {
                    return Ok(None);
                }
                let index = Index::new(grammar, LineEnds::only(byte))?;
                let mut cursor = index.cursor();
                cursor.skip_to(Extent::after_lines(nth));
                Ok((cursor.at().lines == nth).then_some(cursor.at().bytes))
            },
            text => {
                let earlier = usize::try_from(earlier).unwrap_or(usize::MAX);
                Ok(memchr::memchr_iter(byte, text).nth(earlier).map(|at| at as u64 + 1))
            },
        )
    }

    pub(crate) fn first_nul(&self) -> Result<Option<u64>> {
        Ok(self.offset_after(0, 1)?.map(|after| after - 1))
    }

    /// The part of the text that lies in `range`, still compressed.
    pub(crate) fn slice(&self, range: Range<u64>) -> Result<Block> {
        let end = range.end.min(self.text_len());
        let start = range.start.min(end);
        if end - start == self.text_len() {
            return Ok(self.clone());
        }
        with_grammar!(self,
            grammar => {
                let index = Index::new(grammar, LineEnds::only(b'\n'))?;
                let (mut cursor, mut symbols) = (index.cursor(), Vec::new());
                cursor.skip_to(Extent::after_bytes(start));
                cursor.take_to(Extent::after_bytes(end), &mut symbols);
                grammar.cut(&symbols)
            },
            text => Ok(Block::Text(text.slice(start as usize..end as usize))),
        )
    }
}
