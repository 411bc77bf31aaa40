//! Sparse boolean matrices over an automaton's states, each stored once, with cached products.
//!
//! The matrix of a text holds (p, q) if the text can lead from state p to state q. The matrix of
//! two texts joined is the product of theirs.

use rustc_hash::FxHashMap;

use crate::intern::Interner;
use crate::pattern::nfa::{Nfa, StateId};

/// One true entry: from, to.
pub(crate) type Pair = (StateId, StateId);

/// Equal matrices have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct MatrixId(u32);

pub(crate) struct Matrices {
    stored: Interner<Pair>,
    products: FxHashMap<(MatrixId, MatrixId), MatrixId>,
    product: Vec<Pair>,
    /// For each state, the last row of a product that reached it.
    reached_in: Vec<u64>,
    rows_made: u64,
    work: u64,
}

impl Matrices {
    /// For states numbered below `state_count`.
    pub(crate) fn new(state_count: usize) -> Self {
        Self {
            stored: Interner::new(),
            products: FxHashMap::default(),
            product: Vec::new(),
            reached_in: vec![0; state_count],
            rows_made: 0,
            work: 0,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.stored.len()
    }

    /// Roughly, the bytes in use.
    pub(crate) fn memory(&self) -> usize {
        self.stored.memory() + self.products.capacity() * 13
    }

    /// Entries read and written by all multiplications so far.
    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    /// `pairs` must be in order, without repeats.
    pub(crate) fn intern(&mut self, pairs: &[Pair]) -> MatrixId {
        debug_assert!(pairs.is_sorted_by(|a, b| a < b));
        MatrixId(self.stored.intern(pairs))
    }

    pub(crate) fn pairs(&self, matrix: MatrixId) -> &[Pair] {
        self.stored.get(matrix.0)
    }

    /// The matrix of the empty text.
    pub(crate) fn identity(&mut self) -> MatrixId {
        let states = 0..self.reached_in.len() as StateId;
        self.intern(&states.map(|state| (state, state)).collect::<Vec<_>>())
    }

    /// The matrix of one byte of `class`.
    pub(crate) fn of_class(&mut self, nfa: &Nfa, class: usize) -> MatrixId {
        let row = |from| nfa.successors(from, class).iter().map(move |&to| (from, to));
        self.intern(&(0..nfa.state_count() as StateId).flat_map(row).collect::<Vec<_>>())
    }

    pub(crate) fn product(&mut self, left: MatrixId, right: MatrixId) -> MatrixId {
        self.simplified_product(left, right, |_| ())
    }

    /// Lets `simplify` drop entries that cannot matter. All calls must use the same `simplify`.
    pub(crate) fn simplified_product(
        &mut self,
        left: MatrixId,
        right: MatrixId,
        simplify: impl FnOnce(&mut Vec<Pair>),
    ) -> MatrixId {
        if let Some(&known) = self.products.get(&(left, right)) {
            return known;
        }
        let (left_pairs, right_pairs) = (self.stored.get(left.0), self.stored.get(right.0));
        self.product.clear();
        for left_row in left_pairs.chunk_by(|a, b| a.0 == b.0) {
            self.rows_made += 1;
            let row_start = self.product.len();
            for &(from, via) in left_row {
                let right_row = row(right_pairs, via);
                self.work += 1 + right_row.len() as u64;
                for &(_, to) in right_row {
                    let last = std::mem::replace(&mut self.reached_in[to as usize], self.rows_made);
                    if last != self.rows_made {
                        self.product.push((from, to));
                    }
                }
            }
            self.product[row_start..].sort_unstable();
        }
        simplify(&mut self.product);
        let product = MatrixId(self.stored.intern(&self.product));
        self.products.insert((left, right), product);
        product
    }
}

/// The entries that lead from `from`.
pub(crate) fn row(pairs: &[Pair], from: StateId) -> &[Pair] {
    let rest = &pairs[pairs.partition_point(|pair| pair.0 < from)..];
    &rest[..rest.iter().take_while(|pair| pair.0 == from).count()]
}
