//! Rules in the order of their larger child, which then costs only a small step each.
//!
//! That order also puts the rules level by level, so a search rarely waits for a rule just made.

use super::bits::{self, GROUP};
use super::fields::Fields;
use super::kernels;
use crate::error::{Error, Result};
use crate::grammar::{FIRST_RULE, Grammar, Symbol};

/// A step and its side must fit in 32 bits.
pub(super) const MAX_SYMBOLS: usize = 1 << 31;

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

/// How far the decoding of the rules has come.
#[derive(Default)]
pub(super) struct Progress {
    pub(super) bytes: usize,
    /// The larger child of the latest rule.
    pub(super) larger: u64,
}

/// The rules as stored. `Grammar` checks that they refer only to smaller symbols.
pub(super) fn decode<S: Symbol>(fields: &mut Fields, count: usize) -> Result<Vec<[S; 2]>> {
    if count.div_ceil(GROUP) > fields.rest().len() / 2 {
        return Err(Error::damaged("it is too short for its rules"));
    }
    let mut rules = Vec::with_capacity(count);
    let progress = kernels::unpack_rules(fields.rest(), count / GROUP, &mut rules);
    fields.bytes(progress.bytes)?;
    decode_rest(fields, count, progress.larger, rules)
}

/// Brings `rules` up to `count`, on any processor.
pub(super) fn decode_rest<S: Symbol>(
    fields: &mut Fields,
    count: usize,
    mut larger: u64,
    mut rules: Vec<[S; 2]>,
) -> Result<Vec<[S; 2]>> {
    while rules.len() < count {
        let len = GROUP.min(count - rules.len());
        let (steps, others) = (read_list(fields, len)?, read_list(fields, len)?);
        let (mut group, mut all_others) = ([[S::default(); 2]; GROUP], 0);
        for ((rule, step), other) in group[..len].iter_mut().zip(steps).zip(others) {
            larger += u64::from(step >> 1);
            all_others |= other;
            let side = step as usize & 1;
            rule[side] = S::from_index(larger as usize);
            rule[1 - side] = S::from_index(other as usize);
        }
        if (larger | u64::from(all_others)) >= S::COUNT as u64 {
            return Err(Error::damaged("a rule refers to an undefined rule"));
        }
        rules.extend_from_slice(&group[..len]);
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
