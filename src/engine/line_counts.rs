//! How many newlines each symbol of a lifted block's grammar has, and the sequence before each.
//!
//! It is a few times quicker to make than an `Index`, which counts bytes too.

use crate::grammar::{FIRST_RULE, Grammar, Symbol};

/// Its memory serves the next grammar.
#[derive(Default)]
pub(super) struct LineCounts {
    of_symbol: Vec<u32>,
    /// For each position of the sequence, up to and with its symbol.
    through: Vec<u32>,
}

impl LineCounts {
    /// Returns the newlines of the whole text, or `u32::MAX` if there are more.
    pub(super) fn count<S: Symbol>(&mut self, grammar: &Grammar<S>) -> u64 {
        let Self { of_symbol, through } = self;
        of_symbol.clear();
        of_symbol.resize(grammar.symbol_count(), 0);
        of_symbol[usize::from(b'\n')] = 1;
        for (symbol, [left, right]) in (FIRST_RULE..).zip(grammar.rules()) {
            of_symbol[symbol] = of_symbol[left.index()].saturating_add(of_symbol[right.index()]);
        }
        let mut total = 0;
        through.clear();
        through.extend(grammar.sequence().iter().map(|symbol| {
            total += u64::from(of_symbol[symbol.index()]);
            total as u32
        }));
        total.min(u32::MAX.into())
    }

    #[inline]
    pub(super) fn of<S: Symbol>(&self, symbol: S) -> u64 {
        self.of_symbol[symbol.index()].into()
    }

    #[inline]
    pub(super) fn before(&self, position: usize) -> u64 {
        position.checked_sub(1).map_or(0, |last| self.through[last].into())
    }

    /// The position of the symbol that holds newline number `line`, counted from 1.
    pub(super) fn position_of(&self, line: u64) -> usize {
        self.through.partition_point(|&through| u64::from(through) < line)
    }
}
