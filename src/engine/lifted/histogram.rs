//! Counts the selected lines of a lifted block by steps of time, and reads only the columns of
//! its timestamps. A stretch that the map of times puts within one step is not read at all.

use std::ops::Range;

use smallvec::SmallVec;

use super::lines::{LiftedBlock, Runs, line_count};
use super::pieces::{self, Find, Finds, Piece, Spelled};
use crate::engine::period::{Dating, TimeMap};
use crate::engine::summary::Stop;
use crate::error::Result;
use crate::format::slp::lifted::{Form, Layout, Lifted, Style, Values};
use crate::grammar::Symbol;
use crate::pattern::nfa::{Sieve, Sifter};
use crate::time::{Stamp, Step, StepCounts, Timeline};

/// The counts, and a timestamp in the step of the block's last, if it has any.
pub(super) fn count_by_step<S: Symbol>(
    block: LiftedBlock<S>,
    selected: &Runs,
    (sieve, sifter): (&Sieve, &mut Sifter),
    Dating { timeline, map }: Dating,
    step: Step,
) -> Result<(StepCounts, Option<Stamp>), Stop> {
    let (mut counts, unsure) = match map {
        Some(map) => count_by_map(map, timeline, selected, step),
        None => (StepCounts::new(step), vec![block.inner_lines()]),
    };
    let mut dater = PieceDater {
        lifted: block.lifted,
        timeline,
        step: counts.step,
        values: Values::new(block.lifted),
        known: Vec::new(),
        spelled: Spelled::default(),
    };
    let mut left = unsure.iter().flat_map(|lines| within(selected, lines));
    let (mut run, mut time) = (left.next(), None);
    pieces::find(block, sieve, sifter, &unsure, |pieces, finds| {
        dater.known.resize_with(pieces.len(), Known::default);
        let mut unread = &finds.list[..];
        while let Some(lines) = run.as_mut().filter(|lines| lines.start < finds.lines.end) {
            let passed =
                unread.iter().take_while(|find| u64::from(find.line) <= lines.start).count();
            time = dater.last_time(&unread[..passed], pieces, finds)?.or(time);
            unread = &unread[passed..];
            // The lines up to the next piece have the same time.
            let end =
                lines.end.min(unread.first().map_or(finds.lines.end, |find| find.line.into()));
            counts
                .add(time.map(|(_, clock)| clock), end - std::mem::replace(&mut lines.start, end));
            if lines.is_empty() {
                run = left.next();
            }
        }
        time = dater.last_time(unread, pieces, finds)?.or(time);
        Ok(())
    })?;
    Ok((counts, map.map_or(time.map(|(stamp, _)| stamp), |map| map.last)))
}

/// The parts of `runs` that lie among `lines`.
fn within(runs: &Runs, lines: &Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let later = runs[runs.partition_point(|run| run.end <= lines.start)..].iter();
    let parts = later.take_while(|run| run.start < lines.end);
    parts.map(|run| run.start.max(lines.start)..run.end.min(lines.end))
}

/// Counts the stretches that lie in one step. Of the others, it returns the lines up to the last
/// one that is selected.
fn count_by_map(
    map: &TimeMap,
    timeline: &Timeline,
    selected: &Runs,
    step: Step,
) -> (StepCounts, Runs) {
    let (mut stretches, mut end) = (Vec::new(), 0);
    for stretch in &map.stretches {
        let start = end;
        end += stretch.lines;
        let all = start..end;
        let Some(last) = within(selected, &all).last() else { continue };
        let is_dated = start > 0 || map.start_is_inside.is_none();
        let range = timeline.clock_range(&stretch.bounds).filter(|_| is_dated);
        stretches.push((start..last.end, line_count(within(selected, &all)), range));
    }
    // Some selected line is this early or earlier, and some line this late or later.
    let ranges = || stretches.iter().filter_map(|stretch| stretch.2);
    let reach = ranges().map(|range| range[1]).min().zip(ranges().map(|range| range[0]).max());
    let step = reach.map_or(step, |(early, late)| step.reaching([early, late]));
    let (mut counts, mut unsure) = (StepCounts::new(step), Vec::new());
    for (lines, count, range) in stretches {
        match range {
            Some(range) if step.rows(range) == 1 => counts.add(Some(range[0]), count),
            _ => unsure.push(lines),
        }
    }
    (counts, unsure)
}

/// A timestamp, and what its clock shows.
type Time = (Stamp, i64);

type Keys = SmallVec<[Range<u64>; 2]>;

/// What a piece's time was last found to be.
#[derive(Default)]
struct Known {
    /// For each hole, the keys of the values that it holds for. `None` if the piece is new.
    keys: Option<Keys>,
    time: Option<Time>,
}

struct PieceDater<'a> {
    lifted: &'a Lifted,
    timeline: &'a Timeline<'a>,
    step: Step,
    values: Values<'a>,
    known: Vec<Known>,
    spelled: Spelled,
}

impl PieceDater<'_> {
    /// The first time in the last line that has one, or another in the same step.
    #[inline(always)]
    fn last_time(
        &mut self,
        list: &[Find],
        pieces: &[Piece],
        finds: &Finds,
    ) -> Result<Option<Time>> {
        for line in list.chunk_by(|a, b| a.line == b.line).rev() {
            for &find in line {
                let (piece, ranks) = (&pieces[find.piece as usize], finds.ranks(find));
                let Known { keys, time } = &self.known[find.piece as usize];
                let mut is_known = keys.is_some();
                for ((&(_, hole), &rank), keys) in
                    piece.holes.iter().zip(ranks).zip(keys.iter().flatten())
                {
                    is_known &= keys.contains(&self.values.key(hole.column, rank)?);
                }
                let mut time = *time;
                if !is_known {
                    self.known[find.piece as usize] = self.read(piece, ranks)?;
                    time = self.known[find.piece as usize].time;
                }
                if time.is_some() {
                    return Ok(time);
                }
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn read(&mut self, piece: &Piece, ranks: &[u32]) -> Result<Known> {
        let mut keys = Keys::new();
        for (&(_, hole), &rank) in piece.holes.iter().zip(ranks) {
            keys.push(self.values.key(hole.column, rank).map(|key| key..key + 1)?);
        }
        // If the first and the last value of a minute or a second share a step, so do all between.
        for (number, &(_, hole)) in piece.holes.iter().enumerate() {
            let column = &self.lifted.columns()[hole.column];
            let Form::Numbers { layout, .. } = column.form() else { continue };
            let span = values_in_a_tick(layout, self.step.seconds() % 60 == 0);
            if span == 1 || column.has_dictionary() {
                continue;
            }
            let start = keys[number].start / span * span;
            if let Some((stamp, first)) = self.time_with(piece, ranks, Some((number, start)))?
                && let Some((_, last)) =
                    self.time_with(piece, ranks, Some((number, start + span - 1)))?
                && (0..60).contains(&(last - first))
                && self.step.rows([first, last]) == 1
            {
                keys[number] = start..start + span;
                return Ok(Known { keys: Some(keys), time: Some((stamp, first)) });
            }
            break;
        }
        Ok(Known { keys: Some(keys), time: self.time_with(piece, ranks, None)? })
    }

    /// The time of a piece, perhaps with another number in one of its holes.
    fn time_with(
        &mut self,
        piece: &Piece,
        ranks: &[u32],
        other: Option<(usize, u64)>,
    ) -> Result<Option<Time>> {
        piece.spell(&mut self.spelled, |hole, out| match (other, piece.holes[hole].1.column) {
            (Some((same, number)), column) if same == hole => {
                self.values.write_number(column, number, out)
            }
            (_, column) => self.values.write(column, ranks[hole], out),
        })?;
        let stamp = self.timeline.first_stamp(&self.spelled.text);
        Ok(stamp.map(|stamp| (stamp, self.timeline.clock(stamp))))
    }
}

/// How many numbers in a row differ only in a fraction at the end of `:00:00.000`, or if
/// `is_minute`, in the seconds too. It is 1 for a layout that does not end so.
fn values_in_a_tick(layout: &Layout, is_minute: bool) -> u64 {
    let fields = layout.fields();
    let text_before =
        |index: usize| index.checked_sub(1).map_or(layout.prefix(), |it| &fields[it].suffix);
    let is_after_colon = |index: usize| {
        let field = &fields[index];
        field.style == Style::Padded { least: 2 }
            && field.max() < 60
            && text_before(index).ends_with(b":")
    };
    let last = fields.len() - 1;
    let has_fraction = last > 0
        && matches!(text_before(last), b"." | b",")
        && matches!(fields[last].style, Style::Padded { .. } | Style::Fraction { .. })
        && is_after_colon(last - 1);
    let (seconds, in_a_second) =
        if has_fraction { (last - 1, fields[last].radix) } else { (last, 1) };
    let has_minutes = seconds > 0 && is_after_colon(seconds) && is_after_colon(seconds - 1);
    in_a_second * if is_minute && has_minutes { fields[seconds].radix } else { 1 }
}
