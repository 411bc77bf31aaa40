//! Whole questions: conditions, records, tallies and histograms.

use crate::answer::Answer;
use crate::copies::Copies;
use crate::corpus::Corpus;
use crate::job::Job;
use crate::race::{Check, race};
use crate::table::{Table, amount, figure, ratio};
use crate::{Bench, Result};

/// A header, and then a row for each corpus. The last is for any other.
const QUESTIONS: &str = include_str!("../../../bench-data/questions.tsv");

struct Questions<'a> {
    /// For `A --and B --not C`.
    terms: [&'a str; 3],
    rare: &'a str,
    field: &'a str,
    /// One that few lines have, and one that most have.
    words: [&'a str; 2],
    time_format: Option<String>,
}

impl Questions<'_> {
    fn about(corpus: &Corpus) -> Result<Self> {
        let rows = QUESTIONS.lines().map(|row| Vec::from_iter(row.split('\t')));
        let row = rows.into_iter().find(|row| row[0] == corpus.name || row[0] == "*");
        let Some(&[_, a, b, c, rare, field, word, common, time_format]) = row.as_deref() else {
            return Err("questions.tsv has a malformed row".into());
        };
        let time_format = (time_format != "-").then(|| format!("--time-format={time_format}"));
        Ok(Self { terms: [a, b, c], rare, field, words: [word, common], time_format })
    }
}

pub fn run(bench: &Bench) -> Result<String> {
    let title = format!("On {}", amount(bench.size));
    let header = [
        "`-c A --and B --not C`",
        "`--records`",
        "`--tally -o`",
        "`--histogram`, a word",
        "`--histogram`, most lines",
    ];
    let [mut ratios, mut times] =
        [title + ", against the peer", "The same in ms: ours, the peer's".into()]
            .map(|title| Table::new([&title[..]].into_iter().chain(header)));
    for corpus in bench.corpora.iter().filter(|corpus| !corpus.is_aside) {
        let [conjunction, others @ ..] = measure(bench, corpus)?;
        let speed_ups = others.map(|[ours, peer]| ratio(peer / ours));
        ratios.row(
            [corpus.label(), ratio(conjunction[0] / conjunction[1])].into_iter().chain(speed_ups),
        );
        let cells = [conjunction].into_iter().chain(others).map(|pair| pair.map(figure).join(", "));
        times.row([corpus.label()].into_iter().chain(cells));
    }
    Ok(ratios.finish() + "\n" + &times.finish())
}

/// For each column, our time and the peer's.
fn measure(bench: &Bench, corpus: &Corpus) -> Result<[[f64; 2]; 5]> {
    let Questions { terms: [a, b, c], rare, field, words, time_format } = Questions::about(corpus)?;
    let copies = Copies::filling(bench, corpus, bench.size)?;
    let (archive, zstd, text) = (copies.archive("slp")?, copies.archive("zst")?, copies.text()?);
    let ours = |flags: &[&str]| Job::new(&bench.zgrep, &["-asE"]).args(flags).arg(&archive);
    let ripgrep = |flags: &[&str]| {
        Job::new("zstd", &["-dcq"])
            .arg(&zstd)
            .pipe("rg", &["--no-config", "-a", "--no-unicode"])
            .args(flags)
    };
    let pair = |expected: Answer, ours: Job, peer: Job| -> Result<[f64; 2]> {
        let times = race(
            &[(Check::Ours(expected), ours), (Check::Unchecked, peer)],
            bench.effort.thorough(),
        )?;
        Ok([times[0], times[1]])
    };
    // grep knows nothing of times, so these are held to our own answer on the plain text.
    let timed = |option: &str, pattern: &str, peer: Job| {
        let flags =
            Vec::from_iter([option, "-e", pattern].into_iter().chain(time_format.as_deref()));
        pair(
            Job::new(&bench.zgrep, &["-asE"]).args(&flags).arg(&text).answer()?,
            ours(&flags),
            peer,
        )
    };

    let grep = Job::new("grep", &["-aEe", a])
        .arg(&text)
        .pipe("grep", &["-aEe", b])
        .pipe("grep", &["-acvEe", c]);
    let all = (Check::Ours(grep.answer()?), ours(&["-ce", a, "--and", b, "--not", c]));
    let [a, b, c] = [a, b, c].map(|term| (Check::Unchecked, ours(&["-ce", term])));
    let times = race(&[all, a, b, c], bench.effort)?;

    let count = |matches: Job| matches.pipe("sort", &[]).pipe("uniq", &["-c"]);
    let ranked = count(Job::new("grep", &["-aoEe", field]).arg(&text))
        .pipe("sort", &["-s", "-k1,1rn"])
        .pipe("sed", &["-E", r"s/^ *([0-9]+) /\1\t/"]);
    let sorted = count(ripgrep(&["-oe", field])).pipe("sort", &["-rn"]);
    let [word, common] = words.map(|word| timed("--histogram", word, ripgrep(&["-ce", word])));
    Ok([
        [times[0], times[1..].iter().copied().fold(0.0, f64::max)],
        timed("--records", rare, ripgrep(&["-e", rare]))?,
        pair(ranked.answer()?, ours(&["--tally", "-oe", field]), sorted)?,
        word?,
        common?,
    ])
}
