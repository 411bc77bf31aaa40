//! Each procedure against brute force and the papers' examples, and what those tests share.

mod abnf;
mod balanced;
mod conforms;
mod dtd;
mod fuzz;
mod grammar;
mod hedge;
mod regular;
mod templates;
mod text;
mod xml;

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use super::budget::Budget;
use super::grammar::Symbol;
use super::{Grammar, Limits, Witness};

/// Terminals, as they are written between quotes.
pub(super) type Word = Vec<String>;

pub(super) fn budget() -> Budget {
    Budget::new(Limits::default())
}

pub(super) fn parse(source: &str) -> Grammar {
    Grammar::parse(source).unwrap_or_else(|error| panic!("{error} in {source}"))
}

/// The terminals of a text that has spaces between them.
pub(super) fn word(text: &str) -> Word {
    text.split_whitespace().map(str::to_owned).collect()
}

pub(super) fn spelled(witness: &Witness) -> Word {
    witness.terminals().map(|terminal| String::from_utf8_lossy(terminal).into_owned()).collect()
}

/// A small grammar, often with empty rules, unit cycles, useless symbols or no words at all.
/// A right side is made of `pieces`, in which `_` stands for a nonterminal and all else for
/// terminals.
pub(super) fn random_grammar(rng: &mut Rng, pieces: &[&str]) -> String {
    let count = rng.usize(1..=4);
    let mut source = String::from("(");
    for left in 0..count {
        for _ in 0..rng.usize(1..=3) {
            write!(source, " N{left} -> [").unwrap();
            let chosen: Word =
                (0..rng.usize(..=3)).flat_map(|_| word(rng.choice(pieces).unwrap())).collect();
            for symbol in chosen {
                match symbol.as_str() {
                    "_" => write!(source, " N{}", rng.usize(..count)).unwrap(),
                    terminal => write!(source, " \"{terminal}\"").unwrap(),
                }
            }
            source += " ];";
        }
    }
    source + " )"
}

/// Every word of at most `longest` terminals, found by applying the rules until nothing is new.
pub(super) fn enumerate(grammar: &Grammar, longest: usize) -> BTreeSet<Word> {
    let mut known = vec![BTreeSet::<Vec<u32>>::new(); grammar.alternatives.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (left, alternatives) in grammar.alternatives.iter().enumerate() {
            for right in alternatives {
                let mut words = BTreeSet::from([Vec::new()]);
                for &symbol in right {
                    let mut ends: Vec<Vec<u32>> = match symbol {
                        Symbol::Terminal(terminal) => vec![vec![terminal]],
                        Symbol::Nonterminal(used) => known[used as usize].iter().cloned().collect(),
                    };
                    ends.sort_by_key(Vec::len);
                    let extended = words.iter().flat_map(|front: &Vec<u32>| {
                        let fitting =
                            ends.iter().take_while(|end| front.len() + end.len() <= longest);
                        fitting.map(|end| [&front[..], end].concat())
                    });
                    words = extended.collect();
                }
                words.into_iter().for_each(|word| changed |= known[left].insert(word));
            }
        }
    }
    let spell = |&terminal: &u32| String::from_utf8_lossy(&grammar.alphabet[terminal]).into_owned();
    known[0].iter().map(|word| word.iter().map(spell).collect()).collect()
}

pub(super) fn derives(grammar: &Grammar, word: &Word) -> bool {
    let numbers: Option<Vec<u32>> =
        word.iter().map(|it| grammar.alphabet.find(it.as_bytes())).collect();
    numbers.is_some_and(|numbers| grammar.derives(&numbers, &budget()).unwrap())
}

/// Every word over `terminals` up to a length, shortest first.
pub(super) fn all_words(terminals: &[&str], longest: usize) -> Vec<Word> {
    let mut words = vec![Word::new()];
    let mut next = 0;
    while words[next].len() < longest {
        let front = words[next].clone();
        words.extend(terminals.iter().map(|&last| [&front[..], &[last.to_owned()]].concat()));
        next += 1;
    }
    words
}

/// Counts the verdicts of a random test, which proves little if nearly all are the same.
#[derive(Default)]
pub(super) struct Tally {
    yes: usize,
    no: usize,
}

impl Tally {
    /// Compares an answer about all of a grammar's words with what `holds` says of `short_words`.
    #[track_caller]
    fn check(
        &mut self,
        grammar: &Grammar,
        short_words: &BTreeSet<Word>,
        answer: Option<&Witness>,
        holds: impl Fn(&Word) -> bool,
    ) {
        match answer.map(spelled) {
            None => assert_eq!(short_words.iter().find(|word| !holds(word)), None, "{grammar}"),
            Some(witness) => assert!(derives(grammar, &witness) && !holds(&witness), "{grammar}"),
        }
        if answer.is_some() || short_words.len() > 1 {
            self.count(answer.is_none());
        }
    }

    pub(super) fn count(&mut self, yes: bool) {
        *if yes { &mut self.yes } else { &mut self.no } += 1;
    }

    #[track_caller]
    pub(super) fn assert_mixed(&self) {
        assert!(self.yes >= 15 && self.no >= 15, "{} yes, {} no", self.yes, self.no);
    }
}

/// Rules by which `{name}{count}` derives `2^count` copies of `seed`.
fn doubling_rules(name: &str, seed: &str, count: usize) -> String {
    let rule = |level: usize| format!("{name}{} -> [{name}{level} {name}{level}];", level + 1);
    format!("{name}0 -> [{seed}]; {}", (0..count).map(rule).collect::<String>())
}
