//! The command line.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};

use super::input::Input;
use crate::cli::format_name::format_among;
use crate::compress::{Level, MAX_BLOCK_SIZE};
use crate::format::Format;
use crate::restore::Span;
use crate::threads::thread_count;

const EXAMPLES: &str = "\
Examples:
  slp compress app.log                        writes app.log.slp
  slp compress --rm old.log.gz                writes old.log.slp, and removes the input
  journalctl | slp compress > journal.slp
  slp decompress --lines 1000:1010 app.log.slp
  slp info app.log.slp";

const EPILOGUE: &str = "\
With no arguments, compressed standard input is restored to standard output.
The exit status is 0, or 2 if anything failed.";

const COMPRESS_EXAMPLES: &str = "\
Examples:
  slp compress app.log                writes app.log.slp
  slp compress --best --rm *.log.gz   recompresses, and removes each input once that is safe
  slp compress --format rp app.log    writes app.log.rp";

const DECOMPRESS_EXAMPLES: &str = "\
Examples:
  slp decompress app.log.slp          writes app.log
  slp decompress -c old.log.xz        writes to standard output
  slp decompress --lines 5:9 app.log.slp";

const TEST_EXAMPLES: &str = "Examples:\n  slp test *.slp && echo sound";
const INFO_EXAMPLES: &str = "Examples:\n  slp info app.log.slp\n  slp info --json *.slp";

/// Make, restore and check archives that zgrep searches without decompressing them
#[derive(Parser)]
#[command(name = "slp", version, propagate_version = true, before_help = EXAMPLES)]
#[command(args_override_self = true, after_help = EPILOGUE)]
pub(super) struct Flags {
    #[command(subcommand)]
    pub(super) action: Action,
}

#[derive(Subcommand)]
pub(super) enum Action {
    /// Write each FILE as FILE.slp, decoding it first if it is compressed
    #[command(before_help = COMPRESS_EXAMPLES)]
    Compress(CompressFlags),
    /// Restore the text of files in any format that zgrep reads
    #[command(before_help = DECOMPRESS_EXAMPLES)]
    Decompress(DecompressFlags),
    /// Verify files, and write nothing
    #[command(before_help = TEST_EXAMPLES)]
    Test(ReadFlags),
    /// Show the format, sizes, ratio, lines, blocks and rules of files
    #[command(before_help = INFO_EXAMPLES)]
    Info(InfoFlags),
}

#[derive(Args)]
pub(super) struct CommonFlags {
    /// With none, or for -, standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Use N threads; 0 means one for each core
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0)]
    threads: usize,
    /// Show no progress bar and no warnings
    #[arg(short, long)]
    pub(super) quiet: bool,
}

impl CommonFlags {
    pub(super) fn inputs(&self) -> Vec<Input> {
        match &self.files[..] {
            [] => vec![Input::Stdin],
            files => files.iter().map(|file| Input::from_operand(file)).collect(),
        }
    }

    pub(super) fn threads(&self) -> usize {
        thread_count(self.threads)
    }
}

#[derive(Args)]
pub(super) struct OutputFlags {
    /// Write to PATH
    #[arg(short, long, value_name = "PATH")]
    pub(super) output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    pub(super) stdout: bool,
    /// Replace existing files, use a terminal for compressed data, and pass plain text through
    #[arg(short, long)]
    pub(super) force: bool,
    /// Remove each input, once its output is on disk and verified
    #[arg(long, conflicts_with = "stdout", overrides_with = "keep")]
    pub(super) rm: bool,
    /// Keep the inputs (the default)
    #[arg(short, long)]
    keep: bool,
}

#[derive(Args)]
pub(super) struct CompressFlags {
    #[command(flatten)]
    pub(super) output: OutputFlags,
    /// Take less time, for a larger archive
    #[arg(long, overrides_with = "best")]
    fast: bool,
    /// Take more time, for a smaller archive
    #[arg(long)]
    best: bool,
    /// Take each input's bytes as they are, as standard input's always are
    #[arg(long)]
    pub(super) raw: bool,
    /// Write this format: our own, its version 1, Maruyama's RePair, or Unix compress
    #[arg(long, default_value = "slp")]
    pub(super) format: OutputFormat,
    /// Put at most SIZE bytes of text in a block; K and M stand for KiB and MiB
    #[arg(long, value_name = "SIZE", value_parser = block_size)]
    pub(super) block_size: Option<usize>,
    #[command(flatten)]
    pub(super) common: CommonFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum OutputFormat {
    Slp,
    Slp1,
    Rp,
    #[value(name = "Z")]
    Lzw,
}

impl From<OutputFormat> for Format {
    fn from(format: OutputFormat) -> Self {
        match format {
            OutputFormat::Slp | OutputFormat::Slp1 => Self::Slp,
            OutputFormat::Rp => Self::Maruyama,
            OutputFormat::Lzw => Self::Lzw,
        }
    }
}

impl CompressFlags {
    pub(super) fn level(&self) -> Level {
        match (self.fast, self.best) {
            (true, _) => Level::Fast,
            (_, true) => Level::Best,
            _ => Level::Default,
        }
    }
}

#[derive(Args)]
pub(super) struct ReadFlags {
    /// Read the input as this format, whatever it looks like
    #[arg(long, value_parser = format_among(Format::all()))]
    pub(super) format: Option<Format>,
    #[command(flatten)]
    pub(super) common: CommonFlags,
}

#[derive(Args)]
#[command(group = ArgGroup::new("range").conflicts_with("rm"))]
pub(super) struct DecompressFlags {
    #[command(flatten)]
    pub(super) output: OutputFlags,
    /// Print only lines A to B, from 1 and inclusive; either may be left out
    #[arg(long, value_name = "A:B", group = "range")]
    pub(super) lines: Option<Span>,
    /// Print only bytes A to B, from 1 and inclusive; either may be left out
    #[arg(long, value_name = "A:B", group = "range")]
    pub(super) bytes: Option<Span>,
    #[command(flatten)]
    pub(super) read: ReadFlags,
}

#[derive(Args)]
pub(super) struct InfoFlags {
    /// Print a line of JSON for each file
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) read: ReadFlags,
}

fn block_size(text: &str) -> Result<usize, String> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = match unit {
        "" => Some(1),
        "k" | "K" | "KiB" => Some(1 << 10),
        "m" | "M" | "MiB" => Some(1 << 20),
        _ => None,
    };
    let size = unit.and_then(|unit| digits.parse::<usize>().ok()?.checked_mul(unit));
    size.filter(|size| (1..=MAX_BLOCK_SIZE).contains(size))
        .ok_or_else(|| format!("expected a size from 1 to {}M", MAX_BLOCK_SIZE >> 20))
}
