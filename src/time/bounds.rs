//! The earliest and latest time of some lines.
//!
//! How timestamps of different kinds compare depends on the time zone and the date of the file,
//! which are known only at the search. So each kind has bounds of its own.

use super::stamp::{Stamp, Zone};

/// The seconds of the 29th of February in the year that stands in for a missing one.
const LEAP_DAY: std::ops::Range<i64> = 951_782_400..951_868_800;

/// The least and greatest whole seconds of each [`Scale`], if any line has such a time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bounds(pub(crate) [Option<[i64; 2]>; 6]);

/// Archives record the scales in this order.
#[derive(Clone, Copy)]
pub(super) enum Scale {
    /// Times with an offset, as their clocks show them.
    ClockWithOffset,
    /// The same times in UTC.
    Utc,
    Unstated,
    Unix,
    Yearless,
    /// The one yearless day that may lie more than a year before the others.
    LeapDay,
}

impl Bounds {
    pub(super) fn on(&self, scale: Scale) -> Option<[i64; 2]> {
        self.0[scale as usize]
    }

    #[inline]
    pub(crate) fn add(&mut self, Stamp { seconds, zone, .. }: Stamp) {
        let scale = match zone {
            Zone::Offset(offset) => {
                self.widen(Scale::Utc as usize, [seconds - i64::from(offset); 2]);
                Scale::ClockWithOffset
            }
            Zone::Unstated => Scale::Unstated,
            Zone::Unix => Scale::Unix,
            Zone::Yearless if LEAP_DAY.contains(&seconds) => Scale::LeapDay,
            Zone::Yearless => Scale::Yearless,
        };
        self.widen(scale as usize, [seconds; 2]);
    }

    pub(crate) fn join(&mut self, other: &Self) {
        (0..)
            .zip(other.0)
            .for_each(|(scale, range)| range.into_iter().for_each(|it| self.widen(scale, it)));
    }

    #[inline]
    fn widen(&mut self, scale: usize, [low, high]: [i64; 2]) {
        let [least, most] = self.0[scale].get_or_insert([low, high]);
        (*least, *most) = (low.min(*least), high.max(*most));
    }
}
