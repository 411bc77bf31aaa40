//! Elements over a DFA: each is a function on its states, a byte for each.

use std::sync::Arc;

use super::{Exhausted, Fuel, MAX_ELEMENTS, verdict};
use crate::engine::cell::{Element, INDEX_MASK, Verdict, cell, count_of, element_of};
use crate::engine::kernel::{LANES, STRIDE, StepTable, Stride, tally_lanes, zeroed_table};
use crate::grammar::Symbol;
use crate::intern::Interner;
use crate::pattern::nfa::Dfa;

const NO_LINE_END: u8 = Dfa::MAX_STATES as u8;

pub(super) struct Functions {
    dfa: Arc<Dfa>,
    invert: bool,
    /// For each state the next state, then `NO_LINE_END`; or for each state the verdict at the
    /// first line end, then the state at the end of the text.
    functions: Interner<u8>,
    has_line_end: Vec<bool>,
    /// The same functions, with a row for each state, as the sequence kernel reads them.
    steps: Box<StepTable>,
    row_len: usize,
    scratch: Vec<u8>,
}

impl Functions {
    pub(super) fn new(dfa: Arc<Dfa>, invert: bool) -> Self {
        // An odd number of cache lines keeps the rows' starts out of each other's cache sets.
        let cache_lines = ((INDEX_MASK as usize + 1) / dfa.state_count()).min(MAX_ELEMENTS) / 16;
        Self {
            dfa,
            invert,
            functions: Interner::new(),
            has_line_end: Vec::new(),
            steps: zeroed_table(),
            row_len: ((cache_lines - 1) | 1) * 16,
            scratch: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.functions.len()
    }

    /// The element of a byte of `class`, or with `None`, of a line end.
    pub(super) fn of_byte(&mut self, class: Option<usize>) -> Result<Element, Exhausted> {
        self.scratch.clear();
        self.scratch.extend((0..self.dfa.state_count() as u8).map(|state| match class {
            Some(class) => self.dfa.next(state, class),
            None => verdict(self.dfa.at_end(state), self.invert) as u8,
        }));
        self.scratch.push(if class.is_some() { NO_LINE_END } else { Dfa::START });
        self.intern_scratch()
    }

    #[inline]
    pub(super) fn has_line_end(&self, element: Element) -> bool {
        self.has_line_end[usize::from(element)]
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
        if element >= self.row_len {
            return Err(Exhausted);
        }
        if element == self.has_line_end.len() {
            let (images, tail) = self.scratch.split_at(self.dfa.state_count());
            let row = |state: u8| u32::from(state) * self.row_len as u32;
            for (state, &image) in images.iter().enumerate() {
                self.steps[state * self.row_len + element] = match tail[0] {
                    NO_LINE_END => row(image),
                    tail => cell(Verdict::ALL[usize::from(image)].as_count(), row(tail)),
                };
            }
            self.has_line_end.push(tail[0] != NO_LINE_END);
        }
        Ok(element as Element)
    }

    pub(super) fn start(&self) -> u32 {
        u32::from(Dfa::START) * self.row_len as u32
    }

    #[inline]
    pub(super) fn step(&self, state: u32, element: Element) -> (u32, Verdict) {
        let entry = self.steps[((state + u32::from(element)) & INDEX_MASK) as usize];
        (entry & INDEX_MASK, Verdict::from_count(count_of(entry)))
    }

    pub(super) fn dfa_state_after(&self, elements: impl Iterator<Item = Element>) -> u8 {
        let row = elements.fold(self.start(), |state, element| self.step(state, element).0);
        (row as usize / self.row_len) as u8
    }

    pub(super) fn tally<S: Symbol>(
        &self,
        symbols: &[[S; STRIDE]],
        mut state: u32,
        cells: &[u32],
        strides: &mut [Stride],
    ) -> u32 {
        let per_lane = symbols.len() / LANES;
        let (even, rest) = symbols.split_at(per_lane * LANES);
        let mut states = [state; LANES];
        for lane in 1..LANES {
            let before = even[(lane - 1) * per_lane..lane * per_lane].as_flattened();
            states[lane] = self.state_after(before, states[lane - 1], cells);
        }
        state = tally_lanes(even, states, cells, &self.steps, strides)[LANES - 1];
        tally_lanes(rest, [state], cells, &self.steps, &mut strides[even.len()..])[0]
    }

    /// A line end erases the past, so only the last line of `symbols` is read.
    fn state_after<S: Symbol>(&self, symbols: &[S], state: u32, cells: &[u32]) -> u32 {
        let element = |symbol: &S| element_of(cells[symbol.index()]);
        let from = symbols.iter().rposition(|symbol| self.has_line_end(element(symbol)));
        let last_line = symbols[from.unwrap_or(0)..].iter();
        last_line.fold(state, |state, symbol| self.step(state, element(symbol)).0)
    }
}
