//! Finite automata over numbered labels: terminals, classes of bytes, or kinds of tree.

mod inclusion;
mod parse;
mod product;
mod reduce;
mod subsets;

use rustc_hash::FxHashSet;

pub(crate) use inclusion::Inclusion;
pub(crate) use parse::{Description, Shape, Specification};
pub(crate) use product::shortest_common_word;
pub(crate) use subsets::{Deterministic, Subsets};

use super::budget::{Bounded, Budget, Lease};
use super::triples::Machine;

/// The label of a move that reads nothing.
pub(crate) const SILENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub(crate) from: u32,
    pub(crate) label: u32,
    pub(crate) to: u32,
}

#[derive(Debug)]
pub(crate) struct Builder {
    edges: Vec<Edge>,
    accepting: Vec<bool>,
    starts: Vec<u32>,
    lease: Lease,
}

impl Builder {
    /// Begins with states `0..count`.
    pub(crate) fn new(count: usize, budget: &Budget) -> Bounded<Self> {
        let lease = budget.lease();
        let mut builder = Self { edges: vec![], accepting: vec![], starts: vec![], lease };
        builder.add_states(count)?;
        Ok(builder)
    }

    /// Gives the first of the new states.
    pub(crate) fn add_states(&mut self, count: usize) -> Bounded<u32> {
        self.lease.grow(32 * count)?;
        let first = self.accepting.len();
        self.accepting.resize(first + count, false);
        Ok(first as u32)
    }

    pub(crate) fn state_count(&self) -> usize {
        self.accepting.len()
    }

    pub(crate) fn link(&mut self, from: u32, label: u32, to: u32) -> Bounded<()> {
        self.lease.grow(2 * size_of::<Edge>())?;
        self.edges.push(Edge { from, label, to });
        Ok(())
    }

    pub(crate) fn start_at(&mut self, state: u32) {
        self.starts.push(state);
    }

    pub(crate) fn set_accepting(&mut self, state: u32, accepting: bool) {
        self.accepting[state as usize] = accepting;
    }

    pub(crate) fn finish(self) -> Automaton {
        let Self { mut edges, accepting, mut starts, lease } = self;
        edges.sort_unstable();
        edges.dedup();
        starts.sort_unstable();
        starts.dedup();
        let mut first_edges = vec![0; accepting.len() + 1];
        edges.iter().for_each(|edge| first_edges[edge.from as usize + 1] += 1);
        (0..accepting.len()).for_each(|state| first_edges[state + 1] += first_edges[state]);
        let has_silent_moves = edges.iter().any(|edge| edge.label == SILENT);
        Automaton { edges, first_edges, accepting, starts, has_silent_moves, lease }
    }
}

/// A nondeterministic automaton. It draws on the budget that it was built with.
#[derive(Debug)]
pub(crate) struct Automaton {
    /// Sorted.
    edges: Vec<Edge>,
    first_edges: Vec<usize>,
    accepting: Vec<bool>,
    starts: Vec<u32>,
    has_silent_moves: bool,
    lease: Lease,
}

impl Automaton {
    /// Accepts every word over the labels `0..labels`.
    pub(crate) fn universal(labels: usize, budget: &Budget) -> Bounded<Self> {
        let mut builder = Builder::new(1, budget)?;
        builder.start_at(0);
        builder.set_accepting(0, true);
        (0..labels as u32).try_for_each(|label| builder.link(0, label, 0))?;
        Ok(builder.finish())
    }

    pub(crate) fn budget(&self) -> &Budget {
        self.lease.budget()
    }

    pub(crate) fn state_count(&self) -> usize {
        self.accepting.len()
    }

    pub(crate) fn states(&self) -> std::ops::Range<u32> {
        0..self.state_count() as u32
    }

    pub(crate) fn starts(&self) -> &[u32] {
        &self.starts
    }

    pub(crate) fn is_accepting(&self, state: u32) -> bool {
        self.accepting[state as usize]
    }

    pub(crate) fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub(crate) fn edges_from(&self, state: u32) -> &[Edge] {
        &self.edges[self.first_edges[state as usize]..self.first_edges[state as usize + 1]]
    }

    pub(crate) fn targets(&self, state: u32, label: u32) -> impl Iterator<Item = u32> {
        let edges = self.edges_from(state);
        let labelled = &edges[edges.partition_point(|edge| edge.label < label)..];
        labelled.iter().take_while(move |edge| edge.label == label).map(|edge| edge.to)
    }

    /// `states` and all that silent moves lead to, sorted.
    pub(crate) fn closure(&self, mut states: Vec<u32>) -> Bounded<Vec<u32>> {
        if self.has_silent_moves {
            let mut seen: FxHashSet<u32> = states.iter().copied().collect();
            let mut pending = states.clone();
            while let Some(state) = pending.pop() {
                for target in self.targets(state, SILENT).filter(|&target| seen.insert(target)) {
                    states.push(target);
                    pending.push(target);
                }
            }
        }
        self.budget().spend(1 + states.len())?;
        states.sort_unstable();
        states.dedup();
        Ok(states)
    }

    /// The states that reading `labels` can lead to from the closed set `states`.
    pub(crate) fn after(
        &self,
        mut states: Vec<u32>,
        labels: impl IntoIterator<Item = u32>,
    ) -> Bounded<Vec<u32>> {
        for label in labels {
            self.budget().spend(states.len())?;
            let targets = states.iter().flat_map(|&state| self.targets(state, label));
            states = self.closure(targets.collect())?;
        }
        Ok(states)
    }

    pub(crate) fn accepts(&self, word: impl IntoIterator<Item = u32>) -> Bounded<bool> {
        let ends = self.after(self.closure(self.starts.clone())?, word)?;
        Ok(ends.into_iter().any(|state| self.is_accepting(state)))
    }

    /// The same automaton with every edge turned round, and starts and accepting states swapped.
    pub(crate) fn reversed(&self) -> Bounded<Self> {
        let mut builder = Builder::new(self.state_count(), self.budget())?;
        self.edges.iter().try_for_each(|edge| builder.link(edge.to, edge.label, edge.from))?;
        self.starts.iter().for_each(|&start| builder.set_accepting(start, true));
        builder.starts.extend(self.states().filter(|&state| self.is_accepting(state)));
        Ok(builder.finish())
    }

    /// The fewest moves from a start to each state.
    pub(crate) fn distances(&self) -> Vec<Option<u32>> {
        let mut distances = vec![None; self.state_count()];
        let mut queue: std::collections::VecDeque<_> =
            self.starts.iter().map(|&start| (start, 0)).collect();
        self.starts.iter().for_each(|&start| distances[start as usize] = Some(0));
        while let Some((state, distance)) = queue.pop_front() {
            for edge in self.edges_from(state) {
                if distances[edge.to as usize].is_none() {
                    distances[edge.to as usize] = Some(distance + 1);
                    queue.push_back((edge.to, distance + 1));
                }
            }
        }
        distances
    }

    pub(crate) fn is_deterministic(&self) -> bool {
        let forks = |pair: &[Edge]| (pair[0].from, pair[0].label) == (pair[1].from, pair[1].label);
        self.starts.len() <= 1 && !self.has_silent_moves && !self.edges.windows(2).any(forks)
    }
}

impl Machine for &Automaton {
    fn starts(&self) -> Vec<u32> {
        self.starts.clone()
    }

    fn targets(&mut self, state: u32, terminal: u32) -> Bounded<Vec<u32>> {
        Ok(Automaton::targets(self, state, terminal).collect())
    }

    fn accepts(&self, state: u32) -> bool {
        self.is_accepting(state)
    }
}

/// The tree of a breadth-first search, from which the word that led to a node is read back.
#[derive(Default)]
pub(crate) struct Paths(Vec<Option<(u32, u32)>>);

impl Paths {
    /// Adds the next node: a root, or one reached from a parent by a label.
    pub(crate) fn push(&mut self, origin: Option<(u32, u32)>) {
        self.0.push(origin);
    }

    pub(crate) fn word_to(&self, node: u32) -> Vec<u32> {
        let origin = |node: u32| self.0[node as usize];
        let steps = std::iter::successors(origin(node), |&(parent, _)| origin(parent));
        let mut word: Vec<_> = steps.map(|(_, label)| label).filter(|&it| it != SILENT).collect();
        word.reverse();
        word
    }
}
