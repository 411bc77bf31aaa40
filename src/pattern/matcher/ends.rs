//! Finds where the matches that start at one place end, with a lazy DFA.

use std::ops::ControlFlow;

use regex_automata::Anchored;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::util::start;

pub(super) struct Ends<'a> {
    dfa: &'a DFA,
    cache: Cache,
}

impl<'a> Ends<'a> {
    pub(super) fn new(dfa: &'a DFA) -> Self {
        Self { dfa, cache: dfa.create_cache() }
    }

    /// Reports each end in order, until `report` breaks, and returns how many bytes it read.
    ///
    /// `None` if it met a word boundary that only the backtracker can judge, or grew too large.
    #[inline]
    pub(super) fn walk(
        &mut self,
        line: &[u8],
        start: usize,
        mut report: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Option<usize> {
        let Self { dfa, cache } = self;
        let before = start.checked_sub(1).map(|at| line[at]);
        let config = start::Config::new().anchored(Anchored::Yes).look_behind(before);
        let mut state = dfa.start_state(cache, &config).ok()?;
        for (read, &byte) in line[start..].iter().enumerate() {
            state = dfa.next_state(cache, state, byte).ok()?;
            if !state.is_tagged() {
                continue;
            }
            // A match shows only after the byte that follows it has been read.
            if state.is_dead() || state.is_match() && report(start + read).is_break() {
                return Some(read);
            }
            if state.is_quit() {
                return None;
            }
        }
        if dfa.next_eoi_state(cache, state).ok()?.is_match() {
            _ = report(line.len());
        }
        Some(line.len() - start)
    }
}
