//! Finds the selected lines of one block.
//!
//! A [`Query`] is what all threads share; each has a [`Worker`] with tables of its own. A worker
//! reads a grammar over the monoid of the pattern's automaton where that pays, and otherwise
//! expands and scans it. Either way it reports [`Finding`]s: the block's inner lines are settled,
//! and the unfinished lines at its edges are handed back, still compressed.

mod automaton;
mod backoff;
mod cell;
mod excerpt;
mod finding;
mod kernel;
mod lifted;
mod line_counts;
pub(crate) mod matrix;
mod monoid;
mod period;
mod records;
mod scan;
mod select;
mod stats;
mod summary;
mod tally;
mod verify;
mod worker;

use std::sync::OnceLock;

use self::automaton::Automaton;
pub(crate) use self::finding::{Batch, Context, Finding, Halt, Want};
use self::monoid::Sought;
pub(crate) use self::period::{Dating, TimeMap};
pub(crate) use self::records::{RecordStart, Records};
pub(crate) use self::stats::Stats;
pub(crate) use self::tally::{Tally, Unit};
pub(crate) use self::worker::{Hints, Worker};
use crate::grammar::LineEnds;
use crate::pattern::Pattern;
use crate::pattern::nfa::{Neighbour, Sieve};
use crate::time::Timeline;

/// How to search grammars. The answers are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// Whichever promises to be fastest, block by block.
    #[default]
    Auto,
    /// On the grammar, for as long as the tables fit their memory budget.
    Grammar,
    /// The same, with the NFA's matrices even where a DFA is small.
    Nfa,
    /// Expand and scan.
    Expand,
}

/// A pattern and the rules for selecting lines with it.
pub(crate) struct Query<'p> {
    pattern: &'p Pattern,
    invert: bool,
    line_ends: LineEnds,
    strategy: Strategy,
    /// If not, the offsets of reported lines mean nothing. In a lifted block they take time to
    /// find.
    needs_offsets: bool,
    automaton: OnceLock<Option<Automaton>>,
    /// For lifted blocks on which `automaton`, a DFA, tells too many values apart.
    nfa: OnceLock<Option<Automaton>>,
    /// Answers maybe to every line. For a grammar too large to expand, when `automaton` fails.
    undecided: OnceLock<Option<Automaton>>,
    /// If records are selected, `pattern` is only the usual patterns, and is not inverted.
    records: Option<Records<'p>>,
    /// For a tally or for a histogram. No search wants both.
    sieve: OnceLock<Option<Sieve>>,
}

impl<'p> Query<'p> {
    pub(crate) fn new(
        pattern: &'p Pattern,
        invert: bool,
        line_ends: LineEnds,
        strategy: Strategy,
    ) -> Self {
        Self {
            pattern,
            invert,
            line_ends,
            strategy,
            needs_offsets: true,
            automaton: OnceLock::new(),
            nfa: OnceLock::new(),
            undecided: OnceLock::new(),
            records: None,
            sieve: OnceLock::new(),
        }
    }

    pub(crate) fn with_offsets(self, needs_offsets: bool) -> Self {
        Self { needs_offsets, ..self }
    }

    /// Selects records in place of lines.
    pub(crate) fn for_records(self, start: RecordStart<'p>) -> Self {
        let Self { pattern, invert, .. } = self;
        let usual = pattern.terms().first().map_or(pattern, |term| &term.pattern);
        Self {
            pattern: usual,
            invert: false,
            records: Some(Records { start, pattern, invert }),
            ..self
        }
    }

    pub(crate) fn records(&self) -> Option<Records<'p>> {
        self.records
    }

    /// The same rules for another pattern.
    pub(crate) fn for_pattern<'q>(&self, pattern: &'q Pattern) -> Query<'q>
    where
        'p: 'q,
    {
        let new = Query::new(pattern, self.invert, self.line_ends, self.strategy);
        Query { needs_offsets: self.needs_offsets, records: self.records, ..new }
    }

    pub(crate) fn pattern(&self) -> &'p Pattern {
        self.pattern
    }

    pub(crate) fn line_ends(&self) -> LineEnds {
        self.line_ends
    }

    fn sought(&self) -> Sought {
        if self.invert { Sought::Others } else { Sought::Matches }
    }

    fn automaton(&self) -> Option<&Automaton> {
        let build = || Automaton::of(self.pattern, self.strategy != Strategy::Nfa);
        self.automaton.get_or_init(build).as_ref()
    }

    fn nfa(&self) -> Option<&Automaton> {
        match self.automaton()? {
            Automaton::Dfa(_) => {
                self.nfa.get_or_init(|| Automaton::of(self.pattern, false)).as_ref()
            }
            nfa => Some(nfa),
        }
    }

    fn sieve_for_matches(&self) -> Option<&Sieve> {
        self.sieve.get_or_init(|| self.pattern.sieve()).as_ref()
    }

    fn sieve_for_times(&self, timeline: &Timeline) -> Option<&Sieve> {
        let build = || {
            let mut parser = regex_syntax::ParserBuilder::new().utf8(false).build();
            let neighbour = |byte: u8| {
                if byte.is_ascii_alphabetic() { Neighbour::Word } else { Neighbour::Other }
            };
            Sieve::new(&parser.parse(&timeline.outline()?).ok()?, neighbour)
        };
        self.sieve.get_or_init(build).as_ref()
    }

    fn undecided(&self) -> Option<&Automaton> {
        self.undecided.get_or_init(Automaton::undecided).as_ref()
    }
}
