//! Finds the strings of a huge list by hashing, where an automaton would take gigabytes.
//!
//! At each place of a text, a bit for its first few bytes tells whether a string may start there.
//! The bytes after them are then hashed eight at a time, and each hash leads to the lengths at
//! which some string may end, and to whether any goes further. Only those lengths are looked up.

use std::hash::BuildHasher;
use std::ops::{ControlFlow, Range};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::pattern::list::StringList;

/// The bytes that one step hashes.
const STEP: usize = 8;
/// A step's bits below this one stand for strings that end so many bytes further.
const GOES_ON: u16 = 1 << STEP;
const HEAD_BITS_PER_STRING: usize = 64;
const SLOTS_PER_STEP: usize = 2;

/// The strings of a list, as their places in it.
#[derive(Debug)]
pub(super) struct StringSet(HashTable<[u32; 2]>);

impl StringSet {
    pub(super) fn new(list: &StringList) -> Self {
        let string_at = |&[start, len]: &[u32; 2]| &list.text[start as usize..][..len as usize];
        // A list of many very short strings is mostly repeats.
        let (mut table, mut start) =
            (HashTable::with_capacity(list.count.min(list.text.len() / 8)), 0);
        for string in list.iter() {
            let rehash = |place: &[u32; 2]| FxBuildHasher.hash_one(string_at(place));
            let entry = table.entry(
                FxBuildHasher.hash_one(string),
                |place| string_at(place) == string,
                rehash,
            );
            entry.or_insert([start, string.len() as u32]);
            start += string.len() as u32 + 1;
        }
        Self(table)
    }

    /// `list` is the one that it was made from.
    #[inline]
    pub(super) fn contains(&self, list: &StringList, string: &[u8]) -> bool {
        let is_same = |&[start, len]: &[u32; 2]| {
            len as usize == string.len() && list.text[start as usize..].starts_with(string)
        };
        self.0.find(FxBuildHasher.hash_one(string), is_same).is_some()
    }
}

/// Tells where the strings of a list may lie in a text. It leaves out the empty string.
#[derive(Debug)]
pub(super) struct Sieve {
    /// No string is shorter, and it is at most a step.
    head_len: usize,
    /// Both have a power of two of entries, and are indexed by the top bits of a hash.
    heads: Vec<u64>,
    steps: Vec<u16>,
}

impl Sieve {
    pub(super) fn new(list: &StringList) -> Self {
        let strings = || list.iter().filter(|string| !string.is_empty());
        let head_len = strings().map(<[u8]>::len).fold(STEP, usize::min);
        let distinct = list.count.min(list.text.len() / 4);
        let head_words = (distinct * HEAD_BITS_PER_STRING / 64).next_power_of_two().max(512);
        let slots = (SLOTS_PER_STEP * (list.text.len() / STEP)).next_power_of_two().max(4096);
        let mut sieve = Self { head_len, heads: vec![0; head_words], steps: vec![0; slots] };
        for string in strings() {
            let mut hash = sieve.hash_of_head(string);
            let (word, bit) = sieve.head_bit(hash);
            sieve.heads[word] |= bit;
            let (steps, rest) = string[head_len..].as_chunks::<STEP>();
            for step in steps {
                let slot = sieve.slot(hash);
                sieve.steps[slot] |= GOES_ON;
                hash = mixed(hash, u64::from_le_bytes(*step));
            }
            let slot = sieve.slot(hash);
            sieve.steps[slot] |= 1 << rest.len();
        }
        sieve
    }

    /// `text` is at least as long as a head.
    #[inline(always)]
    fn hash_of_head(&self, text: &[u8]) -> u64 {
        let word = match text.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => text.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        (word & u64::MAX >> (64 - 8 * self.head_len)).wrapping_mul(MULTIPLIER)
    }

    #[inline(always)]
    fn head_bit(&self, hash: u64) -> (usize, u64) {
        let index = hash >> (64 - 6 - self.heads.len().ilog2());
        ((index / 64) as usize, 1 << (index % 64))
    }

    #[inline(always)]
    fn slot(&self, hash: u64) -> usize {
        (hash >> (64 - self.steps.len().ilog2())) as usize
    }

    /// Reports every stretch that may be one of the strings, by start and then by end. `None` if
    /// that would take more steps than are left.
    #[inline]
    pub(super) fn sift(
        &self,
        text: &[u8],
        steps_left: &mut usize,
        may_start: impl Fn(usize) -> bool,
        mut report: impl FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> Option<ControlFlow<()>> {
        let starts = (text.len() + 1).saturating_sub(self.head_len);
        // Gathering 64 answers without a branch lets their loads overlap.
        for first in (0..starts).step_by(64) {
            let mut passed = (first..starts.min(first + 64)).rev().fold(0u64, |passed, start| {
                let (word, bit) = self.head_bit(self.hash_of_head(&text[start..]));
                passed << 1 | u64::from(self.heads[word] & bit != 0)
            });
            while passed != 0 {
                let start = first + passed.trailing_zeros() as usize;
                passed &= passed - 1;
                if may_start(start) {
                    let Some(steps) = self.follow(text, start, &mut report).continue_value() else {
                        return Some(ControlFlow::Break(()));
                    };
                    *steps_left = steps_left.checked_sub(steps)?;
                }
            }
        }
        Some(ControlFlow::Continue(()))
    }

    /// Returns the steps that it and the look-ups took.
    #[inline]
    fn follow(
        &self,
        text: &[u8],
        start: usize,
        report: &mut impl FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> ControlFlow<(), usize> {
        let (mut hash, mut at, mut steps) =
            (self.hash_of_head(&text[start..]), start + self.head_len, 0);
        loop {
            let step = self.steps[self.slot(hash)];
            let mut lengths = step & !GOES_ON;
            steps += 1 + lengths.count_ones() as usize * (1 + (at - start) / STEP);
            while let end = at + lengths.trailing_zeros() as usize
                && lengths != 0
                && end <= text.len()
            {
                report(start..end)?;
                lengths &= lengths - 1;
            }
            match text[at..].first_chunk::<STEP>() {
                Some(&next) if step & GOES_ON != 0 => hash = mixed(hash, u64::from_le_bytes(next)),
                _ => return ControlFlow::Continue(steps),
            }
            at += STEP;
        }
    }
}

/// 2^64 over the golden ratio, which spreads every bit of a word into the top bits of a product.
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

#[inline(always)]
fn mixed(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(29) ^ word).wrapping_add(1).wrapping_mul(MULTIPLIER)
}
