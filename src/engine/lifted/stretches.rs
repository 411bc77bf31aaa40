//! What a map of times tells about each stretch of a block's lines.

use std::ops::Range;

use super::lines::Runs;
use crate::engine::period::TimeMap;
use crate::time::{Overlap, Step, StepCounts, Timeline};

pub(super) struct DatedStretch {
    pub(super) lines: Range<u64>,
    /// With the period.
    pub(super) overlap: Overlap,
    /// For a histogram: the earliest and latest time that its clocks may show, if that is known.
    range: Option<[i64; 2]>,
}

/// Neighbours are joined unless that loses something. `step` is that of a histogram.
pub(super) fn dated_stretches(
    map: &TimeMap,
    timeline: &Timeline,
    step: Option<Step>,
) -> Vec<DatedStretch> {
    let mut dated: Vec<DatedStretch> = Vec::new();
    for stretch in &map.stretches {
        let start = dated.last().map_or(0, |last| last.lines.end);
        let undated = map.start_is_inside.filter(|_| start == 0).map(Overlap::from);
        let overlap =
            timeline.overlap(&stretch.bounds).into_iter().chain(undated).reduce(Overlap::with);
        let (lines, overlap) = (start..start + stretch.lines, overlap.unwrap_or(Overlap::Some));
        let range =
            step.filter(|_| undated.is_none()).and_then(|_| timeline.clock_range(&stretch.bounds));
        if let Some(last) =
            dated.last_mut().filter(|last| last.overlap == overlap && overlap != Overlap::Some)
        {
            let both = last.range.zip(range).map(|(a, b)| [a[0].min(b[0]), a[1].max(b[1])]);
            if step.is_none_or(|step| both.is_some_and(|both| step.rows(both) == 1)) {
                (last.lines.end, last.range) = (lines.end, both);
                continue;
            }
        }
        dated.push(DatedStretch { lines, overlap, range });
    }
    dated
}

/// Takes stretches with how many of their lines are selected, and counts those that lie within one
/// step. Returns the others too.
pub(super) fn count_whole_stretches(
    stretches: &[(&DatedStretch, u64)],
    step: Step,
) -> (StepCounts, Runs) {
    let stretches = || stretches.iter().filter(|(_, selected)| *selected > 0);
    // Some selected line is this early or earlier, and some line this late or later.
    let ranges = || stretches().filter_map(|(stretch, _)| stretch.range);
    let reach = ranges().map(|range| range[1]).min().zip(ranges().map(|range| range[0]).max());
    let step = reach.map_or(step, |(early, late)| step.reaching([early, late]));
    let (mut counts, mut others) = (StepCounts::new(step), Vec::new());
    for &(stretch, selected) in stretches() {
        match stretch.range {
            Some(range) if step.rows(range) == 1 => counts.add(Some(range[0]), selected),
            _ => others.push(stretch.lines.clone()),
        }
    }
    (counts, others)
}
