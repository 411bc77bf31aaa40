//! The search engine's transition matrices, drawing on a budget.

use super::automaton::{Automaton, Inclusion};
use super::budget::{Bounded, Lease};
use crate::engine::matrix::{Matrices, MatrixId, Pair, row};

/// Relations between the states of an automaton without silent moves.
pub(crate) struct Relations<'a> {
    automaton: &'a Automaton,
    matrices: Matrices,
    identity: MatrixId,
    lease: Lease,
}

impl<'a> Relations<'a> {
    pub(crate) fn new(automaton: &'a Automaton) -> Self {
        let mut matrices = Matrices::new(automaton.state_count());
        let identity = matrices.identity();
        Self { automaton, matrices, identity, lease: automaton.budget().lease() }
    }

    pub(crate) fn identity(&self) -> MatrixId {
        self.identity
    }

    /// The moves whose label passes a test.
    pub(crate) fn of_labels(&mut self, chosen: impl Fn(u32) -> bool) -> Bounded<MatrixId> {
        let edges = self.automaton.edges().iter().filter(|edge| chosen(edge.label));
        let mut pairs: Vec<Pair> = edges.map(|edge| (edge.from, edge.to)).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let matrix = self.matrices.intern(&pairs);
        self.account(self.automaton.edges().len() as u64)?;
        Ok(matrix)
    }

    pub(crate) fn product(&mut self, left: MatrixId, right: MatrixId) -> Bounded<MatrixId> {
        let work = self.matrices.work();
        let product = self.matrices.product(left, right);
        self.account(self.matrices.work() - work)?;
        Ok(product)
    }

    fn account(&mut self, entries: u64) -> Bounded<()> {
        self.lease.budget().spend(entries as usize / 2)?;
        self.lease.grow_to(self.matrices.memory())
    }

    pub(crate) fn size(&self, matrix: MatrixId) -> usize {
        self.matrices.pairs(matrix).len()
    }

    pub(crate) fn targets(&self, matrix: MatrixId, from: u32) -> impl Iterator<Item = u32> {
        row(self.matrices.pairs(matrix), from).iter().map(|&(_, to)| to)
    }

    pub(crate) fn leads_to_acceptance(&self, matrix: MatrixId, from: u32) -> bool {
        self.targets(matrix, from).any(|to| self.automaton.is_accepting(to))
    }

    pub(crate) fn accepts(&self, matrix: MatrixId) -> bool {
        self.automaton.starts().iter().any(|&start| self.leads_to_acceptance(matrix, start))
    }

    /// Whether `part` leads from each state to one that accepts no more than where `whole` leads.
    pub(crate) fn is_below(&self, part: MatrixId, whole: MatrixId, order: &Inclusion) -> bool {
        let mut rest = self.matrices.pairs(whole).iter();
        let is_matched = |&(from, to): &Pair| {
            let other = rest.find(|other| other.0 >= from);
            other.is_some_and(|other| other.0 == from && order.holds(to, other.1))
        };
        self.size(part) <= self.size(whole) && self.matrices.pairs(part).iter().all(is_matched)
    }

    pub(crate) fn is_subset(&self, part: MatrixId, whole: MatrixId) -> bool {
        let mut rest = self.matrices.pairs(whole).iter();
        let is_next = |pair: &Pair| rest.find(|&other| other >= pair) == Some(pair);
        let smaller = self.size(part) < self.size(whole);
        part == whole || (smaller && self.matrices.pairs(part).iter().all(is_next))
    }
}
