//! Reads one grammar over a monoid: a pass over the rules, then one over the sequence.
//!
//! The result covers the block's inner lines, those between its first and last line ends.

use rustc_hash::FxHashMap;

use super::cell::{ESCAPE, Element, Verdict, cell, count_of, element_of};
use super::finding::Want;
use super::kernel::{self, STRIDE, Stride};
use super::line_counts::LineCounts;
use super::monoid::{Exhausted, LINE_START, Monoid};
use crate::error::Error;
use crate::grammar::{FIRST_RULE, Grammar, Symbol, too_long};

/// Strides in one call of the kernel; between calls, a count can stop early.
const WINDOW: usize = 1024;

/// Why a grammar was not summarised.
pub(super) enum Stop {
    Exhausted,
    Failed(Error),
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Decides on the lines to which the automaton answers maybe.
pub(super) trait Judge<S> {
    /// Judges the line from the last line end in `before` to the first in `end`.
    fn selects(
        &mut self,
        before: &[S],
        end: S,
        has_line_end: impl Fn(S) -> bool + Copy,
    ) -> Result<bool, Stop>;
}

/// A symbol of the sequence in which a selected line ends.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub(super) position: usize,
    /// Whether the line that ends at its first line end is selected.
    pub(super) ends_selected: bool,
}

/// What is known of one grammar. Its allocations are reused for the next.
#[derive(Default)]
pub(super) struct Summary {
    cells: Vec<u32>,
    /// The counts that do not fit a cell.
    large_counts: FxHashMap<usize, u64>,
    strides: Vec<Stride>,
    /// The first and last positions of the sequence that hold a line end.
    pub(super) line_end_span: Option<(usize, usize)>,
    pub(super) selected: u64,
    pub(super) hits: Vec<Hit>,
    /// Where the judge was last asked about a line.
    pub(super) last_judged: Option<Place>,
}

/// A place in a grammar that a line crosses.
#[derive(Clone, Copy)]
pub(super) enum Place {
    /// Between the halves of this rule.
    InRule(usize),
    /// Before the symbol at this position of the sequence.
    InSequence(usize),
}

impl Summary {
    /// The first `known_rules` are those of the previous grammar, which had the same monoid.
    pub(super) fn read<S: Symbol>(
        &mut self,
        grammar: &Grammar<S>,
        known_rules: usize,
        monoid: &mut Monoid,
        judge: &mut impl Judge<S>,
        want: Want,
    ) -> Result<(), Stop> {
        self.read_rules(grammar, known_rules, &monoid.byte_cells().clone(), monoid, judge)?;
        self.read_sequence(grammar.sequence(), false, monoid, judge, want)
    }

    /// The selected lines that lie whole within `symbol`.
    #[inline]
    pub(super) fn count<S: Symbol>(&self, symbol: S) -> u64 {
        match count_of(self.cells[symbol.index()]) {
            ESCAPE => self.large_counts[&symbol.index()],
            count => count.into(),
        }
    }

    pub(super) fn has_line_end<S: Symbol>(&self, monoid: &Monoid) -> impl Fn(S) -> bool + Copy {
        move |symbol| monoid.has_line_end(element_of(self.cells[symbol.index()]))
    }

    /// The element of each symbol of the sequence.
    pub(super) fn elements<S: Symbol>(
        &self,
        grammar: &Grammar<S>,
    ) -> impl Iterator<Item = Element> {
        grammar.sequence().iter().map(|symbol| element_of(self.cells[symbol.index()]))
    }

    /// `terminals` are the cells of the bytes.
    pub(super) fn read_rules<S: Symbol>(
        &mut self,
        grammar: &Grammar<S>,
        mut from: usize,
        terminals: &[u32; FIRST_RULE],
        monoid: &mut Monoid,
        judge: &mut impl Judge<S>,
    ) -> Result<(), Stop> {
        let needed = kernel::cell_count::<S>(grammar.symbol_count());
        if from == 0 {
            if self.cells.len() < needed {
                self.cells = vec![0; needed];
            }
            self.cells[..FIRST_RULE].copy_from_slice(terminals);
            self.large_counts.clear();
        }
        self.cells.resize(self.cells.len().max(needed), 0);

        let rules = grammar.rules();
        while let Some(rule) =
            kernel::summarise_rules(rules, from, &mut self.cells, monoid.dense_products())
        {
            let [left, right] = rules[rule];
            let elements = [left, right].map(|half| element_of(self.cells[half.index()]));
            let (element, verdict) = monoid.product(elements[0], elements[1])?;
            let across = match verdict {
                Verdict::Unsure => {
                    self.last_judged = Some(Place::InRule(rule));
                    judge.selects(&[left], right, self.has_line_end(monoid))?
                }
                _ => verdict == Verdict::Selected,
            };
            let count = sum([self.count(left), self.count(right), across.into()])?;
            if count >= ESCAPE.into() {
                self.large_counts.insert(FIRST_RULE + rule, count);
            }
            self.cells[FIRST_RULE + rule] = cell(count.min(ESCAPE.into()) as u32, element.into());
            from = rule + 1;
        }
        Ok(())
    }

    /// If `starts_line`, the line that ends at the first line end counts too.
    pub(super) fn read_sequence<S: Symbol>(
        &mut self,
        sequence: &[S],
        starts_line: bool,
        monoid: &mut Monoid,
        judge: &mut impl Judge<S>,
        want: Want,
    ) -> Result<(), Stop> {
        self.selected = 0;
        self.hits.clear();
        let first = sequence.iter().copied().position(self.has_line_end(monoid));
        let last =
            first.and_then(|_| sequence.iter().copied().rposition(self.has_line_end(monoid)));
        self.line_end_span = first.zip(last);
        let Some((first, last)) = self.line_end_span else { return Ok(()) };
        if starts_line {
            return self
                .read_strides(&sequence[..=last], 0, LINE_START, monoid, judge, want)
                .map(drop);
        }
        let element = element_of(self.cells[sequence[first].index()]);
        let (state, _) = monoid.step(LINE_START, element)?;
        self.record(first, sequence[first], false, want)?;
        self.read_strides(&sequence[..=last], first + 1, state, monoid, judge, want).map(drop)
    }

    /// For each of the rising `numbers`, how many of the text's first so many lines are selected.
    /// The judge is only told that there are doubts, and not about which line.
    pub(super) fn count_up_to<S: Symbol>(
        &mut self,
        grammar: &Grammar<S>,
        (lines, numbers): (&LineCounts, &[u64]),
        monoid: &mut Monoid,
        judge: &mut impl Judge<S>,
    ) -> Result<Vec<u64>, Stop> {
        let (sequence, mut read, mut state) = (grammar.sequence(), 0, LINE_START);
        self.selected = 0;
        let count_up_to = |&number: &u64| {
            let position = lines.position_of(number);
            state = self.read_strides(
                &sequence[..position],
                read,
                state,
                monoid,
                judge,
                Want::COUNT_ALL,
            )?;
            read = position;
            // Of the symbol that holds the last of those line ends, the parts up to it are read.
            let (mut symbol, mut left) = (sequence[position], number - lines.before(position));
            let (mut state, mut count) = (state, self.selected);
            while left > 0 {
                let halves =
                    symbol.index().checked_sub(FIRST_RULE).map(|rule| grammar.rules()[rule]);
                let [part, rest] = halves.unwrap_or([symbol; 2]);
                if halves.is_some() && lines.of(part) >= left {
                    symbol = part;
                    continue;
                }
                let verdict;
                (state, verdict) = monoid.step(state, element_of(self.cells[part.index()]))?;
                let ends_selected = match verdict {
                    Verdict::Unsure => judge.selects(&[], part, self.has_line_end(monoid))?,
                    _ => verdict == Verdict::Selected,
                };
                count += self.count(part) + u64::from(ends_selected);
                (symbol, left) = (rest, left - lines.of(part));
            }
            Ok(count)
        };
        numbers.iter().map(count_up_to).collect()
    }

    /// Reads `sequence` from position `from` on, a stride at a time, and returns the last state.
    fn read_strides<S: Symbol>(
        &mut self,
        sequence: &[S],
        mut from: usize,
        mut state: u32,
        monoid: &mut Monoid,
        judge: &mut impl Judge<S>,
        want: Want,
    ) -> Result<u32, Stop> {
        let mut strides = std::mem::take(&mut self.strides);
        for window in sequence[from..].as_chunks::<STRIDE>().0.chunks(WINDOW) {
            if matches!(want, Want::Count { enough } if self.selected >= enough) {
                return Ok(state);
            }
            strides.resize(window.len(), Stride::default());
            state = monoid.tally(window, state, &self.cells, &mut strides)?;
            let reread_from = if want.is_count() { ESCAPE } else { 1 };
            let mut tallied = 0;
            for stride in &strides {
                if stride.tally < reread_from {
                    tallied += u64::from(stride.tally);
                } else {
                    let upto = &sequence[..from + STRIDE];
                    self.read_each_symbol(upto, from, stride.state, monoid, judge, want)?;
                }
                from += STRIDE;
            }
            self.selected = sum([self.selected, tallied])?;
        }
        self.strides = strides;
        self.read_each_symbol(sequence, from, state, monoid, judge, want)
    }

    /// Reads `sequence` from position `from` on, a symbol at a time.
    fn read_each_symbol<S: Symbol>(
        &mut self,
        sequence: &[S],
        from: usize,
        mut state: u32,
        monoid: &mut Monoid,
        judge: &mut impl Judge<S>,
        want: Want,
    ) -> Result<u32, Stop> {
        for (position, &symbol) in (from..).zip(&sequence[from..]) {
            let cell = self.cells[symbol.index()];
            let (next, verdict) = monoid.step(state, element_of(cell))?;
            state = next;
            if verdict == Verdict::Passed && count_of(cell) == 0 {
                continue;
            }
            let ends_selected = match verdict {
                Verdict::Unsure => {
                    self.last_judged = Some(Place::InSequence(position));
                    judge.selects(&sequence[..position], symbol, self.has_line_end(monoid))?
                }
                _ => verdict == Verdict::Selected,
            };
            self.record(position, symbol, ends_selected, want)?;
        }
        Ok(state)
    }

    #[inline]
    fn record<S: Symbol>(
        &mut self,
        position: usize,
        symbol: S,
        ends_selected: bool,
        want: Want,
    ) -> Result<(), Error> {
        let count = self.count(symbol);
        self.selected = sum([self.selected, count, ends_selected.into()])?;
        if !want.is_count() && (ends_selected || count > 0) {
            self.hits.push(Hit { position, ends_selected });
        }
        Ok(())
    }
}

#[inline]
fn sum<const N: usize>(counts: [u64; N]) -> Result<u64, Error> {
    counts.into_iter().try_fold(0, u64::checked_add).ok_or_else(too_long)
}
