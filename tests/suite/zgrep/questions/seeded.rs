//! Random questions, whose answers are put together from GNU grep's and from the known times.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::ops::Range;

use fastrand::Rng;
use jiff::SignedDuration;
use jiff::civil::{DateTime, date};

use super::log::{Log, ZONE};
use crate::cases::{cases, seeds};
use crate::pack::{gzip, slp};
use crate::support::{Runnable, Scratch, ZGREP, has_gnu_grep};

const EXTENDED: [&str; 20] = [
    "hit",
    "miss",
    "INFO",
    "WARN|Error",
    "UNFORESEEN",
    "rare cause",
    "^",
    "took [0-9]+",
    "[0-9]+ms$",
    "user=[0-9a-f]*",
    "^[^ ]+",
    r"\<hit\>",
    r"10\.1\.[0-9.]+",
    "code=(404|-1)",
    "[0-9]{2}",
    r"\b[a-z]{3,4}\b",
    "(^|=)[0-9a-f]{2}",
    "a.{9}[1-5]",
    r"([0-9])\1",
    "é|.$",
];
const PERL: [&str; 8] = [
    "hit",
    "UNFORESEEN",
    r"(?<=took )\d+",
    r"user=\K\w+",
    r"\d+(?=ms)",
    r"\w+?s",
    r"^(?!.*INFO).",
    r"\.\d|\.\d\d",
];
const FIXED: [&str; 5] = ["hit", "hit\nhits\nINFO", "UNFORESEEN\nrare cause", ".1", "4"];
const STARTS: [&str; 4] = ["^[^\t]", "WARN", "UNFORESEEN", "frame"];

struct Question {
    /// The dialect, and what else applies to every pattern.
    flags: Vec<&'static str>,
    locale: &'static str,
    /// Each with its option.
    patterns: Vec<(&'static str, &'static str)>,
    invert: bool,
    records: Option<Option<&'static str>>,
    period: [Option<DateTime>; 2],
    limit: Option<usize>,
}

impl Question {
    fn random(rng: &mut Rng, log: &Log) -> Self {
        let (dialect, choices) =
            [("-E", &EXTENDED[..]), ("-E", &EXTENDED), ("-P", &PERL), ("-F", &FIXED)]
                [rng.usize(..4)];
        let options = ["-e", ["--and", "--not"][rng.usize(..2)], "--and", "--not"];
        let options = &options[..[1, 1, 1, 2, 2, 4][rng.usize(..6)]];
        let mut period = [(); 2].map(|()| log.lines[rng.usize(3..log.lines.len())].clock);
        period.sort();
        Self {
            flags: [dialect]
                .into_iter()
                .chain(["-i", "-w"].into_iter().filter(|_| rng.u8(..5) == 0))
                .collect(),
            locale: ["C", "C.utf8"][rng.usize(..2)],
            patterns: options
                .iter()
                .map(|&option| (option, choices[rng.usize(..choices.len())]))
                .collect(),
            invert: rng.u8(..6) == 0,
            records: rng.bool().then(|| rng.bool().then(|| STARTS[rng.usize(..STARTS.len())])),
            period: period.map(|limit| limit.filter(|_| rng.u8(..4) == 0)),
            limit: (rng.u8(..6) == 0).then(|| rng.usize(1..400)),
        }
    }

    fn arguments(&self) -> Vec<String> {
        let patterns = self.patterns.iter().flat_map(|&(option, pattern)| [option, pattern]);
        let fixed = self.flags.iter().copied().chain(patterns).chain(self.invert.then_some("-v"));
        let limits = ["--since", "--until"].into_iter().zip(self.period);
        fixed
            .map(String::from)
            .chain(
                self.records
                    .map(|start| start.map_or("--records".into(), |it| format!("--records={it}"))),
            )
            .chain(limits.filter_map(|(option, limit)| Some(format!("{option}={}", limit?))))
            .chain(self.limit.map(|limit| format!("-m{limit}")))
            .collect()
    }

    /// What grep prints with `-n`: each row's line, counted from 0, and its text.
    fn grep(&self, dir: &Scratch, arguments: &[&str]) -> Vec<(usize, Vec<u8>)> {
        let ran = dir
            .command("grep")
            .env("LC_ALL", self.locale)
            .arg("-n")
            .args(arguments)
            .arg("text")
            .run();
        assert!(matches!(ran.status, Some(0 | 1)), "{ran:?}");
        let row = |row: &[u8]| {
            let (number, text) = row.split_at(row.iter().position(|&byte| byte == b':')?);
            Some((str::from_utf8(number).ok()?.parse::<usize>().ok()? - 1, text[1..].to_vec()))
        };
        ran.stdout.split(|&byte| byte == b'\n').filter_map(row).collect()
    }

    /// The lines of each selected record. Without `--records`, each line is one.
    fn selected(&self, dir: &Scratch, log: &Log) -> Vec<Range<usize>> {
        let lines_of = |flags: &[&str], pattern| -> HashSet<usize> {
            self.grep(dir, &[flags, &["-e", pattern]].concat())
                .into_iter()
                .map(|row| row.0)
                .collect()
        };
        let matching = Vec::from_iter(
            self.patterns
                .iter()
                .map(|&(option, it)| (option != "--not", lines_of(&self.flags, it))),
        );
        let starts = self.records.flatten().map(|start| lines_of(&self.flags[..1], start));
        let continues = |line: &usize| match &starts {
            Some(starts) => !starts.contains(line),
            None => self.records.is_some() && !log.lines[*line].has_stamp,
        };
        let numbers = Vec::from_iter(0..log.lines.len());
        let records = numbers.chunk_by(|_, line| continues(line)).map(|it| it[0]..it[0] + it.len());
        let is_selected = |record: &Range<usize>| {
            let ([since, until], clock) = (self.period, log.lines[record.start].clock);
            let meets = |(is_wanted, lines): &(bool, HashSet<usize>)| {
                record.clone().any(|it| lines.contains(&it)) == *is_wanted
            };
            matching.iter().all(meets) != self.invert
                && since.is_none_or(|since| clock.is_some_and(|clock| since <= clock))
                && until.is_none_or(|until| clock.is_some_and(|clock| clock < until))
        };
        records.filter(is_selected).take(self.limit.unwrap_or(usize::MAX)).collect()
    }

    /// What `-o` prints, if one grep can tell.
    fn matches(&self, dir: &Scratch, selected: &[Range<usize>]) -> Option<Vec<(usize, Vec<u8>)>> {
        let shown = Vec::from_iter(
            self.patterns.iter().filter(|it| it.0 != "--not").flat_map(|it| ["-e", it.1]),
        );
        let lines: HashSet<usize> = selected.iter().cloned().flatten().collect();
        (!self.invert && (shown.len() == 2 || self.flags[0] != "-P")).then(|| {
            let rows = self.grep(dir, &[&self.flags, &shown, &["-o"][..]].concat());
            rows.into_iter().filter(|row| lines.contains(&row.0)).collect()
        })
    }
}

fn tally<'a>(texts: impl Iterator<Item = &'a [u8]>, rows: usize) -> Vec<u8> {
    let mut counts = BTreeMap::<_, u64>::new();
    texts.for_each(|text| *counts.entry(text).or_default() += 1);
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|row| Reverse(row.1));
    counts
        .into_iter()
        .take(rows)
        .flat_map(|(text, count)| [format!("{count}\t").as_bytes(), text, b"\n"].concat())
        .collect()
}

/// In the first of the `steps`, in seconds, that is the last or makes at most 50 rows.
fn histogram(clocks: &[DateTime], steps: &[i64]) -> Vec<u8> {
    let origin = date(1970, 1, 1).at(0, 0, 0, 0);
    let with_step = |&step: &i64| {
        let mut counts = BTreeMap::<_, u64>::new();
        clocks.iter().for_each(|it| {
            *counts.entry(it.duration_since(origin).as_secs() / step).or_default() += 1
        });
        let rows = counts
            .keys()
            .next()
            .zip(counts.keys().last())
            .map_or(0..0, |(&first, &last)| first..last + 1);
        (step, rows, counts)
    };
    let fitting = steps.iter().map(with_step).find(|(_, rows, _)| rows.end - rows.start <= 50);
    let (step, rows, counts) = fitting.unwrap_or_else(|| with_step(steps.last().unwrap()));
    let row = |row| {
        format!(
            "{}\t{}\n",
            origin + SignedDuration::from_secs(row * step),
            counts.get(&row).unwrap_or(&0)
        )
    };
    rows.map(row).collect::<String>().into()
}

/// One way to show the answer: its options, and the output.
fn random_output(
    rng: &mut Rng,
    dir: &Scratch,
    log: &Log,
    question: &Question,
    selected: &[Range<usize>],
) -> (String, Vec<u8>) {
    let lines = || selected.iter().cloned().flatten();
    let clocks = Vec::from_iter(selected.iter().filter_map(|record| log.lines[record.start].clock));
    let choice = rng.u8(..10);
    match (choice, (choice < 3).then(|| question.matches(dir, selected)).flatten()) {
        (0, Some(matches)) => {
            let row = |(line, text): (usize, Vec<u8>)| {
                [format!("{}:", line + 1).into(), text, vec![b'\n']].concat()
            };
            ("-no".into(), matches.into_iter().flat_map(row).collect())
        }
        (_, Some(matches)) => {
            ("-o --tally".into(), tally(matches.iter().map(|row| &row.1[..]), usize::MAX))
        }
        (0..=3, _) => {
            ("--tally=40".into(), tally(lines().map(|line| log.lines[line].text.as_bytes()), 40))
        }
        (4, _) => ("-c".into(), format!("{}\n", selected.len()).into()),
        (5 | 6, _) => {
            let steps = [1, 5, 10, 30, 60, 300, 600, 1800, 3600, 10_800, 21_600, 43_200, 86_400];
            ("--histogram".into(), histogram(&clocks, &steps))
        }
        (7, _) => {
            let step = [47, 60, 90, 3600][rng.usize(..4)];
            (format!("--histogram={step}s"), histogram(&clocks, &[step]))
        }
        _ => {
            let ends = log
                .lines
                .iter()
                .scan(0, |end, line| Some(std::mem::replace(end, *end + line.text.len() + 1)));
            let offsets = Vec::from_iter(ends);
            let offset = |line: usize| {
                if choice == 8 { format!("{}:", offsets[line]) } else { String::new() }
            };
            let rows = lines()
                .map(|line| format!("{}:{}{}\n", line + 1, offset(line), log.lines[line].text));
            (if choice == 8 { "-nb" } else { "-n" }.into(), rows.collect::<String>().into())
        }
    }
}

/// Returns what `--stats` said.
fn compare(seed: u64, line_count: usize, questions: u64, pack: fn(&str) -> Vec<Vec<u8>>) -> String {
    let (dir, rng, log) = (Scratch::new(), &mut Rng::with_seed(!seed), Log::new(seed, line_count));
    let (files, mut statistics) = (pack(&log.text()), String::new());
    dir.write("text", log.text());
    for (number, file) in files.iter().enumerate() {
        File::open(dir.write(number.to_string(), file).path(number.to_string()))
            .unwrap()
            .set_modified(log.end.try_into().unwrap())
            .unwrap();
    }
    for _ in 0..questions {
        let question = Question::random(rng, &log);
        let selected = question.selected(&dir, &log);
        let (output, expected) = random_output(rng, &dir, &log, &question, &selected);
        let needs_times = question.records == Some(None)
            || question.period != [None; 2]
            || output.contains("histogram");
        let mut arguments = question.arguments();
        arguments.extend(output.split(' ').map(String::from));
        arguments.extend(
            log.time_format.filter(|_| needs_times).map(|it| format!("--time-format={it}")),
        );
        for number in 0..files.len() {
            let mut zgrep = dir.command(ZGREP);
            let ran = zgrep
                .envs([("TZ", ZONE), ("LC_ALL", question.locale)])
                .args(&arguments)
                .args(["--stats", &number.to_string()])
                .run();
            let difference = ran
                .stdout
                .split(|&byte| byte == b'\n')
                .zip(expected.split(|&byte| byte == b'\n'))
                .find(|(a, b)| a != b);
            assert!(
                ran.stdout == expected && ran.status == Some(selected.is_empty().into()),
                "seed {seed}, file {number}, {}: {arguments:?}: {:?}, {}",
                question.locale,
                difference.map(|(ours, right)| [ours, right].map(String::from_utf8_lossy)),
                ran.stderr
            );
            statistics += &ran.stderr;
        }
    }
    statistics
}

#[test]
fn on_tiny_blocks_in_every_format_the_answers_are_those_of_pipelines() {
    if !has_gnu_grep() {
        return;
    }
    let pack = |text: &str| {
        let flags = [
            &["--block-size=16k"][..],
            &["--block-size=300"],
            &["--block-size=2k", "--format=slp1"],
            &["--format=Z"],
        ];
        [text.into(), gzip(text)].into_iter().chain(flags.map(|flags| slp(text, flags))).collect()
    };
    let statistics: String =
        seeds("SLPGREP_LOGS", 11).map(|seed| compare(seed, 1_200, cases(10), pack)).collect();
    assert!(statistics.contains("blocks passed over") && statistics.contains("columns read"));
}

#[test]
fn so_they_are_on_blocks_with_maps_and_waypoints() {
    if !has_gnu_grep() {
        return;
    }
    let pack = |text: &str| vec![slp(text, &["--block-size=450k"])];
    let statistics: String =
        seeds("SLPGREP_LOGS", cases(3)).map(|seed| compare(seed, 14_000, 18, pack)).collect();
    assert!(statistics.contains("engine grammar-dfa,"), "{statistics}");
}
