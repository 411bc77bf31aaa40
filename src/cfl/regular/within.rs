//! Whether every word of a grammar matches (Minamide, section 3).

use super::Regex;
use crate::cfl::automaton::{Deterministic, Inclusion, Subsets};
use crate::cfl::budget::{Bounded, Budget, Stop};
use crate::cfl::grammar::{Alphabet, Normal};
use crate::cfl::monoid::{Monoid, OrderedMonoid};
use crate::cfl::rejected::{Order, find_rejected};
use crate::cfl::relations::Relations;
use crate::cfl::triples::{Machine, Triples};
use crate::cfl::witness::Witness;
use crate::engine::matrix::MatrixId;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Method {
    /// Needs no deterministic automaton, but tells words apart even from states they never meet.
    Monoid(Order),
    /// Intersects the grammar with the complement, determinised as far as the grammar leads.
    Complement,
}

pub(crate) const METHODS: [Method; 3] =
    [Method::Monoid(Order::Shortest), Method::Complement, Method::Monoid(Order::Harshest)];

/// A word of the grammar whose terminals, joined, do not match.
pub(crate) fn find_unmatched(
    normal: &Normal<'_>,
    regex: &Regex,
    budget: &Budget,
) -> Bounded<Option<Witness>> {
    budget.race(&METHODS, |method| method.run(normal, regex, budget))
}

impl Method {
    pub(crate) fn run(
        self,
        normal: &Normal<'_>,
        regex: &Regex,
        budget: &Budget,
    ) -> Bounded<Option<Witness>> {
        let alphabet = &*normal.source.alphabet;
        let mut monoid = Transitions::new(regex, alphabet);
        let found = match self {
            Self::Monoid(order) => {
                if order == Order::Harshest {
                    monoid.inclusion = Inclusion::new(&regex.automaton)?;
                }
                find_rejected(normal, &mut monoid, order, budget)?
            }
            Self::Complement => {
                let subsets = Subsets::new(&regex.automaton)?;
                Triples::new(normal, &mut Complement { regex, alphabet, subsets }, budget)?
                    .shortest_word()?
            }
        };
        let Some(witness) = found else { return Ok(None) };
        let matches = match witness.short_word() {
            Some(_) => regex.matches(witness.terminals())?,
            None => {
                let matrix = witness.value(&mut monoid)?;
                regex.verdict(&monoid.image(regex.automaton.starts(), matrix)?)?
            }
        };
        if matches { Err(Stop::FalseWitness) } else { Ok(Some(witness)) }
    }
}

/// The transition monoid: a word's value is which states it can lead to from which.
pub(super) struct Transitions<'a> {
    regex: &'a Regex,
    alphabet: &'a Alphabet,
    relations: Relations<'a>,
    of_class: Vec<Option<MatrixId>>,
    /// With this a longer word covers a shorter one under a count such as `.{0,200}`.
    inclusion: Option<Inclusion>,
}

impl<'a> Transitions<'a> {
    pub(super) fn new(regex: &'a Regex, alphabet: &'a Alphabet) -> Self {
        let of_class = vec![None; regex.label_count];
        Self {
            regex,
            alphabet,
            relations: Relations::new(&regex.automaton),
            of_class,
            inclusion: None,
        }
    }

    /// The states that a word with this value leads to from `states`, sorted.
    pub(super) fn image(&self, states: &[u32], matrix: MatrixId) -> Bounded<Vec<u32>> {
        let targets = states.iter().flat_map(|&state| self.relations.targets(matrix, state));
        self.regex.automaton.closure(targets.collect())
    }
}

impl Monoid for Transitions<'_> {
    type Value = MatrixId;

    fn unit(&self) -> MatrixId {
        self.relations.identity()
    }

    fn terminal(&mut self, terminal: u32) -> Bounded<MatrixId> {
        let mut value = self.unit();
        for class in self.regex.labels(&self.alphabet[terminal]) {
            let step = match &mut self.of_class[class as usize] {
                Some(known) => *known,
                slot => *slot.insert(self.relations.of_labels(|label| label == class)?),
            };
            value = self.relations.product(value, step)?;
        }
        Ok(value)
    }

    fn product(&mut self, left: MatrixId, right: MatrixId) -> Bounded<MatrixId> {
        self.relations.product(left, right)
    }

    fn accepts(&self, value: MatrixId) -> bool {
        self.relations.accepts(value)
    }
}

impl OrderedMonoid for Transitions<'_> {
    fn covers(&self, harsh: MatrixId, mild: MatrixId) -> bool {
        match &self.inclusion {
            Some(order) => self.relations.is_below(harsh, mild, order),
            None => self.relations.is_subset(harsh, mild),
        }
    }

    fn leniency(&self, value: MatrixId) -> usize {
        self.relations.size(value)
    }
}

struct Complement<'a> {
    regex: &'a Regex,
    alphabet: &'a Alphabet,
    subsets: Subsets<'a>,
}

impl Machine for Complement<'_> {
    fn starts(&self) -> Vec<u32> {
        vec![self.subsets.start()]
    }

    fn targets(&mut self, state: u32, terminal: u32) -> Bounded<Vec<u32>> {
        Ok(vec![self.subsets.run(state, self.regex.labels(&self.alphabet[terminal]))?])
    }

    fn accepts(&self, state: u32) -> bool {
        !self.subsets.accepts(state)
    }
}
