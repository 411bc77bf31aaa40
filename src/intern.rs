//! Stores each distinct slice once, and numbers the slices in order of arrival.

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::{HashTable, hash_table::Entry};
use rustc_hash::FxBuildHasher;

#[derive(Clone, Debug)]
pub(crate) struct Interner<T> {
    items: Vec<T>,
    /// Slice `id` is `items[bounds[id]..bounds[id + 1]]`.
    bounds: Vec<usize>,
    ids: HashTable<Slot>,
}

/// With part of its hash at hand, a slice is seldom read to compare it, and never to grow the table.
#[derive(Clone, Copy, Debug)]
struct Slot {
    id: u32,
    hash: u32,
}

fn short_hash<T: Hash>(slice: &[T]) -> u32 {
    let hash = FxBuildHasher.hash_one(slice);
    (hash ^ hash >> 32) as u32
}

/// The table uses both ends of a hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub(crate) fn new() -> Self {
        Self { items: Vec::new(), bounds: vec![0], ids: HashTable::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.ids.len()
    }

    /// Roughly, the bytes in use.
    pub(crate) fn memory(&self) -> usize {
        size_of_val(&self.items[..]) + self.len() * 20
    }

    #[inline]
    pub(crate) fn get(&self, id: u32) -> &[T] {
        &self.items[self.bounds[id as usize]..self.bounds[id as usize + 1]]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len() as u32).map(|id| self.get(id))
    }

    pub(crate) fn find(&self, slice: &[T]) -> Option<u32> {
        let hash = short_hash(slice);
        let found =
            self.ids.find(widen(hash), |slot| slot.hash == hash && self.get(slot.id) == slice);
        found.map(|slot| slot.id)
    }

    /// The id of `slice`, and whether it is new.
    pub(crate) fn insert(&mut self, slice: &[T]) -> (u32, bool) {
        let count = self.len();
        (self.intern(slice), self.len() > count)
    }

    /// The id of `slice`; a new one equals the `len` before the call.
    pub(crate) fn intern(&mut self, slice: &[T]) -> u32 {
        let Self { items, bounds, ids } = self;
        let stored = |id: u32| &items[bounds[id as usize]..bounds[id as usize + 1]];
        let hash = short_hash(slice);
        let is_same = |slot: &Slot| slot.hash == hash && stored(slot.id) == slice;
        match ids.entry(widen(hash), is_same, |slot| widen(slot.hash)) {
            Entry::Occupied(entry) => entry.get().id,
            Entry::Vacant(entry) => {
                let id = bounds.len() as u32 - 1;
                entry.insert(Slot { id, hash });
                items.extend_from_slice(slice);
                bounds.push(items.len());
                id
            }
        }
    }
}

impl<T: Copy + Eq + Hash> Default for Interner<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Copy + Eq + Hash> Index<u32> for Interner<T> {
    type Output = [T];

    fn index(&self, id: u32) -> &[T] {
        self.get(id)
    }
}
