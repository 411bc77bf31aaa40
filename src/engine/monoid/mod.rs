//! What stretches of text do to the pattern's automaton, each distinct effect stored once.
//!
//! Text without a line end maps states to states. Text with one judges the line that is open
//! before it, by the state in which it finds it, and leaves a state of its own.

mod functions;
mod relations;
mod steps;

use rustc_hash::FxHashMap;

use self::functions::Functions;
use self::relations::Relations;
use super::automaton::Automaton;
use super::cell::{Element, Verdict, cell, count_of, element_of};
use super::kernel::{self, ProductTable, STRIDE, Stride, UNKNOWN_PRODUCT, product_slot};
use crate::grammar::{FIRST_RULE, LineEnds, Symbol};
use crate::pattern::nfa::Answer;

const MAX_ELEMENTS: usize = 1 << 16;
const MAX_SPARSE_PRODUCTS: usize = 400_000;

/// The state at the start of a line, with either kind of element.
pub(super) const LINE_START: u32 = 0;

/// Fresh tables may take this much work, in nanoseconds, however short the text.
pub(super) const STARTING_FUEL: u64 = 1_500_000;

/// The tables have reached their memory budget, or are not worth more work.
#[derive(Debug)]
pub(super) struct Exhausted;

/// Work that may yet go into new elements, in units of about a nanosecond.
struct Fuel(u64);

impl Fuel {
    fn spend(&mut self, work: u64) -> Result<(), Exhausted> {
        self.0 = self.0.checked_sub(work).ok_or(Exhausted)?;
        Ok(())
    }
}

/// How one element stands for several.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bound {
    /// It makes the moves that all of them make.
    Lower,
    /// It makes the moves that any of them makes.
    Upper,
}

/// Which lines a monoid selects.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sought {
    Matches,
    /// The lines that do not match.
    Others,
    /// Those to which the automaton answers maybe.
    Doubts,
}

impl Sought {
    fn verdict(self, answer: Answer) -> Verdict {
        match (self, answer) {
            (Self::Matches, Answer::Yes)
            | (Self::Others, Answer::No)
            | (Self::Doubts, Answer::Maybe) => Verdict::Selected,
            (_, Answer::Maybe) => Verdict::Unsure,
            _ => Verdict::Passed,
        }
    }
}

enum Elements {
    Functions(Functions),
    Relations(Box<Relations>),
}

/// One thread's elements and products. They serve any number of blocks and files.
pub(super) struct Monoid {
    elements: Elements,
    byte_cells: [u32; FIRST_RULE],
    dense: Box<ProductTable>,
    sparse: FxHashMap<(Element, Element), u32>,
    fuel: Fuel,
}

impl Monoid {
    pub(super) fn new(
        automaton: &Automaton,
        line_ends: LineEnds,
        sought: Sought,
    ) -> Result<Self, Exhausted> {
        let (mut elements, classes) = match automaton {
            Automaton::Dfa(dfa) => {
                (Elements::Functions(Functions::new(dfa.clone(), sought)), dfa.classes())
            }
            Automaton::Nfa(nfa) => {
                (Elements::Relations(Box::new(Relations::new(nfa.clone(), sought))), nfa.classes())
            }
        };
        let mut of_class = vec![None; classes.count()];
        let mut byte_cells = [0; FIRST_RULE];
        for (byte, cell) in (0..=u8::MAX).zip(&mut byte_cells) {
            let class = (!line_ends.contains(byte)).then(|| classes.class_of(byte));
            let element = match (class.and_then(|class| of_class[class]), &mut elements) {
                (Some(known), _) => known,
                (None, Elements::Functions(functions)) => functions.of_byte(class)?,
                (None, Elements::Relations(relations)) => relations.of_byte(class)?,
            };
            if let Some(class) = class {
                of_class[class] = Some(element);
            }
            *cell = element.into();
        }
        let (dense, sparse) = (
            vec![0; size_of::<ProductTable>() / 4].try_into().expect("it has that many entries"),
            FxHashMap::default(),
        );
        Ok(Self { elements, byte_cells, dense, sparse, fuel: Fuel(0) })
    }

    pub(super) fn add_fuel(&mut self, work: u64) {
        self.fuel.0 = self.fuel.0.saturating_add(work);
    }

    pub(super) fn element_count(&self) -> usize {
        match &self.elements {
            Elements::Functions(functions) => functions.len(),
            Elements::Relations(relations) => relations.len(),
        }
    }

    pub(super) fn byte_cells(&self) -> &[u32; FIRST_RULE] {
        &self.byte_cells
    }

    pub(super) fn of_byte(&self, byte: u8) -> Element {
        element_of(self.byte_cells[usize::from(byte)])
    }

    /// The element of `text`, which is not empty.
    pub(super) fn of_text(&mut self, text: &[u8]) -> Result<Element, Exhausted> {
        let (&first, rest) = text.split_first().ok_or(Exhausted)?;
        rest.iter().try_fold(self.of_byte(first), |all, &byte| {
            Ok(self.product(all, self.of_byte(byte))?.0)
        })
    }

    /// For an NFA: a bound on what `elements` do. None of them has a line end.
    pub(super) fn bound(
        &mut self,
        elements: &[Element],
        bound: Bound,
    ) -> Result<Element, Exhausted> {
        match &mut self.elements {
            Elements::Functions(_) => Err(Exhausted),
            Elements::Relations(relations) => relations.bound(elements, bound, &mut self.fuel),
        }
    }

    pub(super) fn dense_products(&self) -> &ProductTable {
        &self.dense
    }

    #[inline]
    pub(super) fn has_line_end(&self, element: Element) -> bool {
        match &self.elements {
            Elements::Functions(functions) => functions.steps.has_line_end(element),
            Elements::Relations(relations) => relations.has_line_end(element),
        }
    }

    /// The element of two texts joined, and the verdict on the line that lies whole across the
    /// join.
    #[inline]
    pub(super) fn product(
        &mut self,
        left: Element,
        right: Element,
    ) -> Result<(Element, Verdict), Exhausted> {
        let known = match product_slot(left, right) {
            Some(slot) => Some(self.dense[slot]).filter(|&p| p != 0).map(|p| p ^ UNKNOWN_PRODUCT),
            None => self.sparse.get(&(left, right)).copied(),
        };
        match known {
            Some(product) => Ok((element_of(product), Verdict::from_count(count_of(product)))),
            None => self.multiply(left, right),
        }
    }

    #[inline(never)]
    fn multiply(&mut self, left: Element, right: Element) -> Result<(Element, Verdict), Exhausted> {
        let (element, verdict) = match &mut self.elements {
            Elements::Functions(functions) => functions.multiply(left, right, &mut self.fuel)?,
            Elements::Relations(relations) => relations.multiply(left, right, &mut self.fuel)?,
        };
        // An unsure product that is element 0 reads as unknown, and is merely worked out again.
        let product = cell(verdict.as_count(), element.into());
        if let Some(slot) = product_slot(left, right) {
            self.dense[slot] = product ^ UNKNOWN_PRODUCT;
        } else {
            if self.sparse.len() == MAX_SPARSE_PRODUCTS {
                self.sparse.clear();
            }
            self.sparse.insert((left, right), product);
        }
        Ok((element, verdict))
    }

    /// The state after `element`, and the verdict on the open line if `element` ends it.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        state: u32,
        element: Element,
    ) -> Result<(u32, Verdict), Exhausted> {
        match &self.elements {
            Elements::Functions(functions) => Ok(functions.steps.step(state, element)),
            Elements::Relations(_) => self
                .product(state as Element, element)
                .map(|(state, verdict)| (state.into(), verdict)),
        }
    }

    /// Where `elements` lead the DFA from its start, if there is a DFA.
    pub(super) fn dfa_state_after(&self, elements: impl Iterator<Item = Element>) -> Option<u8> {
        match &self.elements {
            Elements::Functions(functions) => Some(functions.steps.dfa_state_after(elements)),
            Elements::Relations(_) => None,
        }
    }

    /// Fills a `Stride` for each stride of `symbols`, and returns the state after the last.
    pub(super) fn tally<S: Symbol>(
        &mut self,
        symbols: &[[S; STRIDE]],
        mut state: u32,
        cells: &[u32],
        strides: &mut [kernel::Stride],
    ) -> Result<u32, Exhausted> {
        if let Elements::Functions(functions) = &self.elements {
            return Ok(functions.steps.tally(symbols, state, cells, strides));
        }
        for (symbols, stride) in symbols.iter().zip(strides) {
            *stride = Stride { state, tally: 0 };
            for symbol in symbols {
                let cell = cells[symbol.index()];
                let (next, verdict) = self.step(state, element_of(cell))?;
                stride.tally += count_of(cell) + verdict.as_count();
                state = next;
            }
        }
        Ok(state)
    }
}
