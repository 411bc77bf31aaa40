//! The period that a search is limited to, and whether times lie in it.

use std::sync::OnceLock;
use std::time::SystemTime;

use jiff::tz::TimeZone;
use jiff::{Span, SpanRelativeTo, Timestamp};

use super::bounds::{Bounds, Scale};
use super::layout::Layout;
use super::recognise::{OUTLINE, first_stamp, whole_stamp};
use super::stamp::{Stamp, Zone, clock_of, midnight, seconds_of};

const DAY: i64 = 86_400;
const LAST_NANOSECOND: u32 = 999_999_999;
const SCALES_OF_ONE_ZONE: [(Scale, Zone); 4] = [
    (Scale::Unstated, Zone::Unstated),
    (Scale::Unix, Zone::Unix),
    (Scale::Yearless, Zone::Yearless),
    (Scale::LeapDay, Zone::Yearless),
];

/// One end of a period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limit {
    /// Seconds since 1970, and nanoseconds.
    at: (i64, u32),
    /// If not, it is a reading of whatever clock a line shows.
    is_instant: bool,
}

impl Limit {
    /// Stands for any limit without a zone.
    const ON_CLOCK: Self = Self { at: (0, 0), is_instant: false };

    /// Reads a date, a date and time, or an age such as `2h`.
    pub(crate) fn parse(text: &str) -> Result<Self, &'static str> {
        Self::parse_at(text, Timestamp::now()).ok_or(
            "expected a date (2024-03-01), a date and time (2024-03-01T14:30, perhaps with seconds \
             and a zone), or an age (90s, 15m, 2h, 3d, 1w)",
        )
    }

    pub(super) fn parse_at(text: &str, now: Timestamp) -> Option<Self> {
        if let Some(Stamp { seconds, nanoseconds, zone }) = whole_stamp(text.as_bytes()) {
            let offset =
                if let Zone::Offset(offset) = zone { Some(i64::from(offset)) } else { None };
            let at = (seconds - offset.unwrap_or(0), nanoseconds);
            return Some(Self { at, is_instant: offset.is_some() });
        }
        // jiff would take a time of day, `23:59:00`, for an age.
        let age: Span = text.parse().ok().filter(|_| !text.contains(':'))?;
        let then = now
            .checked_sub(age.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?.abs())
            .ok()?;
        let at = (then.as_second(), then.subsec_nanosecond().max(0) as u32);
        Some(Self { at, is_instant: true })
    }
}

/// From `since` on, and before `until`.
#[derive(Debug)]
pub(crate) struct Period {
    pub(super) since: Option<Limit>,
    pub(super) until: Option<Limit>,
    pub(super) layout: Option<Layout>,
    /// Loading it takes a millisecond, and many logs do without.
    pub(super) local_zone: OnceLock<TimeZone>,
}

impl Period {
    /// Without limits it holds every line, and only says how their times are read.
    pub(crate) fn new(since: Option<Limit>, until: Option<Limit>, layout: Option<Layout>) -> Self {
        Self { since, until, layout, local_zone: OnceLock::new() }
    }

    /// For a file that was last changed at `modified`.
    pub(crate) fn timeline(&self, modified: SystemTime) -> Timeline<'_> {
        Timeline { period: self, modified: modified.try_into().unwrap_or(Timestamp::MAX) }
    }
}

/// How many of some lines lie in a period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overlap {
    None,
    /// Or it cannot be told.
    Some,
    All,
}

impl Overlap {
    /// For the lines of both.
    pub(crate) fn with(self, other: Self) -> Self {
        if self == other { self } else { Self::Some }
    }
}

impl From<bool> for Overlap {
    fn from(is_inside: bool) -> Self {
        if is_inside { Self::All } else { Self::None }
    }
}

/// A period, as it applies to the lines of one file.
#[derive(Clone, Copy)]
pub(crate) struct Timeline<'a> {
    period: &'a Period,
    /// No line without a year is later than this.
    modified: Timestamp,
}

impl Timeline<'_> {
    /// Whether lines get the times that archives record.
    pub(crate) fn has_usual_rules(&self) -> bool {
        self.period.layout.is_none()
    }

    pub(crate) fn has_limits(&self) -> bool {
        self.period.since.or(self.period.until).is_some()
    }

    /// A regular expression over bytes for all the text that decides what clock a timestamp shows.
    pub(crate) fn outline(&self) -> Option<String> {
        self.period.layout.as_ref().map_or(Some(OUTLINE.into()), Layout::outline)
    }

    /// The seconds on the clock that the line shows, as a limit without a zone compares them.
    #[inline]
    pub(crate) fn clock(&self, stamp: Stamp) -> i64 {
        self.convert(stamp.seconds, stamp.zone, Limit::ON_CLOCK)
    }

    /// Bounds on that for all the times within `bounds`, if there are any and it can be told.
    pub(crate) fn clock_range(&self, bounds: &Bounds) -> Option<[i64; 2]> {
        let scales =
            SCALES_OF_ONE_ZONE.into_iter().chain([(Scale::ClockWithOffset, Zone::Unstated)]);
        let ranges = scales.filter_map(|(scale, zone)| {
            bounds.on(scale).map(|range| self.convert_range(range, zone, Limit::ON_CLOCK))
        });
        ranges.reduce(|a, b| a.zip(b).map(|(a, b)| [a[0].min(b[0]), a[1].max(b[1])]))?
    }

    /// Whether a line with this time, or with none, is to be selected.
    #[inline]
    pub(crate) fn admits(&self, time: Option<Stamp>) -> bool {
        time.map_or(!self.has_limits(), |time| self.contains(time))
    }

    #[inline]
    pub(crate) fn first_stamp(&self, line: &[u8]) -> Option<Stamp> {
        match &self.period.layout {
            None => first_stamp(line),
            Some(layout) => layout.first_stamp(line),
        }
    }

    #[inline]
    pub(crate) fn contains(&self, Stamp { seconds, nanoseconds, zone }: Stamp) -> bool {
        let is_before = |limit: Limit| (self.convert(seconds, zone, limit), nanoseconds) < limit.at;
        !self.period.since.is_some_and(is_before) && self.period.until.is_none_or(is_before)
    }

    /// `None` if there are no times.
    pub(crate) fn overlap(&self, bounds: &Bounds) -> Option<Overlap> {
        let with_offset = bounds.on(Scale::ClockWithOffset).zip(bounds.on(Scale::Utc));
        let with_offset = with_offset.map(|(clock, utc)| {
            self.overlap_of(|limit| Some(if limit.is_instant { utc } else { clock }))
        });
        let others = SCALES_OF_ONE_ZONE.into_iter().filter_map(|(scale, zone)| {
            let range = bounds.on(scale)?;
            Some(self.overlap_of(|limit| self.convert_range(range, zone, limit)))
        });
        others.chain(with_offset).reduce(Overlap::with)
    }

    /// `range_for` gives the least and greatest seconds on a limit's scale, if it can.
    fn overlap_of(&self, range_for: impl Fn(Limit) -> Option<[i64; 2]>) -> Overlap {
        let are_before = |limit: Limit| match range_for(limit) {
            Some([_, most]) if (most, LAST_NANOSECOND) < limit.at => Overlap::All,
            Some([least, _]) if (least, 0) >= limit.at => Overlap::None,
            _ => Overlap::Some,
        };
        let too_early = self.period.since.map_or(Overlap::None, are_before);
        match (too_early, self.period.until.map_or(Overlap::All, are_before)) {
            (Overlap::All, _) | (_, Overlap::None) => Overlap::None,
            (Overlap::None, Overlap::All) => Overlap::All,
            _ => Overlap::Some,
        }
    }

    fn local_zone(&self) -> &TimeZone {
        self.period.local_zone.get_or_init(TimeZone::system)
    }

    /// The seconds of a timestamp on the scale of `limit`.
    #[inline]
    fn convert(&self, seconds: i64, zone: Zone, limit: Limit) -> i64 {
        match (zone, limit.is_instant) {
            (Zone::Offset(_) | Zone::Unstated, false) | (Zone::Unix, true) => seconds,
            (Zone::Offset(offset), true) => seconds - i64::from(offset),
            (Zone::Unix, false) => {
                seconds + i64::from(self.local_zone().to_offset(instant_of(seconds)).seconds())
            }
            // An hour that the clocks repeat is taken for the first.
            (Zone::Unstated, true) => self
                .local_zone()
                .to_timestamp(clock_of(seconds))
                .map_or(seconds, |instant| instant.as_second()),
            (Zone::Yearless, _) => self.convert(self.with_year(seconds), Zone::Unstated, limit),
        }
    }

    /// `None` if the range lies in two years.
    fn convert_range(&self, range: [i64; 2], zone: Zone, limit: Limit) -> Option<[i64; 2]> {
        if zone == Zone::Yearless {
            let [least, most] = range.map(|seconds| self.with_year(seconds));
            return (least <= most)
                .then(|| self.convert_range([least, most], Zone::Unstated, limit))?;
        }
        let [least, most] = range.map(|seconds| self.convert(seconds, zone, limit));
        // Around a change of the clocks, the order of times is not kept.
        let nears_change = |seconds: i64| {
            let mut changes =
                self.local_zone().following(instant_of(seconds.saturating_sub(2 * DAY)));
            changes.next().is_some_and(|change| {
                change.timestamp().as_second() < seconds.saturating_add(2 * DAY)
            })
        };
        let is_converted = (zone == Zone::Unix) != limit.is_instant;
        let slack = |seconds| if is_converted && nears_change(seconds) { DAY } else { 0 };
        Some([least.saturating_sub(slack(least)), most.saturating_add(slack(most))])
    }

    /// Puts a time in the latest year that does not make it later than the file.
    fn with_year(&self, seconds: i64) -> i64 {
        let (clock, latest) = (clock_of(seconds), self.local_zone().to_datetime(self.modified));
        let in_year =
            |year| Some(midnight(year, clock.month(), clock.day())? + seconds.rem_euclid(DAY));
        // A leap day may be eight years back.
        let mut candidates = (latest.year() - 8..=latest.year()).rev().filter_map(in_year);
        candidates.find(|&candidate| candidate <= seconds_of(latest)).unwrap_or(seconds)
    }
}

fn instant_of(seconds: i64) -> Timestamp {
    Timestamp::from_second(seconds).unwrap_or(if seconds < 0 {
        Timestamp::MIN
    } else {
        Timestamp::MAX
    })
}
