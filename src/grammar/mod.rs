//! Straight-line programs as rule arrays: validity, lengths and expansion.
//!
//! Symbols 0 to 255 are those bytes, and symbol `256 + k` is rule `k`, a pair of smaller symbols.

mod block;
mod bounds;
mod builder;
mod edges;
mod expand;
mod index;
mod symbol;
#[cfg(test)]
pub(crate) mod tests;

use std::ops::{ControlFlow, RangeInclusive};

pub(crate) use block::{Block, with_grammar};
pub(crate) use builder::Builder;
pub(crate) use edges::Edges;
pub(crate) use expand::{Expander, MAX_LINE, line_too_long};
pub(crate) use index::{Cursor, Extent, Index, LineEnds};
pub(crate) use symbol::{Symbol, Symbols};

use crate::error::{Error, Result};

/// The symbol of the first rule.
pub(crate) const FIRST_RULE: usize = 256;

/// A text as binary rules and a top sequence. Every rule refers only to smaller symbols.
#[derive(Clone, Debug)]
pub(crate) struct Grammar<S: Symbol> {
    rules: Vec<[S; 2]>,
    sequence: Symbols<S>,
    text_len: u64,
}

impl<S: Symbol> Grammar<S> {
    /// Checks the references and measures the text, refusing one of 2^64 bytes or more.
    pub(crate) fn new(rules: Vec<[S; 2]>, sequence: impl Into<Symbols<S>>) -> Result<Self> {
        let mut grammar = Self::with_claimed_len(rules, sequence, 0)?;
        grammar.text_len = grammar.measure()?.1;
        Ok(grammar)
    }

    /// Checks the references only. The length is checked by whatever comes to rely on it.
    pub(crate) fn with_claimed_len(
        rules: Vec<[S; 2]>,
        sequence: impl Into<Symbols<S>>,
        text_len: u64,
    ) -> Result<Self> {
        let sequence = sequence.into();
        if rules.len() > S::COUNT - FIRST_RULE {
            return Err(too_many_rules());
        }
        if !bounds::are_ordered(&rules) {
            return Err(Error::damaged("a rule refers to itself or a later rule"));
        }
        if !bounds::are_below(&sequence, FIRST_RULE + rules.len()) {
            return Err(Error::damaged("the text refers to an undefined rule"));
        }
        Ok(Self { rules, sequence, text_len })
    }

    /// For a reader that checked every reference and measured the text as it went.
    pub(crate) fn from_checked_parts(rules: Vec<[S; 2]>, sequence: Vec<S>, text_len: u64) -> Self {
        let grammar = Self { rules, sequence: sequence.into(), text_len };
        debug_assert!(bounds::are_ordered(&grammar.rules) && grammar.lengths().is_ok());
        grammar
    }

    pub(crate) fn rules(&self) -> &[[S; 2]] {
        &self.rules
    }

    pub(crate) fn into_rules(self) -> Vec<[S; 2]> {
        self.rules
    }

    pub(crate) fn sequence(&self) -> &[S] {
        &self.sequence
    }

    /// Bytes and rules together.
    pub(crate) fn symbol_count(&self) -> usize {
        FIRST_RULE + self.rules.len()
    }

    pub(crate) fn text_len(&self) -> u64 {
        self.text_len
    }

    /// The length of each symbol's text. Fails if the whole differs from the claimed length.
    pub(crate) fn lengths(&self) -> Result<Vec<u64>> {
        let (lengths, total) = self.measure()?;
        if total != self.text_len {
            return Err(wrong_length());
        }
        Ok(lengths)
    }

    fn measure(&self) -> Result<(Vec<u64>, u64)> {
        let mut lengths = Vec::with_capacity(self.symbol_count());
        lengths.resize(FIRST_RULE, 1u64);
        for &[left, right] in &self.rules {
            let sum = lengths[left.index()].checked_add(lengths[right.index()]);
            lengths.push(sum.ok_or_else(too_long)?);
        }
        let mut symbols = self.sequence.iter();
        let total = symbols.try_fold(0u64, |sum, symbol| sum.checked_add(lengths[symbol.index()]));
        Ok((lengths, total.ok_or_else(too_long)?))
    }

    /// Hands over the text in pieces of bounded size, until `emit` breaks.
    pub(crate) fn expand<B>(
        &self,
        emit: impl FnMut(&[u8]) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        let mut expander = Expander::new(self);
        expander.pool_all();
        expander.stream(self.sequence(), self.text_len, emit)
    }

    /// The text of `symbols`, as a grammar of its own.
    pub(crate) fn part(&self, symbols: &[S]) -> Result<Grammar<u32>> {
        let mut builder = Builder::default();
        builder.push_symbols(&self.rules, symbols);
        builder.finish()
    }

    /// The same as a block.
    pub(crate) fn cut(&self, symbols: &[S]) -> Result<Block> {
        self.part(symbols).map(Block::Wide)
    }

    /// The text a byte at a time: slow, but with nothing to prepare, for a look at its start.
    pub(crate) fn bytes(&self) -> impl Iterator<Item = u8> {
        let (mut sequence, mut pending) = (self.sequence.iter().copied(), Vec::new());
        std::iter::from_fn(move || {
            let mut symbol = pending.pop().or_else(|| sequence.next())?;
            while let Some(rule) = symbol.index().checked_sub(FIRST_RULE) {
                let [left, right] = self.rules[rule];
                pending.push(right);
                symbol = left;
            }
            Some(symbol.index() as u8)
        })
    }

    fn last_byte(&self) -> Option<u8> {
        let mut symbol = self.sequence.last()?.index();
        while let Some(rule) = symbol.checked_sub(FIRST_RULE) {
            symbol = self.rules[rule][1].index();
        }
        Some(symbol as u8)
    }

    /// Whether any rule or the sequence names one of `bytes`.
    fn mentions(&self, bytes: RangeInclusive<u8>) -> bool {
        let [first, last] = [bytes.start(), bytes.end()].map(|&byte| S::from_index(byte.into()));
        // Without an early exit, the loop is vectorised.
        let any = |symbols: &[S]| {
            symbols
                .iter()
                .fold(false, |found, &symbol| found | (first <= symbol) & (symbol <= last))
        };
        any(self.rules.as_flattened()) || any(&self.sequence)
    }
}

pub(crate) fn too_long() -> Error {
    Error::refused("the text is 2^64 bytes long or more")
}

pub(crate) fn too_many_rules() -> Error {
    Error::refused("the grammar has too many rules")
}

fn wrong_length() -> Error {
    Error::damaged("the text is not as long as its header says")
}
