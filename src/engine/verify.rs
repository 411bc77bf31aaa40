//! Settles a line on which the automaton answered maybe, by expanding that line alone.

use super::summary::{Judge, Place, Stop};
use crate::error::Result;
use crate::grammar::{Edges, Expander, FIRST_RULE, Grammar, MAX_LINE, Symbol, line_too_long};
use crate::pattern::Matcher;

/// If more than one byte in this many must be shown to the matcher, scanning them all is faster.
const TEXT_FOR_A_DOUBT: u64 = 8;
/// So little takes no time either way.
const FREE_BYTES: u64 = 16 << 10;

pub(super) struct Verifier<'a, 'p, S: Symbol> {
    grammar: &'a Grammar<S>,
    matcher: &'a mut Matcher<'p>,
    invert: bool,
    edges: Edges<'a, S>,
    expander: Option<Expander<'a, S>>,
    /// Needed only in a text long enough to hold a line past the limit.
    lengths: Vec<u64>,
    symbols: Vec<S>,
    line: Vec<u8>,
    pub(super) bytes_expanded: u64,
    most_bytes: u64,
}

impl<'a, 'p, S: Symbol> Verifier<'a, 'p, S> {
    /// Unless it `is_forced`, it gives up on a grammar that is better scanned.
    pub(super) fn new(
        grammar: &'a Grammar<S>,
        matcher: &'a mut Matcher<'p>,
        invert: bool,
        is_forced: bool,
    ) -> Self {
        Self {
            grammar,
            matcher,
            invert,
            edges: Edges::new(grammar),
            expander: None,
            lengths: Vec::new(),
            symbols: Vec::new(),
            line: Vec::new(),
            bytes_expanded: 0,
            most_bytes: if is_forced {
                u64::MAX
            } else {
                FREE_BYTES + grammar.text_len() / TEXT_FOR_A_DOUBT
            },
        }
    }
}

impl<S: Symbol> Judge<S> for Verifier<'_, '_, S> {
    #[inline(never)]
    fn selects(
        &mut self,
        before: &[S],
        end: S,
        has_line_end: impl Fn(S) -> bool + Copy,
    ) -> Result<bool, Stop> {
        if self.bytes_expanded > self.most_bytes {
            return Err(Stop::Exhausted);
        }
        self.symbols.clear();
        self.edges.last_line(before, has_line_end, &mut self.symbols);
        self.edges.head(end, has_line_end, &mut self.symbols);
        if self.grammar.text_len() > MAX_LINE {
            if self.lengths.is_empty() {
                self.lengths = self.grammar.lengths()?;
            }
            let lengths = self.symbols.iter().map(|symbol| self.lengths[symbol.index()]);
            if lengths.fold(0, u64::saturating_add) > MAX_LINE {
                return Err(line_too_long().into());
            }
        }
        self.line.clear();
        let expander = self.expander.get_or_insert_with(|| Expander::new(self.grammar));
        expander.append(&self.symbols, &mut self.line)?;
        self.bytes_expanded += self.line.len() as u64;
        Ok(self.matcher.is_match(&self.line)? != self.invert)
    }
}

/// The text before the first occurrence of `place`, and whether there is one. A rule that the text
/// does not use is left out of the result.
pub(super) fn text_before<S: Symbol>(
    grammar: &Grammar<S>,
    place: Place,
) -> Result<(Grammar<u32>, bool)> {
    let (rules, sequence) = (grammar.rules(), grammar.sequence());
    let sought = match place {
        Place::InSequence(position) => return Ok((grammar.part(&sequence[..position])?, true)),
        Place::InRule(rule) => FIRST_RULE + rule,
    };
    let mut holds_it = vec![false; grammar.symbol_count()];
    for (symbol, [left, right]) in (FIRST_RULE..).zip(rules) {
        holds_it[symbol] = symbol == sought || holds_it[left.index()] || holds_it[right.index()];
    }
    let Some(position) = sequence.iter().position(|symbol| holds_it[symbol.index()]) else {
        return Ok((grammar.part(sequence)?, false));
    };
    let (mut before, mut symbol) = (sequence[..position].to_vec(), sequence[position]);
    while holds_it[symbol.index()] {
        let [left, right] = rules[symbol.index() - FIRST_RULE];
        let is_in_left = holds_it[left.index()];
        before.extend((!is_in_left).then_some(left));
        symbol = if is_in_left { left } else { right };
    }
    Ok((grammar.part(&before)?, true))
}
