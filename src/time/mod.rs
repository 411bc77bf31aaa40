//! The times of a log's lines, and the period that `--since` and `--until` ask for.
//!
//! A line's time is the first timestamp in it, or else the time of the line before.

mod bounds;
mod layout;
mod period;
mod recognise;
mod stamp;
#[cfg(test)]
mod tests;

pub(crate) use self::bounds::Bounds;
pub(crate) use self::layout::Layout;
pub(crate) use self::period::{Limit, Overlap, Period, Timeline};
pub(crate) use self::recognise::{RULES_VERSION, first_stamp};
pub(crate) use self::stamp::{Stamp, Zone};
