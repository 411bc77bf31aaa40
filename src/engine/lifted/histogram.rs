//! Counts the selected lines of a lifted block by steps of time, and reads only the columns of
//! its timestamps. A stretch that the map of times puts within one step is not read at all.

use std::iter::once;
use std::ops::Range;

use smallvec::SmallVec;

use super::lines::{LiftedBlock, Runs, line_count, within};
use super::pieces::{self, Find, Finds, Piece, Spelled};
use super::stretches::{count_whole_stretches, dated_stretches};
use crate::engine::period::Dating;
use crate::engine::summary::Stop;
use crate::error::Result;
use crate::format::slp::lifted::{Form, Layout, Lifted, Style, Values};
use crate::grammar::Symbol;
use crate::pattern::nfa::{Sieve, Sifter};
use crate::time::{Stamp, Step, StepCounts, Timeline};

/// Without a map, about so many bytes before a selected line are looked at first.
const LOOK_BACK: u64 = 8 << 10;

/// The counts and, if there is no map to tell it, a timestamp in the step of the block's last.
pub(super) fn count_by_step<S: Symbol>(
    block: LiftedBlock<S>,
    selected: &Runs,
    (sieve, sifter): (&Sieve, &mut Sifter),
    Dating { timeline, map }: Dating,
    step: Step,
) -> Result<(StepCounts, Option<Stamp>), Stop> {
    let mut date = |counts, lines: &Runs| {
        let values = Values::new(block.lifted);
        let (lifted, known, spelled) = (block.lifted, Vec::new(), Spelled::default());
        PieceDater { lifted, timeline, counts, values, known, spelled }.count(
            block,
            (sieve, sifter),
            selected,
            lines,
        )
    };
    let Some(map) = map else {
        let (all, last) = (block.inner_lines(), block.inner_lines().end - 1);
        // Most lines have their timestamp close before them, and so has the block's last.
        let reach = LOOK_BACK * all.end / block.lifted.extent().bytes.max(1);
        let mut near: Runs = Vec::new();
        for run in selected.iter().cloned().chain(once(last..all.end)) {
            match near.last_mut() {
                Some(lines) if run.start <= lines.end + reach => lines.end = run.end,
                _ => near.push(run.start.saturating_sub(reach)..run.end),
            }
        }
        return match date(StepCounts::new(step), &near)? {
            Some(counted @ (_, Some(_))) => Ok(counted),
            _ => date(StepCounts::new(step), &vec![all])?.ok_or(Stop::Exhausted),
        };
    };
    let stretches = dated_stretches(map, timeline, Some(step));
    let counted =
        stretches.iter().map(|stretch| (stretch, line_count(within(selected, &stretch.lines))));
    let (counts, lines) = count_whole_stretches(&Vec::from_iter(counted), step);
    Ok((date(counts, &lines)?.ok_or(Stop::Exhausted)?.0, None))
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
    counts: StepCounts,
    values: Values<'a>,
    known: Vec<Known>,
    spelled: Spelled,
}

impl PieceDater<'_> {
    /// Adds the `selected` ones among `lines` to the counts, and tells the time of the last of the
    /// `lines`. `None` if some line's time lies further back than they reach.
    fn count<S: Symbol>(
        mut self,
        block: LiftedBlock<S>,
        (sieve, sifter): (&Sieve, &mut Sifter),
        selected: &Runs,
        lines: &Runs,
    ) -> Result<Option<(StepCounts, Option<Stamp>)>, Stop> {
        let mut left = lines.iter().flat_map(|lines| within(selected, lines));
        let (mut run, mut time) = (left.next(), None);
        let (mut has_gap, mut is_lost) = (false, false);
        pieces::find(block, sieve, sifter, lines, |pieces, finds| {
            self.known.resize_with(pieces.len(), Known::default);
            if finds.follows_gap {
                (time, has_gap) = (None, true);
            }
            let mut unread = &finds.list[..];
            while let Some(lines) = run.as_mut().filter(|lines| lines.start < finds.lines.end) {
                let passed =
                    unread.iter().take_while(|find| u64::from(find.line) <= lines.start).count();
                time = self.last_time(&unread[..passed], pieces, finds)?.or(time);
                is_lost |= has_gap && time.is_none();
                unread = &unread[passed..];
                // The lines up to the next piece have the same time.
                let end =
                    lines.end.min(unread.first().map_or(finds.lines.end, |it| it.line.into()));
                self.counts.add(time.map(|(_, clock)| clock), end - lines.start);
                lines.start = end;
                if lines.is_empty() {
                    run = left.next();
                }
            }
            time = self.last_time(unread, pieces, finds)?.or(time);
            Ok(())
        })?;
        Ok((!is_lost).then_some((self.counts, time.map(|(stamp, _)| stamp))))
    }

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
            let span = values_in_a_tick(layout, self.counts.step.seconds() % 60 == 0);
            if span == 1 || column.has_dictionary() {
                continue;
            }
            let start = keys[number].start / span * span;
            if let Some((stamp, first)) = self.time_with(piece, ranks, Some((number, start)))?
                && let Some((_, last)) =
                    self.time_with(piece, ranks, Some((number, start + span - 1)))?
                && (0..60).contains(&(last - first))
                && self.counts.step.rows([first, last]) == 1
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
