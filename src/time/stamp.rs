//! A time as a line wrote it.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, date};

const EPOCH: DateTime = date(1970, 1, 1).at(0, 0, 0, 0);
/// The year that stands in for a missing one. It has a 29th of February.
pub(super) const ANY_YEAR: i16 = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    /// From the start of 1970, on the clock that the line shows.
    pub(crate) seconds: i64,
    pub(crate) nanoseconds: u32,
    pub(crate) zone: Zone,
}

/// What a timestamp says about its clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Zone {
    /// It is so many seconds ahead of UTC.
    Offset(i32),
    /// Nothing, so it is local time.
    Unstated,
    /// It shows no clock, only seconds since 1970.
    Unix,
    /// It is local time, and lacks the year. The seconds are those in [`ANY_YEAR`].
    Yearless,
}

pub(super) fn seconds_of(clock: DateTime) -> i64 {
    clock.duration_since(EPOCH).as_secs()
}

/// The seconds of a day's start, if there is such a day.
pub(super) fn midnight(year: i16, month: i8, day: i8) -> Option<i64> {
    Some(Date::new(year, month, day).ok()?.duration_since(EPOCH.date()).as_secs())
}

pub(super) fn clock_of(seconds: i64) -> DateTime {
    EPOCH.saturating_add(SignedDuration::from_secs(seconds))
}
