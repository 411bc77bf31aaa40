//! The suites that search each corpus.

use std::collections::BTreeSet;
use std::fs;
use std::iter::once;

use crate::chart::{self, Bar};
use crate::corpus::Corpus;
use crate::table::{Table, figure, geometric_mean, ratio};
use crate::tool::Tool::{self, *};
use crate::tool::{Search, compare};
use crate::{Bench, Result};

const HARD_PATTERNS: &str = include_str!("../../bench-data/hard-patterns.txt");

/// Figures by corpus; each row has one for every case.
struct Figures<'b>(Vec<(&'b Corpus, Vec<Vec<f64>>)>);

impl<'b> Figures<'b> {
    fn gather(bench: &'b Bench, of: impl Fn(&Corpus) -> Result<Vec<Vec<f64>>>) -> Result<Self> {
        bench
            .corpora
            .iter()
            .map(|corpus| Ok((corpus, of(corpus)?)))
            .collect::<Result<_>>()
            .map(Self)
    }

    fn table(&self, first: &str) -> Table {
        let names = self.0.iter().map(|(corpus, _)| corpus.label());
        Table::new(once(first.to_owned()).chain(names).chain(once("Mean".to_owned())))
    }

    fn counted(&self) -> impl Iterator<Item = &Vec<f64>> {
        self.0.iter().filter(|(corpus, _)| !corpus.is_aside).flat_map(|(_, cases)| cases)
    }

    fn mean(&self, value: impl Fn(&Vec<f64>) -> f64) -> f64 {
        geometric_mean(self.counted().map(value))
    }

    fn row(
        &self,
        label: String,
        show: fn(f64) -> String,
        value: impl Fn(&Vec<f64>) -> f64,
    ) -> Vec<String> {
        let means = self.0.iter().map(|(_, cases)| geometric_mean(cases.iter().map(&value)));
        once(label).chain(means.chain(once(self.mean(&value))).map(show)).collect()
    }
}

pub fn count(bench: &Bench) -> Result<String> {
    let ours = ["slp", "rp", "Z", "gz", "zst"].map(Ours);
    let peers = [Ripgrep, Grep, ZstdPipeline, Lz4Pipeline, Ugrep, GzipZgrep("gz"), GzipZgrep("Z")];
    let tools = [&ours[..], &peers, &[BareRead]].concat();
    let figures = Figures::gather(bench, |corpus| {
        let case = |pattern| compare(bench, corpus, &Search::new(&["-c"], pattern), &tools);
        bench.patterns.lines().map(case).collect()
    })?;
    let mut times = figures.table("Milliseconds");
    let mut bars = Vec::new();
    for (at, tool) in tools.iter().enumerate() {
        let note =
            if figures.counted().any(|case| case[at].is_nan()) { " (agreeing cases)" } else { "" };
        times.row(figures.row(tool.label() + note, figure, |case| case[at]));
        let milliseconds = figures.mean(|case| case[at]);
        bars.push(Bar { label: tool.label(), milliseconds, is_ours: ours.contains(tool) });
    }
    bench
        .write_chart(&chart::svg("Counting matching lines: whole process, geometric mean", bars))?;

    let column = |tool: Tool| tools.iter().position(|&known| known == tool).expect("it was run");
    let mut speed_ups = figures.table("Times as fast");
    for (suffix, peer) in [
        ("slp", ZstdPipeline),
        ("slp", Ripgrep),
        ("slp", BareRead),
        ("rp", ZstdPipeline),
        ("Z", GzipZgrep("Z")),
        ("gz", GzipZgrep("gz")),
        ("zst", ZstdPipeline),
    ] {
        let (label, ours, peer) =
            (format!(".{suffix} against {}", peer.label()), column(Ours(suffix)), column(peer));
        speed_ups.row(figures.row(label, ratio, |case| case[peer] / case[ours]));
    }
    let against_rg = |case: &Vec<f64>| case[column(Ripgrep)] / case[0];
    let worst = |cases: &mut dyn Iterator<Item = &Vec<f64>>| {
        ratio(cases.map(against_rg).fold(f64::NAN, f64::min))
    };
    let each = figures.0.iter().map(|(_, cases)| worst(&mut cases.iter()));
    speed_ups.row(
        once(".slp against rg, worst case".into())
            .chain(each)
            .chain(once(worst(&mut figures.counted()))),
    );
    Ok(times.finish() + "\n" + &speed_ups.finish())
}

pub fn flags(bench: &Bench) -> Result<String> {
    let variants: [(&[&str], _); 7] = [
        (&["-c"], "C"),
        (&["-c", "-i"], "C"),
        (&["-c", "-w"], "C"),
        (&["-c", "-v"], "C"),
        (&["-c"], "C.utf8"),
        (&["-c", "-i"], "C.utf8"),
        (&["-c", "-w"], "C.utf8"),
    ];
    let figures = Figures::gather(bench, |corpus| {
        let case = |pattern| {
            let mut jobs = Vec::new();
            for (flags, locale) in variants {
                let search = Search { locale, ..Search::new(flags, pattern) };
                jobs.push(Ours("slp").checked_job(bench, corpus, &search)?);
            }
            crate::job::race(&jobs, None, bench.runs)
                .inspect(|times| eprintln!("{pattern:?}: {times:.1?}"))
        };
        bench.patterns.lines().map(case).collect()
    })?;
    let mut table = figures.table("Time against the plain count");
    for (at, (flags, locale)) in variants.iter().enumerate().skip(1) {
        table.row(
            figures.row(format!("`{}` in {locale}", flags.join(" ")), ratio, |case| {
                case[at] / case[0]
            }),
        );
    }
    Ok(table.finish())
}

/// The distinct runs of six or more letters or digits in the text, shuffled.
fn words(corpus: &Corpus) -> Result<Vec<String>> {
    let text = fs::read(&corpus.text)?;
    let words = text
        .split(|byte| !byte.is_ascii_alphanumeric())
        .filter(|word| (6..40).contains(&word.len()));
    let distinct: BTreeSet<&[u8]> = words.collect();
    let mut words: Vec<String> =
        distinct.iter().map(|word| String::from_utf8_lossy(word).into()).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut words);
    Ok(words)
}

pub fn print(bench: &Bench) -> Result<String> {
    let lines = |corpus: &Corpus, pattern: &str| -> Result<u64> {
        let count = Grep.job(bench, corpus, &Search::new(&["-c"], pattern))?.1.output()?;
        Ok(String::from_utf8(count)?.trim().parse()?)
    };
    let tools = [Ours("slp"), ZstdPipeline];
    let few = Figures::gather(bench, |corpus| {
        let (words, all) = (words(corpus)?, lines(corpus, "")?);
        let mut cases = Vec::new();
        let starts = words.iter().take(6).map(|word| &word[..4]);
        for pattern in bench.patterns.lines().chain(starts) {
            if lines(corpus, pattern)? * 100 < all {
                cases.push(compare(bench, corpus, &Search::new(&["-n"], pattern), &tools)?);
            }
        }
        Ok(cases)
    })?;
    let all = Figures::gather(bench, |corpus| {
        Ok(vec![compare(bench, corpus, &Search::new(&["-n"], "^"), &tools)?])
    })?;
    let mut table = few.table("`-n` on .slp");
    for (label, figures) in [("under 1% of lines", few), ("every line", all)] {
        table.row(figures.row(format!("{label}: ms"), figure, |case| case[0]));
        table.row(figures.row(format!("{label}: times as fast as zstd -dc | rg"), ratio, |case| {
            case[1] / case[0]
        }));
    }
    Ok(table.finish())
}

pub fn hard(bench: &Bench) -> Result<String> {
    let list = bench.folder.join("strings").display().to_string();
    let mut searches = Vec::new();
    for locale in ["C", "C.utf8"] {
        for pattern in HARD_PATTERNS.lines() {
            let search =
                Search { locale, needs_bytes: locale == "C", ..Search::new(&["-c"], pattern) };
            searches.push((format!("`{pattern}` in {locale}"), search));
        }
    }
    let strings = Search { flags: vec!["-c", "-F", "-f", &list], locale: "C", needs_bytes: false };
    searches.push(("`-F -f`, 10,000 strings".into(), strings));

    let names = bench.corpora.iter().map(Corpus::label);
    let mut table = Table::new(
        once("Time against zstd -dc | rg".into()).chain(names).chain(once("Peak MB".into())),
    );
    let mut rows: Vec<(Vec<String>, f64)> =
        searches.iter().map(|(label, _)| (vec![label.clone()], 0.0)).collect();
    for corpus in &bench.corpora {
        // Half of the strings occur in the text, if it has that many words.
        let mut rng = fastrand::Rng::with_seed(2);
        let absent = std::iter::repeat_with(|| (0..10).map(|_| rng.alphanumeric()).collect());
        let strings: Vec<String> =
            words(corpus)?.into_iter().take(5000).chain(absent).take(10_000).collect();
        fs::write(&list, strings.join("\n"))?;
        for ((_, search), (row, memory)) in searches.iter().zip(&mut rows) {
            let times = compare(bench, corpus, search, &[Ours("slp"), ZstdPipeline])?;
            row.push(ratio(times[0] / times[1]));
            *memory = memory.max(Ours("slp").job(bench, corpus, search)?.1.peak_memory()?);
        }
    }
    for (row, memory) in rows {
        table.row(row.into_iter().chain(once(figure(memory))));
    }
    Ok(table.finish())
}
