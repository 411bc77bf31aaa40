//! `--since` and `--until`, on logs that are written from known times.

use std::fs::File;
use std::time::{Duration, SystemTime};

use fastrand::Rng;
use jiff::Timestamp;
use jiff::tz::{Offset, TimeZone};

use crate::cases::cases;
use crate::pack::{gzip, slp};
use crate::support::{Runnable, Scratch};

/// Central European time, whose clocks go forward on the 26th of March 2023.
const ZONE: &str = "CET-1CEST,M3.5.0,M10.5.0/3";
/// A spelling, and whether its clock is five hours behind UTC rather than local.
const SPELLINGS: [(&str, bool); 5] = [
    ("%Y-%m-%d %H:%M:%S,250", false),
    (r#"{"at":"%Y-%m-%dT%H:%M:%S%:z"}"#, true),
    ("::1 - - [%d/%b/%Y:%H:%M:%S %z]", true),
    ("%b %e %H:%M:%S", false),
    ("%s", false),
];

struct Line {
    text: String,
    /// Its own time or that of the line before, unless no line so far has had one.
    time: Option<Timestamp>,
}

/// The times mostly rise, and some lines have none.
fn log(rng: &mut Rng, len: usize, middle: Timestamp, format: &str, zone: &TimeZone) -> Vec<Line> {
    let (mut time, mut undated) = (None, rng.usize(..3));
    let line = |number: usize| {
        let words = format!("{} took {}", ["hit", "miss", "other"][rng.usize(..3)], rng.u32(..));
        if undated > 0 {
            undated -= 1;
            return Line { text: format!("    at {words}"), time };
        }
        undated = [1, 2, 150].get(rng.usize(..200)).copied().unwrap_or(0);
        let jitter = if rng.usize(..len) < 2 { 40_000 } else { 20 };
        let seconds =
            (number as i64 * 2 - len as i64) * 200_000 / len as i64 + rng.i64(-jitter..jitter);
        let own = *time.insert(Timestamp::from_second(middle.as_second() + seconds).unwrap());
        Line {
            text: format!("{} {words}", own.to_zoned_datetime(zone.clone()).strftime(format)),
            time,
        }
    };
    (0..len).map(line).collect()
}

/// What `-n` prints with `context` lines around the `selected` ones.
fn numbered(lines: &[Line], selected: &[bool], context: usize) -> String {
    let (mut output, mut last) = (String::new(), None);
    for (index, line) in lines.iter().enumerate() {
        if selected[index.saturating_sub(context)..lines.len().min(index + context + 1)]
            .contains(&true)
        {
            if last.replace(index).is_some_and(|last| context > 0 && last + 1 < index) {
                output += "--\n";
            }
            output +=
                &format!("{}{}{}\n", index + 1, if selected[index] { ':' } else { '-' }, line.text);
        }
    }
    output
}

fn compare(seed: u64, line_count: usize, pack: fn(&str) -> Vec<Vec<u8>>) -> String {
    let (dir, rng, mut statistics) = (Scratch::new(), &mut Rng::with_seed(seed), String::new());
    let (format, has_offset) = SPELLINGS[seed as usize % SPELLINGS.len()];
    let zone = if has_offset {
        TimeZone::fixed(Offset::constant(-5))
    } else {
        TimeZone::posix(ZONE).unwrap()
    };
    let middle: Timestamp =
        ["2023-03-26T01:00Z", "2024-01-01T00:00Z"][seed as usize % 2].parse().unwrap();
    let lines = log(rng, line_count, middle, format, &zone);
    let files = pack(&lines.iter().map(|line| line.text.clone() + "\n").collect::<String>());
    for (number, file) in files.iter().enumerate() {
        dir.write(number.to_string(), file);
        let modified = SystemTime::try_from(middle).unwrap() + Duration::from_secs(1_000_000);
        File::open(dir.path(number.to_string())).unwrap().set_modified(modified).unwrap();
    }
    for _ in 0..cases(8) {
        let mut limits = [(); 2].map(|()| lines[rng.usize(3..lines.len())].time.unwrap());
        limits.sort();
        let [since, until] = limits.map(|limit| (rng.u8(..4) > 0).then_some(limit));
        let since = since.or(until.is_none().then_some(limits[0]));
        let (invert, context) = (rng.u8(..4) == 0, [0, 0, 2][rng.usize(..3)]);
        let mut arguments = vec![if invert { "-v" } else { "-G" }.to_owned(), "hit".into()];
        for (name, limit) in [("--since", since), ("--until", until)] {
            let clock = |limit: Timestamp| zone.to_datetime(limit).to_string();
            arguments.extend(limit.map(|it| {
                format!("{name}={}", if rng.bool() { it.to_string() } else { clock(it) })
            }));
        }
        let is_inside = |time| {
            since.is_none_or(|since| since <= time) && until.is_none_or(|until| time < until)
        };
        let is_selected =
            |line: &Line| line.text.contains("hit") != invert && line.time.is_some_and(is_inside);
        let selected = Vec::from_iter(lines.iter().map(is_selected));
        let count = selected.iter().filter(|&&it| it).count();
        let listing =
            (if context > 0 { "-nC2" } else { "-n" }, numbered(&lines, &selected, context));
        for (flag, expected) in [("-c", format!("{count}\n")), listing] {
            for number in 0..files.len() {
                let ran = dir
                    .zgrep(&format!("--stats {flag} {} {number}", arguments.join(" ")))
                    .env("TZ", ZONE)
                    .run();
                let is_right =
                    ran.stdout == expected.as_bytes() && ran.status == Some((count == 0).into());
                assert!(
                    is_right,
                    "seed {seed}, file {number}: {flag} {arguments:?}: {}",
                    ran.stderr
                );
                statistics += &ran.stderr;
            }
        }
    }
    statistics
}

#[test]
fn every_spelling_in_every_format_gives_the_lines_of_the_period() {
    for seed in 0..10 {
        let statistics = compare(seed, 2_000, |text| {
            let flags =
                [&["--block-size=8k"][..], &["--block-size=1k", "--format=slp1"], &["--format=rp"]];
            [text.into(), gzip(text)]
                .into_iter()
                .chain(flags.map(|flags| slp(text, flags)))
                .collect()
        });
        assert!(statistics.contains("blocks passed over"), "{statistics}");
    }
}

#[test]
fn a_large_block_is_dated_by_its_map() {
    // Only a block after the first is counted between waypoints.
    let pack = |text: &str| {
        let (first, rest) = text.split_at(text.find('\n').unwrap() + 1);
        vec![
            slp(text, &["--block-size=2m"]),
            [first, rest].map(|part| slp(part, &["--block-size=9m"])).concat(),
        ]
    };
    for seed in 1..=cases(2) {
        let statistics = compare(seed, 110_000, pack);
        assert!(statistics.contains("grammar-dfa"), "{statistics}");
    }
}

#[test]
fn a_text_without_times_is_an_error_that_names_the_remedy() {
    let text: String =
        (0..3_000).map(|number| format!("{number} hit {}\n", 1_145_552_216 + number)).collect();
    let message =
        "zgrep: a: no line has a time that is recognised; describe it with --time-format\n";
    for file in [text.clone().into_bytes(), gzip(&text), slp(&text, &["--block-size=8k"])] {
        let dir = Scratch::new();
        dir.write("a", file).search("--since=2001-01-01 hit a").is("", message, 2);
        dir.search("--since=2006-04-20T17:46:54Z --time-format=%s -c hit a").prints("2\n");
        let ran = dir.search("--since=1d --time-format=%F absent a");
        ran.is("", "zgrep: a: no line has a time as --time-format describes it\n", 2);
        dir.write("a", "").search("--since=1d hit a").is("", "", 1);
    }
}

#[test]
fn an_age_counts_back_from_now_and_bad_values_are_refused() {
    let (dir, now) = (Scratch::new(), Timestamp::now().as_second());
    dir.write("a", format!("{} old\n{} new\n", now - 3 * 3600, now - 3600));
    dir.search("-o --since 2h [a-z].* a").prints("new\n");
    dir.search("-o --unt 2h [a-z].* a").prints("old\n");
    for options in
        ["--since=01/02/2016", "--until=soon", "--since=1d --time-format=%H", "--time-format=%F"]
    {
        let ran = dir.search(&format!("{options} new a"));
        assert!(ran.status == Some(2) && ran.stdout.is_empty(), "{options}: {ran:?}");
    }
}
