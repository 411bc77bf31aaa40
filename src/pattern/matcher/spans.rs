//! The matches that GNU grep reports in a line: the leftmost, and of those the longest.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use regex_automata::hybrid::dfa::DFA;
use regex_syntax::hir::Look;

use super::automaton::{anchored_dfa, anchored_dfa_for_ascii};
use super::ends::Ends;
use super::starts::{StartPlan, Starts};
use crate::error::Result;
use crate::pattern::backtrack::{Backtracker, Program};
use crate::pattern::chars::{Encoding, look_holds};
use crate::pattern::tree::Node;
use crate::pattern::words::{self, WordRule};
use crate::pattern::{PatternOptions, filter};

/// A try that fails costs as much as reading this many more bytes.
const COST_OF_TRY: usize = 4;
/// Starts are marked once failed tries have cost this much more than the text that they passed.
const TOLERATED_WASTE: usize = 64;
/// And they are then marked from the outset in this many more lines.
const LINES_TO_MARK: u32 = 64;
/// `a|a.*b` reads to the end of the line for each `a`. After reading a line this many times over,
/// the automaton hands it to the backtracker, which remembers where it has been.
const MOST_READINGS: usize = 64;

/// What all threads share.
#[derive(Debug)]
pub(super) struct SpanPlan {
    starts: StartPlan,
    anchored: Option<DFA>,
    /// Built when it is first needed.
    program: OnceLock<Program>,
    encoding: Encoding,
    /// What `-x` or `-w` demands before and after a match.
    edges: Option<[Look; 2]>,
    word_rule: WordRule,
    /// The retry of `-w` decides which lines are selected, and not only what is printed.
    retry_selects: bool,
    may_start_inside_character: bool,
}

impl SpanPlan {
    pub(super) fn new(tree: &Node, options: &PatternOptions, word_rule: WordRule) -> Self {
        let exact =
            || (!tree.is_huge()).then(|| anchored_dfa(&filter::matches_of(tree, options)))?;
        let anchored = || exact().or_else(|| anchored_dfa_for_ascii(tree, options));
        Self {
            starts: StartPlan::new(tree, options),
            anchored: tree.is_regular().then(anchored).flatten(),
            program: OnceLock::new(),
            encoding: options.encoding(),
            edges: options.edges(),
            word_rule,
            retry_selects: word_rule.affects_selection(tree, options.encoding()),
            // A match that takes something starts there only if the pattern has a stray byte.
            may_start_inside_character: !tree.may_be_empty()
                || word_rule.looks_inside_characters(tree, options),
        }
    }

    #[inline]
    fn may_start(&self, line: &[u8], at: usize, resuming: bool) -> bool {
        (self.may_start_inside_character || !self.encoding.splits_character(line, at))
            && (resuming && self.word_rule == WordRule::Resume
                || self.edges.is_none_or(|[before, _]| look_holds(before, line, at)))
    }

    #[inline]
    fn may_end(&self, line: &[u8], at: usize) -> bool {
        self.edges.is_none_or(|[_, after]| look_holds(after, line, at))
    }
}

/// Which of the matches from one place will do.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Any,
    Longest,
}

pub(super) struct SpanFinder<'a> {
    tree: &'a Node,
    plan: &'a SpanPlan,
    starts: Starts<'a>,
    automaton: Option<Ends<'a>>,
    /// The second is for the retry of `-w`, so that the first keeps its memo.
    backtrackers: Option<[Backtracker<'a>; 2]>,
    all_ends: Vec<usize>,
    lines_to_mark: u32,
    line: LineState,
}

#[derive(Default)]
struct LineState {
    /// The cost of all the tries, and of those that failed, in bytes read.
    cost: usize,
    waste: usize,
    /// The backtracker's memo is this line's.
    has_memo: bool,
    /// After a failed try, no match starts before this.
    next_start: usize,
}

impl<'a> SpanFinder<'a> {
    pub(super) fn new(tree: &'a Node, plan: &'a SpanPlan) -> Self {
        Self {
            tree,
            plan,
            starts: Starts::new(&plan.starts),
            automaton: plan.anchored.as_ref().map(Ends::new),
            backtrackers: None,
            all_ends: Vec::new(),
            lines_to_mark: 0,
            line: LineState::default(),
        }
    }

    fn begin_line(&mut self) {
        self.line = LineState::default();
        self.starts.begin_line();
        self.starts.is_marking = self.lines_to_mark > 0;
        self.lines_to_mark = self.lines_to_mark.saturating_sub(1);
    }

    pub(super) fn is_match(&mut self, line: &[u8]) -> Result<bool> {
        self.begin_line();
        let goal = if self.plan.retry_selects { Goal::Longest } else { Goal::Any };
        Ok(self.find(line, 0, goal)?.is_some())
    }

    pub(super) fn spans(&mut self, line: &[u8], spans: &mut Vec<Range<usize>>) -> Result<()> {
        self.begin_line();
        let mut from = 0;
        while from < line.len()
            && let Some(found) = self.find(line, from, Goal::Longest)?
        {
            from = found.end + usize::from(found.is_empty());
            if !found.is_empty() {
                spans.push(found);
            }
        }
        Ok(())
    }

    #[inline]
    fn find(
        &mut self,
        line: &[u8],
        search_start: usize,
        goal: Goal,
    ) -> Result<Option<Range<usize>>> {
        let (plan, mut from) = (self.plan, search_start);
        while let Some(start) = self.starts.next(line, from) {
            from = start + 1;
            if !plan.may_start(line, start, start == search_start) {
                continue;
            }
            let cost_before = self.line.cost;
            let Some(end) = self.try_at(line, start, search_start, goal)? else {
                from = from.max(self.line.next_start);
                self.line.waste += COST_OF_TRY + self.line.cost - cost_before;
                if self.line.waste > TOLERATED_WASTE + from && !self.starts.is_marking {
                    (self.starts.is_marking, self.lines_to_mark) = (true, LINES_TO_MARK);
                }
                continue;
            };
            let is_settled = goal == Goal::Any || search_start == 0 && end > start;
            if !plan.word_rule.retries() || is_settled {
                return Ok(Some(start..end));
            }
            let word = self.retry(line, start, search_start)?;
            self.line.has_memo &= word == Some(start..end) || start == end;
            if word.is_some() {
                return Ok(word);
            }
        }
        Ok(None)
    }

    /// The end of a match that starts at `start`.
    #[inline]
    fn try_at(
        &mut self,
        line: &[u8],
        start: usize,
        search_start: usize,
        goal: Goal,
    ) -> Result<Option<usize>> {
        let (plan, mut best) = (self.plan, None);
        self.line.next_start = 0;
        if let Some(automaton) = &mut self.automaton
            && self.line.cost <= MOST_READINGS * line.len()
            && let Some(read) = automaton.walk(line, start, |end| {
                best = Some(end).filter(|&end| plan.may_end(line, end)).or(best);
                let is_done = goal == Goal::Any && best.is_some();
                if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })
        {
            self.line.cost += read;
            return Ok(best);
        }
        self.backtrack(line, start, search_start, goal)
    }

    fn backtrack(
        &mut self,
        line: &[u8],
        start: usize,
        search_start: usize,
        goal: Goal,
    ) -> Result<Option<usize>> {
        let (plan, mut best) = (self.plan, None);
        let has_memo = std::mem::replace(&mut self.line.has_memo, true);
        let [backtracker, _] = self.backtrackers();
        if !has_memo {
            backtracker.begin(line);
        }
        let explored = backtracker.explore(line, start, search_start, |end| {
            best = Some(end).filter(|&end| plan.may_end(line, end)).max(best);
            best.map_or(0, |best| if goal == Goal::Any { usize::MAX } else { best + 1 })
        })?;
        self.line.cost = self.line.cost.saturating_add(explored.steps);
        self.line.next_start = explored.next_start;
        Ok(best)
    }

    fn backtrackers(&mut self) -> &mut [Backtracker<'a>; 2] {
        self.backtrackers.get_or_insert_with(|| {
            let program =
                self.plan.program.get_or_init(|| Program::new(self.tree, self.plan.encoding));
            [(); 2].map(|()| Backtracker::new(program))
        })
    }

    /// See [`words::retry`].
    fn retry(
        &mut self,
        line: &[u8],
        start: usize,
        search_start: usize,
    ) -> Result<Option<Range<usize>>> {
        let mut ends = std::mem::take(&mut self.all_ends);
        ends.clear();
        let keep = |end| {
            ends.push(end);
            ControlFlow::Continue(())
        };
        if self.automaton.as_mut().and_then(|it| it.walk(line, start, keep)).is_none() {
            ends.clear();
            let [_, retrier] = self.backtrackers();
            retrier.begin(line);
            retrier.explore(line, start, start, |end| {
                ends.push(end);
                0
            })?;
            ends.sort_unstable();
        }
        let matches = ends.iter().rev().map(|&end| start..end);
        let word = words::retry(matches, search_start, |end| self.plan.may_end(line, end));
        self.all_ends = ends;
        Ok(word)
    }
}
