//! Chooses the automaton that stands for a pattern on grammars.

use std::sync::Arc;

use regex_syntax::hir::Hir;

use crate::pattern::Filter;
use crate::pattern::nfa::{Dfa, Nfa, Scope};

/// Past this, products of matrices cost more than scanning the text.
const MAX_NFA_STATES: usize = 2000;

pub(super) enum Automaton {
    Dfa(Arc<Dfa>),
    Nfa(Arc<Nfa>),
}

impl Automaton {
    /// `None` if the pattern is too large.
    pub(super) fn new(filter: &Filter, try_dfa: bool) -> Option<Self> {
        let nfa =
            Nfa::new(&filter.hir, Scope::Line { exact: filter.exact }, MAX_NFA_STATES).ok()?;
        Some(match try_dfa.then(|| Dfa::new(&nfa)).flatten() {
            Some(dfa) => Self::Dfa(dfa.into()),
            None => Self::Nfa(nfa.into()),
        })
    }

    /// Answers maybe to every line, so each distinct line of a grammar is expanded just once.
    pub(super) fn undecided() -> Option<Self> {
        Self::new(&Filter { hir: Hir::empty(), exact: false }, true)
    }
}
