//! Whether every word is a hedge of a regular hedge grammar (Minamide, section 5).

mod markup;
mod monoid;
mod recogniser;

use std::collections::HashMap;

use super::balanced::find_unbalanced;
use super::budget::{Bounded, Budget};
use super::grammar::Normal;
use super::rejected::{Order, find_rejected};
use super::witness::Witness;
use crate::intern::Interner;
use monoid::Hedges;
use recogniser::Recogniser;

/// What a rule's right side begins with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Tree {
    Element { tag: u32, content: u32 },
    Text,
    Blank,
}

/// A regular hedge grammar: a set of sequences of XML trees.
///
/// Its rules are `X -> ε`, `X -> <tag> Y </tag> Z` and `X -> text Z`. A nonterminal is any string,
/// and may have any number of rules; one without rules derives nothing. Unlike a DTD, it can give
/// a tag different contents in different places.
#[derive(Clone, Debug)]
pub struct HedgeGrammar {
    /// The start symbol is 0.
    names: HashMap<String, u32>,
    tags: Interner<u8>,
    rules: Vec<(u32, Tree, u32)>,
    may_end: Vec<u32>,
}

impl HedgeGrammar {
    /// A grammar with this start symbol and no rules yet.
    pub fn new(start: &str) -> Self {
        let names = HashMap::from([(start.to_owned(), 0)]);
        Self { names, tags: Interner::new(), rules: vec![], may_end: vec![] }
    }

    /// Adds `left -> ε`.
    #[must_use]
    pub fn empty(mut self, left: &str) -> Self {
        let left = self.named(left);
        self.may_end.push(left);
        self
    }

    /// Adds `left -> <tag> content </tag> rest`.
    #[must_use]
    pub fn element(mut self, left: &str, tag: &str, content: &str, rest: &str) -> Self {
        let tree =
            Tree::Element { tag: self.tags.intern(tag.as_bytes()), content: self.named(content) };
        self.with_rule(left, tree, rest)
    }

    /// Adds `left -> text rest`, where `text` is any one terminal that is no tag.
    #[must_use]
    pub fn text(self, left: &str, rest: &str) -> Self {
        self.with_rule(left, Tree::Text, rest).blank(left, rest)
    }

    /// Adds `left -> blank rest`, where `blank` is one terminal that is white space, a comment, a
    /// processing instruction or a document type declaration.
    #[must_use]
    pub fn blank(self, left: &str, rest: &str) -> Self {
        self.with_rule(left, Tree::Blank, rest)
    }

    fn with_rule(mut self, left: &str, tree: Tree, rest: &str) -> Self {
        let (left, rest) = (self.named(left), self.named(rest));
        self.rules.push((left, tree, rest));
        self
    }

    fn named(&mut self, name: &str) -> u32 {
        let fresh = self.names.len() as u32;
        *self.names.entry(name.to_owned()).or_insert(fresh)
    }
}

/// A word of the grammar that is no hedge of `hedges`.
pub(crate) fn find_invalid(
    normal: &Normal<'_>,
    hedges: &HedgeGrammar,
    budget: &Budget,
) -> Bounded<Option<Witness>> {
    // In a balanced grammar the unmatched tags of each nonterminal are bounded, and so the values
    // that it takes in the monoid are finitely many.
    let brackets = markup::brackets(&normal.source.alphabet);
    if let Some(witness) = find_unbalanced(normal, &brackets, budget)? {
        return Ok(Some(witness));
    }
    let recogniser = Recogniser::new(hedges, &normal.source.alphabet, budget)?;
    budget.race(&[Order::Shortest, Order::Harshest], |order| {
        let mut monoid = Hedges::new(&recogniser);
        let Some(witness) = find_rejected(normal, &mut monoid, order, budget)? else {
            return Ok(None);
        };
        witness.refuting(&mut monoid, |word| recogniser.accepts(word)).map(Some)
    })
}
