//! Products of automata. Only tuples of states that some word reaches are ever made.

use super::{Automaton, Builder, Deterministic, Paths, Subsets};
use crate::cfl::budget::{Bounded, Lease};
use crate::intern::Interner;

impl Automaton {
    /// The words that both accept. `self` must have no silent moves; if it is deterministic, so is
    /// the result.
    pub(crate) fn intersection(&self, other: &Self) -> Bounded<Self> {
        self.filtered(other, true)
    }

    /// The words that `other` does not accept, on the same terms.
    pub(crate) fn difference(&self, other: &Self) -> Bounded<Self> {
        self.filtered(other, false)
    }

    fn filtered(&self, other: &Self, keep_accepted: bool) -> Bounded<Self> {
        let mut filter = Subsets::new(other)?;
        let mut builder = Builder::new(self.starts.len(), self.budget())?;
        let mut lease = self.budget().lease();
        let mut pairs = Interner::default();
        for &start in &self.starts {
            builder.start_at(pairs.intern(&[start, filter.start()]));
        }
        let mut from = 0;
        while (from as usize) < pairs.len() {
            let (state, set) = (pairs[from][0], pairs[from][1]);
            let passes = filter.accepts(set) == keep_accepted;
            builder.set_accepting(from, passes && self.is_accepting(state));
            for edge in self.edges_from(state) {
                let next = filter.step(set, edge.label)?;
                if keep_accepted && next == Subsets::DEAD {
                    continue;
                }
                let (to, new) = pairs.insert(&[edge.to, next]);
                builder.add_states(usize::from(new))?;
                builder.link(from, edge.label, to)?;
            }
            lease.grow_to(pairs.memory())?;
            from += 1;
        }
        builder.finish().reduced()
    }
}

/// A shortest word that all the automata accept. They must have no silent moves.
pub(crate) fn shortest_common_word(automata: &[&Automaton]) -> Bounded<Option<Vec<u32>>> {
    let Some(first) = automata.first() else { return Ok(Some(Vec::new())) };
    let mut search = Search {
        automata,
        tuples: Interner::default(),
        paths: Paths::default(),
        choices: automata.iter().map(|automaton| automaton.starts.clone()).collect(),
        places: Vec::new(),
        tuple: Vec::new(),
        lease: first.budget().lease(),
    };
    let mut found = search.visit_choices(None)?;
    let mut node = 0;
    while found.is_none() && (node as usize) < search.tuples.len() {
        found = search.expand(node)?;
        node += 1;
    }
    Ok(found.map(|node| search.paths.word_to(node)))
}

struct Search<'a> {
    automata: &'a [&'a Automaton],
    /// In order of discovery, which makes it the queue too.
    tuples: Interner<u32>,
    paths: Paths,
    /// Where each automaton can go next.
    choices: Vec<Vec<u32>>,
    places: Vec<usize>,
    tuple: Vec<u32>,
    lease: Lease,
}

impl Search<'_> {
    /// Visits the successors of a tuple, up to the first that accepts.
    fn expand(&mut self, node: u32) -> Bounded<Option<u32>> {
        let edges = self.automata.iter().zip(&self.tuples[node]);
        let edges = edges.map(|(automaton, &state)| automaton.edges_from(state));
        let fewest = edges.min_by_key(|edges| edges.len()).unwrap_or_default();
        self.lease.budget().spend(fewest.len() * self.automata.len())?;
        for label in fewest.chunk_by(|a, b| a.label == b.label).map(|run| run[0].label) {
            let mut parts = self.automata.iter().zip(&self.tuples[node]).zip(&mut self.choices);
            let all_move = parts.all(|((automaton, &state), choices)| {
                choices.clear();
                choices.extend(automaton.targets(state, label));
                !choices.is_empty()
            });
            if all_move && let Some(found) = self.visit_choices(Some((node, label)))? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Visits every combination of the choices, as an odometer turns.
    fn visit_choices(&mut self, origin: Option<(u32, u32)>) -> Bounded<Option<u32>> {
        self.places.clear();
        self.places.resize(self.choices.len(), 0);
        let mut more = self.choices.iter().all(|choices| !choices.is_empty());
        while more {
            self.tuple.clear();
            self.tuple.extend(self.choices.iter().zip(&self.places).map(|(all, &at)| all[at]));
            let (node, new) = self.tuples.insert(&self.tuple);
            self.lease.grow_to(self.tuples.memory() + 16 * self.tuples.len())?;
            if new {
                self.paths.push(origin);
                if self.automata.iter().zip(&self.tuple).all(|(it, &state)| it.is_accepting(state))
                {
                    return Ok(Some(node));
                }
            }
            more = self.choices.iter().zip(&mut self.places).any(|(choices, place)| {
                *place = (*place + 1) % choices.len();
                *place > 0
            });
        }
        Ok(None)
    }
}
