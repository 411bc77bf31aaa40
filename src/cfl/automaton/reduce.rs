//! Smaller or simpler automata for the same language.

use super::{Automaton, Builder, SILENT};
use crate::cfl::budget::Bounded;
use crate::intern::Interner;

impl Automaton {
    /// Keeps the states that lie on a path from a start to acceptance.
    pub(crate) fn trimmed(&self) -> Bounded<Self> {
        let mut numbers = 0..;
        let distances = self.distances().into_iter().zip(self.reversed()?.distances());
        let useful = distances.map(|(there, on)| there.and(on).and_then(|_| numbers.next()));
        self.renumbered(&useful.collect::<Vec<_>>())
    }

    /// Every state keeps its number, but one that cannot reach acceptance is never entered.
    pub(crate) fn without_dead_ends(&self) -> Bounded<Self> {
        let distances = self.states().zip(self.reversed()?.distances());
        self.renumbered(&distances.map(|(state, on)| on.and(Some(state))).collect::<Vec<_>>())
    }

    /// Trims, and merges states that move alike. A deterministic automaton comes out minimal.
    pub(crate) fn reduced(&self) -> Bounded<Self> {
        let trimmed = self.trimmed()?;
        // Starting from the distance to acceptance saves a round for each state of a chain.
        let mut classes = trimmed.reversed()?.distances();
        let mut class_count = 0;
        let (mut moves, mut signature) = (Vec::new(), Vec::new());
        loop {
            let mut lease = self.budget().lease();
            lease.grow(16 * trimmed.edges.len() + 64 * trimmed.state_count())?;
            let mut signatures = Interner::default();
            let class = |state: u32| classes[state as usize].unwrap_or_default();
            let refined = trimmed.states().map(|state| {
                moves.clear();
                moves.extend(trimmed.edges_from(state).iter().map(|it| [it.label, class(it.to)]));
                moves.sort_unstable();
                moves.dedup();
                signature.clear();
                signature.push(class(state));
                signature.extend(moves.as_flattened());
                Some(signatures.intern(&signature))
            });
            classes = refined.collect();
            if std::mem::replace(&mut class_count, signatures.len()) == signatures.len() {
                return trimmed.renumbered(&classes);
            }
        }
    }

    /// States without a number are dropped, and those with the same number are merged.
    fn renumbered(&self, numbers: &[Option<u32>]) -> Bounded<Self> {
        let count = numbers.iter().flatten().max().map_or(0, |&last| last as usize + 1);
        let mut builder = Builder::new(count, self.budget())?;
        let number = |state: u32| numbers[state as usize];
        builder.starts.extend(self.starts.iter().filter_map(|&start| number(start)));
        for (state, from) in self.states().filter_map(|state| Some((state, number(state)?))) {
            builder.set_accepting(from, self.is_accepting(state));
            for edge in self.edges_from(state) {
                if let Some(to) = number(edge.to) {
                    builder.link(from, edge.label, to)?;
                }
            }
        }
        Ok(builder.finish())
    }

    /// Every state keeps its number and its language.
    pub(crate) fn without_silent_moves(&self) -> Bounded<Self> {
        let mut builder = Builder::new(self.state_count(), self.budget())?;
        builder.starts.clone_from(&self.starts);
        for state in self.states() {
            let closure = self.closure(vec![state])?;
            builder.set_accepting(state, closure.iter().any(|&member| self.is_accepting(member)));
            let edges = closure.iter().flat_map(|&member| self.edges_from(member));
            for edge in edges.filter(|edge| edge.label != SILENT) {
                builder.link(state, edge.label, edge.to)?;
            }
        }
        Ok(builder.finish())
    }
}
