//! A grammar while it is being built.

use crate::grammar::{Block, FIRST_RULE, Grammar, Symbol};

/// Rules that refer only to smaller symbols, the most useful first, and a sequence over them.
#[derive(Default)]
pub(super) struct Draft {
    pub(super) rules: Vec<[u32; 2]>,
    pub(super) sequence: Vec<u32>,
}

/// The numbers that decide how much room a grammar takes.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) rules: usize,
    pub(super) sequence: usize,
}

impl Shape {
    /// The bits needed to number its symbols.
    pub(super) fn width(self) -> u32 {
        (FIRST_RULE + self.rules).next_power_of_two().ilog2()
    }

    /// About how many bytes it takes with symbols of `width` bits.
    pub(super) fn size_at(self, width: u32) -> usize {
        (self.sequence * width as usize + self.rules * (width as usize + 3)) / 8
    }
}

impl Draft {
    pub(super) fn symbol_count(&self) -> usize {
        FIRST_RULE + self.rules.len()
    }

    pub(super) fn shape(&self) -> Shape {
        Shape { rules: self.rules.len(), sequence: self.sequence.len() }
    }

    fn uses_in_sequence(&self) -> Vec<u32> {
        let mut uses = vec![0; self.symbol_count()];
        self.sequence.iter().for_each(|&symbol| uses[symbol as usize] += 1);
        uses
    }

    /// The shapes it would have with only as many of its first rules as fit each smaller width.
    pub(super) fn narrower_shapes(&self) -> Vec<Shape> {
        let mut uses = self.uses_in_sequence();
        let (mut shapes, mut sequence) = (Vec::new(), self.sequence.len());
        for (index, rule) in self.rules.iter().enumerate().rev() {
            let count = uses[FIRST_RULE + index];
            rule.iter().for_each(|&child| uses[child as usize] += count);
            sequence += count as usize;
            if (FIRST_RULE + index).is_power_of_two() {
                shapes.push(Shape { rules: index, sequence });
            }
        }
        shapes
    }

    /// Removes all but the first `max_rules` rules, and also those that no other rule needs and
    /// that the sequence uses under `min_uses` times.
    pub(super) fn prune(&mut self, max_rules: usize, min_uses: u32) {
        const NEEDED: u32 = 1 << 31;
        const REMOVED: u32 = u32::MAX;
        let goes = |index: usize, uses: u32| index >= max_rules || uses < min_uses;
        let (mut uses, mut growth) = (self.uses_in_sequence(), 0);
        for (index, rule) in self.rules.iter().enumerate().rev() {
            let count = uses[FIRST_RULE + index];
            if goes(index, count) {
                growth += count as usize;
                rule.iter().for_each(|&child| uses[child as usize] += count);
            } else {
                rule.iter().for_each(|&child| uses[child as usize] |= NEEDED);
            }
        }

        let mut names: Vec<u32> = (0..FIRST_RULE as u32).collect();
        let mut kept = Vec::with_capacity(self.rules.len());
        for (index, rule) in self.rules.iter().enumerate() {
            if goes(index, uses[FIRST_RULE + index]) {
                names.push(REMOVED);
            } else {
                names.push((FIRST_RULE + kept.len()) as u32);
                kept.push(rule.map(|child| names[child as usize]));
            }
        }

        // Backwards, so that the sequence can grow in place.
        let old_len = self.sequence.len();
        self.sequence.resize(old_len + growth, 0);
        let (mut end, mut pending) = (self.sequence.len(), Vec::new());
        for index in (0..old_len).rev() {
            let mut symbol = self.sequence[index];
            loop {
                while names[symbol as usize] == REMOVED {
                    let [left, right] = self.rules[symbol as usize - FIRST_RULE];
                    pending.push(left);
                    symbol = right;
                }
                end -= 1;
                self.sequence[end] = names[symbol as usize];
                let Some(left) = pending.pop() else { break };
                symbol = left;
            }
        }
        self.rules = kept;
    }

    /// The finished grammar, in the narrowest type that can number its symbols.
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
