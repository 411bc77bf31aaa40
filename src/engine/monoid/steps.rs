//! A DFA's elements, laid out for the sequence kernels.
//!
//! A state is the offset of its row. Rows move when the table grows, which is only between passes
//! over a sequence: a DFA's steps make no new elements.

use super::{Exhausted, LINE_START, MAX_ELEMENTS};
use crate::engine::cell::{Element, INDEX_MASK, Verdict, cell, count_of, element_of};
use crate::engine::kernel::{
    LANES, MAX_SHUFFLES, STRIDE, Shuffle, Stride, tally_lanes, tally_shuffles,
};
use crate::grammar::Symbol;

pub(super) struct Steps {
    states: usize,
    row_len: usize,
    table: Vec<u32>,
    /// The same again, by element, while there are few enough states and elements.
    shuffles: Option<Vec<Shuffle>>,
    has_line_end: Vec<bool>,
}

impl Steps {
    pub(super) fn new(states: usize) -> Self {
        let shuffles = (states <= size_of::<Shuffle>()).then(Vec::new);
        Self { states, row_len: 0, table: Vec::new(), shuffles, has_line_end: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.has_line_end.len()
    }

    /// Adds an element, given the next state and the verdict for each state.
    pub(super) fn push(
        &mut self,
        effects: impl Iterator<Item = (u8, Verdict)>,
        has_line_end: bool,
    ) -> Result<(), Exhausted> {
        let element = self.len();
        if element == self.row_len {
            self.grow()?;
        }
        for (state, (next, verdict)) in effects.enumerate() {
            let row = u32::from(next) * self.row_len as u32;
            self.table[state * self.row_len + element] = cell(verdict.as_count(), row);
            if let Some(shuffles) = &mut self.shuffles {
                shuffles[element][state] = (verdict as u8) << 4 | next;
            }
        }
        self.has_line_end.push(has_line_end);
        Ok(())
    }

    fn grow(&mut self) -> Result<(), Exhausted> {
        let size = (self.states * self.row_len.max(32) * 3)
            .next_power_of_two()
            .min(INDEX_MASK as usize + 1);
        // An odd number of cache lines keeps the rows' starts out of each other's cache sets.
        let row_len = (((size / self.states).min(MAX_ELEMENTS) / 16 - 1) | 1) * 16;
        if row_len <= self.row_len {
            return Err(Exhausted);
        }
        let mut table = vec![0; size];
        for (state, row) in table.chunks_mut(row_len).take(self.states).enumerate() {
            for (new, &old) in
                row.iter_mut().zip(&self.table[state * self.row_len..][..self.row_len])
            {
                *new =
                    cell(count_of(old), (old & INDEX_MASK) / self.row_len as u32 * row_len as u32);
            }
        }
        (self.table, self.row_len) = (table, row_len);
        self.shuffles.take_if(|_| row_len > MAX_SHUFFLES);
        if let Some(shuffles) = &mut self.shuffles {
            shuffles.resize(row_len.next_power_of_two(), Shuffle::default());
        }
        Ok(())
    }

    #[inline]
    pub(super) fn has_line_end(&self, element: Element) -> bool {
        self.has_line_end[usize::from(element)]
    }

    #[inline]
    pub(super) fn step(&self, state: u32, element: Element) -> (u32, Verdict) {
        let entry = self.table[state as usize + usize::from(element)];
        (entry & INDEX_MASK, Verdict::from_count(count_of(entry)))
    }

    pub(super) fn dfa_state_after(&self, elements: impl Iterator<Item = Element>) -> u8 {
        let row = elements.fold(LINE_START, |state, element| self.step(state, element).0);
        (row as usize / self.row_len) as u8
    }

    pub(super) fn tally<S: Symbol>(
        &self,
        symbols: &[[S; STRIDE]],
        state: u32,
        cells: &[u32],
        strides: &mut [Stride],
    ) -> u32 {
        self.shuffles
            .as_ref()
            .and_then(|shuffles| {
                tally_shuffles(symbols, state, self.row_len as u32, cells, shuffles, strides)
            })
            .unwrap_or_else(|| self.tally_in_lanes(symbols, state, cells, strides))
    }

    fn tally_in_lanes<S: Symbol>(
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
        state = tally_lanes(even, states, cells, &self.table, strides)[LANES - 1];
        tally_lanes(rest, [state], cells, &self.table, &mut strides[even.len()..])[0]
    }

    /// The state after a line end does not depend on what came before it, so
    /// only the last line of `symbols` is read.
    fn state_after<S: Symbol>(&self, symbols: &[S], state: u32, cells: &[u32]) -> u32 {
        let element = |symbol: &S| element_of(cells[symbol.index()]);
        let from = symbols.iter().rposition(|symbol| self.has_line_end(element(symbol)));
        let last_line = symbols[from.unwrap_or(0)..].iter();
        last_line.fold(state, |state, symbol| self.step(state, element(symbol)).0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::cell::ESCAPE;

    #[test]
    fn both_kernels_agree_with_single_steps() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..200 {
            let states = rng.u8(1..=20);
            let mut steps = Steps::new(states.into());
            for _ in 0..rng.usize(1..400) {
                let tail = (rng.u8(..8) == 0).then(|| rng.u8(..states));
                let effects = (0..states).map(|_| match tail {
                    Some(tail) => (tail, Verdict::ALL[rng.usize(..3)]),
                    None => (rng.u8(..states), Verdict::Passed),
                });
                steps.push(effects, tail.is_some()).unwrap();
            }
            let count = |rng: &mut fastrand::Rng| [0, 0, 7, ESCAPE][rng.usize(..4)];
            let cells: Vec<u32> =
                (0..500).map(|_| cell(count(&mut rng), rng.u32(..steps.len() as u32))).collect();
            let symbols: Vec<[u32; STRIDE]> =
                (0..rng.usize(..19)).map(|_| std::array::from_fn(|_| rng.u32(..500))).collect();

            let (mut state, mut expected) = (LINE_START, Vec::new());
            for stride in &symbols {
                let mut summary = Stride { state, tally: 0 };
                for cell in stride.map(|symbol| cells[symbol as usize]) {
                    let (next, verdict) = steps.step(state, element_of(cell));
                    (state, summary.tally) =
                        (next, summary.tally + count_of(cell) + verdict.as_count());
                }
                expected.push(summary);
            }
            for kernel in [Steps::tally, Steps::tally_in_lanes] {
                let mut strides = vec![Stride::default(); symbols.len()];
                assert_eq!(kernel(&steps, &symbols, LINE_START, &cells, &mut strides), state);
                assert_eq!(strides, expected);
            }
        }
    }
}
