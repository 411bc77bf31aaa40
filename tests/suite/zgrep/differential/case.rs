//! One random command line, run by both programs.

use std::fmt::Write;
use std::fs;

use fastrand::Rng;

use super::fixture::{File, Fixture};
use super::patterns::{Dialect, pattern};
use super::{one_in, pick};
use crate::support::{Ran, Runnable, Scratch, ZGREP};
use crate::value_patterns::value_pattern;

/// Each option's spellings, and one in how many cases has it. `#` stands for a small number.
const OPTIONS: [(&[&str], u32); 25] = [
    (&["-i", "-y", "--ignore-case"], 5),
    (&["--no-ignore-case"], 40),
    (&["-v", "--invert"], 5),
    (&["-w", "--word-regexp"], 6),
    (&["-x", "--line-regexp"], 10),
    (&["-c", "--count"], 5),
    (&["-l", "-L", "-q"], 10),
    (&["-o", "--only-matching"], 5),
    (&["-n", "--line-number"], 2),
    (&["-b", "--byte-offset"], 4),
    (&["-H", "-h"], 6),
    (&["-m#", "--max-count=#"], 6),
    (&["-A#", "--after-context=#"], 7),
    (&["-B#", "--before-context=#"], 7),
    (&["-C#", "-#"], 7),
    (&["--group-separator===", "--no-group-separator"], 15),
    (&["-a", "--binary-files=text"], 5),
    (&["-I", "--binary-files=binary"], 12),
    (&["-z", "--null-data"], 12),
    (&["-Z", "--null"], 12),
    (&["-T", "--initial-tab"], 12),
    (&["-s", "-U", "--line-buffered"], 10),
    (&["--label=in"], 10),
    (&["--color=always"], 5),
    (&["--color=never", "--color"], 40),
];
const COLOURS: [&str; 5] = ["", "", "sl=1:cx=2:rv", "mt=4:ne:fn=:se=7", "ms=:mc=3:sl=1:ln=5:bn=6"];

#[derive(Clone, Copy, Debug)]
enum Stdin {
    Empty,
    Piped(&'static str),
    Redirected(&'static str),
}

pub struct Case {
    locale: &'static str,
    colours: &'static str,
    arguments: Vec<String>,
    /// Options that grep lacks, and that must not change the answer.
    own_options: [&'static str; 2],
    stdin: Stdin,
}

impl Case {
    pub fn new(seed: u64, fixture: &Fixture) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let locale = pick(rng, &["C", "C", "C.utf8", "en_US.UTF-8"]);
        let mut arguments = options(rng);
        let null_data = arguments.iter().any(|flag| ["-z", "--null-data"].contains(&flag.as_str()));
        if !fixture.holds_logs {
            arguments.extend(patterns(rng, null_data));
        }
        let (operands, stdin) = operands(rng, fixture);
        if fixture.holds_logs {
            let file = fixture.files.iter().find(|file| operands.contains(&file.name));
            let text = &file.unwrap_or(&fixture.files[0]).text;
            arguments.extend(value_patterns(rng, text, null_data));
        }
        let place = if one_in(rng, 4) { 0 } else { arguments.len() };
        arguments.splice(place..place, operands.into_iter().map(String::from));
        let own_options = [
            pick(rng, &["--engine=auto", "--engine=grammar", "--engine=nfa", "--engine=expand"]),
            pick(rng, &["--threads=1", "--threads=2", "--threads=5"]),
        ];
        let mut case = Self { locale, colours: pick(rng, &COLOURS), arguments, own_options, stdin };
        case.avoid_departures(fixture);
        case
    }

    fn has(&self, prefixes: &[&str]) -> bool {
        self.arguments.iter().any(|word| prefixes.iter().any(|prefix| word.starts_with(prefix)))
    }

    /// The files that the case reads.
    fn files<'a>(&self, fixture: &'a Fixture) -> impl Iterator<Item = &'a File> {
        fixture.files.iter().filter(|file| {
            matches!(self.stdin, Stdin::Piped(name) | Stdin::Redirected(name) if name == file.name)
                || self.arguments.iter().any(|word| word == file.name)
        })
    }

    /// Steers clear of what docs/departures.md lists.
    fn avoid_departures(&mut self, fixture: &Fixture) {
        let has_stray_bytes = self.files(fixture).any(|file| str::from_utf8(&file.text).is_err());
        let has_trailing_context = self.has(&["-A", "--after", "-C", "-0", "-1", "-2", "-3"]);
        let has_inverted_context = self.has(&["-B", "--before"]) && self.has(&["-v", "--invert"]);
        // Around a line that it withholds, such context depends on grep's buffer.
        if self.locale != "C" && has_stray_bytes && (has_trailing_context || has_inverted_context) {
            self.arguments.push("-a".into());
        }
        // What grep shows as the match is not the whole line if -x meets -w, or -v with -m.
        let has_inverted_limit = self.has(&["-v", "--invert"]) && self.has(&["-m", "--max"]);
        if self.has(&["-o", "--only", "--color=always"])
            && (self.has(&["-w", "--word"]) || has_inverted_limit)
        {
            self.arguments.retain(|word| word != "-x" && word != "--line-regexp");
        }
        // Its Perl matcher misses characters outside ASCII with these escapes.
        if self.locale != "C" && self.has(&["-P"]) {
            for word in &mut self.arguments {
                *word = word.replace(r"\W", r"[^\w]").replace(r"\S", r"[^\s]");
            }
        }
    }

    /// How our answer differs from grep's, if it does.
    pub fn difference(&self, fixture: &Fixture) -> Option<String> {
        let theirs = self.run("grep", &[], &fixture.plain);
        let ours = self.run(ZGREP, &self.own_options, &fixture.packed);
        if ours == theirs {
            return None;
        }
        let Self { locale, colours, arguments, own_options, stdin } = self;
        let mut report = format!(
            "LC_ALL={locale} GREP_COLORS={colours} {own_options:?} {arguments:?}, stdin {stdin:?}\n"
        );
        for File { name, text, format } in self.files(fixture) {
            writeln!(report, "  {name} ({format}): {:.300}", text.escape_ascii().to_string())
                .unwrap();
        }
        let same = ours.stdout.iter().zip(&theirs.stdout).take_while(|(a, b)| a == b).count();
        for (program, mut ran) in [("grep", theirs), ("zgrep", ours)] {
            ran.stdout.truncate(same + 100);
            ran.stdout.drain(..same.saturating_sub(100));
            writeln!(report, "  {program:>5}: {ran:?}").unwrap();
        }
        Some(report)
    }

    fn run(&self, program: &str, own_options: &[&str], dir: &Scratch) -> Ran {
        let mut command = dir.command(program);
        command.env("LC_ALL", self.locale).env("GREP_COLORS", self.colours);
        command.args(own_options).args(&self.arguments);
        let ran = match self.stdin {
            Stdin::Empty => command.run(),
            Stdin::Piped(name) => command.feed(fs::read(dir.path(name)).unwrap()),
            Stdin::Redirected(name) => command.stdin(fs::File::open(dir.path(name)).unwrap()).run(),
        };
        // Only messages about files are meant to have grep's very words.
        let is_about_file =
            |line: &&str| line.ends_with("file matches") || line.ends_with("directory");
        let messages = ran.stderr.lines().filter(is_about_file);
        Ran { stderr: messages.map(|line| line.trim_start_matches('z')).collect(), ..ran }
    }
}

fn options(rng: &mut Rng) -> Vec<String> {
    let mut options = Vec::new();
    for (spellings, odds) in OPTIONS {
        if one_in(rng, odds) {
            options.push(pick(rng, spellings).replace('#', &rng.u8(..4).to_string()));
        }
    }
    rng.shuffle(&mut options);
    options
}

fn patterns(rng: &mut Rng, null_data: bool) -> Vec<String> {
    let (dialect, option) = match rng.u8(..10) {
        0..3 => (Dialect::Basic, "-G"),
        3..7 => (Dialect::Extended, "-E"),
        7..9 => (Dialect::Fixed, "-F"),
        _ => (Dialect::Perl, "-P"),
    };
    let count = if dialect == Dialect::Perl { 1 } else { pick(rng, &[1, 1, 1, 1, 2, 3]) };
    let patterns = (0..count).map(|_| format!("--regexp={}", pattern(rng, dialect, null_data)));
    patterns.chain([option.into()]).collect()
}

fn value_patterns(rng: &mut Rng, text: &[u8], null_data: bool) -> [String; 2] {
    // A whole log is then one line, on which a back-reference takes grep too long.
    let is_quick = |pattern: &String| !(null_data && pattern.contains(r"\1"));
    let pattern = std::iter::repeat_with(|| value_pattern(rng, text)).find(is_quick).unwrap();
    [format!("--regexp={pattern}"), "-E".into()]
}

fn operands(rng: &mut Rng, fixture: &Fixture) -> (Vec<&'static str>, Stdin) {
    let name = |rng: &mut Rng| fixture.files[rng.usize(..fixture.files.len())].name;
    let mut operands: Vec<_> = (0..pick(rng, &[0, 1, 1, 1, 1, 2, 3])).map(|_| name(rng)).collect();
    let reads_stdin = operands.is_empty() || one_in(rng, 15);
    if !operands.is_empty() {
        for (is_added, operand) in [(reads_stdin, "-"), (one_in(rng, 25), "missing")] {
            if is_added {
                operands.insert(rng.usize(..=operands.len()), operand);
            }
        }
    }
    let stdin = match (reads_stdin, rng.bool()) {
        (false, _) => Stdin::Empty,
        (true, false) => Stdin::Piped(name(rng)),
        (true, true) => Stdin::Redirected(name(rng)),
    };
    (operands, stdin)
}
