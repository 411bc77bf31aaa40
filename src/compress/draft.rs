//! A grammar while it is being built.

use crate::grammar::{Block, FIRST_RULE, Grammar, Symbol};

/// Rules that refer only to smaller symbols, and a sequence over them.
#[derive(Default)]
pub(super) struct Draft {
    pub(super) rules: Vec<[u32; 2]>,
    pub(super) sequence: Vec<u32>,
}

impl Draft {
    pub(super) fn symbol_count(&self) -> usize {
        FIRST_RULE + self.rules.len()
    }

    /// Removes the rules that no other rule needs and that the sequence uses under `min_uses` times.
    pub(super) fn prune(&mut self, min_uses: u32) {
        const NEEDED: u32 = 1 << 31;
        const REMOVED: u32 = u32::MAX;
        let mut uses = vec![0u32; self.symbol_count()];
        for &symbol in &self.sequence {
            uses[symbol as usize] += 1;
        }
        let mut growth = 0;
        for (index, rule) in self.rules.iter().enumerate().rev() {
            let count = uses[FIRST_RULE + index];
            if count < min_uses {
                growth += count as usize;
                rule.iter().for_each(|&child| uses[child as usize] += count);
            } else {
                rule.iter().for_each(|&child| uses[child as usize] |= NEEDED);
            }
        }

        let mut renamed: Vec<u32> = (0..FIRST_RULE as u32).collect();
        let mut kept = Vec::with_capacity(self.rules.len());
        for (rule, &count) in self.rules.iter().zip(&uses[FIRST_RULE..]) {
            if count < min_uses {
                renamed.push(REMOVED);
            } else {
                renamed.push((FIRST_RULE + kept.len()) as u32);
                kept.push(rule.map(|child| renamed[child as usize]));
            }
        }

        // Backwards, so that the sequence can grow in place.
        let old_len = self.sequence.len();
        self.sequence.resize(old_len + growth, 0);
        let mut end = self.sequence.len();
        let mut pending = Vec::new();
        for index in (0..old_len).rev() {
            let mut next = Some(self.sequence[index]);
            while let Some(symbol) = next {
                match renamed[symbol as usize] {
                    REMOVED => pending.extend(self.rules[symbol as usize - FIRST_RULE]),
                    name => {
                        end -= 1;
                        self.sequence[end] = name;
                    }
                }
                next = pending.pop();
            }
        }
        self.rules = kept;
    }

    /// The finished grammar, in the narrowest symbols that can number it.
    pub(super) fn to_block(&self, text_len: usize) -> Block {
        if self.symbol_count() <= u16::COUNT {
            Block::Narrow(self.to_grammar(text_len))
        } else {
            Block::Wide(self.to_grammar(text_len))
        }
    }

    fn to_grammar<S: Symbol>(&self, text_len: usize) -> Grammar<S> {
        let convert = |symbol: u32| S::from_index(symbol as usize);
        let rules = self.rules.iter().map(|rule| rule.map(convert)).collect();
        let sequence: Vec<S> = self.sequence.iter().copied().map(convert).collect();
        Grammar::with_claimed_len(rules, sequence, text_len as u64)
            .expect("a draft refers only to smaller symbols")
    }
}
