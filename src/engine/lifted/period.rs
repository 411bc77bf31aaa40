//! Finds the lines of a lifted block that lie in a period, or counts them by steps of time. It spells
//! out only the stretches that an end of the period or of a step falls in.

use super::lines::{LiftedBlock, Runs, line_count, within, without};
use super::stretches::{DatedStretch, count_whole_stretches, dated_stretches};
use super::{Found, LiftedSearch};
use crate::engine::finding::{Context, Finding, Want};
use crate::engine::period::TimeMap;
use crate::engine::{Query, Stats};
use crate::error::Result;
use crate::format::slp::lifted::LineReader;
use crate::grammar::Symbol;
use crate::pattern::{Matcher, split_lines};
use crate::time::{Overlap, Step, StepCounts, Timeline};

/// A count spells out no more than one line in this many, or else lists the matching ones first.
const LINES_FOR_ONE_SPELLED: u64 = 8;

/// The search of a block of whole lines whose times are mapped.
pub(in crate::engine) struct PeriodSearch<'a, 'p, S: Symbol> {
    pub(in crate::engine) query: &'a Query<'a>,
    pub(in crate::engine) block: LiftedBlock<'a, S>,
    pub(in crate::engine) timeline: &'a Timeline<'a>,
    pub(in crate::engine) map: &'a TimeMap,
    pub(in crate::engine) matcher: &'a mut Matcher<'p>,
    pub(in crate::engine) stats: &'a mut Stats,
}

impl<S: Symbol> PeriodSearch<'_, '_, S> {
    /// `None` if the block is better expanded and scanned.
    pub(in crate::engine) fn run(
        mut self,
        search: &mut LiftedSearch,
        want: Want,
    ) -> Result<Option<Found>> {
        let step =
            if let Want::Times { step, enough: u64::MAX } = want { Some(step) } else { None };
        let stretches = dated_stretches(self.map, self.timeline, step);
        if (want.is_count() || step.is_some())
            && let Some(found) = self.count(search, &stretches, step)?
        {
            return Ok(Some(found));
        }
        let all_lines = Want::Lines(Context::default());
        let Some(found) =
            search.run(self.query, self.block, all_lines, self.matcher, self.stats)?
        else {
            return Ok(None);
        };
        let lines_with = |overlap| {
            stretches.iter().filter(move |it| it.overlap == overlap).map(|it| it.lines.clone())
        };
        let unsure =
            lines_with(Overlap::Some).filter(|lines| within(&found.runs, lines).next().is_some());
        let mut outside = Vec::from_iter(lines_with(Overlap::None));
        let mut is_inside = self.map.start_is_inside == Some(true);
        spell(self.block, unsure.collect(), self.stats, |number, line| {
            is_inside =
                self.timeline.first_stamp(line).map_or(is_inside, |it| self.timeline.contains(it));
            match outside.last_mut() {
                _ if is_inside => {}
                Some(run) if run.end == number => run.end += 1,
                _ => outside.push(number..number + 1),
            }
            Ok(())
        })?;
        outside.sort_by_key(|run| run.start);
        let runs = without(found.runs, &outside);
        Ok(Some(Found { selected: line_count(&runs), runs, ..found }))
    }

    /// Counts on the skeleton in the stretches whose lines are all alike in time, and in the rest as
    /// text. `None` if the rest is long, or the DFA alone cannot count.
    fn count(
        &mut self,
        search: &mut LiftedSearch,
        stretches: &[DatedStretch],
        step: Option<Step>,
    ) -> Result<Option<Found>> {
        let len =
            stretches.iter().rposition(|it| it.overlap != Overlap::None).map_or(0, |last| last + 1);
        let ends = stretches[..len].iter().map(|stretch| stretch.lines.end);
        let Some((mut found, counts)) =
            search.count_stretches(self.query, self.block, ends, self.stats)?
        else {
            return Ok(None);
        };
        let with = |overlap| {
            stretches
                .iter()
                .zip(counts.iter().copied())
                .filter(move |(it, count)| it.overlap == overlap && *count > 0)
        };
        let mut inside = Vec::from_iter(with(Overlap::All));
        let (mut times, mut rest) = match step {
            Some(step) => count_whole_stretches(&inside, step),
            None => (StepCounts::new(Step::AUTOMATIC), Vec::new()),
        };
        inside
            .retain(|(it, _)| rest.binary_search_by_key(&it.lines.start, |run| run.start).is_err());
        found.selected = inside.iter().map(|(_, count)| count).sum();
        rest.extend(with(Overlap::Some).map(|(stretch, _)| stretch.lines.clone()));
        if line_count(&rest) * LINES_FOR_ONE_SPELLED > self.block.inner_lines().end {
            return Ok(None);
        }
        rest.sort_by_key(|run| run.start);
        let (mut time, first_inner) = (None, self.block.inner_lines().start);
        spell(self.block, rest, self.stats, |number, line| {
            time = self.timeline.first_stamp(line).or(time);
            let is_inside = time
                .map_or(self.map.start_is_inside == Some(true), |it| self.timeline.contains(it));
            if is_inside
                && number >= first_inner
                && self.matcher.is_match(line)? != self.query.invert
            {
                found.selected += 1;
                if step.is_some() {
                    times.add(time.map(|time| self.timeline.clock(time)), 1);
                }
            }
            Ok(())
        })?;
        Ok(Some(Found { totals: step.map(|_| vec![Finding::Times(times)]), ..found }))
    }
}

/// Shows `visit` each of the `lines`, with its number.
fn spell<S: Symbol>(
    block: LiftedBlock<S>,
    lines: Runs,
    stats: &mut Stats,
    mut visit: impl FnMut(u64, &[u8]) -> Result<()>,
) -> Result<()> {
    if lines.is_empty() {
        return Ok(());
    }
    let index = block.lifted.index(block.skeleton)?;
    let mut reader = LineReader::new(block.lifted, block.skeleton, &index, false)?;
    for run in lines {
        reader.skip_to(run.start)?;
        while let first = reader.line()
            && first < run.end
        {
            let text = reader.read_up_to(run.end)?;
            stats.bytes_expanded += text.len() as u64;
            let mut numbered = (first..).zip(split_lines(text.strip_suffix(b"\n").unwrap_or(text)));
            numbered.try_for_each(|(number, line)| visit(number, line))?;
        }
    }
    Ok(())
}
