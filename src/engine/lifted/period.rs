//! Finds the lines of a lifted block that lie in a period, and spells out only the stretches that
//! its ends fall in.

use std::ops::Range;

use super::lines::{LiftedBlock, Runs, line_count, without};
use super::{Found, LiftedSearch};
use crate::engine::finding::{Context, Want};
use crate::engine::period::TimeMap;
use crate::engine::{Query, Stats};
use crate::error::Result;
use crate::format::slp::lifted::LineReader;
use crate::grammar::Symbol;
use crate::pattern::{Matcher, split_lines};
use crate::time::{Overlap, Timeline};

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
        if want.is_count()
            && self.block.starts_line
            && let Some(selected) = self.count(search)?
        {
            return Ok(Some(Found {
                head: None,
                selected,
                runs: Vec::new(),
                tail: Default::default(),
            }));
        }
        let all_lines = Want::Lines(Context::default());
        let Some(found) =
            search.run(self.query, self.block, all_lines, self.matcher, self.stats)?
        else {
            return Ok(None);
        };
        let mut unsure = self.lines(Overlap::Some);
        unsure.retain(|lines| {
            let next = found.runs.get(found.runs.partition_point(|run| run.end <= lines.start));
            next.is_some_and(|run| run.start < lines.end)
        });
        let (mut outside, start_is_inside) = (self.lines(Overlap::None), self.map.start_is_inside);
        let mut is_inside = start_is_inside == Some(true);
        spell(self.block, unsure, self.stats, |number, line| {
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

    /// The lines of each stretch that has this `overlap` with the period.
    fn lines(&self, overlap: Overlap) -> Runs {
        let (mut found, mut end) = (Vec::new(), 0);
        for stretch in &self.map.stretches {
            let undated = self.map.start_is_inside.filter(|_| end == 0).map(Overlap::from);
            let parts = self.timeline.overlap(&stretch.bounds).into_iter().chain(undated);
            end += stretch.lines;
            if parts.reduce(Overlap::with).unwrap_or(Overlap::Some) == overlap {
                found.push(end - stretch.lines..end);
            }
        }
        found
    }

    /// Counts the middle of the period on the skeleton, between two waypoints, and the rest as
    /// text. `None` if the rest is long, or the DFA alone cannot count.
    fn count(&mut self, search: &mut LiftedSearch) -> Result<Option<u64>> {
        let (inside, unsure) = (self.lines(Overlap::All), self.lines(Overlap::Some));
        let joined = inside
            .chunk_by(|a, b| a.end == b.start)
            .map(|runs| runs[0].start..runs[runs.len() - 1].end);
        let longest = joined.max_by_key(|run| run.end - run.start).unwrap_or_default();
        let (middle, positions) = self.between_waypoints(longest)?;
        let mut rest = without(inside, &vec![middle.clone()]);
        rest.extend(unsure.iter().cloned());
        if line_count(&rest) * LINES_FOR_ONE_SPELLED > self.block.inner_lines().end {
            return Ok(None);
        }
        let Some(matching) = search.count_by_dfa(self.query, self.block, positions, self.stats)?
        else {
            return Ok(None);
        };
        let others = (middle.end - middle.start)
            .checked_sub(matching)
            .ok_or_else(|| self.block.lifted.mismatch())?;
        let mut selected = if self.query.invert { others } else { matching };

        rest.sort_by_key(|run| run.start);
        let mut is_inside = self.map.start_is_inside == Some(true);
        spell(self.block, rest, self.stats, |number, line| {
            let next_unsure = unsure.get(unsure.partition_point(|run| run.end <= number));
            is_inside = next_unsure.is_none_or(|run| run.start > number)
                || self
                    .timeline
                    .first_stamp(line)
                    .map_or(is_inside, |it| self.timeline.contains(it));
            selected += u64::from(is_inside && self.matcher.is_match(line)? != self.query.invert);
            Ok(())
        })?;
        Ok(Some(selected))
    }

    /// Those of the `lines` that end between two waypoints, and that part of the sequence.
    fn between_waypoints(&self, lines: Range<u64>) -> Result<(Range<u64>, Range<usize>)> {
        let waypoints = self.block.lifted.waypoints()?;
        let before = |leg| waypoints.text_before(leg).lines;
        let mut legs = (0..waypoints.leg_count())
            .filter(|&leg| lines.start <= before(leg) && before(leg + 1) <= lines.end);
        let Some(first) = legs.next() else { return Ok((0..0, 0..0)) };
        let last = legs.next_back().unwrap_or(first);
        Ok((
            before(first)..before(last + 1),
            waypoints.positions(first).start..waypoints.positions(last).end,
        ))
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
