//! Where the backtracker has been, so that it tries nothing twice.

use rustc_hash::FxHashMap;

use super::program::Address;

/// Entries are dropped when there are this many.
const CAPACITY: usize = 1 << 19;

#[derive(PartialEq, Eq, Hash)]
struct Key {
    address: Address,
    /// The position, less the bits that index the entry.
    block: usize,
    /// The number given to the recorded groups' positions.
    groups: u32,
    /// The previous match may have ended here with choices left untried.
    at_search_start: bool,
}

#[derive(Default)]
pub(super) struct Memo {
    visited: FxHashMap<Key, u64>,
    group_numbers: FxHashMap<Box<[usize]>, u32>,
    /// How many entries were still needed at the last pruning.
    kept: usize,
}

impl Memo {
    pub(super) fn reset(&mut self) {
        if !self.visited.is_empty() {
            *self = Self::default();
        }
    }

    /// Records a state, and tells whether it is new.
    pub(super) fn is_first_visit(
        &mut self,
        address: Address,
        at: usize,
        groups: &[usize],
        at_search_start: bool,
    ) -> bool {
        let groups = if groups.is_empty() { 0 } else { self.number(groups) };
        let key = Key { address, block: at / 64, groups, at_search_start };
        let (bits, bit) = (self.visited.entry(key).or_default(), 1 << (at % 64));
        let is_new = *bits & bit == 0;
        *bits |= bit;
        is_new
    }

    fn number(&mut self, groups: &[usize]) -> u32 {
        if self.visited.len().max(self.group_numbers.len() * groups.len() / 3) >= CAPACITY {
            self.visited.clear();
            self.group_numbers.clear();
        }
        if let Some(&number) = self.group_numbers.get(groups) {
            return number;
        }
        let number = self.group_numbers.len() as u32;
        self.group_numbers.insert(groups.into(), number);
        number
    }

    /// The search will not come back before `at`.
    pub(super) fn prune_before(&mut self, at: usize) {
        if self.visited.len() >= CAPACITY.max(2 * self.kept) {
            self.visited.retain(|key, _| key.block >= at / 64);
            self.kept = self.visited.len();
        }
    }
}
