//! The times of a log's lines, the period that `--since` and `--until` ask for, and histograms.
//!
//! A line's time is the first timestamp in it, or else the time of the line before.

mod bounds;
mod histogram;
mod layout;
mod period;
mod recognise;
mod stamp;
mod steps;
#[cfg(test)]
mod tests;

pub(crate) use self::bounds::Bounds;
pub(crate) use self::histogram::{Histogram, StepCounts};
pub(crate) use self::layout::Layout;
pub(crate) use self::period::{Limit, Overlap, Period, Timeline};
pub(crate) use self::recognise::{RULES_VERSION, first_stamp};
pub(crate) use self::stamp::{Stamp, Zone};
pub(crate) use self::steps::Step;
