//! Two ways to end a stalled refinement at a stroke. Each changes the supersets only if that
//! settles the question, so a failed try leaves no larger automata behind.

use super::Refinement;
use crate::cfl::automaton::{Automaton, Builder, shortest_common_word};
use crate::cfl::budget::{Bounded, Budget, Stop};
use crate::cfl::triples::Triples;

impl Refinement<'_> {
    /// Goes through the words of one grammar itself that all the other supersets hold, shortest
    /// first. If one is shared it is returned; if they run out, the supersets are made disjoint.
    pub(super) fn confront(&mut self, index: usize) -> Bounded<Option<Vec<u32>>> {
        let normal = &self.grammars[index].0;
        let mut others = Automaton::universal(normal.source.alphabet.len(), &self.budget)?;
        // Its very shortest word costs no product with the supersets, which may be large.
        if let Some(witness) = Triples::new(normal, &mut &others, &self.budget)?.shortest_word()? {
            let mut lease = self.budget.lease();
            let word = witness.word(&mut lease)?;
            if self.lacking(&word)?.is_empty() {
                return Ok(Some(word));
            }
        }
        for (_, superset) in self.supersets.iter().enumerate().filter(|&(at, _)| at != index) {
            others = others.intersection(superset)?;
        }
        let mut refuted = Vec::new();
        while let Some(witness) =
            Triples::new(normal, &mut &others, &self.budget)?.shortest_word()?
        {
            let mut lease = self.budget.lease();
            let word = witness.word(&mut lease)?;
            let Some(&lacking) = self.lacking(&word)?.first() else { return Ok(Some(word)) };
            let word = only(&word, &self.budget)?;
            others = others.difference(&word)?;
            refuted.push((lacking, word));
        }
        for (loser, language) in refuted.into_iter().chain([(index, others)]) {
            self.supersets[loser] = self.supersets[loser].difference(&language)?;
        }
        Ok(None)
    }

    /// Compares how often each terminal occurs, modulo 2, 3 and so on, until that tells the
    /// grammars apart. Inflation finds such a difference only in words long enough to show every
    /// remainder, where it is at its slowest.
    pub(super) fn compare_counts(&mut self) -> Bounded<()> {
        loop {
            let terminals = self.grammars[0].0.source.alphabet.len();
            let counter = |accepted| counter(terminals, self.modulus, accepted, &self.budget);
            let every_count = counter(None)?;
            let mut counts = Vec::new();
            for (normal, _) in &self.grammars {
                let ends = Triples::new(normal, &mut &every_count, &self.budget)?.saturate()?;
                counts.push(counter(Some(ends.iter().map(|triple| triple.to).collect()))?);
            }
            if shortest_common_word(&Vec::from_iter(&counts))?.is_none() {
                self.supersets = counts;
                return Ok(());
            }
            self.modulus += 1;
        }
    }
}

/// The digits of a state, in base `modulus`, count the terminals. `None` accepts in every state.
fn counter(
    terminals: usize,
    modulus: u32,
    accepted: Option<Vec<u32>>,
    budget: &Budget,
) -> Bounded<Automaton> {
    let states = modulus.checked_pow(terminals as u32).ok_or(Stop::Memory)?;
    let mut builder = Builder::new(states as usize, budget)?;
    builder.start_at(0);
    for state in accepted.unwrap_or_else(|| (0..states).collect()) {
        builder.set_accepting(state, true);
    }
    for terminal in 0..terminals as u32 {
        let place = modulus.pow(terminal);
        for state in 0..states {
            let digit = state / place % modulus;
            builder.link(state, terminal, state - digit * place + (digit + 1) % modulus * place)?;
        }
    }
    Ok(builder.finish())
}

fn only(word: &[u32], budget: &Budget) -> Bounded<Automaton> {
    let mut builder = Builder::new(word.len() + 1, budget)?;
    builder.start_at(0);
    builder.set_accepting(word.len() as u32, true);
    (0..).zip(word).try_for_each(|(from, &label)| builder.link(from, label, from + 1))?;
    Ok(builder.finish())
}
