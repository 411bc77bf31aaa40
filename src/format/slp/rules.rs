//! Rules in the order of their larger child, which then costs only a small step each.
//!
//! That order also puts the rules level by level, so a search rarely waits for a rule just made.

use super::bits::{self, GROUP};
use super::fields::Fields;
use crate::error::{Error, Result};
use crate::grammar::{FIRST_RULE, Grammar, Symbol};

/// A grammar without unused rules, renumbered so that the larger child never falls.
pub(super) struct Sorted {
    pub(super) rules: Vec<[u32; 2]>,
    pub(super) sequence: Vec<u32>,
}

impl Sorted {
    pub(super) fn new<S: Symbol>(grammar: &Grammar<S>) -> Self {
        let mut used = vec![false; grammar.symbol_count()];
        grammar.sequence().iter().for_each(|symbol| used[symbol.index()] = true);
        for (index, rule) in grammar.rules().iter().enumerate().rev() {
            if used[FIRST_RULE + index] {
                rule.iter().for_each(|child| used[child.index()] = true);
            }
        }

        let mut levels = vec![0u32; FIRST_RULE];
        for &[left, right] in grammar.rules() {
            levels.push(1 + levels[left.index()].max(levels[right.index()]));
        }
        let mut order: Vec<u32> = (FIRST_RULE..used.len())
            .filter_map(|symbol| used[symbol].then_some(symbol as u32))
            .collect();
        order.sort_by_key(|&symbol| levels[symbol as usize]);

        let mut names: Vec<u32> = (0..used.len()).map(|symbol| symbol as u32).collect();
        let mut rules = Vec::with_capacity(order.len());
        let mut level_rules = Vec::new();
        for level in order.chunk_by(|&a, &b| levels[a as usize] == levels[b as usize]) {
            level_rules.extend(level.iter().map(|&symbol| {
                let rule = grammar.rules()[symbol as usize - FIRST_RULE];
                (rule.map(|child| names[child.index()]), symbol)
            }));
            level_rules.sort_by_key(|&([left, right], _)| left.max(right));
            for (rule, symbol) in level_rules.drain(..) {
                names[symbol as usize] = (FIRST_RULE + rules.len()) as u32;
                rules.push(rule);
            }
        }
        let sequence = grammar.sequence().iter().map(|symbol| names[symbol.index()]).collect();
        Self { rules, sequence }
    }

    pub(super) fn symbol_count(&self) -> usize {
        FIRST_RULE + self.rules.len()
    }
}

pub(super) fn encode(rules: &[[u32; 2]], out: &mut Vec<u8>) {
    let mut larger = 0;
    let (mut steps, mut others) = (Vec::new(), Vec::new());
    for group in rules.chunks(GROUP) {
        steps.clear();
        others.clear();
        for &[left, right] in group {
            steps.push((left.max(right) - larger) << 1 | u32::from(right > left));
            others.push(left.min(right));
            larger = left.max(right);
        }
        for list in [&steps, &others] {
            let width = bits::width_of(list.iter().fold(0, |all, number| all | number));
            out.push(width as u8);
            bits::pack(list, width, out);
        }
    }
}

/// The rules as stored. `Grammar` checks that they refer only to smaller symbols.
pub(super) fn decode<S: Symbol>(fields: &mut Fields, count: usize) -> Result<Vec<[S; 2]>> {
    if count.div_ceil(GROUP) > fields.rest().len() / 2 {
        return Err(Error::damaged("it is too short for its rules"));
    }
    let mut rules = Vec::with_capacity(count.next_multiple_of(GROUP));
    let (mut larger, mut all_others) = (0u64, 0);
    for start in (0..count).step_by(GROUP) {
        let len = GROUP.min(count - start);
        let (steps, others) = (read_list(fields, len)?, read_list(fields, len)?);
        rules.extend(steps.iter().zip(&others).take(len).map(|(&step, &other)| {
            larger += u64::from(step >> 1);
            all_others |= other;
            let [larger, other] = [larger as usize, other as usize].map(S::from_index);
            std::hint::select_unpredictable(step & 1 == 0, [larger, other], [other, larger])
        }));
        if (larger | u64::from(all_others)) >= S::COUNT as u64 {
            return Err(Error::damaged("a rule refers to an undefined rule"));
        }
    }
    Ok(rules)
}

#[inline(always)]
fn read_list(fields: &mut Fields, len: usize) -> Result<[u32; GROUP]> {
    let width = fields.byte()?.into();
    if width > u32::BITS {
        return Err(Error::damaged("its rules are more than 32 bits wide"));
    }
    let numbers = bits::unpack_group(fields.rest(), width);
    fields.bytes(bits::packed_len(len, width))?;
    Ok(numbers)
}
