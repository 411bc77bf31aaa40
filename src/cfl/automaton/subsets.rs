//! The subset construction, carried out only as far as it is explored.

use rustc_hash::FxHashMap;

use super::{Automaton, Builder, SILENT};
use crate::cfl::budget::{Bounded, Lease};
use crate::intern::Interner;

/// A complete deterministic automaton, perhaps with infinitely many states.
pub(crate) trait Deterministic {
    /// The state from which nothing is accepted.
    const DEAD: u32 = 0;

    fn start(&self) -> u32;
    fn step(&mut self, state: u32, label: u32) -> Bounded<u32>;
    fn accepts(&self, state: u32) -> bool;

    /// Whether `harsh` is known to reject all that `mild` rejects.
    fn covers(&self, harsh: u32, mild: u32) -> bool {
        harsh == mild || harsh == Self::DEAD
    }

    fn run(&mut self, state: u32, labels: impl IntoIterator<Item = u32>) -> Bounded<u32> {
        labels.into_iter().try_fold(state, |state, label| self.step(state, label))
    }
}

/// Its states are sets of an automaton's states.
pub(crate) struct Subsets<'a> {
    automaton: &'a Automaton,
    sets: Interner<u32>,
    start: u32,
    steps: FxHashMap<(u32, u32), u32>,
    lease: Lease,
}

impl<'a> Subsets<'a> {
    pub(crate) fn new(automaton: &'a Automaton) -> Bounded<Self> {
        let mut sets = Interner::default();
        sets.intern(&[]);
        let start = sets.intern(&automaton.closure(automaton.starts().to_vec())?);
        let lease = automaton.budget().lease();
        Ok(Self { automaton, sets, start, steps: FxHashMap::default(), lease })
    }

    /// The state for a sorted set that is closed under silent moves.
    pub(crate) fn state(&mut self, members: &[u32]) -> Bounded<u32> {
        let state = self.sets.intern(members);
        self.lease.grow_to(self.sets.memory() + 32 * self.steps.len())?;
        Ok(state)
    }

    pub(crate) fn members(&self, state: u32) -> &[u32] {
        &self.sets[state]
    }
}

impl Deterministic for Subsets<'_> {
    fn start(&self) -> u32 {
        self.start
    }

    fn step(&mut self, state: u32, label: u32) -> Bounded<u32> {
        self.lease.budget().spend(1)?;
        if let Some(&next) = self.steps.get(&(state, label)) {
            return Ok(next);
        }
        let next = self.state(&self.automaton.after(self.sets[state].to_vec(), [label])?)?;
        self.steps.insert((state, label), next);
        Ok(next)
    }

    fn accepts(&self, state: u32) -> bool {
        self.sets[state].iter().any(|&member| self.automaton.is_accepting(member))
    }

    fn covers(&self, harsh: u32, mild: u32) -> bool {
        let (harsh, mild) = (&self.sets[harsh], &self.sets[mild]);
        harsh.len() <= mild.len() && harsh.iter().all(|member| mild.binary_search(member).is_ok())
    }
}

impl Automaton {
    /// The minimal deterministic automaton, which may be exponentially larger.
    pub(crate) fn determinised(&self) -> Bounded<Self> {
        let mut subsets = Subsets::new(self)?;
        let mut builder = Builder::new(0, self.budget())?;
        let mut from = 0;
        while (from as usize) < subsets.sets.len() {
            let edges = subsets.members(from).iter().flat_map(|&member| self.edges_from(member));
            let mut moves: Vec<_> = edges.map(|edge| (edge.label, edge.to)).collect();
            self.budget().spend(moves.len())?;
            moves.retain(|&(label, _)| label != SILENT);
            moves.sort_unstable();
            for run in moves.chunk_by(|a, b| a.0 == b.0) {
                let targets = self.closure(run.iter().map(|&(_, to)| to).collect())?;
                builder.link(from, run[0].0, subsets.state(&targets)?)?;
            }
            builder.add_states(1)?;
            builder.set_accepting(from, subsets.accepts(from));
            from += 1;
        }
        builder.start_at(subsets.start);
        builder.finish().reduced()
    }
}
