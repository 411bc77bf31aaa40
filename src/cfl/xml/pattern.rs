//! A regular expression over whole texts, read a byte at a time.

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson;
use regex_automata::util::{start, syntax};
use regex_automata::{Anchored, MatchKind};

use crate::cfl::budget::{Bounded, Budget, Lease, Stop};

/// Its automaton is built only as far as it is read.
pub(super) struct Pattern {
    dfa: DFA,
    cache: Cache,
    pub(super) start: LazyStateID,
    lease: Lease,
}

impl Pattern {
    /// The expressions are made here, so nothing but their size can be wrong with them.
    pub(super) fn new(expression: &str, budget: &Budget) -> Bounded<Self> {
        // Clearing the cache would give the states other numbers.
        let config = DFA::config()
            .match_kind(MatchKind::All)
            .cache_capacity(budget.free_memory())
            .minimum_cache_clear_count(Some(0));
        let dfa = DFA::builder()
            .configure(config)
            .syntax(syntax::Config::new().utf8(false))
            .thompson(thompson::Config::new().utf8(false))
            .build(&format!(r"(?:{expression})\z"))
            .map_err(|_| Stop::Memory)?;
        let mut cache = dfa.create_cache();
        let start = dfa.start_state(&mut cache, &start::Config::new().anchored(Anchored::Yes));
        Ok(Self { dfa, cache, start: start.map_err(|_| Stop::Memory)?, lease: budget.lease() })
    }

    pub(super) fn after(&mut self, mut state: LazyStateID, bytes: &[u8]) -> Bounded<LazyStateID> {
        self.lease.budget().spend(bytes.len())?;
        for &byte in bytes {
            state = self.dfa.next_state(&mut self.cache, state, byte).map_err(|_| Stop::Memory)?;
        }
        self.lease.grow_to(self.cache.memory_usage())?;
        Ok(state)
    }

    pub(super) fn accepts(&mut self, state: LazyStateID) -> Bounded<bool> {
        Ok(self.dfa.next_eoi_state(&mut self.cache, state).map_err(|_| Stop::Memory)?.is_match())
    }

    pub(super) fn matches(&mut self, pieces: &[&[u8]]) -> Bounded<bool> {
        let end = pieces.iter().try_fold(self.start, |state, piece| self.after(state, piece))?;
        self.accepts(end)
    }
}

/// An expression for exactly these bytes.
pub(super) fn literal(bytes: &[u8]) -> String {
    format!("(?-u:{})", bytes.iter().map(|byte| format!(r"\x{byte:02x}")).collect::<String>())
}
