//! Makes a new grammar out of parts of others.

use rustc_hash::FxHashMap;

use super::{Block, FIRST_RULE, Grammar, Symbol, too_many_rules, with_grammar};
use crate::error::Result;

/// A grammar under construction.
#[derive(Default)]
pub(crate) struct Builder {
    rules: Vec<[u32; 2]>,
    sequence: Vec<u32>,
    /// The symbol of each rule that came through `merge_block`.
    merged: FxHashMap<[u32; 2], u32>,
}

impl Builder {
    pub(crate) fn push_text(&mut self, text: &[u8]) {
        self.sequence.extend(text.iter().map(|&byte| u32::from(byte)));
    }

    pub(crate) fn push_block(&mut self, block: &Block) {
        with_grammar!(block,
            grammar => self.push_symbols(grammar.rules(), grammar.sequence()),
            text => self.push_text(text),
        );
    }

    /// Like `push_block`, but keeps one copy of the rules that merged blocks share.
    pub(crate) fn merge_block(&mut self, block: &Block) -> Result<()> {
        if self.rules.len() + block.rule_count() > u32::COUNT - FIRST_RULE {
            return Err(too_many_rules());
        }
        with_grammar!(block, grammar => self.merge(grammar), text => self.push_text(text),);
        Ok(())
    }

    fn merge<S: Symbol>(&mut self, grammar: &Grammar<S>) {
        let mut names: Vec<u32> = (0..FIRST_RULE as u32).collect();
        for rule in grammar.rules() {
            let rule = rule.map(|child| names[child.index()]);
            names.push(*self.merged.entry(rule).or_insert_with(|| {
                self.rules.push(rule);
                (FIRST_RULE + self.rules.len() - 1) as u32
            }));
        }
        self.sequence.extend(grammar.sequence().iter().map(|symbol| names[symbol.index()]));
    }

    /// Appends the text of `symbols`, and takes along only those of `rules` that it needs.
    pub(crate) fn push_symbols<S: Symbol>(&mut self, rules: &[[S; 2]], symbols: &[S]) {
        if symbols.len() * 64 < rules.len() {
            self.import(rules, symbols, FxHashMap::default());
        } else {
            self.import(rules, symbols, vec![0; rules.len()]);
        }
    }

    fn import<S: Symbol>(&mut self, rules: &[[S; 2]], symbols: &[S], mut copies: impl Copies) {
        let copy_of = |copies: &_, symbol: S| match symbol.index().checked_sub(FIRST_RULE) {
            Some(rule) => Copies::get(copies, rule).ok_or(rule),
            None => Ok(symbol.index() as u32),
        };
        let mut waiting = Vec::new();
        for &symbol in symbols {
            match copy_of(&copies, symbol) {
                Ok(copy) => {
                    self.sequence.push(copy);
                    continue;
                }
                Err(rule) => waiting.push(rule),
            }
            while let Some(&rule) = waiting.last() {
                match rules[rule].map(|half| copy_of(&copies, half)) {
                    [Ok(left), Ok(right)] => {
                        copies.set(rule, (FIRST_RULE + self.rules.len()) as u32);
                        self.rules.push([left, right]);
                        waiting.pop();
                    }
                    [Err(missing), _] | [_, Err(missing)] => waiting.push(missing),
                }
            }
            self.sequence.extend(copy_of(&copies, symbol).ok());
        }
    }

    pub(crate) fn finish(self) -> Result<Grammar<u32>> {
        Grammar::new(self.rules, self.sequence)
    }
}

/// The new symbol of each old rule: a map for a small cut, an array for a large one.
trait Copies {
    fn get(&self, rule: usize) -> Option<u32>;
    fn set(&mut self, rule: usize, symbol: u32);
}

impl Copies for FxHashMap<usize, u32> {
    fn get(&self, rule: usize) -> Option<u32> {
        FxHashMap::get(self, &rule).copied()
    }

    fn set(&mut self, rule: usize, symbol: u32) {
        self.insert(rule, symbol);
    }
}

impl Copies for Vec<u32> {
    fn get(&self, rule: usize) -> Option<u32> {
        match self.as_slice()[rule] {
            0 => None,
            symbol => Some(symbol),
        }
    }

    fn set(&mut self, rule: usize, symbol: u32) {
        self[rule] = symbol;
    }
}
