//! The search of a lifted block: which lines are selected, and then what is to be said of them.

use super::{Hints, Worker};
use crate::engine::Query;
use crate::engine::finding::{Context, Finding, Halt, Reporter, Want};
use crate::engine::lifted::{Found, LiftedBlock, PeriodSearch, report_records};
use crate::engine::period::Dating;
use crate::engine::records::RecordSearch;
use crate::engine::tally::Unit;
use crate::error::Result;
use crate::grammar::{Block, Extent, Symbol};

/// If more than one line in this many matches, the block is scanned for its records.
const LINES_FOR_A_RECORD: u64 = 6;

impl Worker<'_> {
    pub(super) fn search_lifted<S: Symbol>(
        &mut self,
        query: &Query,
        block: LiftedBlock<S>,
        hints: Hints,
        want: Want,
        reporter: &mut Reporter,
    ) -> Result<(), Halt> {
        if let Some(mut found) = self.find_lines(query, block, hints, want)? {
            if query.records.is_some() {
                return self.report_lifted_records(query, block, found, hints, want, reporter);
            }
            if found.totals.is_none() && matches!(want, Want::Tally(_) | Want::Times { .. }) {
                found.totals = self.totaller.total(
                    query,
                    block,
                    &found,
                    (want, hints.dating),
                    &mut self.matcher,
                )?;
            }
            if found.totals.is_some() || !matches!(want, Want::Times { .. }) {
                return self.report_lifted(query, block, found, hints, want, reporter);
            }
        }
        let lifted = block.lifted;
        lifted.check_sections()?;
        self.expand_and_scan(query, hints, lifted.extent().bytes, want, reporter, |emit| {
            lifted.expand(emit)
        })
    }

    /// The selected lines, or for records the matching ones. `None` if the block is better scanned.
    fn find_lines<S: Symbol>(
        &mut self,
        query: &Query,
        block: LiftedBlock<S>,
        hints: Hints,
        want: Want,
    ) -> Result<Option<Found>> {
        let search = self.lifted.get_or_insert_default();
        let (matcher, stats) = (&mut self.matcher, &mut self.stats);
        match (query.records, hints.dating) {
            (Some(records), _) if records.invert => Ok(None),
            (Some(_), _) => {
                let found =
                    search.run(query, block, Want::Lines(Context::default()), matcher, stats)?;
                Ok(found.filter(|it| it.selected * LINES_FOR_A_RECORD <= block.inner_lines().end))
            }
            (_, Some(Dating { timeline, map: Some(map) })) => {
                PeriodSearch { query, block, timeline, map, matcher, stats }.run(search, want)
            }
            (_, Some(dating)) if dating.timeline.has_limits() => Ok(None),
            _ if want == Want::Tally(Unit::Matches) && query.pattern.terms().is_empty() => {
                // Other lines have no matches, so to take them all spares listing them.
                match search.run(query, block, Want::COUNT_ALL, matcher, stats)? {
                    Some(found) if found.selected * 2 > block.inner_lines().end => {
                        Ok(Some(Found { runs: vec![block.inner_lines()], ..found }))
                    }
                    Some(found) if found.selected > 0 => {
                        search.run(query, block, want, matcher, stats)
                    }
                    nothing => Ok(nothing),
                }
            }
            _ => search.run(query, block, want, matcher, stats),
        }
    }

    fn report_lifted<S: Symbol>(
        &mut self,
        query: &Query,
        block: LiftedBlock<S>,
        found: Found,
        hints: Hints,
        want: Want,
        reporter: &mut Reporter,
    ) -> Result<(), Halt> {
        let inner = block.inner_lines();
        let extent = Extent { bytes: found.inner_bytes(block), lines: inner.end - inner.start };
        let origin = query.needs_offsets.then_some(found.head_len());
        let (head, tail) = (found.head.map(Block::Text), Block::Text(found.tail));
        let edges_need_context = match &head {
            Some(head) => self.edges_need_context(query, [head, &tail], hints, want),
            None => [true; 2],
        };
        head.map_or(Ok(()), |head| reporter.report(Finding::LineEnd(head)))?;
        if let Some(totals) = found.totals {
            totals.into_iter().try_for_each(|finding| reporter.report(finding))?;
        } else if want.is_text() {
            let stretches =
                want.context().around(found.runs.into_iter(), inner, edges_need_context);
            self.stats.bytes_expanded +=
                block.report(stretches, found.selected, origin, reporter)?;
        }
        reporter.report(Finding::Inner { selected: found.selected, extent })?;
        let last_time = hints.dating.and_then(|dating| dating.map?.last);
        last_time.map_or(Ok(()), |time| reporter.report(Finding::Time(time)))?;
        reporter.report(Finding::Fragment(tail))
    }

    fn report_lifted_records<S: Symbol>(
        &mut self,
        query: &Query,
        block: LiftedBlock<S>,
        found: Found,
        hints: Hints,
        want: Want,
        reporter: &mut Reporter,
    ) -> Result<(), Halt> {
        if found.selected == 0 && found.head.is_none() && hints.may_leave_unread {
            return reporter.report(Finding::Unread);
        }
        let inner_bytes = found.inner_bytes(block);
        found.head.map_or(Ok(()), |head| reporter.report(Finding::LineEnd(Block::Text(head))))?;
        if let Some(judge) = &mut self.records {
            let (matcher, timeline) = (&mut self.matcher, hints.timeline());
            let search = &mut RecordSearch { judge, matcher, timeline, want, reporter };
            self.stats.bytes_expanded +=
                report_records(block, found.runs, inner_bytes, query.needs_offsets, search)?;
        }
        reporter.report(Finding::Fragment(Block::Text(found.tail)))
    }
}
