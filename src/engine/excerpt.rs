//! Cuts the selected lines out of a summarised grammar, as a grammar.
//!
//! This is Bar-Hillel's construction with two states, "in a selected line" and "in another": a
//! symbol has a variant for each pair of states at its ends, and only those in use are built.

use rustc_hash::FxHashMap;

use super::summary::Summary;
use crate::error::Result;
use crate::grammar::{Block, Builder, FIRST_RULE, Grammar, Symbol};

/// A symbol with a line end, less its lines that are not selected.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variant {
    symbol: u32,
    /// Whether the text up to and including the first line end stays.
    keeps_head: bool,
    keeps_tail: bool,
}

/// `None` is the empty text.
type Piece = Option<u32>;

struct Cutter<'a, F> {
    summary: &'a Summary,
    has_line_end: F,
    /// The grammar's own rules, and then the variants'.
    rules: Vec<[u32; 2]>,
    built: FxHashMap<Variant, Piece>,
    waiting: Vec<Variant>,
}

/// The selected inner lines, each with its line end.
pub(super) fn selected_lines<S: Symbol>(
    grammar: &Grammar<S>,
    summary: &Summary,
    has_line_end: impl Fn(S) -> bool + Copy,
) -> Result<Block> {
    let widen = |symbol: S| symbol.index() as u32;
    let mut cutter = Cutter {
        summary,
        has_line_end: |symbol: u32| has_line_end(S::from_index(symbol as usize)),
        rules: grammar.rules().iter().map(|rule| rule.map(widen)).collect(),
        built: FxHashMap::default(),
        waiting: Vec::new(),
    };
    let (sequence, mut top) = (grammar.sequence(), Vec::new());
    // The latest hit, which waits to learn whether the line that begins in it is selected.
    let mut open: Option<(usize, bool)> = None;
    for hit in &summary.hits {
        let before = &sequence[..hit.position];
        let start =
            hit.ends_selected.then(|| before.iter().rposition(|&s| has_line_end(s))).flatten();
        let variant = |(at, keeps_head): (usize, bool), keeps_tail| Variant {
            symbol: widen(sequence[at]),
            keeps_head,
            keeps_tail,
        };
        if let Some(earlier) = open.take_if(|open| Some(open.0) != start) {
            top.extend(cutter.build(variant(earlier, false)));
        }
        if let Some(start) = start {
            top.extend(cutter.build(variant(open.unwrap_or((start, false)), true)));
            top.extend(before[start + 1..].iter().copied().map(widen));
        }
        open = Some((hit.position, hit.ends_selected));
    }
    if let Some((at, keeps_head)) = open {
        top.extend(cutter.build(Variant {
            symbol: widen(sequence[at]),
            keeps_head,
            keeps_tail: false,
        }));
    }
    let mut builder = Builder::default();
    builder.push_symbols(&cutter.rules, &top);
    builder.finish().map(Block::Wide)
}

impl<F: Fn(u32) -> bool> Cutter<'_, F> {
    fn build(&mut self, goal: Variant) -> Piece {
        loop {
            let Some(&variant) = self.waiting.last() else {
                match self.known(goal) {
                    Ok(piece) => return piece,
                    Err(missing) => self.waiting.push(missing),
                }
                continue;
            };
            match self.halves(variant) {
                Ok(halves) => {
                    let piece = self.join(variant.symbol, halves);
                    self.built.insert(variant, piece);
                    self.waiting.pop();
                }
                Err(missing) => self.waiting.push(missing),
            }
        }
    }

    /// Fails with the variant itself if that is still to be built.
    fn known(&self, variant: Variant) -> Result<Piece, Variant> {
        let Variant { symbol, keeps_head, keeps_tail } = variant;
        if (symbol as usize) < FIRST_RULE {
            Ok(keeps_head.then_some(symbol))
        } else if !keeps_head && !keeps_tail && self.summary.count(symbol) == 0 {
            Ok(None)
        } else {
            self.built.get(&variant).copied().ok_or(variant)
        }
    }

    fn halves(&self, variant: Variant) -> Result<[Piece; 2], Variant> {
        let Variant { symbol, keeps_head, keeps_tail } = variant;
        let [left, right] = self.rules[symbol as usize - FIRST_RULE];
        Ok(if !(self.has_line_end)(left) {
            [keeps_head.then_some(left), self.known(Variant { symbol: right, ..variant })?]
        } else if !(self.has_line_end)(right) {
            [self.known(Variant { symbol: left, ..variant })?, keeps_tail.then_some(right)]
        } else {
            let count = |symbol| self.summary.count(symbol);
            let across = count(symbol) > count(left) + count(right);
            [
                self.known(Variant { symbol: left, keeps_head, keeps_tail: across })?,
                self.known(Variant { symbol: right, keeps_head: across, keeps_tail })?,
            ]
        })
    }

    fn join(&mut self, original: u32, halves: [Piece; 2]) -> Piece {
        let [Some(left), Some(right)] = halves else { return halves[0].or(halves[1]) };
        if self.rules[original as usize - FIRST_RULE] == [left, right] {
            return Some(original);
        }
        self.rules.push([left, right]);
        Some((FIRST_RULE + self.rules.len() - 1) as u32)
    }
}
