//! Compressed text, taken as a grammar of one word and never expanded.

use std::sync::Arc;

use super::budget::{Bounded, Budget, Stop};
use super::grammar::{Alphabet, Grammar, Symbol};
use super::monoid::Monoid;
use crate::error::{Error, Result};
use crate::grammar::{self as slp, Block, FIRST_RULE, with_grammar};
use crate::intern::Interner;

/// Why a text got no answer.
#[derive(Debug, thiserror::Error)]
pub(crate) enum TextError {
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error(transparent)]
    Unreadable(#[from] Error),
}

/// Reads a text from left to right, a monoid's value at a time. Its terminals are the bytes.
pub(crate) trait Advance {
    type Monoid: Monoid;

    fn monoid(&mut self) -> &mut Self::Monoid;

    /// Moves on, unless no text could then follow that is accepted. In that case nothing changes.
    fn advance(&mut self, value: <Self::Monoid as Monoid>::Value) -> Bounded<bool>;

    /// The offset of the first byte that cannot be read, if there is one.
    fn read_bytes(&mut self, bytes: &[u8]) -> Bounded<Option<u64>> {
        let values = byte_values(self.monoid())?;
        for (offset, &byte) in (0..).zip(bytes) {
            if !self.advance(values[usize::from(byte)])? {
                return Ok(Some(offset));
            }
        }
        Ok(None)
    }

    /// Likewise. It opens only the symbols on the way down to that byte.
    fn read_grammar<S: slp::Symbol>(
        &mut self,
        grammar: &slp::Grammar<S>,
        lengths: &[u64],
    ) -> Bounded<Option<u64>> {
        let mut values = byte_values(self.monoid())?;
        for &[left, right] in grammar.rules() {
            values.push(self.monoid().product(values[left.index()], values[right.index()])?);
        }
        let (mut offset, mut pending) = (0, Vec::new());
        let mut sequence = grammar.sequence().iter().copied();
        while let Some(symbol) = pending.pop().or_else(|| sequence.next()) {
            if self.advance(values[symbol.index()])? {
                offset += lengths[symbol.index()];
            } else if let Some(rule) = symbol.index().checked_sub(FIRST_RULE) {
                pending.extend(grammar.rules()[rule].iter().rev());
            } else {
                return Ok(Some(offset));
            }
        }
        Ok(None)
    }
}

fn byte_values<M: Monoid>(monoid: &mut M) -> Bounded<Vec<M::Value>> {
    (0..FIRST_RULE as u32).map(|byte| monoid.terminal(byte)).collect()
}

/// How far a text could be read.
pub(crate) enum Reading {
    StuckAt(u64),
    /// All of it, which is this long.
    Whole(u64),
}

/// Gives each block to `read`, until that finds a byte that it cannot get past.
pub(crate) fn read_blocks(
    blocks: impl Iterator<Item = Result<Block>>,
    budget: &Budget,
    mut read: impl FnMut(&Block) -> Result<Option<u64>, TextError>,
) -> Result<Reading, TextError> {
    let (mut length, mut stuck) = (0u64, None);
    // The blocks after a fault are still decoded: a checksum at the end may show that it is damage.
    for block in blocks {
        let block = block?;
        let start = length;
        length = start.checked_add(block.text_len()).ok_or_else(slp::too_long)?;
        let mut lease = budget.lease();
        lease.grow(32 * block.rule_count())?;
        if stuck.is_none() {
            stuck = read(&block)?.map(|offset| start + offset);
        }
        budget.spend(stored_symbols(&block))?;
    }
    Ok(stuck.map_or(Reading::Whole(length), Reading::StuckAt))
}

fn stored_symbols(block: &Block) -> usize {
    with_grammar!(block, grammar => grammar.sequence().len(), text => text.len())
}

/// Each byte as a terminal, numbered by its value.
pub(crate) fn byte_alphabet() -> Arc<Alphabet> {
    let mut alphabet = Alphabet::default();
    for byte in 0..=u8::MAX {
        alphabet.intern(&[byte]);
    }
    Arc::new(alphabet)
}

/// A reduced grammar whose only word is the text of the blocks.
pub(crate) fn to_grammar(blocks: &[Block]) -> Result<Grammar> {
    let mut builder = slp::Builder::default();
    blocks.iter().for_each(|block| builder.push_block(block));
    let text = builder.finish()?;
    let rights = [text.sequence()].into_iter().chain(text.rules().iter().map(|rule| &rule[..]));
    let alternatives = rights.map(|right| vec![right.iter().map(convert).collect()]).collect();
    let mut grammar = Grammar { alphabet: byte_alphabet(), names: Interner::new(), alternatives };
    grammar.names.intern(b"Text");
    for rule in 1..grammar.alternatives.len() {
        grammar.names.intern(format!("R{rule}").as_bytes());
    }
    Ok(grammar)
}

/// About how many bytes it takes to keep a block and pass it through [`to_grammar`].
pub(crate) fn conversion_memory(block: &Block) -> usize {
    16 * stored_symbols(block) + 192 * block.rule_count()
}

fn convert(&symbol: &u32) -> Symbol {
    match symbol.checked_sub(FIRST_RULE as u32) {
        Some(rule) => Symbol::Nonterminal(rule + 1),
        None => Symbol::Terminal(symbol),
    }
}
