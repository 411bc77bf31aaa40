//! The adaptive frequency model of Sequitur's coded stream.

use std::ops::Range;

use super::range::RangeDecoder;
use crate::error::Result;

/// Counts are halved whenever their total passes this.
const MAX_TOTAL: u64 = 1 << 27;
/// Halving cannot bring a count below one, so far more values than this would never settle.
pub(super) const MAX_VALUE: usize = 1 << 25;

const ESCAPE: usize = 0;

pub(super) struct Model {
    /// The escape's count, then that of each value. The length is a power of two.
    counts: Vec<u64>,
    /// A Fenwick tree over `counts`.
    sums: Vec<u64>,
    total: u64,
    /// What one sighting adds to a count.
    step: u64,
    /// The weight that the escape should have: that of the values seen only once.
    singles: u64,
    is_dynamic: bool,
    /// The slot that is laid out last.
    top: Option<usize>,
}

impl Model {
    pub(super) fn new(is_dynamic: bool, values: impl IntoIterator<Item = usize>) -> Self {
        let singles = if is_dynamic { MAX_TOTAL } else { 0 };
        let (counts, sums) = (vec![0], vec![0]);
        let mut model =
            Self { counts, sums, total: 0, step: MAX_TOTAL, singles, is_dynamic, top: None };
        model.sync();
        values.into_iter().for_each(|value| model.install(value));
        model
    }

    pub(super) fn install(&mut self, value: usize) {
        let slot = value + 1;
        if slot >= self.counts.len() {
            self.counts.resize((slot + 1).next_power_of_two(), 0);
            self.rebuild();
        }
        self.set(slot, self.counts[slot] + self.step);
        if self.is_dynamic {
            self.singles += self.step;
        }
        self.settle();
    }

    /// `value` must have been installed.
    pub(super) fn remove(&mut self, value: usize) {
        self.set(value + 1, 0);
    }

    /// The next value, or `None` for the escape.
    pub(super) fn decode(&mut self, decoder: &mut RangeDecoder) -> Result<Option<usize>> {
        let slot = decoder.decode(self.total, |point| self.locate(point))?;
        if slot != ESCAPE {
            if self.is_dynamic && self.counts[slot] == self.step {
                self.singles = self.singles.saturating_sub(self.step);
            }
            self.set(slot, self.counts[slot] + self.step);
        }
        self.settle();
        Ok(slot.checked_sub(1))
    }

    fn locate(&self, point: u64) -> (usize, Range<u64>) {
        let top = self.top.unwrap_or(ESCAPE);
        let top_count = self.counts[top];
        if point >= self.total - top_count {
            return (top, self.total - top_count..self.total);
        }
        // Descend the tree as if the top slot's count were zero.
        let (mut slot, mut start) = (0, 0);
        let mut span = self.counts.len() / 2;
        while span > 0 {
            let holds_top = (slot..slot + span).contains(&top);
            let weight = self.sums[slot + span - 1] - if holds_top { top_count } else { 0 };
            if start + weight <= point {
                start += weight;
                slot += span;
            }
            span /= 2;
        }
        (slot, start..start + self.counts[slot])
    }

    fn set(&mut self, slot: usize, count: u64) {
        if count > self.top.map_or(0, |top| self.counts[top]) {
            self.top = Some(slot);
        }
        let old = std::mem::replace(&mut self.counts[slot], count);
        self.total = self.total - old + count;
        let mut node = slot;
        while let Some(sum) = self.sums.get_mut(node) {
            *sum = *sum - old + count;
            node |= node + 1;
        }
    }

    fn sync(&mut self) {
        if self.counts[ESCAPE] != self.singles {
            self.set(ESCAPE, self.singles);
        }
    }

    fn settle(&mut self) {
        self.sync();
        while self.total > MAX_TOTAL {
            self.step = self.step.div_ceil(2);
            self.counts.iter_mut().for_each(|count| *count = count.div_ceil(2));
            self.rebuild();
            if self.is_dynamic {
                let seen_once =
                    self.counts[1..].iter().filter(|&&count| count == self.step).count();
                self.singles = self.step * (1 + seen_once as u64);
            }
            self.sync();
        }
    }

    fn rebuild(&mut self) {
        self.total = self.counts.iter().sum();
        self.sums.clone_from(&self.counts);
        for node in 0..self.sums.len() - 1 {
            self.sums[node | (node + 1)] += self.sums[node];
        }
    }
}
