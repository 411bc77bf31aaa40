//! Finds columns that repeat another: an id or a time that a line gives twice.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::value::Value;

/// Runs of this many values are looked at, and this many runs.
const RUN: usize = 4096;
const RUNS: usize = 16;
/// The share of a column's values that must be repeats. The others disturb the skeleton.
const LEAST_PERCENT: u32 = 85;
/// Shorter values are too often equal by chance, and too cheap to matter.
const LEAST_MEAN_LEN: u32 = 2;

/// For each of the `columns`, the one whose latest value it nearly always repeats, if any.
pub(super) fn find_sources(text: &[u8], values: &[Value], columns: usize) -> Vec<Option<u8>> {
    let mut latest = vec![0u64; columns];
    // By hash, the first column to have had a value among those that still have it as their latest.
    let mut holders = vec![0u8; 1 << 12];
    let (mut votes, mut totals) = (vec![0u32; columns * columns], vec![(0u32, 0u32); columns]);
    let stride = values.len().div_ceil(RUN * RUNS).max(1);
    for value in values.chunks(RUN).step_by(stride).flatten() {
        let (column, hash) =
            (usize::from(value.column), FxBuildHasher.hash_one(&text[value.range()]));
        let slot = hash as usize % holders.len();
        let holder = usize::from(holders[slot]);
        if holder != column && latest[holder] == hash {
            votes[column * columns + holder] += 1;
        } else {
            holders[slot] = value.column;
        }
        latest[column] = hash;
        totals[column] = (totals[column].0 + 1, totals[column].1 + u32::from(value.len));
    }
    let mut sources: Vec<Option<u8>> = vec![None; columns];
    for (column, (votes, &(count, len))) in votes.chunks(columns).zip(&totals).enumerate() {
        let Some((source, &most)) = (0..).zip(votes).max_by_key(|(_, votes)| **votes) else {
            continue;
        };
        let is_frequent = most * 100 > count * LEAST_PERCENT && len >= count * LEAST_MEAN_LEN;
        let is_chain =
            sources[usize::from(source)].is_some() || sources.contains(&Some(column as u8));
        if is_frequent && !is_chain {
            sources[column] = Some(source);
        }
    }
    sources
}

/// Marks the values that do repeat their column's source.
pub(super) fn mark(text: &[u8], values: &mut [Value], sources: &[Option<u8>]) {
    let mut latest: [&[u8]; 256] = [&[]; 256];
    for value in values {
        let (column, own) = (usize::from(value.column), &text[value.range()]);
        value.is_echo = sources[column].is_some_and(|source| latest[usize::from(source)] == own);
        latest[column] = own;
    }
}
