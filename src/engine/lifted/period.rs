//! Finds the lines of a lifted block that lie in a period, and spells out only the stretches that
//! its ends fall in.

use super::lines::{LiftedBlock, Runs, without};
use crate::engine::period::TimeMap;
use crate::error::Result;
use crate::format::slp::lifted::LineReader;
use crate::grammar::Symbol;
use crate::time::{Overlap, Timeline};

impl<S: Symbol> LiftedBlock<'_, S> {
    /// The `selected` lines that lie in the period, and the bytes that were spelled out to tell.
    pub(in crate::engine) fn within_period(
        self,
        selected: Runs,
        timeline: &Timeline,
        map: &TimeMap,
    ) -> Result<(Runs, u64)> {
        let (mut outside, mut unsure, mut start) = (Runs::new(), Runs::new(), 0);
        for stretch in &map.stretches {
            let lines = start..start + stretch.lines;
            let undated = map.start_is_inside.filter(|_| start == 0).map(Overlap::from);
            start = lines.end;
            let next_selected =
                selected.get(selected.partition_point(|run| run.end <= lines.start));
            match timeline.overlap(&stretch.bounds).into_iter().chain(undated).reduce(Overlap::with)
            {
                _ if next_selected.is_none_or(|run| run.start >= lines.end) => {}
                Some(Overlap::All) => {}
                Some(Overlap::None) => outside.push(lines),
                _ => unsure.push(lines),
            }
        }
        let bytes =
            if unsure.is_empty() { 0 } else { self.date(unsure, timeline, map, &mut outside)? };
        outside.sort_by_key(|run| run.start);
        Ok((without(selected, &outside), bytes))
    }

    /// Adds the lines of `stretches` that lie outside the period to `outside`.
    fn date(
        self,
        stretches: Runs,
        timeline: &Timeline,
        map: &TimeMap,
        outside: &mut Runs,
    ) -> Result<u64> {
        let (index, mut bytes) = (self.lifted.index(self.skeleton)?, 0);
        let mut reader = LineReader::new(self.lifted, self.skeleton, &index, false)?;
        // Only the first stretch can begin without a timestamp.
        let mut is_inside = map.start_is_inside == Some(true);
        for lines in stretches {
            reader.skip_to(lines.start)?;
            while let first = reader.line()
                && first < lines.end
            {
                let text = reader.read_up_to(lines.end)?;
                bytes += text.len() as u64;
                for (number, line) in (first..)
                    .zip(crate::pattern::split_lines(&text[..text.len().saturating_sub(1)]))
                {
                    is_inside = timeline
                        .first_stamp(line)
                        .map_or(is_inside, |stamp| timeline.contains(stamp));
                    match outside.last_mut() {
                        _ if is_inside => {}
                        Some(run) if run.end == number => run.end += 1,
                        _ => outside.push(number..number + 1),
                    }
                }
            }
        }
        Ok(bytes)
    }
}
