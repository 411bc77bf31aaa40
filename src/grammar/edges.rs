//! The unfinished lines at the two ends of a symbol's text.

use rustc_hash::FxHashMap;

use super::{FIRST_RULE, Grammar, Symbol};

/// Descents longer than this leave shortcuts, or a deep grammar would cost its depth squared.
const LONG_DESCENT: usize = 24;

const HEAD: usize = 0;
const TAIL: usize = 1;

/// Spells the text before a symbol's first line end, and after its last.
pub(crate) struct Edges<'g, S: Symbol> {
    rules: &'g [[S; 2]],
    /// For each side, from a symbol to a descendant with the same edge.
    shortcuts: [FxHashMap<S, S>; 2],
    path: Vec<S>,
}

impl<'g, S: Symbol> Edges<'g, S> {
    pub(crate) fn new(grammar: &'g Grammar<S>) -> Self {
        Self { rules: grammar.rules(), shortcuts: Default::default(), path: Vec::new() }
    }

    /// Appends symbols for the text before the first line end of `symbol`, which must have one.
    pub(crate) fn head(&mut self, symbol: S, has_line_end: impl Fn(S) -> bool, out: &mut Vec<S>) {
        self.edge(HEAD, symbol, has_line_end, out);
    }

    /// Appends symbols for the text after the last line end in `symbols`, or for all of it.
    pub(crate) fn last_line(
        &mut self,
        mut symbols: &[S],
        has_line_end: impl Fn(S) -> bool,
        out: &mut Vec<S>,
    ) {
        if let Some(last) = symbols.iter().rposition(|&symbol| has_line_end(symbol)) {
            let start = out.len();
            self.edge(TAIL, symbols[last], has_line_end, out);
            out[start..].reverse();
            symbols = &symbols[last + 1..];
        }
        out.extend_from_slice(symbols);
    }

    fn edge(
        &mut self,
        side: usize,
        mut symbol: S,
        has_line_end: impl Fn(S) -> bool,
        out: &mut Vec<S>,
    ) {
        let shortcuts = &mut self.shortcuts[side];
        loop {
            let halves = symbol.index().checked_sub(FIRST_RULE).map(|rule| self.rules[rule]);
            if let Some(halves) = halves.filter(|halves| has_line_end(halves[side])) {
                self.path.push(symbol);
                symbol = shortcuts.get(&symbol).copied().unwrap_or(halves[side]);
                continue;
            }
            if self.path.len() > LONG_DESCENT {
                shortcuts.extend(self.path.iter().map(|&above| (above, symbol)));
            }
            self.path.clear();
            let Some(halves) = halves else { return };
            out.push(halves[side]);
            symbol = halves[1 - side];
        }
    }
}
