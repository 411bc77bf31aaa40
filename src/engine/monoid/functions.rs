//! Elements over a DFA: each is a function on its states, a byte for each.

use std::sync::Arc;

use super::steps::Steps;
use super::{Exhausted, Fuel, Sought};
use crate::engine::cell::{Element, Verdict};
use crate::intern::Interner;
use crate::pattern::nfa::Dfa;

const NO_LINE_END: u8 = Dfa::MAX_STATES as u8;

pub(super) struct Functions {
    dfa: Arc<Dfa>,
    sought: Sought,
    /// For each state the next state, then `NO_LINE_END`; or for each state the verdict at the
    /// first line end, then the state at the end of the text.
    functions: Interner<u8>,
    pub(super) steps: Steps,
    scratch: Vec<u8>,
}

impl Functions {
    pub(super) fn new(dfa: Arc<Dfa>, sought: Sought) -> Self {
        let steps = Steps::new(dfa.state_count());
        Self { dfa, sought, functions: Interner::new(), steps, scratch: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.functions.len()
    }

    /// The element of a byte of `class`, or with `None`, of a line end.
    pub(super) fn of_byte(&mut self, class: Option<usize>) -> Result<Element, Exhausted> {
        self.scratch.clear();
        self.scratch.extend((0..self.dfa.state_count() as u8).map(|state| match class {
            Some(class) => self.dfa.next(state, class),
            None => self.sought.verdict(self.dfa.at_end(state)) as u8,
        }));
        self.scratch.push(if class.is_some() { NO_LINE_END } else { Dfa::START });
        self.intern_scratch()
    }

    pub(super) fn multiply(
        &mut self,
        left: Element,
        right: Element,
        fuel: &mut Fuel,
    ) -> Result<(Element, Verdict), Exhausted> {
        let states = self.dfa.state_count();
        fuel.spend(50 + states as u64)?;
        let (left, right) = (self.functions.get(left.into()), self.functions.get(right.into()));
        let (left_tail, mut tail, mut across) = (left[states], right[states], Verdict::Passed);
        self.scratch.clear();
        if left_tail == NO_LINE_END {
            self.scratch.extend(left[..states].iter().map(|&state| right[usize::from(state)]));
        } else {
            self.scratch.extend_from_slice(&left[..states]);
            let image = right[usize::from(left_tail)];
            if tail == NO_LINE_END {
                tail = image;
            } else {
                across = Verdict::ALL[usize::from(image)];
            }
        }
        self.scratch.push(tail);
        Ok((self.intern_scratch()?, across))
    }

    fn intern_scratch(&mut self) -> Result<Element, Exhausted> {
        let element = self.functions.intern(&self.scratch) as usize;
        if element == self.steps.len() {
            let (images, tail) = self.scratch.split_at(self.dfa.state_count());
            let effects = images.iter().map(|&image| match tail[0] {
                NO_LINE_END => (image, Verdict::Passed),
                tail => (tail, Verdict::ALL[usize::from(image)]),
            });
            self.steps.push(effects, tail[0] != NO_LINE_END)?;
        }
        Ok(element as Element)
    }
}
