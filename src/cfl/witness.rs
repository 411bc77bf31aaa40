//! The word behind a "no".

use std::fmt::{self, Display};
use std::sync::Arc;

use super::budget::{Bounded, Lease, Stop};
use super::grammar::{Alphabet, Symbol};
use super::monoid::Monoid;
use super::syntax::Quoted;

/// A witness that would take more bytes than this to spell out is displayed as a grammar.
const LONGEST_SPELLING: u64 = 64 << 20;

/// Up to this many terminals, a witness is checked by reading it from left to right.
const LONGEST_READING: u64 = 1 << 16;

/// A word that refutes a claim.
///
/// The shortest such word can be exponentially longer than its grammar, so it is kept compressed.
/// It displays as quoted terminals with spaces between them or, where those would take over
/// 64 MiB, as a grammar on one line that derives this word alone.
#[derive(Clone, Debug)]
pub struct Witness {
    alphabet: Arc<Alphabet>,
    /// Nonterminal `k` is `pairs[k]`, which uses only earlier ones.
    pairs: Vec<[Symbol; 2]>,
    sequence: Vec<Symbol>,
}

impl Witness {
    pub(crate) fn new(alphabet: &Arc<Alphabet>, word: Vec<u32>) -> Self {
        let sequence = word.into_iter().map(Symbol::Terminal).collect();
        Self { alphabet: Arc::clone(alphabet), pairs: Vec::new(), sequence }
    }

    /// A word with a terminal for each character, and for each byte that is part of none.
    pub(crate) fn of_characters(bytes: &[u8]) -> Self {
        let (mut alphabet, mut word) = (Alphabet::new(), Vec::new());
        for chunk in bytes.utf8_chunks() {
            let characters = chunk.valid().split_inclusive(|_| true).map(str::as_bytes);
            word.extend(characters.chain(chunk.invalid().chunks(1)).map(|it| alphabet.intern(it)));
        }
        Self::new(&Arc::new(alphabet), word)
    }

    /// For a word of single bytes: the same with each character in one piece, if it is short.
    pub(crate) fn in_characters(self) -> Self {
        if self.length() > LONGEST_READING {
            return self;
        }
        Self::of_characters(&self.terminals().flatten().copied().collect::<Vec<_>>())
    }

    /// The word without the terminals that a transducer added to its alphabet's.
    pub(crate) fn without_additions(&self) -> Self {
        let mut kept = Self::new(&self.alphabet, Vec::new());
        let keep = |symbol: Symbol, pairs: &[Option<Symbol>]| match symbol {
            Symbol::Terminal(id) => Some(symbol).filter(|_| (id as usize) < self.alphabet.len()),
            Symbol::Nonterminal(id) => pairs[id as usize],
        };
        let mut pairs = Vec::with_capacity(self.pairs.len());
        for &[left, right] in &self.pairs {
            pairs.push(kept.join(keep(left, &pairs), keep(right, &pairs)));
        }
        kept.extend(self.sequence.iter().filter_map(|&symbol| keep(symbol, &pairs)));
        kept
    }

    /// As `pair`, where `None` is the empty word.
    pub(crate) fn join(&mut self, left: Option<Symbol>, right: Option<Symbol>) -> Option<Symbol> {
        match (left, right) {
            (Some(left), Some(right)) => Some(self.pair(left, right)),
            _ => left.or(right),
        }
    }

    /// A symbol for `left` followed by `right`.
    pub(crate) fn pair(&mut self, left: Symbol, right: Symbol) -> Symbol {
        self.pairs.push([left, right]);
        Symbol::Nonterminal(self.pairs.len() as u32 - 1)
    }

    pub(crate) fn extend(&mut self, symbols: impl IntoIterator<Item = Symbol>) {
        self.sequence.extend(symbols);
    }

    /// The terminals in order, produced as they are asked for.
    pub fn terminals(&self) -> impl Iterator<Item = &[u8]> {
        self.numbers().map(|terminal| &self.alphabet[terminal])
    }

    fn numbers(&self) -> impl Iterator<Item = u32> {
        let mut pending: Vec<Symbol> = self.sequence.iter().rev().copied().collect();
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Symbol::Terminal(terminal) => return Some(terminal),
                    Symbol::Nonterminal(id) => pending.extend(self.pairs[id as usize].iter().rev()),
                }
            }
        })
    }

    /// The terminals' numbers, unless there are too many to read one by one.
    pub(crate) fn short_word(&self) -> Option<Vec<u32>> {
        (self.length() <= LONGEST_READING).then(|| self.numbers().collect())
    }

    /// The terminals' numbers, if the budget has room for them.
    pub(crate) fn word(&self, lease: &mut Lease) -> Bounded<Vec<u32>> {
        lease.grow(usize::try_from(self.length()).unwrap_or(usize::MAX).saturating_mul(16))?;
        Ok(self.numbers().collect())
    }

    /// How many terminals it has, or `u64::MAX` if it is more.
    pub(crate) fn length(&self) -> u64 {
        self.total(|_| 1)
    }

    pub(crate) fn is_spelled_out(&self) -> bool {
        self.total(|terminal| self.alphabet[terminal].len() as u64 + 3) <= LONGEST_SPELLING
    }

    fn total(&self, weight: impl Fn(u32) -> u64) -> u64 {
        let sum = |symbols: &[Symbol], totals: &[u64]| {
            let weights = symbols.iter().map(|&symbol| match symbol {
                Symbol::Terminal(terminal) => weight(terminal),
                Symbol::Nonterminal(id) => totals[id as usize],
            });
            weights.fold(0, u64::saturating_add)
        };
        let mut totals = Vec::with_capacity(self.pairs.len());
        for pair in &self.pairs {
            totals.push(sum(pair, &totals));
        }
        sum(&self.sequence, &totals)
    }

    /// Passes only if the word lacks the property in question. `reads` tests for that directly,
    /// owing nothing to the search; a word too long for it is evaluated afresh in `monoid`.
    pub(crate) fn refuting<M: Monoid>(
        self,
        monoid: &mut M,
        reads: impl FnOnce(&[u32]) -> Bounded<bool>,
    ) -> Bounded<Self> {
        let holds = if let Some(word) = self.short_word() {
            reads(&word)?
        } else {
            let value = self.value(monoid)?;
            monoid.accepts(value)
        };
        if holds { Err(Stop::FalseWitness) } else { Ok(self) }
    }

    pub(crate) fn value<M: Monoid>(&self, monoid: &mut M) -> Bounded<M::Value> {
        let mut product = |symbols: &[Symbol], values: &[M::Value]| {
            symbols.iter().try_fold(monoid.unit(), |left, &symbol| {
                let right = match symbol {
                    Symbol::Terminal(terminal) => monoid.terminal(terminal)?,
                    Symbol::Nonterminal(id) => values[id as usize],
                };
                monoid.product(left, right)
            })
        };
        let mut values = Vec::with_capacity(self.pairs.len());
        for pair in &self.pairs {
            values.push(product(pair, &values)?);
        }
        product(&self.sequence, &values)
    }

    fn write_rule(&self, formatter: &mut fmt::Formatter<'_>, right: &[Symbol]) -> fmt::Result {
        formatter.write_str(" -> [")?;
        for &symbol in right {
            match symbol {
                Symbol::Terminal(id) => write!(formatter, " {}", Quoted(&self.alphabet[id]))?,
                Symbol::Nonterminal(id) => write!(formatter, " W{id}")?,
            }
        }
        formatter.write_str(" ]")
    }
}

impl Display for Witness {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_spelled_out() {
            return self.terminals().enumerate().try_for_each(|(index, terminal)| {
                write!(formatter, "{}{}", if index == 0 { "" } else { " " }, Quoted(terminal))
            });
        }
        formatter.write_str("( W")?;
        self.write_rule(formatter, &self.sequence)?;
        for (id, pair) in self.pairs.iter().enumerate().rev() {
            write!(formatter, "; W{id}")?;
            self.write_rule(formatter, pair)?;
        }
        formatter.write_str(" )")
    }
}
