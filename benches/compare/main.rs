//! Times `zgrep` and `slp` against their peers, as whole processes: `cargo bench --bench compare`.

mod answer;
mod chart;
mod copies;
mod corpus;
mod figures;
#[path = "../../bench-data/generator.rs"]
mod generator;
mod job;
mod page;
mod query;
mod race;
mod suites;
mod table;
mod tool;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::Parser;

use crate::corpus::Corpus;
use crate::generator::Kind;
use crate::query::Query;
use crate::race::Effort;
use crate::suites::SUITES;

type Error = Box<dyn std::error::Error>;
type Result<T, E = Error> = std::result::Result<T, E>;

/// Needs ripgrep, ugrep, zstd, lz4, gzip, ncompress, xz, lbzip2, bgzip, GNU grep, GNU time and the
/// locale en_US.UTF-8.
#[derive(Parser)]
struct Flags {
    /// Plain texts to search [default: two generated logs]
    corpora: Vec<PathBuf>,
    /// A text to report beside the others, outside the means
    #[arg(long, value_name = "FILE")]
    aside: Vec<PathBuf>,
    /// What to measure [default: everything]
    #[arg(long, value_delimiter = ',', value_parser = SUITES.map(|suite| suite.0))]
    suites: Vec<String>,
    /// Extended patterns, one a line [default: bench-data/patterns.txt]
    #[arg(long, value_name = "FILE")]
    patterns: Option<PathBuf>,
    /// Searches for particular corpora, by file name [default: bench-data/queries.tsv]
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,
    /// Join archives up to this much text; `scale` takes this and ten times this
    #[arg(long, value_name = "MB", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
    size: u32,
    /// The same for `hard`, where a gigabyte takes seconds [default: a quarter of --size]
    #[arg(long, value_name = "MB")]
    hard_size: Option<u32>,
    /// How many random searches `hunt` makes of each of its texts
    #[arg(long, value_name = "N", default_value_t = 100)]
    hunt_cases: usize,
    /// The seed of those searches and texts
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Stop repeating a command after this long (a fifth of it for short searches, three times it
    /// for compressing, decompressing and `scale`)
    #[arg(long, value_name = "MS", default_value_t = 700)]
    time: u64,
    /// The most timed runs of each command
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Keep the compressed copies in this folder, and use those found there
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Time the `zgrep` and `slp` in this folder
    #[arg(long, value_name = "DIR")]
    programs: Option<PathBuf>,
    /// The script to compare with
    #[arg(long, value_name = "FILE", default_value = "/usr/bin/zgrep")]
    gzip_zgrep: PathBuf,
    /// Put the tables and the chart into docs/
    #[arg(long)]
    docs: bool,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

struct Bench {
    corpora: Vec<Corpus>,
    patterns: String,
    queries: Vec<Query>,
    /// Bytes of text in a joined archive.
    size: u64,
    hard_size: u64,
    hunt_cases: usize,
    seed: u64,
    effort: Effort,
    folder: PathBuf,
    zgrep: PathBuf,
    slp: PathBuf,
    gzip_zgrep: PathBuf,
    chart: PathBuf,
}

impl Bench {
    fn write_chart(&self, svg: &str) -> Result<()> {
        eprintln!("chart: {}", self.chart.display());
        Ok(fs::write(&self.chart, svg)?)
    }
}

fn read_or(path: Option<&Path>, default: &str) -> Result<String> {
    let Some(path) = path else { return Ok(default.to_owned()) };
    Ok(fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?)
}

fn run(flags: Flags) -> Result<()> {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let page = docs.join("measurements.md");
    let mut suites = SUITES.to_vec();
    suites
        .retain(|suite| flags.suites.is_empty() || flags.suites.iter().any(|name| name == suite.0));
    if flags.docs {
        page::check_markers(&page, &Vec::from_iter(suites.iter().map(|suite| suite.0)))?;
    }
    fs::create_dir_all(flags.keep.as_deref().unwrap_or(target))?;
    let scratch = tempfile::tempdir_in(flags.keep.as_deref().unwrap_or(target))?;
    let folder = flags.keep.unwrap_or_else(|| scratch.path().to_owned());

    let mut corpora = Vec::new();
    for (name, kind) in Kind::ALL.into_iter().filter(|_| flags.corpora.is_empty()) {
        corpora.push(Corpus::generated(&folder, name, kind, 40_000_000)?);
    }
    for (paths, is_aside) in [(&flags.corpora, false), (&flags.aside, true)] {
        for path in paths {
            corpora.push(Corpus::at(path, &folder, is_aside)?);
        }
    }
    let program =
        |name, built: &str| flags.programs.as_ref().map_or(built.into(), |dir| dir.join(name));
    let size = u64::from(flags.size) * 1_000_000;
    let bench = Bench {
        corpora,
        patterns: read_or(
            flags.patterns.as_deref(),
            include_str!("../../bench-data/patterns.txt"),
        )?,
        queries: query::parse(&read_or(
            flags.queries.as_deref(),
            include_str!("../../bench-data/queries.tsv"),
        )?)?,
        size,
        hard_size: flags.hard_size.map_or(size / 4, |megabytes| u64::from(megabytes) * 1_000_000),
        hunt_cases: flags.hunt_cases,
        seed: flags.seed,
        effort: Effort { runs: flags.runs.into(), time: Duration::from_millis(flags.time) },
        folder,
        zgrep: program("zgrep", env!("CARGO_BIN_EXE_zgrep")),
        slp: program("slp", env!("CARGO_BIN_EXE_slp")),
        gzip_zgrep: flags.gzip_zgrep,
        chart: if flags.docs { &docs } else { target }.join("performance.svg"),
    };
    for (name, suite) in suites {
        let start = Instant::now();
        let tables = suite(&bench)?;
        eprintln!("{name} took {:.0?}", start.elapsed());
        println!("## {name}\n\n{tables}");
        if flags.docs {
            page::update(&page, name, &tables)?;
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    let flags = Flags::parse();
    // `cargo test --all-targets` runs this too, on unoptimised programs.
    if !flags.bench {
        return ExitCode::SUCCESS;
    }
    run(flags).map_or_else(
        |error| {
            eprintln!("compare: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
