//! Whether one expression's language lies inside another's (Rajlich, theorem 3.1).

use rustc_hash::FxHashSet;

use super::{DOUBT, Regex};
use crate::cfl::automaton::{Automaton, Builder, SILENT, Subsets};
use crate::cfl::budget::{Bounded, Stop};
use crate::cfl::containment::{Futures, find_escape};
use crate::cfl::grammar::legible_bytes;
use crate::cfl::witness::Witness;

/// A shortest word that `inner` matches and `outer` does not, with a terminal for each character.
pub(crate) fn find_outside(inner: &Regex, outer: &Regex) -> Bounded<Option<Witness>> {
    // One byte stands for all that neither expression tells apart. The most legible come first.
    let mut seen = FxHashSet::default();
    let is_new = |&byte: &u8| seen.insert((inner.label(byte), outer.label(byte)));
    let examples: Vec<u8> = legible_bytes().filter(is_new).collect();

    // A doubtful match counts for `inner` and against `outer`, so that a yes is sure.
    let automaton = inner.over(&examples, Some(SILENT))?;
    let specification = outer.over(&examples, None)?;
    let mut subsets = Subsets::new(&specification)?;
    let Some(word) = find_escape(&automaton, &mut subsets, Futures::MayOverlap)? else {
        return Ok(None);
    };
    let bytes: Vec<u8> = word.iter().map(|&label| examples[label as usize]).collect();
    if !inner.matches([&bytes[..]])? || outer.matches([&bytes[..]])? {
        return Err(Stop::FalseWitness);
    }
    Ok(Some(Witness::of_characters(&bytes)))
}

impl Regex {
    /// The automaton with indexes of `examples` for labels, and `doubt` in place of [`DOUBT`].
    fn over(&self, examples: &[u8], doubt: Option<u32>) -> Bounded<Automaton> {
        let automaton = &self.automaton;
        let mut builder = Builder::new(automaton.state_count(), automaton.budget())?;
        automaton.starts().iter().for_each(|&start| builder.start_at(start));
        for state in automaton.states() {
            builder.set_accepting(state, automaton.is_accepting(state));
            for (old, new) in self.labels(examples).zip(0..).chain(doubt.map(|new| (DOUBT, new))) {
                automaton.targets(state, old).try_for_each(|to| builder.link(state, new, to))?;
            }
        }
        Ok(builder.finish())
    }
}
