//! An element whose children do not fit its declaration, in a balanced grammar of tokens.
//!
//! A machine guesses the element, and follows its content model and the depth below it. The depth
//! has no bound, but a nonterminal that closes too few tags to come back up only shifts it. So the
//! triples are finitely many, and polynomially many for the deterministic models that XML asks for.

use super::tokens::{Token, Tokens};
use crate::cfl::automaton::{Deterministic, Subsets};
use crate::cfl::balanced::Reach;
use crate::cfl::budget::{Bounded, Budget, Lease, Stop};
use crate::cfl::dtd::{Child, Contents, Dtd};
use crate::cfl::grammar::Normal;
use crate::cfl::triples::{Machine, Shortcut, Triples};
use crate::cfl::witness::Witness;
use crate::intern::Interner;

pub(super) fn find_misfit(
    normal: &Normal<'_>,
    reaches: &[Reach],
    tokens: &Tokens<'_>,
    dtd: &Dtd,
    budget: &Budget,
) -> Bounded<Option<Witness>> {
    let contents = dtd.contents(budget)?;
    let models = Subsets::new(&contents.automaton)?;
    let mut states = Interner::new();
    for state in [State::Guessing, State::Found, State::Inside { model: models.start(), depth: 0 }]
    {
        states.intern(&[state]);
    }
    let mut watcher =
        Watcher { contents: &contents, models, reaches, tokens, states, lease: budget.lease() };
    let found = Triples::new(normal, &mut watcher, budget)?.shortest_word()?;
    match found.as_ref().and_then(Witness::short_word) {
        Some(word) if watcher.is_valid(&word)? => Err(Stop::FalseWitness),
        _ => Ok(found),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum State {
    Guessing,
    Found,
    /// `model` is a state of the element's content model. Its children are at depth 0.
    Inside {
        model: u32,
        depth: u64,
    },
}

/// The numbers of the first states. The document counts as the element around the root.
const GUESSING: u32 = 0;
const FOUND: u32 = 1;
const IN_DOCUMENT: u32 = 2;

struct Watcher<'a> {
    contents: &'a Contents,
    models: Subsets<'a>,
    reaches: &'a [Reach],
    tokens: &'a Tokens<'a>,
    states: Interner<State>,
    lease: Lease,
}

impl Watcher<'_> {
    fn inside(&mut self, model: u32, depth: u64) -> Bounded<u32> {
        if model == Subsets::DEAD {
            return Ok(FOUND);
        }
        let state = self.states.intern(&[State::Inside { model, depth }]);
        self.lease.grow_to(self.states.memory())?;
        Ok(state)
    }

    /// Nothing fits an element that is not declared.
    fn model_of(&mut self, element: Option<u32>) -> Bounded<u32> {
        let start = element.map(|element| self.contents.starts[element as usize]);
        self.models.state(&self.contents.automaton.closure(Vec::from_iter(start))?)
    }

    fn after_child(&mut self, model: u32, child: Option<Child>) -> Bounded<u32> {
        child.map_or(Ok(Subsets::DEAD), |child| self.models.step(model, child.label()))
    }

    /// Reads one word with a stack.
    fn is_valid(&mut self, word: &[u32]) -> Bounded<bool> {
        let (mut outer, mut model) = (Vec::new(), self.models.start());
        for token in word.iter().filter_map(|&terminal| self.tokens.token(terminal)) {
            model = match token {
                Token::Leaf(child) => self.after_child(model, Some(child))?,
                Token::Open { element, .. } => {
                    outer.push(self.after_child(model, element.map(Child::Element))?);
                    self.model_of(element)?
                }
                Token::Close { .. } if self.models.accepts(model) => {
                    outer.pop().unwrap_or(Subsets::DEAD)
                }
                Token::Close { .. } => return Ok(false),
            };
        }
        Ok(self.models.accepts(model))
    }
}

impl Machine for Watcher<'_> {
    fn starts(&self) -> Vec<u32> {
        vec![GUESSING, IN_DOCUMENT]
    }

    fn targets(&mut self, state: u32, terminal: u32) -> Bounded<Vec<u32>> {
        let (model, depth) = match (self.states[state][0], self.tokens.token(terminal)) {
            (State::Guessing, Some(Token::Open { element, .. })) => {
                let model = self.model_of(element)?;
                return Ok(vec![GUESSING, self.inside(model, 0)?]);
            }
            (State::Inside { model, depth: 0 }, Some(token)) => match token {
                Token::Leaf(child) => (self.after_child(model, Some(child))?, 0),
                Token::Open { element, .. } => {
                    (self.after_child(model, element.map(Child::Element))?, 1)
                }
                Token::Close { .. } if self.models.accepts(model) => return Ok(Vec::new()),
                Token::Close { .. } => return Ok(vec![FOUND]),
            },
            (State::Inside { model, depth }, Some(Token::Open { .. })) => {
                (model, depth.checked_add(1).ok_or(Stop::Nesting)?)
            }
            (State::Inside { model, depth }, Some(Token::Close { .. })) => (model, depth - 1),
            _ => return Ok(vec![state]),
        };
        Ok(vec![self.inside(model, depth)?])
    }

    /// A word can end inside nothing but the document.
    fn accepts(&self, state: u32) -> bool {
        match self.states[state][0] {
            State::Inside { model, .. } => !self.models.accepts(model),
            state => state == State::Found,
        }
    }

    fn shortcut(&mut self, state: u32, nonterminal: u32) -> Bounded<Option<Shortcut>> {
        let Reach { closes, opens } = self.reaches[nonterminal as usize];
        match self.states[state][0] {
            State::Inside { model, depth } if depth > closes => {
                let depth = (depth - closes).checked_add(opens).ok_or(Stop::Nesting)?;
                Ok(Some(Shortcut { to: self.inside(model, depth)?, resting: FOUND }))
            }
            _ => Ok(None),
        }
    }
}
