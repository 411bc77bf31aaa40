//! Kinds of pattern that have a cost of their own, and the cost of starting the process.

use std::fmt::Write;
use std::fs::{self, File};
use std::path::PathBuf;

use fastrand::Rng;

use crate::corpus::compressor;
use crate::generator::{Kind, generate};
use crate::job::{Job, MemoryGauge};
use crate::race::{Check, Effort, race};
use crate::table::{Table, code, figure, ratio};
use crate::{Bench, Result};

const LOCALES: [&str; 2] = ["C", "en_US.UTF-8"];

pub fn run(bench: &Bench) -> Result<String> {
    Ok(against_peers(bench)? + "\n" + &at_the_limits(bench)?)
}

fn write(bench: &Bench, name: &str, text: impl AsRef<[u8]>) -> Result<PathBuf> {
    let path = bench.folder.join(format!("patterns-{name}"));
    fs::write(&path, text)?;
    File::open(&path)?.sync_all()?;
    Ok(path)
}

fn word(rng: &mut Rng, len: usize) -> String {
    (0..len).map(|_| rng.alphanumeric()).collect()
}

fn against_peers(bench: &Bench) -> Result<String> {
    let rng = &mut Rng::with_seed(1);
    let (mut short_lines, mut long_line, mut log) = (String::new(), String::new(), Vec::new());
    for number in 1..=500_000 {
        let kind = ["cache hit", "disk read", "miss"][rng.usize(..3)];
        writeln!(short_lines, "{number} {kind} {}", word(rng, 8))?;
    }
    for number in 1..=300_000 {
        write!(long_line, "{number}{} ", if number % 3000 == 0 { " NEEDLE" } else { "" })?;
    }
    generate(Kind::Access, 1, 40_000_000, &mut log)?;
    let log = String::from_utf8(log)?.replace(" HTTP/", "?id=4711 HTTP/");
    let strings = Vec::from_iter((0..900_000).map(|_| word(rng, 64) + "\n"));
    let list = write(bench, "list", strings[..600_000].concat())?.display().to_string();
    let cases = [
        ("500,000 short lines", &["-cP", "^((?!cache).)*$"][..], short_lines, "grep"),
        ("40 MB of access log", &["-oP", r"(?<=id=)\d+"], log, "grep"),
        ("One line of 2 MB", &["-oE", ".{0,200}NEEDLE.{0,200}"], long_line, "rg"),
        (
            "600,000 lines, half of them listed",
            &["-cFxf", &list],
            strings[300_000..].concat(),
            "grep",
        ),
        ("One short line", &["-c", "hello"], "hello world\n".into(), "grep"),
    ];
    let header = ["Time against the peer on the plain text", "Text", "Locale", "Peer", "Its ms"];
    let mut table =
        Table::new([&header[..], &["Plain text", "`.slp`", "Our peak MB", "Its peak MB"]].concat());
    for (about, flags, text, peer) in cases {
        let (plain, archive) = (write(bench, "text", &text)?, write(bench, "text.slp", "")?);
        compressor(bench, "slp").arg(&plain).run_into(File::create(&archive)?)?;
        let peer_flags = if peer == "rg" { &["--no-config", "-o", flags[1]][..] } else { flags };
        // A search of a millisecond needs many runs to show through the noise.
        let effort =
            Effort { runs: if text.len() < 100 { 500 } else { bench.effort.runs }, ..bench.effort };
        // GNU grep takes half a minute over the list.
        for locale in LOCALES.into_iter().take(if flags.contains(&&*list) { 1 } else { 2 }) {
            let theirs = Job::new(peer, peer_flags).arg(&plain).locale(locale);
            let ours = [&plain, &archive]
                .map(|input| Job::new(&bench.zgrep, flags).arg(input).locale(locale));
            let gauge = MemoryGauge::new()?;
            let check = Check::Ours(theirs.clone().gauged(&gauge).answer()?);
            let memory = [ours[0].peak_megabytes()?, gauge.peak_megabytes()?];
            let times = race(
                &Vec::from_iter([theirs].into_iter().chain(ours).map(|job| (check, job))),
                effort,
            )?;
            let search = code(&flags.join(" ").replace(&list, "(600,000 strings of 64 bytes)"));
            let start = [search, about.into(), locale.into(), peer.into(), figure(times[0])];
            let ratios = [1, 2].map(|index| ratio(times[index] / times[0]));
            table.row(start.into_iter().chain(ratios).chain(memory.map(figure)));
        }
    }
    Ok(table.finish())
}

fn at_the_limits(bench: &Bench) -> Result<String> {
    let rng = &mut Rng::with_seed(1);
    let mut many = |count, separator, make: fn(&mut Rng) -> String| {
        Vec::from_iter((0..count).map(|_| make(rng))).join(separator)
    };
    let cases = [
        ("A literal of 3,990,000 bytes and a dot", "a".repeat(3_990_000) + "."),
        ("`(a{1000}){490}`", "(a{1000}){490}".into()),
        (r"`(\w{0,100}){600}x`", r"(\w{0,100}){600}x".into()),
        (r"495,000 times `\w`", r"\w".repeat(495_000)),
        ("795,000 times `a?`, between two letters", format!("e{}t", "a?".repeat(795_000))),
        ("245,000 words with `|` between them", many(245_000, "|", |rng| word(rng, 12))),
        (
            "170,000 patterns such as `id[a-z]+42`",
            many(170_000, "\n", |rng| word(rng, 6) + "[a-z]+" + &word(rng, 4)),
        ),
    ];
    let mut log = Vec::new();
    generate(Kind::Access, 1, 100_000, &mut log)?;
    let text = write(bench, "text", log)?;
    let mut table =
        Table::new(["`-oE` on 100 KB in C.utf8, just under the size limits", "ms", "Peak MB"]);
    for (about, pattern) in cases {
        let list = write(bench, "list", pattern)?;
        let job = Job::new(&bench.zgrep, &["-oEf"]).args(&[&list, &text]).locale("C.utf8");
        let memory = job.peak_megabytes()?;
        let times = race(&[(Check::Unchecked, job)], bench.effort)?;
        table.row([about.into(), figure(times[0]), figure(memory)]);
    }
    Ok(table.finish())
}
