//! Rewrites a skeleton so that each value of an unusual sort has a stand-in of its own sort.
//!
//! A symbol that holds such values is replaced by a variant: a copy of the rules on the way down to
//! them, with the stand-ins at the bottom. All other rules are shared, and so are equal variants,
//! so the work follows the number of values that matter. The result is an ordinary grammar in which
//! the pattern matches the same lines as in the text.

use super::exceptions::{Exception, HoleCounts, Ranks};
use super::stand_ins::{StandIns, VaryingHole};
use crate::engine::monoid::Exhausted;
use crate::engine::summary::Stop;
use crate::format::slp::lifted::{ByteSet, Lifted};
use crate::grammar::{Block, FIRST_RULE, Grammar, Symbol};

/// Past these the block is better expanded. The depth also bounds the recursion.
const MAX_DEPTH: usize = 200;
const MAX_RULES: usize = 1 << 21;
/// Times, in that of passing over one symbol: to patch a value, and to expand and scan a byte.
const VALUE_TIME: usize = 24;
const BYTE_TIME: u64 = 1;
const REMEMBERED: usize = 1 << 14;

/// A variant that was made lately.
#[derive(Clone, Copy, Default)]
struct Remembered {
    /// The symbol that it was made of, and the exception; see [`Round::key`].
    key: u64,
    round: u32,
    variant: u32,
}

/// Buffers, kept from one block to the next.
#[derive(Default)]
pub(super) struct Patcher {
    counts: HoleCounts,
    ranks: Ranks,
    remembered: Vec<Remembered>,
    wholes: Vec<u32>,
    /// Counts on from block to block, so that nothing remembered has to be cleared.
    round: u32,
}

impl Patcher {
    /// Whether patching would take longer than expanding the text and scanning it. Each round, for
    /// one sort of one hole, goes through the skeleton and the column's sorts.
    pub(super) fn is_slow<S: Symbol>(
        lifted: &Lifted,
        skeleton: &Grammar<S>,
        stand_ins: &StandIns,
    ) -> bool {
        let cost = |varying: &VaryingHole| {
            let round = skeleton.sequence().len() + varying.sorts.len() / 16;
            2 * skeleton.rules().len()
                + (varying.examples.len() - 1) * round
                + VALUE_TIME * varying.unusual_count
        };
        stand_ins.varying.iter().map(cost).sum::<usize>() as u64
            > BYTE_TIME * lifted.extent().bytes.max(1 << 20)
    }

    /// The length that the result claims is not its own.
    pub(super) fn patch<S: Symbol>(
        &mut self,
        lifted: &Lifted,
        skeleton: &Grammar<S>,
        stand_ins: &StandIns,
    ) -> Result<Block, Stop> {
        if self.remembered.is_empty() || self.round > u32::MAX / 2 {
            (self.remembered, self.round) = (vec![Remembered::default(); REMEMBERED], 0);
        }
        // Each unusual value seldom takes more than this many new rules.
        let unusual: usize = stand_ins.varying.iter().map(|varying| varying.unusual_count).sum();
        if skeleton.symbol_count() + (4 * unusual).min(2 * skeleton.rules().len()) < u16::COUNT {
            match self.patch_as(lifted, skeleton, stand_ins) {
                Err(Stop::Exhausted) => {}
                narrow => return narrow.map(Block::Narrow),
            }
        }
        self.patch_as(lifted, skeleton, stand_ins).map(Block::Wide)
    }

    fn patch_as<S: Symbol, T: Symbol>(
        &mut self,
        lifted: &Lifted,
        skeleton: &Grammar<S>,
        stand_ins: &StandIns,
    ) -> Result<Grammar<T>, Stop> {
        let convert = |symbol: S| T::from_index(symbol.index());
        let mut rules = Vec::with_capacity(skeleton.rules().len() * 5 / 4);
        rules.extend(skeleton.rules().iter().map(|rule| rule.map(convert)));
        let mut sequence: Vec<T> = skeleton.sequence().iter().copied().map(convert).collect();
        let hole_bytes: ByteSet = lifted.holes().iter().map(|(hole, _)| hole.byte).collect();
        for varying in &stand_ins.varying {
            self.counts.count(lifted, skeleton.rules(), varying.hole);
            for (sort, text) in
                (0..).zip(&varying.examples).filter(|(sort, _)| *sort != varying.usual)
            {
                if !self.ranks.mark(&stand_ins.sorts[varying.sorts.clone()], sort) {
                    continue;
                }
                // In the skeleton such a byte is not itself. Only a value of binary noise has one.
                if text.iter().any(|&byte| hole_bytes.contains(byte)) {
                    return Err(Stop::Exhausted);
                }
                self.round += 1;
                self.wholes.clear();
                let mut round = Round {
                    original_rules: skeleton.rules(),
                    stand_in: spell(text, &mut rules)?,
                    rules: &mut rules,
                    counts: &self.counts,
                    remembered: self.remembered.first_chunk_mut().ok_or(Exhausted)?,
                    wholes: &mut self.wholes,
                    number: self.round,
                };
                self.ranks.locate(
                    lifted,
                    skeleton,
                    varying.hole,
                    &self.counts,
                    |position, original, exception| {
                        let current = sequence[position];
                        sequence[position] = match exception {
                            Some(exception) => round.variant(original, current, exception, 0)?,
                            None => round.whole_variant(original, current, 0)?,
                        };
                        Ok(())
                    },
                )?;
            }
        }
        Ok(Grammar::with_claimed_len(rules, sequence, skeleton.text_len())?)
    }
}

#[inline(always)]
fn add_rule<T: Symbol>(halves: [T; 2], rules: &mut Vec<[T; 2]>) -> Result<T, Exhausted> {
    let symbol = FIRST_RULE + rules.len();
    rules.push(halves);
    if symbol < T::COUNT.min(MAX_RULES) { Ok(T::from_index(symbol)) } else { Err(Exhausted) }
}

fn spell<T: Symbol>(text: &[u8], rules: &mut Vec<[T; 2]>) -> Result<T, Exhausted> {
    let mut bytes = text.iter().map(|&byte| T::from_index(byte.into()));
    let first = bytes.next().ok_or(Exhausted)?;
    bytes.try_fold(first, |front, byte| add_rule([front, byte], rules))
}

/// Puts one stand-in into the holes of one kind.
struct Round<'a, S, T> {
    original_rules: &'a [[S; 2]],
    rules: &'a mut Vec<[T; 2]>,
    counts: &'a HoleCounts,
    stand_in: T,
    remembered: &'a mut [Remembered; REMEMBERED],
    /// By symbol, its variant with the stand-in in all the holes, or 0. Filled when first needed.
    wholes: &'a mut Vec<u32>,
    number: u32,
}

impl<S: Symbol, T: Symbol> Round<'_, S, T> {
    /// `None` if the exception is too far into its symbol to be worth remembering.
    #[inline(always)]
    fn key(symbol: T, Exception { mask, skipped }: Exception) -> Option<u64> {
        const SYMBOL_BITS: u32 = MAX_RULES.ilog2();
        let fits = skipped < 1 << (u32::BITS - SYMBOL_BITS);
        fits.then(|| {
            u64::from(mask) << u32::BITS | u64::from(skipped << SYMBOL_BITS) | symbol.index() as u64
        })
    }

    /// The variant of `current`, which is `original` or an earlier variant of it.
    #[inline(always)]
    fn variant(
        &mut self,
        original: S,
        current: T,
        exception: Exception,
        depth: usize,
    ) -> Result<T, Exhausted> {
        let Some(key) = Self::key(current, exception) else {
            return self.make_variant(original, current, exception, depth);
        };
        let slot =
            (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - REMEMBERED.ilog2())) as usize;
        let known = self.remembered[slot];
        if (known.key, known.round) == (key, self.number) {
            return Ok(T::from_index(known.variant as usize));
        }
        let variant = self.make_variant(original, current, exception, depth)?;
        self.remembered[slot] =
            Remembered { key, round: self.number, variant: variant.index() as u32 };
        Ok(variant)
    }

    /// The same, with an exception for all its holes.
    #[inline(always)]
    fn whole_variant(&mut self, original: S, current: T, depth: usize) -> Result<T, Exhausted> {
        match self.wholes.get(current.index()) {
            Some(&known) if known != 0 => Ok(T::from_index(known as usize)),
            _ => self.make_whole_variant(original, current, depth),
        }
    }

    fn make_whole_variant(
        &mut self,
        original: S,
        current: T,
        depth: usize,
    ) -> Result<T, Exhausted> {
        #[cfg(test)]
        super::tests::Path::WholeVariant.note();
        let variant = match original.index().checked_sub(FIRST_RULE) {
            _ if self.counts.reach(original.index()) == 0 => current,
            None => self.stand_in,
            Some(_) if depth > MAX_DEPTH => return Err(Exhausted),
            Some(rule) => {
                let ([left, right], halves) =
                    (self.original_rules[rule], self.rules[current.index() - FIRST_RULE]);
                let left = self.whole_variant(left, halves[0], depth + 1)?;
                add_rule([left, self.whole_variant(right, halves[1], depth + 1)?], self.rules)?
            }
        };
        if self.wholes.len() <= current.index() {
            self.wholes.resize(FIRST_RULE + self.rules.len(), 0);
        }
        self.wholes[current.index()] = variant.index() as u32;
        Ok(variant)
    }

    fn make_variant(
        &mut self,
        original: S,
        current: T,
        exception: Exception,
        depth: usize,
    ) -> Result<T, Exhausted> {
        #[cfg(test)]
        super::tests::Path::Variant.note();
        let Some(rule) = original.index().checked_sub(FIRST_RULE) else { return Ok(self.stand_in) };
        if depth > MAX_DEPTH {
            return Err(Exhausted);
        }
        let (originals, mut halves) =
            (self.original_rules[rule], self.rules[current.index() - FIRST_RULE]);
        let [left, right] = originals.map(S::index);
        let parts = [
            exception.within(0, self.counts.reach(left)),
            exception.within(self.counts.takers(left), self.counts.reach(right)),
        ];
        // Which half has the exception is as good as random, so it is picked without a branch.
        let side = usize::from(parts[0].is_empty());
        if !parts[side].is_empty() {
            halves[side] = self.variant(originals[side], halves[side], parts[side], depth + 1)?;
        }
        if !parts[1 - side].is_empty() {
            halves[1] = self.variant(originals[1], halves[1], parts[1], depth + 1)?;
        }
        add_rule(halves, self.rules)
    }
}
