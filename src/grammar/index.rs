//! Finds lines and offsets in a grammar without expanding it.

use std::ops::{Add, AddAssign, Sub};

use super::{FIRST_RULE, Grammar, Symbol, too_long, wrong_length};
use crate::error::Result;

/// Sequence symbols from one checkpoint to the next.
const CHECKPOINT: usize = 16;

/// The one or two bytes that end a line. The first is the usual one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LineEnds(pub(crate) [u8; 2]);

impl LineEnds {
    pub(crate) const fn only(byte: u8) -> Self {
        Self([byte; 2])
    }

    pub(crate) fn terminator(self) -> u8 {
        self.0[0]
    }

    pub(crate) fn contains(self, byte: u8) -> bool {
        self.0.contains(&byte)
    }
}

/// An amount of text, or the place that it leads to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extent {
    pub(crate) bytes: u64,
    /// Line ends; an unfinished last line is not counted.
    pub(crate) lines: u64,
}

impl Extent {
    /// As a goal: the place just after line end number `lines`.
    pub(crate) fn after_lines(lines: u64) -> Self {
        Self { bytes: u64::MAX, lines }
    }

    /// As a goal: the place just after byte number `bytes`.
    pub(crate) fn after_bytes(bytes: u64) -> Self {
        Self { bytes, lines: u64::MAX }
    }

    /// Whether a walk to `goal` can come this far and be sure that it has not gone too far.
    #[inline]
    fn within(self, goal: Self) -> bool {
        self.bytes <= goal.bytes && self.lines < goal.lines
    }
}

impl Add for Extent {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            bytes: self.bytes.wrapping_add(other.bytes),
            lines: self.lines.wrapping_add(other.lines),
        }
    }
}

impl Sub for Extent {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { bytes: self.bytes - other.bytes, lines: self.lines - other.lines }
    }
}

impl AddAssign for Extent {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// The extent of every symbol, and of the sequence up to every checkpoint.
pub(crate) struct Index<'g, S: Symbol> {
    grammar: &'g Grammar<S>,
    extents: Vec<Extent>,
    checkpoints: Vec<Extent>,
    total: Extent,
}

impl<'g, S: Symbol> Index<'g, S> {
    /// Fails if the text is not as long as the grammar claims.
    pub(crate) fn new(grammar: &'g Grammar<S>, line_ends: LineEnds) -> Result<Self> {
        let index = Self::of_any_length(grammar, line_ends)?;
        if index.total.bytes == grammar.text_len() { Ok(index) } else { Err(wrong_length()) }
    }

    /// For a grammar that makes no true claim about its length.
    pub(crate) fn of_any_length(grammar: &'g Grammar<S>, line_ends: LineEnds) -> Result<Self> {
        let mut extents = Vec::with_capacity(grammar.symbol_count());
        let of_byte = |byte| Extent { bytes: 1, lines: line_ends.contains(byte).into() };
        extents.extend((0..=u8::MAX).map(of_byte));
        let mut wrapped = false;
        for &[left, right] in grammar.rules() {
            let left = extents[left.index()];
            let both = left + extents[right.index()];
            wrapped |= both.bytes < left.bytes;
            extents.push(both);
        }
        let mut total = Extent::default();
        let mut checkpoints = Vec::with_capacity(grammar.sequence().len() / CHECKPOINT + 1);
        for stretch in grammar.sequence().chunks(CHECKPOINT) {
            checkpoints.push(total);
            for symbol in stretch {
                let extent = extents[symbol.index()];
                total += extent;
                wrapped |= total.bytes < extent.bytes;
            }
        }
        if wrapped {
            return Err(too_long());
        }
        Ok(Self { grammar, extents, checkpoints, total })
    }

    pub(crate) fn total(&self) -> Extent {
        self.total
    }

    #[inline]
    pub(crate) fn extent(&self, symbol: S) -> Extent {
        self.extents[symbol.index()]
    }

    /// The extent of the sequence before its symbol at `position`. `known` is an earlier position
    /// with its own answer, which saves work if it is near.
    pub(crate) fn before(&self, position: usize, known: (usize, Extent)) -> Extent {
        let checkpoint = position / CHECKPOINT;
        let (from, start) = match checkpoint * CHECKPOINT {
            from if from > known.0 => (from, self.checkpoints[checkpoint]),
            _ => known,
        };
        let rest = &self.grammar.sequence()[from..position];
        rest.iter().fold(start, |sum, &symbol| sum + self.extent(symbol))
    }

    pub(crate) fn cursor(&self) -> Cursor<'_, S> {
        Cursor { index: self, next: 0, pending: Vec::new(), at: Extent::default() }
    }
}

/// A place in the text that only moves forward, so that no depth is descended twice.
pub(crate) struct Cursor<'i, S: Symbol> {
    index: &'i Index<'i, S>,
    /// The first sequence position not yet entered.
    next: usize,
    /// What is left of the entered symbol, last part first.
    pending: Vec<S>,
    at: Extent,
}

impl<S: Symbol> Cursor<'_, S> {
    pub(crate) fn at(&self) -> Extent {
        self.at
    }

    /// Moves until either part of `goal` is reached, or the text ends.
    pub(crate) fn skip_to(&mut self, goal: Extent) {
        self.walk(goal, |_| ());
    }

    /// Moves to the symbol of the sequence at `position`, or to the end.
    pub(crate) fn jump_to(&mut self, position: usize) {
        self.at = match position < self.index.grammar.sequence().len() {
            true => self.index.before(position, (0, Extent::default())),
            false => self.index.total,
        };
        self.next = position;
        self.pending.clear();
    }

    /// Like `skip_to`, and appends symbols that spell the text passed.
    pub(crate) fn take_to(&mut self, goal: Extent, symbols: &mut Vec<S>) {
        self.walk(goal, |passed| symbols.extend_from_slice(passed));
    }

    #[inline(always)]
    fn walk(&mut self, goal: Extent, mut pass: impl FnMut(&[S])) {
        let (rules, sequence) = (self.index.grammar.rules(), self.index.grammar.sequence());
        while self.at.bytes < goal.bytes && self.at.lines < goal.lines {
            let mut symbol = match self.pending.pop() {
                Some(symbol) => symbol,
                None => {
                    let from = self.next;
                    self.pass_whole_symbols(goal);
                    pass(&sequence[from..self.next]);
                    match sequence.get(self.next) {
                        Some(&symbol) if self.at.bytes < goal.bytes => {
                            self.next += 1;
                            symbol
                        }
                        _ => return,
                    }
                }
            };
            while symbol.index() >= FIRST_RULE
                && !(self.at + self.index.extent(symbol)).within(goal)
            {
                let [left, right] = rules[symbol.index() - FIRST_RULE];
                self.pending.push(right);
                symbol = left;
            }
            self.at += self.index.extent(symbol);
            pass(&[symbol]);
        }
    }

    fn pass_whole_symbols(&mut self, goal: Extent) {
        // Galloping keeps a short move as cheap as a long one.
        let first = self.next / CHECKPOINT + 1;
        let ahead = self.index.checkpoints.get(first..).unwrap_or_default();
        let mut reach = 1;
        while ahead.get(reach - 1).is_some_and(|place| place.within(goal)) {
            reach *= 2;
        }
        let unsure = &ahead[reach / 2..(reach - 1).min(ahead.len())];
        let passed = reach / 2 + unsure.partition_point(|place| place.within(goal));
        if passed > 0 {
            self.at = ahead[passed - 1];
            self.next = (first + passed - 1) * CHECKPOINT;
        }
        for &symbol in &self.index.grammar.sequence()[self.next..] {
            let after = self.at + self.index.extent(symbol);
            if !after.within(goal) {
                break;
            }
            self.at = after;
            self.next += 1;
        }
    }
}
