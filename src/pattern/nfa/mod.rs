//! An epsilon-free NFA over byte classes, and its minimal DFA where that is small.
//!
//! The automata answer yes, no or maybe. Maybe stands for what bytes cannot decide cheaply, such
//! as a word boundary beside a non-ASCII character; a `Matcher` then looks at the line.

mod build;
mod dfa;
mod look;
mod sieve;
mod thompson;

use std::ops::Not;

pub(crate) use dfa::Dfa;
use regex_syntax::hir::Hir;
pub(crate) use sieve::{Move, Neighbour, Sieve, SieveState, Sifter};

pub(crate) type StateId = u32;

/// Three-valued truth, ordered so that `min` is "and" and `max` is "or".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Answer {
    No,
    Maybe,
    Yes,
}

impl From<bool> for Answer {
    fn from(truth: bool) -> Self {
        if truth { Self::Yes } else { Self::No }
    }
}

impl Not for Answer {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::No => Self::Yes,
            Self::Maybe => Self::Maybe,
            Self::Yes => Self::No,
        }
    }
}

/// How much of the input a pattern must match.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Scope {
    /// Any part of a line. Unless the pattern is `exact`, a match only means maybe.
    /// With `only_ascii`, so does any other byte.
    Line { exact: bool, only_ascii: bool },
    /// All of it. Only a Unicode word assertion can make the answer maybe.
    WholeWord,
}

/// The automaton would pass the size that the caller allows.
#[derive(Debug)]
pub(crate) struct TooLarge;

/// A partition of the bytes such that the automaton treats those of one class alike.
#[derive(Clone)]
pub(crate) struct ByteClasses {
    class_of: [u8; 256],
    /// The smallest byte of each class.
    examples: Vec<u8>,
}

impl ByteClasses {
    pub(crate) fn count(&self) -> usize {
        self.examples.len()
    }

    pub(crate) fn class_of(&self, byte: u8) -> usize {
        self.class_of[usize::from(byte)].into()
    }
}

pub(crate) struct Nfa {
    classes: ByteClasses,
    /// The successors of (state, class) are `targets[bounds[i]..bounds[i + 1]]`, in order, where
    /// `i` is `state * classes + class`.
    bounds: Vec<u32>,
    targets: Vec<StateId>,
    at_end: Vec<Answer>,
    idle: Vec<StateId>,
    matched: Option<StateId>,
    /// For a state reached through doubt, the same state reached without.
    sure_twins: Vec<Option<StateId>>,
    /// A class such as `\w` was too large to be known beyond ASCII.
    pub(crate) has_vague_class: bool,
}

impl Nfa {
    pub(crate) const START: StateId = 0;

    /// Gives up past about `max_states` states, or a hundred times as many transitions.
    pub(crate) fn new(hir: &Hir, scope: Scope, max_states: usize) -> Result<Self, TooLarge> {
        let graph = thompson::compile(hir, scope, max_states * 4)?;
        build::remove_empty_moves(&graph, hir.properties().look_set(), scope, max_states)
    }

    pub(crate) fn classes(&self) -> &ByteClasses {
        &self.classes
    }

    pub(crate) fn state_count(&self) -> usize {
        self.at_end.len()
    }

    pub(crate) fn successors(&self, state: StateId, class: usize) -> &[StateId] {
        let index = state as usize * self.classes.count() + class;
        &self.targets[self.bounds[index] as usize..self.bounds[index + 1] as usize]
    }

    /// The answer if the input ends in `state`. A set of states gives the largest of theirs.
    pub(crate) fn at_end(&self, state: StateId) -> Answer {
        self.at_end[state as usize]
    }

    /// The states that wait for a match to begin. Until `matched`, a line is always in just one.
    pub(crate) fn idle(&self) -> &[StateId] {
        &self.idle
    }

    /// The state of a line that has matched, whatever follows.
    pub(crate) fn matched(&self) -> Option<StateId> {
        self.matched
    }
}
