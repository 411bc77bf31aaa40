//! Containment of an automaton's language in a deterministic automaton's (Rajlich).
//!
//! Each useful state of the first is labelled with the states that the second can be in after the
//! same word. By theorem 3.1, containment holds when every label accepts all that its state does;
//! following the edges reduces that to a test at the accepting states.

use super::automaton::{Automaton, Deterministic, Paths, SILENT};
use super::budget::{Bounded, Lease, Stop};
use crate::intern::Interner;

/// How many labels a state keeps at hand to compare new ones with.
const REMEMBERED_LABELS: usize = 16;

/// What is known about the words that different states of the specification accept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Futures {
    MayOverlap,
    /// No word is accepted from two states. A second label on a state then refutes containment,
    /// so each edge is followed once (algorithm 4.1), even if the specification is infinite.
    Disjoint,
}

/// A word that `automaton` accepts and `specification` does not.
pub(crate) fn find_escape<D: Deterministic>(
    automaton: &Automaton,
    specification: &mut D,
    futures: Futures,
) -> Bounded<Option<Vec<u32>>> {
    // A state that cannot reach acceptance may carry any labels at all.
    let trimmed = automaton.trimmed()?;
    let mut labelling = Labelling {
        automaton: &trimmed,
        specification: &mut *specification,
        futures,
        pairs: Interner::default(),
        paths: Paths::default(),
        superseded: Vec::new(),
        next_level: 0,
        nodes_at: vec![Vec::new(); trimmed.state_count()],
        lease: automaton.budget().lease(),
    };
    let Some(suspects) = labelling.run()? else { return Ok(None) };
    for word in suspects {
        let end = specification.run(specification.start(), word.iter().copied())?;
        if !specification.accepts(end) && automaton.accepts(word.iter().copied())? {
            return Ok(Some(word));
        }
    }
    Err(Stop::FalseWitness)
}

/// Words of which at least one escapes.
type Suspects = Vec<Vec<u32>>;

struct Labelling<'a, D> {
    automaton: &'a Automaton,
    specification: &'a mut D,
    futures: Futures,
    /// A state and its label, in order of discovery.
    pairs: Interner<u32>,
    paths: Paths,
    /// For each node: whether a harsher label reached its state by a word of at most its length.
    superseded: Vec<bool>,
    /// The first node that is further from the start than the one being followed.
    next_level: u32,
    nodes_at: Vec<Vec<u32>>,
    lease: Lease,
}

impl<D: Deterministic> Labelling<'_, D> {
    fn run(&mut self) -> Bounded<Option<Suspects>> {
        for &start in self.automaton.starts() {
            if let Some(suspects) = self.label(start, self.specification.start(), None)? {
                return Ok(Some(suspects));
            }
        }
        let mut node = 0;
        while (node as usize) < self.pairs.len() {
            if node == self.next_level {
                self.next_level = self.pairs.len() as u32;
            }
            let (state, label) = (self.pairs[node][0], self.pairs[node][1]);
            let superseded = self.superseded[node as usize];
            for edge in if superseded { &[] } else { self.automaton.edges_from(state) } {
                let next = match edge.label {
                    SILENT => label,
                    read => self.specification.step(label, read)?,
                };
                if let Some(suspects) = self.label(edge.to, next, Some((node, edge.label)))? {
                    return Ok(Some(suspects));
                }
            }
            node += 1;
        }
        Ok(None)
    }

    fn label(
        &mut self,
        state: u32,
        label: u32,
        origin: Option<(u32, u32)>,
    ) -> Bounded<Option<Suspects>> {
        let rivals = &mut self.nodes_at[state as usize];
        self.lease.budget().spend(1 + rivals.len())?;
        let covers = |&rival: &u32| self.specification.covers(self.pairs[rival][1], label);
        if rivals.iter().any(covers) {
            return Ok(None);
        }
        let (node, new) = self.pairs.insert(&[state, label]);
        if !new {
            return Ok(None);
        }
        self.lease.grow(64)?;
        self.paths.push(origin);
        self.superseded.push(false);
        if self.automaton.is_accepting(state) && !self.specification.accepts(label) {
            return Ok(Some(vec![self.paths.word_to(node)]));
        }
        if let (Futures::Disjoint, Some(&rival)) = (self.futures, rivals.first()) {
            let rest = self.completion(state)?;
            let words = [rival, node].map(|node| [&self.paths.word_to(node)[..], &rest].concat());
            return Ok(Some(words.into()));
        }
        rivals.retain(|&rival| {
            let covered = self.specification.covers(label, self.pairs[rival][1]);
            self.superseded[rival as usize] = covered && rival >= self.next_level;
            !covered
        });
        if rivals.len() < REMEMBERED_LABELS {
            rivals.push(node);
        }
        Ok(None)
    }

    /// A word that leads from `state` to acceptance in the fewest moves.
    fn completion(&self, mut state: u32) -> Bounded<Vec<u32>> {
        let distances = self.automaton.reversed()?.distances();
        let mut word = Vec::new();
        loop {
            let mut edges = self.automaton.edges_from(state).iter();
            match edges.find(|edge| distances[edge.to as usize] < distances[state as usize]) {
                Some(edge) => {
                    word.extend((edge.label != SILENT).then_some(edge.label));
                    state = edge.to;
                }
                None => return Ok(word),
            }
        }
    }
}
