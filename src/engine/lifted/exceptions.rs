//! Finds the symbols of the skeleton's sequence that hold values of an unusual sort.

use super::sorter::Sort;
use crate::engine::monoid::Exhausted;
use crate::engine::summary::Stop;
use crate::format::slp::lifted::{Hole, Lifted};
use crate::grammar::{FIRST_RULE, Grammar, Symbol};
use crate::positions;
use crate::system::with_best_instructions;

/// Symbols are passed over this many at a time where none has an exception.
const STRIDE: usize = 16;

/// Some of a symbol's holes of one kind.
///
/// Bit `n` of the mask is for the holes that come after `skipped + n` values of their column have
/// been taken in the symbol: one hole, or for an echo any number. Bit 0 is set, unless none is.
#[derive(Clone, Copy)]
pub(super) struct Exception {
    pub(super) mask: u32,
    pub(super) skipped: u32,
}

impl Exception {
    pub(super) fn is_empty(self) -> bool {
        self.mask == 0
    }

    /// Its part for the `reach` ranks from `start` on, counted from there.
    #[inline(always)]
    pub(super) fn within(self, start: u32, reach: u32) -> Self {
        let mask = self.mask.unbounded_shr(start.saturating_sub(self.skipped));
        let skipped = self.skipped.saturating_sub(start) + mask.trailing_zeros();
        let mask = mask.unbounded_shr(mask.trailing_zeros());
        Self { mask: mask & !u32::MAX.unbounded_shl(reach.saturating_sub(skipped)), skipped }
    }
}

/// For one hole, how many of some terminals each symbol holds.
#[derive(Default)]
pub(super) struct HoleCounts {
    /// The holes that take its column's values.
    takers: Vec<u32>,
    /// For an echo, the hole itself. Otherwise empty.
    echoes: Vec<u32>,
}

impl HoleCounts {
    pub(super) fn count<S: Symbol>(&mut self, lifted: &Lifted, rules: &[[S; 2]], hole: Hole) {
        let mut holes = lifted.holes().iter().map(|(hole, _)| *hole);
        let taker = holes.find(|other| other.column == hole.column && !other.is_echo);
        count_terminal(rules, taker.unwrap_or(hole).byte, &mut self.takers);
        self.echoes.clear();
        if hole.is_echo {
            count_terminal(rules, hole.byte, &mut self.echoes);
        }
    }

    #[inline(always)]
    pub(super) fn takers(&self, symbol: usize) -> u32 {
        self.takers[symbol]
    }

    /// How many different ranks the holes in `symbol` can have. An echo may come after all takers.
    #[inline(always)]
    pub(super) fn reach(&self, symbol: usize) -> u32 {
        match self.echoes.get(symbol) {
            None => self.takers[symbol],
            Some(0) => 0,
            Some(_) => self.takers[symbol].saturating_add(1),
        }
    }
}

#[inline(never)]
fn count_terminal<S: Symbol>(rules: &[[S; 2]], byte: u8, counts: &mut Vec<u32>) {
    counts.resize(FIRST_RULE + rules.len(), 0);
    let counts = &mut counts[..];
    counts[..FIRST_RULE].fill(0);
    counts[usize::from(byte)] = 1;
    for (symbol, &[left, right]) in (FIRST_RULE..).zip(rules) {
        counts[symbol] = counts[left.index()].saturating_add(counts[right.index()]);
    }
}

/// The ranks of a column's values of one sort.
#[derive(Default)]
pub(super) struct Ranks {
    /// A bit for each value, and then a clear word.
    words: Vec<u64>,
}

impl Ranks {
    /// Tells whether there are any.
    pub(super) fn mark(&mut self, sorts: &[Sort], wanted: Sort) -> bool {
        self.words.clear();
        with_best_instructions(
            #[inline(always)]
            || {
                for chunk in sorts.chunks(64) {
                    self.words.push(positions::mask(chunk, |sort| sort == wanted));
                }
            },
        );
        self.words.push(0);
        self.words.iter().any(|&word| word != 0)
    }

    /// The first from `rank` on, or a number past all ranks.
    #[inline(always)]
    fn next(&self, rank: u64) -> u64 {
        let (mut index, mut ignored) = ((rank / 64) as usize, rank % 64);
        while let Some(&word) = self.words.get(index) {
            if word >> ignored != 0 {
                return 64 * index as u64 + ignored + u64::from((word >> ignored).trailing_zeros());
            }
            (index, ignored) = (index + 1, 0);
        }
        u64::MAX / 2
    }

    /// Whether all of `ranks` are marked.
    #[inline(always)]
    fn has_all(&self, ranks: std::ops::Range<u64>) -> bool {
        let is_full = |rank: u64| {
            self.window(rank, ranks.end - rank).count_ones() as u64 == (ranks.end - rank).min(32)
        };
        ranks.clone().step_by(32).all(is_full)
    }

    /// A bit for each of the `len` values, up to 32, from `rank` on.
    #[inline(always)]
    fn window(&self, rank: u64, len: u64) -> u32 {
        let [low, high] = [0, 1].map(|next| u128::from(self.words[(rank / 64) as usize + next]));
        ((high << 64 | low) >> (rank % 64)) as u32 & u32::MAX >> (32 - len.min(32))
    }

    /// Gives each place in the sequence where `hole` has marked values, its symbol, and those
    /// holes. Within a run of marked values it gives `None`, for all the holes that the symbol has.
    #[inline(never)]
    pub(super) fn locate<S: Symbol>(
        &self,
        lifted: &Lifted,
        skeleton: &Grammar<S>,
        hole: Hole,
        counts: &HoleCounts,
        mut found: impl FnMut(usize, S, Option<Exception>) -> Result<(), Exhausted>,
    ) -> Result<(), Stop> {
        let (waypoints, takers) = (lifted.waypoints()?, &counts.takers[..]);
        let takers = |symbol: &S| u64::from(takers[symbol.index()]);
        // An echo after `n` values have been taken repeats the one of rank `n - 1`.
        let lag = u64::from(hole.is_echo);
        let next_from = |taken: u64| self.next(taken.saturating_sub(lag)) + lag;
        let mut next = next_from(0);
        for leg in 0..waypoints.leg_count() {
            let [mut taken, end] =
                [leg, leg + 1].map(|leg| u64::from(waypoints.ranks_before(leg)[hole.column]));
            let positions = waypoints.positions(leg);
            let strides = skeleton.sequence()[positions.clone()].chunks(STRIDE);
            for (start, stride) in positions.step_by(STRIDE).zip(strides) {
                if next >= end + lag {
                    break;
                }
                let after_stride = taken + stride.iter().map(takers).sum::<u64>();
                if after_stride > end || next < taken {
                    return Err(lifted.mismatch().into());
                }
                if next == taken && self.has_all(taken - lag..after_stride) {
                    for (position, &symbol) in (start..).zip(stride) {
                        found(position, symbol, None)?;
                    }
                    next = next_from(after_stride);
                } else if next < after_stride + lag {
                    // The values taken before each symbol. None is past the leg's end, so all fit.
                    let mut totals = [u32::MAX; STRIDE + 1];
                    totals[0] = taken as u32;
                    for (at, symbol) in stride.iter().enumerate() {
                        totals[at + 1] = totals[at] + takers(symbol) as u32;
                    }
                    let mut at = 0;
                    while at < stride.len() && next < after_stride + lag {
                        let passed = totals[1..]
                            .iter()
                            .map(|&total| u32::from(total <= (next - lag) as u32));
                        at = at.max(passed.sum::<u32>() as usize);
                        let (symbol, before) = (stride[at], u64::from(totals[at]));
                        let beyond = before + u64::from(counts.reach(symbol.index()));
                        while next < beyond {
                            let mask = self.window(next - lag, beyond - next);
                            found(
                                start + at,
                                symbol,
                                Some(Exception { mask, skipped: (next - before) as u32 }),
                            )?;
                            next = next_from(beyond.min(next + 32));
                        }
                        at += 1;
                        if lag > 0 {
                            next = next_from(totals[at].into());
                        }
                    }
                }
                taken = after_stride;
            }
            if next < end {
                return Err(lifted.mismatch().into());
            }
        }
        Ok(())
    }
}
