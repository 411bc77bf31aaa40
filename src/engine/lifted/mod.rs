//! Searches a lifted block on its skeleton, and reads only the columns that the pattern needs.
//!
//! 1. `stand_ins` finds for each hole a text that does to the DFA what its values do. Most holes
//!    get one from their shape alone. For the others, `columns` reads the values and sorts them.
//! 2. If a hole's values are of several sorts, `patch` gives the unusual ones their own stand-ins.
//! 3. The usual passes run over the result, which has the same matching lines as the text.
//! 4. `lines` spells out what is to be printed, and what only the matcher can decide.
//!
//! In place of the last step, `records` spells out whole records, and `totals` makes a tally or a
//! histogram from the `pieces` of lines that matter to it.
//!
//! Without a DFA, or where it tells too many values apart, `bounds` takes the place of the first
//! two steps. All this looks for matching lines; under `-v` the selected lines are the others.

mod bounds;
mod columns;
mod courses;
mod digits;
mod exceptions;
mod histogram;
mod lines;
mod numbers;
mod patch;
mod period;
mod pieces;
mod records;
mod sorter;
mod stand_ins;
mod stretches;
mod tally;
#[cfg(test)]
mod tests;
mod texts;
mod totals;

use bytes::Bytes;

use self::bounds::ShapeBound;
pub(super) use self::lines::LiftedBlock;
use self::lines::{Runs, line_count, without};
use self::patch::Patcher;
pub(super) use self::period::PeriodSearch;
pub(super) use self::records::report_records;
use self::stand_ins::StandIns;
pub(super) use self::totals::Totaller;
use super::automaton::Automaton;
use super::backoff::Backoff;
use super::finding::{Context, Finding, Want};
use super::line_counts::LineCounts;
use super::monoid::{Bound, Exhausted, Monoid, STARTING_FUEL, Sought};
use super::select::selected_runs;
use super::summary::{Judge, Stop, Summary};
use super::{Query, Stats, Strategy};
use crate::error::Result;
use crate::grammar::{Block, Grammar, LineEnds, Symbol, with_grammar};
use crate::pattern::Matcher;

/// If more than one line in this many must be shown to the matcher, scanning them all is faster.
const LINES_FOR_A_DOUBT: u64 = 6;

/// Lines are listed in memory, so a block that could need a longer list is scanned.
const MOST_RUNS: u64 = 1 << 20;

const NEWLINE: LineEnds = LineEnds::only(b'\n');

/// What was found in a lifted block.
#[derive(Default)]
pub(super) struct Found {
    /// The text before the inner lines, if the first began in an earlier block.
    pub(super) head: Option<Bytes>,
    pub(super) selected: u64,
    /// The selected inner lines, unless only a count is wanted.
    pub(super) runs: Runs,
    pub(super) tail: Bytes,
    /// What to report in place of the lines, if a tally or a histogram of them has been made.
    pub(super) totals: Option<Vec<Finding>>,
}

impl Found {
    /// With its line end.
    pub(super) fn head_len(&self) -> u64 {
        self.head.as_ref().map_or(0, |head| head.len() as u64 + 1)
    }

    pub(super) fn inner_bytes<S: Symbol>(&self, block: LiftedBlock<S>) -> u64 {
        block.lifted.extent().bytes.saturating_sub(self.head_len() + self.tail.len() as u64)
    }
}

/// What a pass over a skeleton is to tell of the lines that it seeks.
#[derive(Clone, Copy)]
enum Goal<'a> {
    /// How many there are, unless it is over this many.
    Count(u64),
    List,
    /// How many lie before each of these newlines.
    CountUpTo(&'a [u64]),
}

/// What one pass found, as far as its goal goes.
#[derive(Default)]
struct Pass {
    count: u64,
    runs: Runs,
    counts: Vec<u64>,
    /// Whether the automaton answered maybe to any line.
    has_doubts: bool,
    /// If not, it only found a bound on the lines.
    is_exact: bool,
}

/// Passes over a doubtful line, since a rule with holes has no one text to look at.
struct NoteDoubts(bool);

impl<S: Symbol> Judge<S> for NoteDoubts {
    fn selects(&mut self, _: &[S], _: S, _: impl Fn(S) -> bool + Copy) -> Result<bool, Stop> {
        self.0 = true;
        Ok(false)
    }
}

/// One thread's tables for lifted blocks.
#[derive(Default)]
pub(super) struct LiftedSearch {
    by_dfa: Tables,
    by_nfa: Tables,
}

/// Those for one automaton.
#[derive(Default)]
struct Tables {
    for_matches: Option<Monoid>,
    for_doubts: Option<Monoid>,
    backoff: Backoff,
    stand_ins: StandIns,
    patcher: Patcher,
    summary: Summary,
    line_counts: LineCounts,
}

/// The search of one block.
struct Task<'a, S: Symbol> {
    block: LiftedBlock<'a, S>,
    automaton: &'a Automaton,
    /// What to read in place of the skeleton, if any hole varies.
    patched: Option<Block>,
    /// The user chose the engine, so it is used whatever it costs.
    is_forced: bool,
}

impl LiftedSearch {
    /// `None` if the block is better expanded and scanned.
    pub(super) fn run<S: Symbol>(
        &mut self,
        query: &Query,
        block: LiftedBlock<S>,
        want: Want,
        matcher: &mut Matcher,
        stats: &mut Stats,
    ) -> Result<Option<Found>> {
        // Waypoints and surroundings know no line end but the newline.
        let lifted = block.lifted;
        let ends_at_newlines = query.line_ends == NEWLINE
            || query.line_ends == LineEnds([b'\n', 0]) && lifted.traits().first_nul.is_none();
        let is_forced = query.strategy != Strategy::Auto;
        if !ends_at_newlines || lifted.extent().lines == 0 || query.strategy == Strategy::Expand {
            return Ok(None);
        }
        let dfa = || query.automaton().filter(|automaton| matches!(automaton, Automaton::Dfa(_)));
        let routes: [(&mut Tables, &dyn Fn() -> _); 2] =
            [(&mut self.by_dfa, &dfa), (&mut self.by_nfa, &|| query.nfa())];
        for (tables, automaton) in routes {
            let Some(automaton) =
                automaton().filter(|_| is_forced || !tables.backoff.skips_block())
            else {
                continue;
            };
            let task = Task { block, automaton, patched: None, is_forced };
            match tables.find(task, query.invert, want, matcher, stats) {
                Ok(found) => return Ok(Some(found)),
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::Exhausted) => {
                    (tables.for_matches, tables.for_doubts) = (None, None);
                    tables.backoff.note_failure();
                }
            }
        }
        Ok(None)
    }

    /// How many inner lines are selected in each stretch of a block without a NUL. `ends` are the
    /// rising numbers of the newlines that end them. `None` unless the DFA settles every line.
    fn count_stretches<S: Symbol>(
        &mut self,
        query: &Query,
        block: LiftedBlock<S>,
        ends: impl Iterator<Item = u64>,
        stats: &mut Stats,
    ) -> Result<Option<(Found, Vec<u64>)>> {
        let automaton = query.automaton().filter(|_| block.lifted.extent().lines > 0);
        let Some(automaton @ Automaton::Dfa(_)) = automaton else { return Ok(None) };
        let bounds = Vec::from_iter([block.inner_lines().start].into_iter().chain(ends));
        let (mut task, tables) =
            (Task { block, automaton, patched: None, is_forced: false }, &mut self.by_dfa);
        let pass = tables.fill_holes(&mut task).and_then(|()| {
            tables.pass(&task, Sought::Matches, Bound::Lower, Goal::CountUpTo(&bounds))
        });
        let (counts, monoid) = match (pass, &tables.for_matches) {
            (Ok(Pass { counts, has_doubts: false, .. }), Some(monoid)) => (counts, monoid),
            (Ok(_), _) => return Ok(None),
            (Err(Stop::Failed(error)), _) => return Err(error),
            (Err(Stop::Exhausted), _) => {
                tables.for_matches = None;
                return Ok(None);
            }
        };
        stats.dfa_blocks += 1;
        let (head, tail) = block.edges(tables.summary.has_line_end(monoid))?;
        let selected = bounds.windows(2).zip(counts.windows(2)).map(|(lines, counts)| {
            let matching = counts[1] - counts[0];
            if query.invert { lines[1] - lines[0] - matching } else { matching }
        });
        Ok(Some((Found { head, tail, ..Found::default() }, selected.collect())))
    }
}

impl Tables {
    /// Finds a DFA's stand-ins for the holes.
    fn fill_holes<S: Symbol>(&mut self, task: &mut Task<S>) -> Result<(), Stop> {
        let LiftedBlock { lifted, skeleton, .. } = task.block;
        let Automaton::Dfa(dfa) = task.automaton else { return Ok(()) };
        self.stand_ins.find(lifted, dfa)?;
        if !self.stand_ins.varying.is_empty() {
            if !task.is_forced && Patcher::is_slow(lifted, skeleton, &self.stand_ins) {
                return Err(Stop::Exhausted);
            }
            task.patched = Some(self.patcher.patch(lifted, skeleton, &self.stand_ins)?);
        }
        Ok(())
    }

    fn find<S: Symbol>(
        &mut self,
        mut task: Task<S>,
        invert: bool,
        want: Want,
        matcher: &mut Matcher,
        stats: &mut Stats,
    ) -> Result<Found, Stop> {
        let (block @ LiftedBlock { lifted, .. }, inner) = (task.block, task.block.inner_lines());
        self.fill_holes(&mut task)?;
        let enough = match want {
            Want::Count { enough } => Some(if invert { u64::MAX } else { enough }),
            _ => None,
        };
        let goal = |enough: Option<u64>| enough.map_or(Goal::List, Goal::Count);
        let Pass { mut count, mut runs, mut has_doubts, is_exact, .. } =
            self.pass(&task, Sought::Matches, Bound::Lower, goal(enough))?;
        let monoid = self.for_matches.as_ref().ok_or(Exhausted)?;
        stats.matrices = stats.matrices.max(monoid.element_count() as u64);
        let (head, tail) = block.edges(self.summary.has_line_end(monoid))?;

        let mut doubtful = Vec::new();
        if !is_exact && enough.is_none_or(|enough| count < enough) {
            let upper =
                self.pass(&task, Sought::Matches, Bound::Upper, goal(enough.and(Some(u64::MAX))))?;
            if upper.count > count || upper.has_doubts {
                doubtful = upper.runs;
                if enough.is_some() {
                    runs = self.pass(&task, Sought::Matches, Bound::Lower, Goal::List)?.runs;
                    doubtful = self.pass(&task, Sought::Matches, Bound::Upper, Goal::List)?.runs;
                }
                has_doubts = upper.has_doubts;
            }
        }
        if has_doubts && enough.is_none_or(|enough| count < enough) {
            doubtful.extend(self.pass(&task, Sought::Doubts, Bound::Upper, Goal::List)?.runs);
            doubtful.sort_by_key(|run| run.start);
        }
        let doubtful = without(doubtful, &runs);
        if !doubtful.is_empty() {
            let doubts = line_count(&doubtful);
            if doubts > MOST_RUNS || !task.is_forced && doubts * LINES_FOR_A_DOUBT > inner.end {
                return Err(Stop::Exhausted);
            }
            // If a line is too much for the matcher, a scan reports those before it and then fails.
            let (matching, bytes) = block.matching(doubtful, matcher).map_err(|_| Exhausted)?;
            stats.bytes_expanded += bytes;
            count = count.saturating_add(matching.len() as u64);
            runs.extend(matching);
            runs.sort_by_key(|run| run.start);
        }

        let unmatched =
            (inner.end - inner.start).checked_sub(count).ok_or_else(|| lifted.mismatch())?;
        match task.automaton {
            Automaton::Dfa(_) => stats.dfa_blocks += 1,
            Automaton::Nfa(_) => stats.nfa_blocks += 1,
        }
        let (selected, runs) =
            if invert { (unmatched, without(vec![inner], &runs)) } else { (count, runs) };
        Ok(Found { head, selected, runs, tail, totals: None })
    }

    fn pass<S: Symbol>(
        &mut self,
        task: &Task<S>,
        sought: Sought,
        bound: Bound,
        goal: Goal,
    ) -> Result<Pass, Stop> {
        let LiftedBlock { lifted, skeleton, .. } = task.block;
        let slot =
            if sought == Sought::Doubts { &mut self.for_doubts } else { &mut self.for_matches };
        let monoid = match slot {
            Some(monoid) => monoid,
            None => {
                let monoid = slot.insert(Monoid::new(task.automaton, NEWLINE, sought)?);
                monoid.add_fuel(STARTING_FUEL);
                monoid
            }
        };
        monoid.add_fuel(if task.is_forced { u64::MAX } else { lifted.extent().bytes / 2 });

        let (mut terminals, mut is_exact) = (*monoid.byte_cells(), true);
        if let Automaton::Dfa(_) = task.automaton {
            for (byte, text) in &self.stand_ins.usual {
                terminals[usize::from(*byte)] = monoid.of_text(text)?.into();
            }
        } else {
            let mut shapes = ShapeBound::new(monoid, bound);
            let columns = lifted.columns().iter().map(|column| shapes.of_shape(&column.shape()));
            let elements = columns.collect::<Result<Vec<_>, _>>()?;
            for (hole, _) in lifted.holes() {
                terminals[usize::from(hole.byte)] = elements[hole.column].into();
            }
            is_exact = shapes.is_exact;
        }
        let mut reading = Reading {
            summary: &mut self.summary,
            monoid,
            terminals,
            line_counts: &mut self.line_counts,
            goal,
        };
        let pass = match &task.patched {
            None => reading.read(skeleton, task.block),
            Some(patched) => {
                with_grammar!(patched, grammar => reading.read(grammar, task.block), _ => Err(Stop::Exhausted))
            }
        };
        Ok(Pass { is_exact, ..pass? })
    }
}

/// A pass that lacks only its grammar.
struct Reading<'a> {
    summary: &'a mut Summary,
    line_counts: &'a mut LineCounts,
    monoid: &'a mut Monoid,
    terminals: [u32; 256],
    goal: Goal<'a>,
}

impl Reading<'_> {
    fn read<T: Symbol, S: Symbol>(
        &mut self,
        grammar: &Grammar<T>,
        block: LiftedBlock<S>,
    ) -> Result<Pass, Stop> {
        let Self { summary, line_counts, monoid, terminals, goal } = self;
        let (mut doubts, mut pass, lines) =
            (NoteDoubts(false), Pass::default(), block.lifted.extent().lines);
        let mut count_lines = || match line_counts.count(grammar) == lines {
            true => Ok(()),
            false => Err(block.lifted.mismatch()),
        };
        summary.read_rules(grammar, 0, terminals, monoid, &mut doubts)?;
        let want = match *goal {
            Goal::Count(enough) => Want::Count { enough },
            Goal::List => Want::Lines(Context::default()),
            Goal::CountUpTo(numbers) => {
                count_lines()?;
                pass.counts =
                    summary.count_up_to(grammar, (line_counts, numbers), monoid, &mut doubts)?;
                return Ok(Pass { has_doubts: doubts.0, ..pass });
            }
        };
        summary.read_sequence(grammar.sequence(), block.starts_line, monoid, &mut doubts, want)?;
        if !summary.hits.is_empty() {
            if summary.selected.min(lines.saturating_sub(summary.selected)) > MOST_RUNS {
                return Err(Stop::Exhausted);
            }
            count_lines()?;
            let runs = selected_runs(
                grammar,
                summary,
                |it| line_counts.of(it),
                |it| line_counts.before(it),
            );
            pass.runs.extend(runs);
        }
        Ok(Pass { count: summary.selected, has_doubts: doubts.0, ..pass })
    }
}
