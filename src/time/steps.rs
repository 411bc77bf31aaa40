//! The steps of time that a histogram counts in.

use jiff::{Span, SpanRelativeTo};

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
const WEEK: i64 = 7 * DAY;
/// Steps are counted from the first Monday of 1970, so that weeks start on Mondays.
const FIRST_MONDAY: i64 = 4 * DAY;

/// A step that is not given is the shortest that makes no more rows than this.
const SCREEN: i64 = 50;
/// Each is a multiple of the one before, so counts in one can be added up for the next.
const ROUND_STEPS: [i64; 20] = [
    1,
    5,
    10,
    30,
    MINUTE,
    5 * MINUTE,
    10 * MINUTE,
    30 * MINUTE,
    HOUR,
    3 * HOUR,
    6 * HOUR,
    12 * HOUR,
    DAY,
    WEEK,
    2 * WEEK,
    4 * WEEK,
    52 * WEEK,
    520 * WEEK,
    5200 * WEEK,
    52_000 * WEEK,
];

/// Times here are seconds from the start of 1970, on the clock that a line shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Step {
    seconds: i64,
    /// If not, it grows with the range of times.
    is_given: bool,
}

impl Step {
    pub(crate) const AUTOMATIC: Self = Self { seconds: 1, is_given: false };

    /// Reads a length such as `15m` or `1h30m`.
    pub(crate) fn parse(text: &str) -> Result<Self, &'static str> {
        let span = text.parse::<Span>().ok().filter(|_| !text.contains(':'));
        let length =
            span.and_then(|span| span.to_duration(SpanRelativeTo::days_are_24_hours()).ok());
        let length = length.filter(|length| length.is_positive() && length.subsec_nanos() == 0);
        length
            .map(|length| Self { seconds: length.as_secs(), is_given: true })
            .ok_or("expected a whole number of seconds or more, such as 10s, 5m, 1h, 1d or 1w")
    }

    /// The shortest round step in which the `times`, in their order, change steps at most so often.
    pub(crate) fn shortest_with(
        mut times: impl Iterator<Item = i64>,
        most_changes: usize,
    ) -> Option<Self> {
        let steps = ROUND_STEPS.map(|seconds| Self { seconds, is_given: false });
        let (mut changes, mut shortest, mut last) = (steps.map(|_| 0), 0, times.next()?);
        for time in times {
            let changed = (shortest..steps.len()).take_while(|&it| steps[it].parts(last, time));
            changed.for_each(|it| changes[it] += 1);
            shortest += changes[shortest..].iter().take_while(|&&it| it > most_changes).count();
            last = time;
        }
        steps.get(shortest).copied()
    }

    /// Whether two times lie in different steps.
    #[inline]
    pub(crate) fn parts(self, one: i64, other: i64) -> bool {
        one != other && self.start_of(one) != self.start_of(other)
    }

    pub(crate) fn seconds(self) -> i64 {
        self.seconds
    }

    /// The start of the step that `time` lies in.
    #[inline]
    pub(crate) fn start_of(self, time: i64) -> i64 {
        let origin = if self.seconds % WEEK == 0 { FIRST_MONDAY } else { 0 };
        time - (time - origin).rem_euclid(self.seconds)
    }

    /// How many steps it takes to hold both times.
    pub(crate) fn rows(self, [earliest, latest]: [i64; 2]) -> i64 {
        (self.start_of(latest) - self.start_of(earliest)) / self.seconds + 1
    }

    /// This step or a longer one, now that the times are known to reach over `range`.
    pub(crate) fn reaching(self, range: [i64; 2]) -> Self {
        let longer =
            ROUND_STEPS.into_iter().filter(|&seconds| seconds >= self.seconds && !self.is_given);
        let mut longer = longer.map(|seconds| Self { seconds, ..self });
        longer.find(|step| step.rows(range) <= SCREEN).unwrap_or(self)
    }
}
