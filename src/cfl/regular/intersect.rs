//! A grammar for the words that match.

use super::Regex;
use crate::cfl::budget::{Bounded, Budget};
use crate::cfl::grammar::{Alphabet, Grammar, Normal};
use crate::cfl::product::{Transducer, product};
use crate::cfl::triples::Machine;

/// `None` if no word matches.
pub(crate) fn intersect(
    normal: &Normal<'_>,
    regex: &Regex,
    budget: &Budget,
) -> Bounded<Option<Grammar>> {
    product(normal, &mut Joined { regex, alphabet: &normal.source.alphabet }, budget)
}

/// The expression's automaton, reading a terminal at a time.
struct Joined<'a> {
    regex: &'a Regex,
    alphabet: &'a Alphabet,
}

impl Machine for Joined<'_> {
    fn starts(&self) -> Vec<u32> {
        self.regex.automaton.starts().to_vec()
    }

    fn targets(&mut self, state: u32, terminal: u32) -> Bounded<Vec<u32>> {
        self.regex.automaton.after(vec![state], self.regex.labels(&self.alphabet[terminal]))
    }

    fn accepts(&self, state: u32) -> bool {
        self.regex.verdict(&[state]) != Ok(false)
    }
}

impl Transducer for Joined<'_> {
    fn state_names(&self) -> Option<&[String]> {
        self.regex.state_names.as_deref()
    }

    fn confirm(&self, state: u32) -> Bounded<()> {
        self.regex.verdict(&[state]).map(drop)
    }
}
