//! One thread's search of a block.

mod lifted;
mod summarise;

use std::ops::ControlFlow;

use super::automaton::Automaton;
use super::backoff::Backoff;
use super::finding::{Finding, Halt, Reporter, Sender, Want};
use super::lifted::{LiftedBlock, LiftedSearch, Totaller};
use super::monoid::Monoid;
use super::period::Dating;
use super::records::{RecordJudge, RecordSearch};
use super::summary::Summary;
use super::verify::text_before;
use super::{Query, Stats, scan, select};
use crate::error::{Error, Result};
use crate::format::slp::Content;
use crate::grammar::{
    Block, Builder, Extent, Grammar, Index, LineEnds, MAX_LINE, Symbol, with_grammar,
};
use crate::pattern::Matcher;
use crate::pattern::nfa::Answer;
use crate::threads::Pipeline;
use crate::time::Timeline;

/// A DFA reads this much text in less time than the faster matcher takes to be compiled.
const TEXT_FOR_DFA: usize = 64 << 10;
/// A grammar with more text than this for each of its symbols is never expanded whole.
const HUGE_RATIO: u64 = 4096;
/// Less is expanded and scanned in the time that a thread takes to start and end.
const TEXT_FOR_TWO_THREADS: u64 = 1 << 20;

/// What the caller knows of a block beforehand. The default is always right, but may cost work.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hints<'a> {
    pub(crate) line_count: Option<u64>,
    /// No other block can need its lines as context.
    pub(crate) is_whole_text: bool,
    /// The caller may select the first line whatever the pattern says, so it needs its context.
    pub(crate) may_select_first_line: bool,
    /// A newline comes just before it, so its first line may be reported among the inner ones.
    pub(crate) starts_line: bool,
    /// There is no other block for a second thread to search.
    pub(crate) has_spare_thread: bool,
    /// It is whole lines, and the caller can come back to it if a record reaches into it.
    pub(crate) may_leave_unread: bool,
    /// Unlike the rest, this changes the answer: only the lines of a period are to be selected.
    pub(crate) dating: Option<Dating<'a>>,
}

impl Hints<'_> {
    fn timeline(&self) -> Option<&Timeline<'_>> {
        self.dating.map(|dating| dating.timeline)
    }
}

pub(crate) struct Worker<'p> {
    matcher: Matcher<'p>,
    monoid: Option<Monoid>,
    summary: Summary,
    backoff: Backoff,
    text_left_for_dfa: usize,
    /// Made for the first lifted block.
    lifted: Option<Box<LiftedSearch>>,
    totaller: Totaller,
    pub(crate) records: Option<RecordJudge<'p>>,
    pub(crate) stats: Stats,
}

impl<'p> Worker<'p> {
    pub(crate) fn new(query: &Query<'p>) -> Self {
        Self {
            matcher: query.pattern.matcher(),
            monoid: None,
            summary: Summary::default(),
            backoff: Backoff::default(),
            text_left_for_dfa: TEXT_FOR_DFA,
            lifted: None,
            totaller: Totaller::default(),
            records: query.records.map(RecordJudge::new),
            stats: Stats::default(),
        }
    }

    /// Sends the findings of a block, in the order that [`Finding`] gives, until `send` breaks.
    pub(crate) fn search(
        &mut self,
        query: &Query,
        content: &Content,
        hints: Hints,
        want: Want,
        send: &mut Sender,
    ) -> Result<(), Halt> {
        let reporter = &mut Reporter::new(send);
        self.stats.rules += content.grammar().rule_count() as u64;
        let result = with_grammar!(content.grammar(),
            grammar => match content {
                Content::Block(_) => self.search_grammar(query, grammar, hints, want, reporter),
                Content::Lifted(lifted) => {
                    let block = LiftedBlock { lifted, skeleton: grammar, starts_line: hints.starts_line };
                    self.search_lifted(query, block, hints, want, reporter)
                }
            },
            text => {
                self.stats.text_blocks += 1;
                let has_nul = memchr::memchr(0, text).is_some();
                self.stats.binary_blocks += u64::from(has_nul);
                let ends = query.line_ends;
                let ends = if has_nul { ends } else { LineEnds::only(ends.terminator()) };
                self.scan(query, text, ends, hints, want, reporter)
            },
        );
        if let Err(Halt::Failed(_)) = result {
            reporter.flush()?;
        }
        result
    }

    /// Whether one line, given without its terminator, is selected.
    pub(crate) fn selects(&mut self, query: &Query, line: &Block) -> Result<bool> {
        if let Block::Text(text) = line {
            if let Some(Some(Automaton::Dfa(dfa))) = query.automaton.get()
                && let Some(left) = self.text_left_for_dfa.checked_sub(text.len())
                && let answer @ (Answer::Yes | Answer::No) = dfa.at_end(dfa.state_after(text))
            {
                self.text_left_for_dfa = left;
                return Ok((answer == Answer::Yes) != query.invert);
            }
        } else {
            let (mut builder, terminator) = (Builder::default(), [query.line_ends.terminator()]);
            builder.push_text(&terminator);
            builder.push_block(line);
            builder.push_text(&terminator);
            if self.summarise(query, &builder.finish()?, Want::Count { enough: 1 })?.is_some() {
                return Ok(self.summary.selected == 1);
            }
            self.stats.bytes_expanded += line.text_len();
        }
        Ok(self.matcher.is_match(&line.to_line()?)? != query.invert)
    }

    /// Whether a record, given as whole lines, is selected apart from its time.
    pub(crate) fn selects_record(&mut self, record: &[u8]) -> Result<bool> {
        let matches = self.has_matching_line(record)?;
        self.records.as_mut().map_or(Ok(matches), |judge| judge.selects(record, matches))
    }

    pub(crate) fn has_matching_line(&mut self, lines: &[u8]) -> Result<bool> {
        Ok(self.matcher.find_line(lines, 0).map_err(|failure| failure.error)?.is_some())
    }

    /// A short text that can stand in for `start`, the start of a line, whatever follows it.
    pub(crate) fn shorten(&mut self, query: &Query, start: &Block) -> Result<Option<Vec<u8>>> {
        let Some(Automaton::Dfa(dfa)) = query.automaton() else { return Ok(None) };
        if !dfa.is_always_sure() {
            return Ok(None);
        }
        let state = with_grammar!(start,
            grammar => match (self.summarise(query, grammar, Want::Count { enough: 1 })?, &self.monoid) {
                (Some(_), Some(monoid)) => monoid.dfa_state_after(self.summary.elements(grammar)),
                _ => None,
            },
            text => Some(dfa.state_after(text)),
        );
        Ok(state.and_then(|state| dfa.shortest_text_to(state, |b| !query.line_ends.contains(b))))
    }

    fn search_grammar<S: Symbol>(
        &mut self,
        query: &Query,
        grammar: &Grammar<S>,
        hints: Hints,
        want: Want,
        reporter: &mut Reporter,
    ) -> Result<(), Halt> {
        let symbols = (grammar.symbol_count() + grammar.sequence().len()) as u64;
        let needs_text = hints.dating.is_some() || query.records.is_some();
        if needs_text && grammar.text_len() > MAX_LINE.max(symbols * HUGE_RATIO) {
            let cause = "the text is too long and repetitive to be searched by time or by records";
            return Err(Error::refused(cause).into());
        }
        let summarised = if needs_text { Ok(None) } else { self.summarise(query, grammar, want) };
        let cuts = match (summarised, self.summary.last_judged) {
            (Ok(Some(cuts)), _) => cuts,
            (Ok(None), _) => {
                return self.expand_and_scan(
                    query,
                    hints,
                    grammar.text_len(),
                    want,
                    reporter,
                    |emit| grammar.expand(emit),
                );
            }
            // The lines before the one that is past a limit are reported, as a scan reports them.
            (Err(error), Some(place)) if error.is_on_line() => {
                let (before, is_in_text) = text_before(grammar, place)?;
                self.search_grammar(query, &before, Hints::default(), want, reporter)?;
                return if is_in_text { Err(error.into()) } else { Ok(()) };
            }
            (Err(error), _) => return Err(error.into()),
        };
        let tail = grammar.cut(&cuts.tail)?;
        let Some(head) = cuts.head else { return reporter.report(Finding::Fragment(tail)) };
        let head = grammar.cut(&head)?;
        let edge_bytes = head.text_len().saturating_add(tail.text_len()).saturating_add(1);
        let edges_need_context = self.edges_need_context(query, [&head, &tail], hints, want);
        reporter.report(Finding::LineEnd(head))?;

        if let Some(excerpt) = cuts.excerpt {
            reporter.report(Finding::Excerpt(excerpt))?;
        }
        let mut extent = Extent::default();
        if let Want::Lines(_) | Want::Tally(_) = want {
            let reports_no_lines = self.summary.hits.is_empty() && !want.has_context();
            let lines = match hints.line_count.filter(|_| reports_no_lines) {
                Some(lines) => lines,
                None => {
                    let index = Index::new(grammar, query.line_ends)?;
                    let expanded = &mut self.stats.bytes_expanded;
                    select::report_lines(
                        grammar,
                        &index,
                        &self.summary,
                        want.context(),
                        edges_need_context,
                        reporter,
                        expanded,
                    )?;
                    index.total().lines
                }
            };
            let bytes = grammar.text_len().saturating_sub(edge_bytes);
            extent = Extent { bytes, lines: lines.saturating_sub(1) };
        }
        reporter.report(Finding::Inner { selected: self.summary.selected, extent })?;
        reporter.report(Finding::Fragment(tail))
    }

    /// Whether a block's first and last lines may be selected, and so need the inner lines beside.
    fn edges_need_context(
        &mut self,
        query: &Query,
        [head, tail]: [&Block; 2],
        hints: Hints,
        want: Want,
    ) -> [bool; 2] {
        [(head, hints.may_select_first_line), (tail, false)].map(|(edge, caller_may_select)| {
            want.has_context()
                && (!hints.is_whole_text || caller_may_select || self.may_select(query, edge))
        })
    }

    /// Like `selects`, but keeps the current block's summary, and takes a failure for a yes.
    fn may_select(&mut self, query: &Query, line: &Block) -> bool {
        let summary = std::mem::take(&mut self.summary);
        let may = self.selects(query, line).unwrap_or(true);
        self.summary = summary;
        may
    }

    fn scan(
        &mut self,
        query: &Query,
        text: &[u8],
        line_ends: LineEnds,
        hints: Hints,
        want: Want,
        reporter: &mut Reporter,
    ) -> Result<(), Halt> {
        let (matcher, timeline) = (&mut self.matcher, hints.timeline());
        scan::scan_edges(text, line_ends, reporter, |lines, reporter| match &mut self.records {
            Some(judge) => RecordSearch { judge, matcher, timeline, want, reporter }.scan(lines),
            None => scan::scan_lines(
                lines,
                line_ends.terminator(),
                matcher,
                query.invert,
                want,
                timeline,
                reporter,
            ),
        })
    }

    fn expand_and_scan(
        &mut self,
        query: &Query,
        hints: Hints,
        text_len: u64,
        want: Want,
        reporter: &mut Reporter,
        expand: impl FnOnce(&mut dyn FnMut(&[u8]) -> ControlFlow<Halt>) -> Result<ControlFlow<Halt>>,
    ) -> Result<(), Halt> {
        self.stats.expanded_blocks += 1;
        let mut scan = |text: &[u8]| {
            self.stats.bytes_expanded += text.len() as u64;
            self.scan(query, text, query.line_ends, hints, want, reporter)
        };
        let in_parallel = hints.has_spare_thread && text_len > TEXT_FOR_TWO_THREADS;
        let Some(pipeline) = in_parallel.then(Pipeline::new).flatten() else {
            let flow = expand(&mut |text| {
                scan(text).map_or_else(ControlFlow::Break, ControlFlow::Continue)
            })?;
            return flow.break_value().map_or(Ok(()), Err);
        };
        let (expanded, scanned) = pipeline.run(
            |send| expand(&mut |text| send(text.to_vec()).map_break(|()| Halt::Satisfied)),
            |mut texts| Iterator::try_for_each(&mut texts, |text| scan(&text)),
        );
        scanned.and(expanded.map(drop).map_err(Halt::Failed))
    }
}
