//! A priority queue of pairs, for counts that only fall.

use std::collections::VecDeque;

/// Counts below `2 << PRECISION` have a bucket each; larger ones share theirs with close values.
const PRECISION: u32 = 5;

/// Hands out pairs by falling count, and the oldest first among equals, which keeps rules shallow.
#[derive(Default)]
pub(super) struct Queue {
    buckets: Vec<VecDeque<u32>>,
    /// No bucket above this one holds anything.
    top: usize,
}

fn bucket_of(count: u32) -> usize {
    let dropped_bits = (count | 1).ilog2().saturating_sub(PRECISION);
    ((dropped_bits << PRECISION) + (count >> dropped_bits)) as usize
}

impl Queue {
    pub(super) fn clear(&mut self) {
        self.buckets.iter_mut().for_each(VecDeque::clear);
        self.top = 0;
    }

    pub(super) fn push(&mut self, pair: u32, count: u32) {
        let bucket = bucket_of(count);
        if bucket >= self.buckets.len() {
            self.buckets.resize_with(bucket + 1, VecDeque::new);
        }
        self.buckets[bucket].push_back(pair);
        self.top = self.top.max(bucket);
    }

    /// The most frequent pair that still occurs `min_count` times. A pair whose count has fallen
    /// moves down only when its turn comes.
    pub(super) fn pop(&mut self, min_count: u32, count_of: impl Fn(u32) -> u32) -> Option<u32> {
        while self.top > 0 {
            let Some(pair) = self.buckets[self.top].pop_front() else {
                self.top -= 1;
                continue;
            };
            let count = count_of(pair);
            if count >= min_count {
                if bucket_of(count) == self.top {
                    return Some(pair);
                }
                self.push(pair, count);
            }
        }
        None
    }
}
