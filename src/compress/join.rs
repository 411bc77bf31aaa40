//! Joins blocks into one grammar, for formats that hold only one.

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::grammar::{Block, FIRST_RULE, Grammar, Symbol, with_grammar};

/// Collects blocks in order, and keeps one copy of the rules that they share.
#[derive(Default)]
pub(crate) struct Joiner {
    rules: Vec<[u32; 2]>,
    symbols: FxHashMap<[u32; 2], u32>,
    sequence: Vec<u32>,
}

impl Joiner {
    pub(crate) fn push(&mut self, block: &Block) -> Result<()> {
        if self.rules.len() + block.rule_count() > u32::COUNT - FIRST_RULE {
            return Err(Error::refused("the grammar has too many rules"));
        }
        with_grammar!(block,
            grammar => self.push_grammar(grammar),
            text => self.sequence.extend(text.iter().map(|&byte| u32::from(byte))),
        );
        Ok(())
    }

    fn push_grammar<S: Symbol>(&mut self, grammar: &Grammar<S>) {
        let mut names: Vec<u32> = (0..FIRST_RULE as u32).collect();
        for rule in grammar.rules() {
            let rule = rule.map(|child| names[child.index()]);
            names.push(*self.symbols.entry(rule).or_insert_with(|| {
                self.rules.push(rule);
                (FIRST_RULE + self.rules.len() - 1) as u32
            }));
        }
        self.sequence.extend(grammar.sequence().iter().map(|symbol| names[symbol.index()]));
    }

    pub(crate) fn finish(self) -> Result<Grammar<u32>> {
        Grammar::new(self.rules, self.sequence)
    }
}
