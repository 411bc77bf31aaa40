//! Which states of a deterministic automaton accept all that others do.

use super::Automaton;
use crate::cfl::budget::{Bounded, Lease};

/// Finding the order takes about as many steps as states times edges.
const MAX_WORK: usize = 1 << 20;

/// The order of states by the words that lead from them to acceptance.
pub(crate) struct Inclusion {
    states: usize,
    /// For each pair, whether some word may be accepted from the first and not from the second.
    escapes: Vec<bool>,
    _lease: Lease,
}

impl Inclusion {
    /// `None` unless the automaton is deterministic and small.
    pub(crate) fn new(automaton: &Automaton) -> Bounded<Option<Self>> {
        let states = automaton.state_count();
        let work = states.saturating_mul(automaton.edges().len().max(states));
        if work > MAX_WORK || !automaton.is_deterministic() {
            return Ok(None);
        }
        let mut lease = automaton.budget().lease();
        lease.grow(9 * states * states)?;
        let differs_at_once = |&(first, second): &(u32, u32)| {
            let is_missing = |label| automaton.targets(second, label).next().is_none();
            (automaton.is_accepting(first) && !automaton.is_accepting(second))
                || automaton.edges_from(first).iter().any(|edge| is_missing(edge.label))
        };
        let pairs = automaton.states().flat_map(|a| automaton.states().map(move |b| (a, b)));
        let mut pending: Vec<_> = pairs.filter(differs_at_once).collect();
        let (mut escapes, reversed) = (vec![false; states * states], automaton.reversed()?);
        while let Some((first, second)) = pending.pop() {
            if !std::mem::replace(&mut escapes[first as usize * states + second as usize], true) {
                for edge in reversed.edges_from(first) {
                    pending.extend(reversed.targets(second, edge.label).map(|to| (edge.to, to)));
                }
            }
        }
        Ok(Some(Self { states, escapes, _lease: lease }))
    }

    /// Whether all that is accepted from `part` is accepted from `whole`.
    pub(crate) fn holds(&self, part: u32, whole: u32) -> bool {
        !self.escapes[part as usize * self.states + whole as usize]
    }
}
