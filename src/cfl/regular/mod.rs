//! Questions about a regular language: `within`, `intersect` and `subset`.

mod intersect;
mod narrow;
mod subset;
pub(super) mod text;
pub(super) mod within;

pub(crate) use intersect::intersect;
pub(crate) use subset::find_outside;
pub(crate) use text::{find_unmatched_offset, intersect_text};
pub(crate) use within::find_unmatched;

use regex_syntax::hir::Hir;

use super::automaton::{Automaton, Builder, Description, SILENT};
use super::budget::{Bounded, Budget, Stop};
use super::grammar::Alphabet;
use crate::pattern::nfa::{Answer, Nfa, Scope, TooLarge};
use crate::pattern::{PatternError, whole_word_hir};

/// The most states that an expression's automaton may have.
const MAX_STATES: usize = 200_000;

const SIMPLIFYING_STEPS: u64 = 1 << 18;

/// Leads to acceptance from the states where bytes alone cannot tell whether the word matches.
/// As an edge, and not a mark on the state, it survives the automaton's reduction.
const DOUBT: u32 = SILENT - 1;

/// An extended regular expression that must match a whole word, or an automaton in its place.
pub(crate) struct Regex {
    /// It makes no silent moves, and moves only to states that can reach acceptance.
    automaton: Automaton,
    label_count: usize,
    label_of_byte: [u8; 256],
    /// If these are given, a label is a whole terminal and not a class of bytes.
    terminals: Option<Alphabet>,
    state_names: Option<Vec<String>>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum RegexError {
    #[error(transparent)]
    Invalid(#[from] PatternError),
    #[error("the regular expression is too large: its automaton may have {MAX_STATES} states")]
    TooLarge,
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl Regex {
    pub(crate) fn new(source: &[u8], utf8: bool, budget: &Budget) -> Result<Self, RegexError> {
        Self::compile(&whole_word_hir(source, utf8)?, budget)
    }

    /// One that is right only for words over `alphabet`, and can be far smaller for it.
    pub(crate) fn for_words_over(
        alphabet: &Alphabet,
        source: &[u8],
        utf8: bool,
        budget: &Budget,
    ) -> Result<Self, RegexError> {
        Self::compile(&narrow::narrowed(whole_word_hir(source, utf8)?, alphabet), budget)
    }

    fn compile(hir: &Hir, budget: &Budget) -> Result<Self, RegexError> {
        let nfa =
            Nfa::new(hir, Scope::WholeWord, MAX_STATES).map_err(|TooLarge| RegexError::TooLarge)?;
        let mut builder = Builder::new(nfa.state_count(), budget)?;
        let undecided = builder.add_states(1)?;
        builder.start_at(Nfa::START);
        builder.set_accepting(undecided, true);
        for state in 0..undecided {
            match nfa.at_end(state) {
                Answer::Yes => builder.set_accepting(state, true),
                Answer::Maybe => builder.link(state, DOUBT, undecided)?,
                Answer::No => {}
            }
            for class in 0..nfa.classes().count() {
                let mut targets = nfa.successors(state, class).iter();
                targets.try_for_each(|&to| builder.link(state, class as u32, to))?;
            }
        }
        let automaton = simplified(builder.finish().trimmed()?)?;
        Ok(Self {
            automaton,
            label_count: nfa.classes().count(),
            label_of_byte: std::array::from_fn(|byte| nfa.classes().class_of(byte as u8) as u8),
            terminals: None,
            state_names: None,
        })
    }

    /// An automaton over `labels`, which reads them as whole terminals or else `bytewise`.
    pub(crate) fn of_automaton(
        mut description: Description,
        labels: Alphabet,
        bytewise: bool,
        budget: &Budget,
    ) -> Bounded<Self> {
        if bytewise {
            description.spell_out(&labels);
        }
        Ok(Self {
            automaton: description.build(budget)?.without_dead_ends()?.without_silent_moves()?,
            // One more stands for the terminals that are no label.
            label_count: if bytewise { 256 } else { labels.len() + 1 },
            label_of_byte: std::array::from_fn(|byte| byte as u8),
            terminals: (!bytewise).then_some(labels),
            state_names: Some(description.state_names),
        })
    }

    fn label(&self, byte: u8) -> u32 {
        self.label_of_byte[usize::from(byte)].into()
    }

    fn labels(&self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let whole = self.terminals.as_ref().map(|all| all.find(bytes).unwrap_or(all.len() as u32));
        let bytes = if whole.is_some() { &[] } else { bytes };
        whole.into_iter().chain(bytes.iter().map(|&byte| self.label(byte)))
    }

    /// Whether a word that leads to `states` matches.
    fn verdict(&self, states: &[u32]) -> Bounded<bool> {
        if states.iter().any(|&state| self.automaton.is_accepting(state)) {
            Ok(true)
        } else if states.iter().any(|&state| self.is_in_doubt(state)) {
            Err(Stop::WordBoundary)
        } else {
            Ok(false)
        }
    }

    fn is_in_doubt(&self, state: u32) -> bool {
        self.automaton.targets(state, DOUBT).next().is_some()
    }

    fn matches<'a>(&self, pieces: impl IntoIterator<Item = &'a [u8]>) -> Bounded<bool> {
        let labels = pieces.into_iter().flat_map(|piece| self.labels(piece));
        self.verdict(&self.automaton.after(self.automaton.starts().to_vec(), labels)?)
    }
}

/// A smaller automaton has fewer matrices and triples, but is not worth a long search.
fn simplified(automaton: Automaton) -> Bounded<Automaton> {
    let budget = automaton.budget().clone();
    let reduced = budget.attempt(SIMPLIFYING_STEPS, || automaton.reduced())?.unwrap_or(automaton);
    let minimal = budget.attempt(SIMPLIFYING_STEPS, || reduced.determinised())?;
    Ok(minimal.filter(|minimal| minimal.state_count() <= reduced.state_count()).unwrap_or(reduced))
}
