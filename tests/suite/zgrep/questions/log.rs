//! Logs that are written from known times.

use fastrand::Rng;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

/// Central European time, whose clocks go forward on the 26th of March 2023.
pub const ZONE: &str = "CET-1CEST,M3.5.0,M10.5.0/3";
/// Each with the `--time-format` that it needs.
const SPELLINGS: [(&str, Option<&str>); 11] = [
    ("%Y-%m-%d %H:%M:%S,%3f", None),
    (r#"{"at":"%Y-%m-%dT%H:%M:%S%.f%:z","due":"2031-01-01T00:%S:%M"}"#, None),
    ("10.0.%-S.1 - - [%d/%b/%Y:%H:%M:%S %z]", None),
    ("%b %e %H:%M:%S host%-M", None),
    ("%s.%3f", None),
    ("%Y/%m/%d %I:%M:%S %p", None),
    ("[%a %b %e %H:%M:%S %Z %Y]", None),
    ("12020-01-01 00:%M xFeb 1 00:%M:%S %Y-%m-%d,%H:%M:%S", None),
    ("%-S node %s", Some("%s")),
    ("at=%d.%m.%Y %T;", Some("at=%d.%m.%Y %T")),
    ("%j %b %d %Y %I:%M:%S %p", Some("%b %d %Y %I:%M:%S %p")),
];

pub struct Line {
    pub text: String,
    pub has_stamp: bool,
    /// What its clock shows, or that of the line before.
    pub clock: Option<DateTime>,
}

pub struct Log {
    pub lines: Vec<Line>,
    pub time_format: Option<&'static str>,
    /// No line is later.
    pub end: Timestamp,
}

impl Log {
    /// The times mostly rise. Some lines have a stack trace, and a few a very long one.
    pub fn new(seed: u64, len: usize) -> Self {
        let (rng, zone) = (&mut Rng::with_seed(seed), TimeZone::posix(ZONE).unwrap());
        let (format, time_format) = SPELLINGS[seed as usize % SPELLINGS.len()];
        let middle: Timestamp =
            ["2023-03-26T01:00Z", "2024-01-01T00:00Z"][rng.usize(..2)].parse().unwrap();
        let reach = [100_000, 5_000_000, 400_000_000][rng.usize(..3)];
        let (mut clock, mut undated) = (None, [0, 0, 2][rng.usize(..3)]);
        let line = |number: usize| {
            if undated > 0 {
                undated -= 1;
                let cause = if rng.usize(..len) < 6 {
                    "rare cause"
                } else {
                    ["frame", "miss", "hit"][rng.usize(..3)]
                };
                return Line {
                    text: format!("\tat {cause}(File.java:{})", rng.u8(..)),
                    has_stamp: false,
                    clock,
                };
            }
            undated = if rng.usize(..len) < 2 {
                700
            } else {
                [1, 1, 2, 5, 20].get(rng.usize(..60)).copied().unwrap_or(0)
            };
            let jitter = if rng.usize(..len) < 2 { reach / 2 } else { reach / 5000 };
            let from_middle =
                (2 * number as i64 - len as i64) * reach / len as i64 + rng.i64(-jitter..jitter);
            let time = Timestamp::from_millisecond(middle.as_millisecond() + from_middle).unwrap();
            let time = time.to_zoned_datetime(zone.clone());
            clock = Some(time.datetime().with().subsec_nanosecond(0).build().unwrap());
            Line {
                text: format!("{} {}", time.strftime(format), message(rng, len)),
                has_stamp: true,
                clock,
            }
        };
        let lines = (0..len).map(line).collect();
        Self {
            lines,
            time_format,
            end: Timestamp::from_second(middle.as_second() + 1_000_000).unwrap(),
        }
    }

    pub fn text(&self) -> String {
        self.lines.iter().map(|line| line.text.clone() + "\n").collect()
    }
}

fn message(rng: &mut Rng, len: usize) -> String {
    let level = if rng.usize(..len) < 4 {
        "UNFORESEEN"
    } else {
        ["INFO", "INFO", "WARN", "Error"][rng.usize(..4)]
    };
    let (word, id) = (
        ["hit", "miss", "hits", "éhit"][rng.usize(..4)],
        rng.u64(..40).wrapping_mul(0x9e37_79b9_7f4a_7c15),
    );
    match rng.u8(..3) {
        0 => format!("{level} {word} took {}ms", rng.u32(..3000)),
        1 => format!("{level} user={id:016x} {word} again={id:016x}"),
        _ => format!(
            "{level} from 10.1.{}.{} code={}",
            rng.u8(..3),
            rng.u8(..),
            [200, 404, -1][rng.usize(..3)]
        ),
    }
}
