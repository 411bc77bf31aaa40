//! A hedge grammar as an automaton that reads whole trees, and a direct test of one word.

use super::markup::Markup;
use super::{HedgeGrammar, Tree};
use crate::cfl::automaton::{Automaton, Builder};
use crate::cfl::budget::{Bounded, Budget};
use crate::cfl::grammar::Alphabet;
use crate::intern::Interner;

/// The state in which a reading of some siblings began, and the one that it is in.
type Run = (u32, u32);

pub(super) struct Recogniser<'a> {
    /// Its states are the nonterminals, and its labels number `trees`.
    pub(super) automaton: Automaton,
    trees: Interner<Tree>,
    tags: &'a Interner<u8>,
    alphabet: &'a Alphabet,
}

impl<'a> Recogniser<'a> {
    pub(super) fn new(
        grammar: &'a HedgeGrammar,
        alphabet: &'a Alphabet,
        budget: &Budget,
    ) -> Bounded<Self> {
        let mut trees = Interner::new();
        let mut builder = Builder::new(grammar.names.len(), budget)?;
        builder.start_at(0);
        grammar.may_end.iter().for_each(|&state| builder.set_accepting(state, true));
        for &(left, tree, rest) in &grammar.rules {
            builder.link(left, trees.intern(&[tree]), rest)?;
        }
        let automaton = builder.finish();
        Ok(Self { automaton, trees, tags: &grammar.tags, alphabet })
    }

    pub(super) fn tree(&self, label: u32) -> Tree {
        self.trees[label][0]
    }

    pub(super) fn markup(&self, terminal: u32) -> Markup<'a> {
        Markup::of(&self.alphabet[terminal])
    }

    /// Tags that the grammar never mentions share one number.
    pub(super) fn tag(&self, name: &[u8]) -> u32 {
        self.tags.find(name).unwrap_or(u32::MAX)
    }

    /// Reads a word with a stack, which holds the runs of each open element's parent.
    pub(super) fn accepts(&self, word: &[u32]) -> Bounded<bool> {
        let mut outer = Vec::new();
        let mut runs = vec![(0, 0)];
        for &terminal in word {
            let markup = self.markup(terminal);
            if let Markup::Open(name) | Markup::Childless(name) = markup {
                let inner = self.contents(&runs, self.tag(name));
                outer.push((name, std::mem::replace(&mut runs, inner)));
            }
            runs = match markup {
                Markup::Open(_) => continue,
                Markup::Text => self.advance(&runs, |tree| tree == Tree::Text)?,
                Markup::Blank => self.advance(&runs, |tree| tree == Tree::Blank)?,
                Markup::Close(name) | Markup::Childless(name) => {
                    let Some((_, around)) = outer.pop_if(|level| level.0 == name) else {
                        return Ok(false);
                    };
                    let tag = self.tag(name);
                    runs.retain(|&(_, state)| self.automaton.is_accepting(state));
                    let element = |&(content, _): &Run| Tree::Element { tag, content };
                    self.advance(&around, |tree| runs.iter().any(|run| element(run) == tree))?
                }
            };
        }
        Ok(outer.is_empty() && runs.iter().any(|&(_, state)| self.automaton.is_accepting(state)))
    }

    /// A new run for each content that a tag can have after `runs`.
    fn contents(&self, runs: &[Run], opened: u32) -> Vec<Run> {
        let edges = runs.iter().flat_map(|&(_, state)| self.automaton.edges_from(state));
        let contents = edges.filter_map(|edge| match self.tree(edge.label) {
            Tree::Element { tag, content } if tag == opened => Some((content, content)),
            _ => None,
        });
        distinct(contents.collect())
    }

    fn advance(&self, runs: &[Run], fits: impl Fn(Tree) -> bool) -> Bounded<Vec<Run>> {
        let mut next = Vec::new();
        for &(origin, state) in runs {
            let edges = self.automaton.edges_from(state);
            self.automaton.budget().spend(edges.len())?;
            let fitting = edges.iter().filter(|edge| fits(self.tree(edge.label)));
            next.extend(fitting.map(|edge| (origin, edge.to)));
        }
        Ok(distinct(next))
    }
}

fn distinct(mut runs: Vec<Run>) -> Vec<Run> {
    runs.sort_unstable();
    runs.dedup();
    runs
}
