//! Stores each of a column's distinct values once, and chooses how to refer to them.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::format::slp::lifted::{Codes, EncodedStream, EntropyCoder, Paging};

/// With a larger share of distinct values, a dictionary is not worth trying.
const MOST_PERCENT_DISTINCT: usize = 90;
/// An entry that is named by number this often goes to the front, where numbers are cheap.
const POPULAR: u32 = 3;
/// How often the choice between distance and number is revised with the costs that it led to.
const ROUNDS: usize = 2;

pub(super) struct Repeats<T> {
    /// The popular entries by falling use, and then the others in order of appearance.
    pub(super) entries: Vec<T>,
    popular: usize,
    references: Vec<u64>,
    /// For each reference that is given by a distance back to an equal one, that; else 0.
    distances: Vec<u32>,
    paging: Paging,
}

impl<T: Copy + Eq + Hash> Repeats<T> {
    /// `None` if too few values repeat.
    pub(super) fn find(values: &[T], paging: Paging) -> Option<Self> {
        // For each entry, the rank of its latest use.
        let (mut numbers, mut entries, mut latest) = (FxHashMap::default(), Vec::new(), Vec::new());
        let mut references: Vec<u64> = Vec::with_capacity(values.len());
        let mut distances = Vec::with_capacity(values.len());
        for (rank, &value) in values.iter().enumerate() {
            let number = *numbers.entry(value).or_insert_with(|| {
                entries.push(value);
                latest.push(rank as u32);
                entries.len() as u32 - 1
            });
            let distance =
                rank as u32 - std::mem::replace(&mut latest[number as usize], rank as u32);
            distances.push(if distance as usize <= rank % paging.page_len() {
                distance
            } else {
                0
            });
            references.push(number.into());
            let is_telling = rank + 1 == values.len() || rank == values.len() / 4 + 4096;
            if is_telling && entries.len() * 100 > rank * MOST_PERCENT_DISTINCT {
                return None;
            }
        }

        let uses = prefer_cheaper(&references, &mut distances, entries.len());
        let mut order: Vec<u32> = (0..entries.len() as u32).collect();
        let popularity = |&entry: &u32| Some(uses[entry as usize]).filter(|&uses| uses > POPULAR);
        order.sort_by_key(|entry| std::cmp::Reverse(popularity(entry)));
        let popular = order.partition_point(|entry| popularity(entry).is_some());
        let mut places = latest;
        (0..).zip(&order).for_each(|(place, &entry)| places[entry as usize] = place);
        references.iter_mut().for_each(|reference| *reference = places[*reference as usize].into());
        let entries = order.iter().map(|&entry| entries[entry as usize]).collect();
        Some(Self { entries, popular, references, distances, paging })
    }

    pub(super) fn encode_references(&self, coder: &mut EntropyCoder) -> Result<EncodedStream> {
        if self.popular == self.entries.len()
            && self.distances.iter().all(|&distance| distance == 0)
        {
            return Codes::predicted(&self.references, self.paging, None, None).encode(coder);
        }
        Codes::repeats(&self.references, self.paging, &self.distances, self.popular as u64)
            .encode(coder)
    }
}

/// Clears the distances that are rarer than the entry's number, and counts each number's uses.
fn prefer_cheaper(references: &[u64], distances: &mut [u32], entries: usize) -> Vec<u32> {
    let magnitude = |distance: u32| (u32::BITS - distance.leading_zeros()) as usize;
    let (mut number_uses, mut distance_uses) = (vec![0u32; entries], [0u32; 33]);
    for (&reference, &distance) in references.iter().zip(&*distances) {
        number_uses[reference as usize] += 1;
        distance_uses[magnitude(distance)] += 1;
    }
    for rounds_left in (0..ROUNDS).rev() {
        // The uses of one distance of each magnitude.
        let each: [u32; 33] =
            std::array::from_fn(|at| if at == 0 { 0 } else { distance_uses[at] >> (at - 1) });
        let known = std::mem::replace(&mut number_uses, vec![0; entries]);
        distance_uses.fill(0);
        for (&reference, distance) in references.iter().zip(&mut *distances) {
            let is_cheaper = each[magnitude(*distance)] > known[reference as usize];
            distance_uses[magnitude(*distance)] += u32::from(is_cheaper);
            number_uses[reference as usize] += u32::from(!is_cheaper);
            *distance *= u32::from(is_cheaper || rounds_left > 0);
        }
    }
    number_uses
}
