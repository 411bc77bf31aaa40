//! Elements over an NFA: each is one or two sparse matrices.
//!
//! A set of states is a matrix with one row. A line end is a matrix into states that stand for
//! the answers. So everything here is a product of matrices.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Bound, Exhausted, Fuel, LINE_START, MAX_ELEMENTS, Sought};
use crate::engine::cell::{Element, Verdict};
use crate::engine::matrix::{Matrices, MatrixId, Pair, row};
use crate::pattern::nfa::{Answer, Nfa, StateId};

const MEMORY_BUDGET: usize = 32 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Effect {
    /// The text up to and including its first line end, or all of it.
    head: MatrixId,
    /// With a line end: the states at the end of the text.
    tail: Option<MatrixId>,
}

pub(super) struct Relations {
    nfa: Arc<Nfa>,
    sought: Sought,
    matrices: Matrices,
    effects: Vec<Effect>,
    elements: FxHashMap<Effect, Element>,
    line_start: MatrixId,
    /// The row of a set of states.
    origin: StateId,
    /// Where a line end leads when the answer is maybe, and when it is yes.
    maybe: StateId,
    yes: StateId,
}

impl Relations {
    pub(super) fn new(nfa: Arc<Nfa>, sought: Sought) -> Self {
        let origin = nfa.state_count() as StateId;
        let mut matrices = Matrices::new(nfa.state_count() + 3);
        let line_start = matrices.intern(&[(origin, Nfa::START)]);
        // States are elements too: those of a text that begins with a line end.
        let start = Effect { head: matrices.intern(&[]), tail: Some(line_start) };
        Self {
            nfa,
            sought,
            matrices,
            effects: vec![start],
            elements: FxHashMap::from_iter([(start, LINE_START as Element)]),
            line_start,
            origin,
            maybe: origin + 1,
            yes: origin + 2,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.matrices.len()
    }

    /// The element of a byte of `class`, or with `None`, of a line end.
    pub(super) fn of_byte(&mut self, class: Option<usize>) -> Result<Element, Exhausted> {
        let effect = if let Some(class) = class {
            Effect { head: self.matrices.of_class(&self.nfa, class), tail: None }
        } else {
            let answers = (0..self.origin).filter_map(|state| match self.nfa.at_end(state) {
                Answer::No => None,
                Answer::Maybe => Some((state, self.maybe)),
                Answer::Yes => Some((state, self.yes)),
            });
            let head = self.matrices.intern(&answers.collect::<Vec<_>>());
            Effect { head, tail: Some(self.line_start) }
        };
        self.intern(effect)
    }

    #[inline]
    pub(super) fn has_line_end(&self, element: Element) -> bool {
        self.effects[usize::from(element)].tail.is_some()
    }

    pub(super) fn multiply(
        &mut self,
        left: Element,
        right: Element,
        fuel: &mut Fuel,
    ) -> Result<(Element, Verdict), Exhausted> {
        let (left, right) = (self.effects[usize::from(left)], self.effects[usize::from(right)]);
        let work_before = self.matrices.work();
        let joined = self.product(left.tail.unwrap_or(left.head), right.head);
        fuel.spend(100 + 15 * (self.matrices.work() - work_before))?;
        let (effect, across) = match (left.tail, right.tail) {
            (None, tail) => (Effect { head: joined, tail }, Verdict::Passed),
            (Some(_), None) => (Effect { head: left.head, tail: Some(joined) }, Verdict::Passed),
            (Some(_), tail) => {
                let answer = match self.matrices.pairs(joined).last() {
                    None => Answer::No,
                    Some(&(_, to)) if to == self.yes => Answer::Yes,
                    Some(_) => Answer::Maybe,
                };
                (Effect { head: left.head, tail }, self.sought.verdict(answer))
            }
        };
        Ok((self.intern(effect)?, across))
    }

    pub(super) fn bound(
        &mut self,
        elements: &[Element],
        bound: Bound,
        fuel: &mut Fuel,
    ) -> Result<Element, Exhausted> {
        let pairs =
            |&element: &Element| self.matrices.pairs(self.effects[usize::from(element)].head);
        let mut all: Vec<Pair> = elements.iter().flat_map(pairs).copied().collect();
        fuel.spend(100 + 15 * all.len() as u64)?;
        all.sort_unstable();
        let needed = if bound == Bound::Lower { elements.len() } else { 1 };
        let kept =
            all.chunk_by(|a, b| a == b).filter(|same| same.len() >= needed).map(|same| same[0]);
        let head = self.matrices.intern(&kept.collect::<Vec<_>>());
        self.intern(Effect { head, tail: None })
    }

    fn product(&mut self, left: MatrixId, right: MatrixId) -> MatrixId {
        let nfa = &self.nfa;
        self.matrices.simplified_product(left, right, |pairs| drop_needless(nfa, pairs))
    }

    fn intern(&mut self, effect: Effect) -> Result<Element, Exhausted> {
        if self.effects.len() == MAX_ELEMENTS || self.matrices.memory() > MEMORY_BUDGET {
            return Err(Exhausted);
        }
        Ok(*self.elements.entry(effect).or_insert_with(|| {
            self.effects.push(effect);
            (self.effects.len() - 1) as Element
        }))
    }
}

/// Drops entries that cannot change an answer, so that more texts share a matrix.
fn drop_needless(nfa: &Nfa, pairs: &mut Vec<Pair>) {
    let Some(matched) = nfa.matched() else { return };
    // Until it has matched, a line is in an idle state, and gets all that those have in common.
    let mut common: Vec<StateId> = Vec::new();
    if let Some((&first, others)) = nfa.idle().split_first() {
        common.extend(row(pairs, first).iter().map(|pair| pair.1));
        common.retain(|&to| others.iter().all(|&idle| pairs.binary_search(&(idle, to)).is_ok()));
    }
    let always_matches = common.contains(&matched);
    let mut kept = Vec::with_capacity(pairs.len());
    for row in pairs.chunk_by(|a, b| a.0 == b.0) {
        let from = row[0].0;
        let stands_alone = from == matched || nfa.idle().contains(&from);
        if always_matches && !stands_alone {
            continue;
        }
        if row.contains(&(from, matched)) {
            kept.push((from, matched));
        } else {
            kept.extend(row.iter().filter(|pair| stands_alone || !common.contains(&pair.1)));
        }
    }
    *pairs = kept;
}
