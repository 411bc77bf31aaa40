//! Whether an automaton's traces obey a deterministic specification.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::automaton::{Description, Deterministic, Shape, Specification, Subsets};
use super::budget::{Bounded, Budget};
use super::containment::{Futures, find_escape};
use super::grammar::Alphabet;
use super::witness::Witness;

/// A trace that breaks the specification, and which algorithm the specification allowed.
pub(crate) fn find_violation(
    system: &Description,
    specification: &Specification,
    alphabet: &Arc<Alphabet>,
    budget: &Budget,
) -> Bounded<(Option<Witness>, Futures)> {
    let system = system.build(budget)?;
    let ignored = &specification.ignored;
    let (trace, futures) = match specification.shape {
        Shape::Counter { up, down } => {
            let mut counter = Ignoring { ignored, inner: Counter { up, down } };
            (find_escape(&system, &mut counter, Futures::Disjoint)?, Futures::Disjoint)
        }
        Shape::Finite(ref description) => {
            let automaton = description.build(budget)?.trimmed()?;
            // Two states accept the same word exactly when reading it backwards can fork.
            let disjoint = automaton.reversed()?.is_deterministic();
            let futures = if disjoint { Futures::Disjoint } else { Futures::MayOverlap };
            let mut finite = Ignoring { ignored, inner: Subsets::new(&automaton)? };
            (find_escape(&system, &mut finite, futures)?, futures)
        }
    };
    Ok((trace.map(|trace| Witness::new(alphabet, trace)), futures))
}

/// Rajlich's example 4.1. State `n + 1` has `n` brackets open.
struct Counter {
    up: u32,
    down: u32,
}

impl Deterministic for Counter {
    fn start(&self) -> u32 {
        1
    }

    fn step(&mut self, state: u32, label: u32) -> Bounded<u32> {
        Ok(match state {
            Self::DEAD => Self::DEAD,
            _ if label == self.up => state + 1,
            _ if label == self.down => state - 1,
            _ => Self::DEAD,
        })
    }

    fn accepts(&self, state: u32) -> bool {
        state == self.start()
    }
}

/// Stays where it is on some labels.
struct Ignoring<'a, D> {
    ignored: &'a FxHashSet<u32>,
    inner: D,
}

impl<D: Deterministic> Deterministic for Ignoring<'_, D> {
    fn start(&self) -> u32 {
        self.inner.start()
    }

    fn step(&mut self, state: u32, label: u32) -> Bounded<u32> {
        if self.ignored.contains(&label) { Ok(state) } else { self.inner.step(state, label) }
    }

    fn accepts(&self, state: u32) -> bool {
        self.inner.accepts(state)
    }
}
