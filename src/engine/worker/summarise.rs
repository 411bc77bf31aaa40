//! The choice between reading a grammar and expanding it, and the reading.

use super::{HUGE_RATIO, Worker};
use crate::engine::automaton::Automaton;
use crate::engine::finding::{Finding, Want};
use crate::engine::monoid::{Monoid, STARTING_FUEL};
use crate::engine::summary::Stop;
use crate::engine::verify::Verifier;
use crate::engine::{Query, Strategy, excerpt};
use crate::error::Result;
use crate::format::maruyama::UnreadTrees;
use crate::grammar::{Block, Edges, Extent, Grammar, Symbol};

/// With less text than this for each symbol, scanning beats the NFA's cached products.
const POOR_RATIO: u64 = 3;
/// Below this many symbols, any strategy is quick.
const SMALL_GRAMMAR: u64 = 1 << 16;
/// A line of more symbols is not carried from stretch to stretch, each of which would read it again.
const MOST_CARRIED: usize = 1 << 17;

/// How a grammar is to be summarised.
#[derive(Clone, Copy)]
struct Route<'a> {
    automaton: &'a Automaton,
    /// `u64::MAX` if the grammar must be used whatever that costs.
    fuel: u64,
    /// See [`Summary::read`].
    known_rules: usize,
}

/// What can be cut from a grammar only while the monoid that summarised it is at hand.
pub(super) struct Cuts<S> {
    /// The text before the first line end, if there is one.
    pub(super) head: Option<Vec<S>>,
    /// The text after the last.
    pub(super) tail: Vec<S>,
    pub(super) excerpt: Option<Block>,
}

impl Worker<'_> {
    /// Fills in the summary, unless the grammar is better expanded.
    pub(super) fn summarise<S: Symbol>(
        &mut self,
        query: &Query,
        grammar: &Grammar<S>,
        want: Want,
    ) -> Result<Option<Cuts<S>>> {
        if query.strategy == Strategy::Expand {
            return Ok(None);
        }
        let symbols = (grammar.symbol_count() + grammar.sequence().len()) as u64;
        let ratio = grammar.text_len() / symbols;
        let must_use_grammar = query.strategy != Strategy::Auto || ratio > HUGE_RATIO;
        let worthwhile = |automaton: &&Automaton| {
            matches!(automaton, Automaton::Dfa(_)) || ratio >= POOR_RATIO || symbols < SMALL_GRAMMAR
        };
        if (must_use_grammar || !self.backoff.skips_block())
            && let Some(automaton) = query.automaton().filter(|a| must_use_grammar || worthwhile(a))
        {
            let fuel = if must_use_grammar { u64::MAX } else { grammar.text_len() / 2 };
            let mut monoid = self.monoid.take();
            let route = Route { automaton, fuel, known_rules: 0 };
            let cuts = self.read_over(query, route, &mut monoid, grammar, want)?;
            if cuts.is_some() {
                self.monoid = monoid;
                return Ok(cuts);
            }
            self.backoff.note_failure();
        }
        match (ratio > HUGE_RATIO).then(|| query.undecided()).flatten() {
            Some(automaton) => {
                let route = Route { automaton, fuel: u64::MAX, known_rules: 0 };
                self.read_over(query, route, &mut None, grammar, want)
            }
            None => Ok(None),
        }
    }

    /// Summarises `grammar` with `automaton`. `None` if the tables run out of fuel or memory.
    fn read_over<S: Symbol>(
        &mut self,
        query: &Query,
        Route { automaton, mut fuel, known_rules }: Route,
        monoid: &mut Option<Monoid>,
        grammar: &Grammar<S>,
        want: Want,
    ) -> Result<Option<Cuts<S>>> {
        if monoid.is_none() {
            *monoid = Monoid::new(automaton, query.line_ends, query.sought()).ok();
            fuel = fuel.saturating_add(STARTING_FUEL);
        }
        let Some(monoid) = monoid else { return Ok(None) };
        monoid.add_fuel(fuel);
        let mut verifier =
            Verifier::new(grammar, &mut self.matcher, query.invert, fuel == u64::MAX);
        let result = self.summary.read(grammar, known_rules, monoid, &mut verifier, want);
        self.stats.bytes_expanded += verifier.bytes_expanded;
        self.stats.matrices = self.stats.matrices.max(monoid.element_count() as u64);
        match (result, automaton) {
            (Err(Stop::Exhausted), _) => return Ok(None),
            (Err(Stop::Failed(error)), _) => return Err(error),
            (Ok(()), Automaton::Dfa(_)) => self.stats.dfa_blocks += 1,
            (Ok(()), Automaton::Nfa(_)) => self.stats.nfa_blocks += 1,
        }

        let (mut edges, has_line_end) = (Edges::new(grammar), self.summary.has_line_end(monoid));
        let (sequence, mut tail) = (grammar.sequence(), Vec::new());
        edges.last_line(sequence, has_line_end, &mut tail);
        let head = self.summary.line_end_span.map(|(first, _)| {
            let mut head = sequence[..first].to_vec();
            edges.head(sequence[first], has_line_end, &mut head);
            head
        });
        let excerpt = (want == Want::Excerpt && self.summary.selected > 0)
            .then(|| excerpt::selected_lines(grammar, &self.summary, has_line_end));
        Ok(Some(Cuts { head, tail, excerpt: excerpt.transpose()? }))
    }

    /// The findings of a count that runs while the trees are read, with no need to keep their
    /// sequence. `None` if anything is in the way, be it damage: `search` then does the work.
    pub(crate) fn count_while_reading(
        &mut self,
        query: &Query,
        trees: &UnreadTrees,
    ) -> Option<Vec<Finding>> {
        let is_allowed = matches!(query.strategy, Strategy::Auto | Strategy::Grammar);
        let automaton =
            query.automaton().filter(|it| is_allowed && matches!(it, Automaton::Dfa(_)))?;
        let (stats, mut monoid) = (self.stats, self.monoid.take());
        let counted = trees.grow(|growth| {
            let mut route =
                Route { automaton, fuel: growth.claimed_text_len() / 2, known_rules: 0 };
            let (mut findings, mut has_carried) = (Vec::new(), false);
            growth.for_each(|stretch, is_last| {
                let cuts =
                    self.read_over(query, route, &mut monoid, stretch, Want::COUNT_ALL).ok()??;
                (route.fuel, route.known_rules) = (0, stretch.rules().len());
                if let Some(head) = &cuts.head {
                    if !has_carried {
                        findings.push(Finding::LineEnd(stretch.cut(head).ok()?));
                    }
                    findings.push(Finding::Inner {
                        selected: self.summary.selected,
                        extent: Extent::default(),
                    });
                }
                // Cutting a line out copies its rules. After a line end of its own, it is
                // counted with the inner lines of the next stretch.
                has_carried = cuts.head.is_some() && !is_last && cuts.tail.len() <= MOST_CARRIED;
                if has_carried {
                    return Some([vec![query.line_ends.terminator().into()], cuts.tail].concat());
                }
                findings.push(Finding::Fragment(stretch.cut(&cuts.tail).ok()?));
                Some(Vec::new())
            })?;
            self.stats.rules += route.known_rules as u64;
            Some(findings)
        });
        match counted {
            Some(_) => self.monoid = monoid,
            None => self.stats = stats,
        }
        counted
    }
}
