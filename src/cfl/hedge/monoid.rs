//! The monoid of partly balanced words over a hedge grammar's binoid (Minamide, section 5.3).
//!
//! A hedge's value is a relation: it holds `(X, Y)` if `X` derives the hedge followed by `Y`. Any
//! other word is hedges with unmatched tags between them, and keeps that shape.

use rustc_hash::FxHashMap;

use super::Tree;
use super::markup::Markup;
use super::recogniser::Recogniser;
use crate::cfl::budget::{Bounded, Lease};
use crate::cfl::monoid::{Monoid, OrderedMonoid};
use crate::cfl::relations::Relations;
use crate::engine::matrix::MatrixId;
use crate::intern::Interner;

/// What comes before a hedge in a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Border {
    Beginning,
    Open(u32),
    Close(u32),
}

/// For the words of a balanced grammar, in which tags that meet always match.
pub(super) struct Hedges<'a> {
    recogniser: &'a Recogniser<'a>,
    relations: Relations<'a>,
    values: Interner<(Border, MatrixId)>,
    elements: FxHashMap<(u32, MatrixId), MatrixId>,
    lease: Lease,
}

impl<'a> Hedges<'a> {
    pub(super) fn new(recogniser: &'a Recogniser<'a>) -> Self {
        let relations = Relations::new(&recogniser.automaton);
        let mut values = Interner::new();
        values.intern(&[(Border::Beginning, relations.identity())]);
        let lease = recogniser.automaton.budget().lease();
        Self { recogniser, relations, values, elements: FxHashMap::default(), lease }
    }

    /// The binoid's other operation: the hedge of one element with the given children.
    fn element(&mut self, opened: u32, children: MatrixId) -> Bounded<MatrixId> {
        if let Some(&known) = self.elements.get(&(opened, children)) {
            return Ok(known);
        }
        let states = self.recogniser.automaton.states();
        let derives = |state| self.relations.leads_to_acceptance(children, state);
        let fits: Vec<bool> = states.map(derives).collect();
        let element = self.trees(|tree| match tree {
            Tree::Element { tag, content } => tag == opened && fits[content as usize],
            Tree::Text | Tree::Blank => false,
        })?;
        self.elements.insert((opened, children), element);
        Ok(element)
    }

    fn trees(&mut self, chosen: impl Fn(Tree) -> bool) -> Bounded<MatrixId> {
        self.relations.of_labels(|label| chosen(self.recogniser.tree(label)))
    }

    fn intern(&mut self, value: &[(Border, MatrixId)]) -> Bounded<u32> {
        let value = self.values.intern(value);
        self.lease.grow_to(self.values.memory() + 32 * self.elements.len())?;
        Ok(value)
    }
}

impl Monoid for Hedges<'_> {
    type Value = u32;

    fn unit(&self) -> u32 {
        0
    }

    fn terminal(&mut self, terminal: u32) -> Bounded<u32> {
        let (recogniser, empty) = (self.recogniser, self.relations.identity());
        let (hedge, tag) = match recogniser.markup(terminal) {
            Markup::Open(name) => (empty, Some((Border::Open(recogniser.tag(name)), empty))),
            Markup::Close(name) => (empty, Some((Border::Close(recogniser.tag(name)), empty))),
            Markup::Childless(name) => (self.element(recogniser.tag(name), empty)?, None),
            Markup::Blank => (self.trees(|tree| tree == Tree::Blank)?, None),
            Markup::Text => (self.trees(|tree| tree == Tree::Text)?, None),
        };
        self.intern(&Vec::from_iter([(Border::Beginning, hedge)].into_iter().chain(tag)))
    }

    fn product(&mut self, left: u32, right: u32) -> Bounded<u32> {
        let mut value = self.values[left].to_vec();
        self.lease.budget().spend(value.len() + self.values[right].len())?;
        for index in 0..self.values[right].len() {
            let (border, hedge) = self.values[right][index];
            let continuation = match (value[value.len() - 1], border) {
                (_, Border::Beginning) => hedge,
                ((Border::Open(tag), children), Border::Close(_)) => {
                    value.pop();
                    let element = self.element(tag, children)?;
                    self.relations.product(element, hedge)?
                }
                _ => {
                    value.push((border, hedge));
                    continue;
                }
            };
            let last = value.len() - 1;
            value[last].1 = self.relations.product(value[last].1, continuation)?;
        }
        self.intern(&value)
    }

    fn accepts(&self, value: u32) -> bool {
        matches!(self.values[value], [(_, hedge)] if self.relations.accepts(hedge))
    }
}

impl OrderedMonoid for Hedges<'_> {
    fn covers(&self, harsh: u32, mild: u32) -> bool {
        let (harsh, mild) = (&self.values[harsh], &self.values[mild]);
        let mut parts = harsh.iter().zip(mild);
        harsh.len() == mild.len()
            && parts.all(|(a, b)| a.0 == b.0 && self.relations.is_subset(a.1, b.1))
    }

    fn leniency(&self, value: u32) -> usize {
        self.values[value].iter().map(|&(_, hedge)| self.relations.size(hedge)).sum()
    }
}
