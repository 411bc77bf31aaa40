//! Times `zgrep` and `slp` against their peers, as whole processes: `cargo bench --bench compare`.

mod chart;
mod corpus;
#[path = "../../bench-data/generator.rs"]
mod generator;
mod job;
mod searches;
mod sizes;
mod table;
mod tool;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use crate::corpus::Corpus;
use crate::generator::Kind;

type Error = Box<dyn std::error::Error>;
type Result<T, E = Error> = std::result::Result<T, E>;

/// Each suite returns its tables.
type Suite = fn(&Bench) -> Result<String>;

const SUITES: [(&str, Suite); 7] = [
    ("count", searches::count),
    ("flags", searches::flags),
    ("print", searches::print),
    ("hard", searches::hard),
    ("archive", sizes::archive),
    ("many", sizes::many),
    ("scale", sizes::scale),
];

/// Needs ripgrep, ugrep, zstd, lz4, gzip, ncompress, GNU grep and GNU time.
#[derive(Parser)]
struct Flags {
    /// Plain texts to search [default: two generated logs]
    corpora: Vec<PathBuf>,
    /// A text to report beside the others, outside the means
    #[arg(long, value_name = "FILE")]
    aside: Vec<PathBuf>,
    /// What to measure; `scale` needs 7 GB of disk
    #[arg(long, value_delimiter = ',', value_parser = SUITES.map(|suite| suite.0))]
    #[arg(default_value = "count,flags,print,hard,archive,many")]
    suites: Vec<String>,
    /// Extended patterns, one a line [default: bench-data/patterns.txt]
    #[arg(long, value_name = "FILE")]
    patterns: Option<PathBuf>,
    /// Timed runs of each command; slow ones get three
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
    runs: usize,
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

/// Replaces what stands between a suite's two markers in the page.
fn update_page(page: &Path, suite: &str, tables: &str) -> Result<()> {
    let (text, marker) = (fs::read_to_string(page)?, format!("<!-- {suite} -->\n"));
    let [before, _, after] = text.split(&marker).collect::<Vec<_>>()[..] else {
        return Err(format!("{} lacks the markers of {suite}", page.display()).into());
    };
    Ok(fs::write(page, format!("{before}{marker}\n{tables}\n{marker}{after}"))?)
}

fn run(flags: Flags) -> Result<()> {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    fs::create_dir_all(flags.keep.as_deref().unwrap_or(target))?;
    let scratch = tempfile::tempdir_in(flags.keep.as_deref().unwrap_or(target))?;
    let folder = flags.keep.unwrap_or_else(|| scratch.path().to_owned());

    let mut corpora = Vec::new();
    for (name, kind) in Kind::ALL.into_iter().filter(|_| flags.corpora.is_empty()) {
        corpora.push(Corpus::generated(&folder, name, kind, 40_000_000)?);
    }
    for (paths, is_aside) in [(&flags.corpora, false), (&flags.aside, true)] {
        corpora.extend(
            paths.iter().map(|path| Corpus::at(path, is_aside)).collect::<Result<Vec<_>>>()?,
        );
    }
    let program =
        |name, built: &str| flags.programs.as_ref().map_or(built.into(), |dir| dir.join(name));
    let bench = Bench {
        corpora,
        patterns: match &flags.patterns {
            Some(path) => fs::read_to_string(path)?,
            None => include_str!("../../bench-data/patterns.txt").to_owned(),
        },
        runs: flags.runs.into(),
        folder,
        zgrep: program("zgrep", env!("CARGO_BIN_EXE_zgrep")),
        slp: program("slp", env!("CARGO_BIN_EXE_slp")),
        gzip_zgrep: flags.gzip_zgrep,
        chart: if flags.docs { &docs } else { target }.join("performance.svg"),
    };
    for (name, suite) in
        SUITES.iter().filter(|suite| flags.suites.iter().any(|name| name == suite.0))
    {
        let tables = suite(&bench)?;
        println!("## {name}\n\n{tables}");
        if flags.docs {
            update_page(&docs.join("performance.md"), name, &tables)?;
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
