//! Estimates, in bits, of what values cost in the skeleton and in a column.

use rustc_hash::FxHashMap;

use super::context::Clue;
use super::sample::Specimen;
use super::tokens::Look;
use crate::compress::HASH_FACTOR;
use crate::format::slp::lifted::quick_log2;

/// Symbols of a fixed width, and their rules, take this many times the entropy.
const GRAMMAR_WASTE: f32 = 1.7;
/// A value that the grammar knows, but not in this place, takes about a symbol of its own.
const KNOWN_VALUE: f32 = 16.0;
/// One that it has never seen is spelled with a symbol for every three bytes.
const NEW_BYTE: f32 = 5.5;
/// Random letters of both cases get only two to a symbol.
const NEW_ID_BYTE: f32 = 8.0;
/// Each value in a column costs some time, which this sets against its size.
const TOLL: f32 = 1.2;
/// A grammar does well with a field of few values, and a search for one of them is faster there.
const FEW_VALUES: usize = 12;
const LEAST_BITS_WITH_FEW_VALUES: f32 = 3.0;
/// A column of names may hold any word, so most searches must read it.
const NAME_TOLL: f32 = 3.0;
const NAME_BYTE: f32 = 12.0;

/// For each specimen, what it adds to the grammar if it stays: little, if its neighbourhood
/// predicts it.
pub(super) fn bits_if_kept(specimens: &[Specimen]) -> Vec<f32> {
    let mut counts: FxHashMap<u64, u32> =
        FxHashMap::with_capacity_and_hasher(specimens.len(), Default::default());
    let mut count = |key: u64| {
        let count = counts.entry(key).or_default();
        *count += 1;
        (*count - 1) as f32
    };
    let cost = |specimen: &Specimen| {
        let value = (specimen.value ^ u64::from(specimen.form) << 32).wrapping_mul(HASH_FACTOR);
        let label = u64::from(specimen.keys[Clue::Label as usize] ^ specimen.form)
            .wrapping_mul(HASH_FACTOR);
        // How often the context has been met, and how often with this value.
        let [near, wide] =
            [specimen.neighbourhood, label].map(|context| (count(context), count(context ^ value)));
        let surprise = |(all, with_value): (f32, f32)| GRAMMAR_WASTE * quick_log2(all / with_value);
        if near.1 > 0.0 {
            return surprise(near);
        }
        let byte = if specimen.look == Look::Id { NEW_ID_BYTE } else { NEW_BYTE };
        let is_known = count(value) > 0.0 || wide.1 > 0.0;
        let spelling = if is_known { 0.0 } else { byte * specimen.len as f32 };
        // In a new neighbourhood the grammar has to start new symbols anyway.
        match (near.0 > 0.0, wide.1 > 0.0) {
            (true, _) => spelling + KNOWN_VALUE * 1.5,
            (false, true) => surprise(wide).min(KNOWN_VALUE * 0.5),
            (false, false) => spelling + KNOWN_VALUE * 0.5,
        }
    };
    specimens.iter().map(cost).collect()
}

/// Estimates the cost of lists of values as columns.
pub(super) struct ColumnCost {
    /// By hash, the latest value's tag, its place in all the lists so far and its count in its own.
    /// Unlike structs, arrays come zeroed from the allocator.
    recent: Vec<[u32; 3]>,
    clock: u32,
}

/// Numbers coded by their magnitude, which is entropy-coded, and their lower bits.
struct Magnitudes([u32; 130]);

impl Magnitudes {
    const EMPTY: Self = Self([0; 130]);

    #[inline(always)]
    fn add(&mut self, number: i64) {
        let width = (u64::BITS - number.unsigned_abs().leading_zeros()) as usize;
        self.0[2 * width + usize::from(number < 0)] += 1;
    }

    fn bits(&self) -> f32 {
        let total = self.0.iter().sum::<u32>() as f32;
        let bits = |(index, &count): (usize, &u32)| {
            let lower_bits = (index / 2).saturating_sub(1) as f32;
            count as f32 * (quick_log2(total / count as f32) + lower_bits)
        };
        self.0.iter().enumerate().filter(|(_, count)| **count > 0).map(bits).sum()
    }
}

impl ColumnCost {
    const SLOT_BITS: u32 = 16;

    pub(super) fn new() -> Self {
        Self { recent: vec![[0; 3]; 1 << Self::SLOT_BITS], clock: 1 }
    }

    /// The least that the specimens numbered `members` take under any of the codings.
    pub(super) fn bits(&mut self, specimens: &[Specimen], members: &[u32]) -> f32 {
        let Some(first) = members.first().map(|&member| &specimens[member as usize]) else {
            return 0.0;
        };
        let values = || members.iter().map(|&member| specimens[member as usize].value);
        let least = values().take(64).min_by_key(|&value| value as i64).unwrap_or(0);
        let [mut plain, mut steps, mut new_plain, mut new_steps, mut distances] =
            [Magnitudes::EMPTY; 5];
        let (start, mut by_frequency, mut new_len, mut distinct) = (self.clock, 0.0, 0, 0);
        let (mut previous, mut previous_new) = (first.value, first.value);
        for specimen in members.iter().map(|&member| &specimens[member as usize]) {
            let (value, hash) = (specimen.value, specimen.value.wrapping_mul(HASH_FACTOR));
            plain.add(value.wrapping_sub(least) as i64);
            steps.add(value.wrapping_sub(previous) as i64);
            let recent = &mut self.recent[(hash >> (64 - Self::SLOT_BITS)) as usize];
            let tag = (hash >> 16) as u32;
            let [recent_tag, at, count] = *recent;
            if recent_tag == tag && at >= start {
                distances.add((self.clock - at).into());
                by_frequency += quick_log2((self.clock - start) as f32 / count as f32);
                *recent = [tag, self.clock, count + 1];
            } else {
                distances.add(0);
                by_frequency += 2.0;
                distinct += 1;
                new_plain.add(value.wrapping_sub(least) as i64);
                new_steps.add(value.wrapping_sub(previous_new) as i64);
                (previous_new, new_len) = (value, new_len + specimen.len);
                *recent = [tag, self.clock, 1];
            }
            (previous, self.clock) = (value, self.clock + 1);
        }
        let references = distances.bits().min(by_frequency);
        let bits = match first.look {
            Look::Hex => references + 4.0 * new_len as f32,
            Look::Id => references + 5.5 * new_len as f32,
            Look::Name => {
                references + NAME_BYTE * new_len as f32 + NAME_TOLL * members.len() as f32
            }
            Look::Number | Look::LetteredNumber => {
                let with_dictionary = references + new_plain.bits().min(new_steps.bits());
                with_dictionary.min(plain.bits()).min(steps.bits())
            }
        };
        // A column of repeats becomes an echo, and stores only its other values.
        let repeats =
            members.iter().filter(|&&member| specimens[member as usize].is_repeat).count();
        let stored = Some(1.0 - repeats as f32 / members.len() as f32).filter(|&share| share < 0.1);
        let least = if distinct <= FEW_VALUES { LEAST_BITS_WITH_FEW_VALUES } else { 0.0 };
        (bits + TOLL * members.len() as f32).max(least * members.len() as f32)
            * stored.unwrap_or(1.0)
    }
}
