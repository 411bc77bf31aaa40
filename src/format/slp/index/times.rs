//! The times of a block's lines: their bounds, and a map of them stretch by stretch.

use crate::error::{Error, Result};
use crate::format::slp::fields::{Fields, put_number, put_signed};
use crate::time::{Bounds, Stamp, Step, Zone, first_stamp};

/// A stretch ends before the first line with a timestamp after this much text.
const STRETCH_LEN: usize = 128 << 10;
/// Round times end no more than one stretch for this much text.
const TEXT_FOR_A_CUT: usize = 16 << 10;
/// No clock shows more seconds than this, which leaves sums room.
const MOST_SECONDS: u64 = 1 << 40;

const STARTS_UNDATED: u8 = 1;

/// What is known of the lines that end in a block, if it starts a line.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Times {
    /// The first line has no timestamp, so its time is that of the text before the block.
    pub(crate) starts_undated: bool,
    pub(crate) bounds: Bounds,
    pub(crate) last: Option<Stamp>,
}

/// Consecutive lines. Unless they are a block's first, the first of them has a timestamp.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Stretch {
    pub(crate) lines: u64,
    pub(crate) bounds: Bounds,
}

pub(super) struct TimeRecord {
    pub(super) times: Times,
    stretches: Vec<Stretch>,
}

/// Each line that has a newline, with where it starts.
fn lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut next = 0;
    memchr::memchr_iter(b'\n', text).map(move |end| {
        let start = std::mem::replace(&mut next, end + 1);
        (start, &text[start..end])
    })
}

impl TimeRecord {
    /// Stretches also end at round times, the closest together of which there are at most
    /// `most_cuts`. A histogram by such steps then needs no line's own time.
    pub(super) fn of(text: &[u8], most_cuts: usize) -> Self {
        let stamps = Vec::from_iter(lines(text).map(|(start, line)| (start, first_stamp(line))));
        let seconds = stamps.iter().filter_map(|(_, stamp)| stamp.map(|stamp| stamp.seconds));
        let step = Step::shortest_with(seconds, most_cuts.min(text.len() / TEXT_FOR_A_CUT));
        let (mut times, mut stretches) = (Times::default(), Vec::new());
        let (mut stretch, mut stretch_start) = (Stretch::default(), 0);
        for (start, stamp) in stamps {
            match stamp {
                None => times.starts_undated |= start == 0,
                Some(stamp) => {
                    let is_new_step =
                        |(step, last): (Step, Stamp)| step.parts(last.seconds, stamp.seconds);
                    if start - stretch_start >= STRETCH_LEN
                        || step.zip(times.last).is_some_and(is_new_step)
                    {
                        stretches.push(std::mem::take(&mut stretch));
                        stretch_start = start;
                    }
                    stretch.bounds.add(stamp);
                    times.last = Some(stamp);
                }
            }
            stretch.lines += 1;
        }
        stretches.push(stretch);
        stretches.iter().for_each(|stretch| times.bounds.join(&stretch.bounds));
        Self { times, stretches }
    }

    /// `None` if it would tell no more than the bounds.
    pub(super) fn map(&self) -> Option<Vec<u8>> {
        let (mut map, mut origins) = (Vec::new(), Origins::default());
        for stretch in &self.stretches {
            put_number(&mut map, stretch.lines);
            put_bounds(&mut map, &stretch.bounds, &mut origins);
        }
        (self.stretches.len() > 1).then_some(map)
    }
}

pub(super) fn read_map(map: &[u8], line_count: u64) -> Result<Vec<Stretch>> {
    let (mut fields, mut origins) = (Fields::new(map), Origins::default());
    let (mut stretches, mut left) = (Vec::new(), line_count);
    while left > 0 {
        let lines = fields.number()?;
        left = left.checked_sub(lines).filter(|_| lines > 0).ok_or_else(malformed)?;
        stretches.push(Stretch { lines, bounds: read_bounds(&mut fields, &mut origins)? });
    }
    fields.expect_end().map(|()| stretches)
}

/// A writer may cut the stretches anywhere, as long as they are true.
pub(super) fn is_map_of(text: &[u8], stretches: &[Stretch]) -> bool {
    let mut stamps = lines(text).map(|(_, line)| first_stamp(line)).peekable();
    stretches.iter().enumerate().all(|(number, stretch)| {
        let (starts_well, mut bounds) =
            (number == 0 || matches!(stamps.peek(), Some(Some(_))), Bounds::default());
        stamps.by_ref().take(stretch.lines as usize).flatten().for_each(|stamp| bounds.add(stamp));
        starts_well && bounds == stretch.bounds
    })
}

impl Times {
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        out.push(if self.starts_undated { STARTS_UNDATED } else { 0 });
        put_bounds(out, &self.bounds, &mut Origins::default());
        let Some(Stamp { seconds, nanoseconds, zone }) = self.last else { return };
        put_signed(out, seconds);
        put_number(out, nanoseconds.into());
        match zone {
            Zone::Unstated => out.push(0),
            Zone::Unix => out.push(1),
            Zone::Yearless => out.push(2),
            Zone::Offset(offset) => {
                out.push(3);
                put_signed(out, offset.into());
            }
        }
    }

    pub(super) fn read(bytes: &[u8]) -> Result<Self> {
        let fields = &mut Fields::new(bytes);
        let starts_undated = fields.byte()? & STARTS_UNDATED != 0;
        let bounds = read_bounds(fields, &mut Origins::default())?;
        let mut last = None;
        if bounds != Bounds::default() {
            let (seconds, nanoseconds) =
                (in_range(fields.signed()?)?, fields.count_up_to(999_999_999)? as u32);
            let zone = match fields.byte()? {
                0 => Zone::Unstated,
                1 => Zone::Unix,
                2 => Zone::Yearless,
                3 => Zone::Offset(fields.signed()?.try_into().map_err(|_| malformed())?),
                _ => return Err(malformed()),
            };
            last = Some(Stamp { seconds, nanoseconds, zone });
        }
        fields.expect_end().map(|()| Self { starts_undated, bounds, last })
    }
}

/// For each scale, the greatest seconds of the latest bounds that had it.
type Origins = [i64; 6];

fn put_bounds(out: &mut Vec<u8>, bounds: &Bounds, origins: &mut Origins) {
    out.push(
        bounds.0.iter().rev().fold(0, |present, range| present << 1 | u8::from(range.is_some())),
    );
    for (range, origin) in bounds.0.iter().zip(origins) {
        let Some([least, most]) = *range else { continue };
        put_signed(out, least - std::mem::replace(origin, most));
        put_number(out, most.abs_diff(least));
    }
}

fn read_bounds(fields: &mut Fields, origins: &mut Origins) -> Result<Bounds> {
    let (present, mut bounds) = (fields.byte()?, Bounds::default());
    for (scale, origin) in
        origins.iter_mut().enumerate().filter(|(scale, _)| present >> scale & 1 != 0)
    {
        let least = in_range(origin.saturating_add(fields.signed()?))?;
        *origin = in_range(least.saturating_add_unsigned(fields.number()?))?;
        bounds.0[scale] = Some([least, *origin]);
    }
    Ok(bounds)
}

fn in_range(seconds: i64) -> Result<i64> {
    if seconds.unsigned_abs() <= MOST_SECONDS { Ok(seconds) } else { Err(malformed()) }
}

fn malformed() -> Error {
    Error::damaged("the times are malformed")
}
