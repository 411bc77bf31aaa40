//! Chooses the automaton that stands for a pattern on grammars.

use std::sync::Arc;

use regex_syntax::hir::Hir;

use crate::pattern::nfa::{Answer, Dfa, Nfa, Scope};
use crate::pattern::{Filter, Pattern, Term};

/// Past this, products of matrices cost more than scanning the text.
const MAX_NFA_STATES: usize = 2000;

pub(super) enum Automaton {
    Dfa(Arc<Dfa>),
    Nfa(Arc<Nfa>),
}

impl Automaton {
    /// `None` if the pattern is too large.
    pub(super) fn of(pattern: &Pattern, try_dfa: bool) -> Option<Self> {
        let product = try_dfa.then(|| product(pattern.terms())).flatten();
        product.map(|dfa| Self::Dfa(dfa.into())).or_else(|| Self::new(pattern.filter()?, try_dfa))
    }

    pub(super) fn new(filter: &Filter, try_dfa: bool) -> Option<Self> {
        let nfa = |only_ascii| {
            let scope = Scope::Line { exact: filter.exact, only_ascii };
            Nfa::new(&filter.hir, scope, MAX_NFA_STATES).ok()
        };
        let whole = nfa(false)?;
        // `\w{32}` has too many ways to be unsure. It has just one if every line beyond ASCII is a maybe.
        let for_ascii = || Dfa::new(&nfa(true)?);
        let dfa = || Dfa::new(&whole).or_else(|| whole.has_vague_class.then(for_ascii)?);
        Some(match try_dfa.then(dfa).flatten() {
            Some(dfa) => Self::Dfa(dfa.into()),
            None => Self::Nfa(whole.into()),
        })
    }

    /// Answers maybe to every line, so each distinct line of a grammar is expanded just once.
    pub(super) fn undecided() -> Option<Self> {
        Self::new(&Filter { hir: Hir::empty(), exact: false }, true)
    }
}

/// One DFA for as many of the `terms` as fit. If any is left out, it answers maybe for yes.
fn product(terms: &[Term]) -> Option<Dfa> {
    let (mut product, mut taken) = (Dfa::constant(Answer::Yes), 0);
    for Term { pattern, is_wanted } in terms {
        if let Some(Automaton::Dfa(dfa)) = Automaton::of(pattern, true)
            && let Some(larger) = product.and(&dfa, *is_wanted)
        {
            (product, taken) = (larger, taken + 1);
        }
    }
    let rest = Dfa::constant(if taken == terms.len() { Answer::Yes } else { Answer::Maybe });
    (taken > 0).then(|| product.and(&rest, true))?
}
