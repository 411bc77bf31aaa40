//! The options of `zgrep`, as clap knows them.
//!
//! [`super::getopt`] first spells each option as `--name=value`, so GNU's many ways to write one
//! need no mention here.

use std::ffi::OsString;
use std::num::{IntErrorKind, ParseIntError};
use std::path::PathBuf;

use clap::{ArgAction, Args, Parser, ValueEnum, ValueHint};

use crate::cli::format_name::format_among;
use crate::format::Format;
use crate::search::{Shard, Strategy};
use crate::time::{Layout, Limit, Step};

const EXAMPLES: &str = "\
Search compressed and plain files for lines that match, as GNU grep would on their text.

Examples:
  zgrep -c ERROR app.log.slp            count lines without decompressing them
  zgrep -n -C2 'timed out' *.gz *.zst   show each match with two lines around it
  zgrep --since 2h timeout app.log*     search only the lines of the last two hours
  zgrep --histogram ERROR app.log*      see when the errors came
  zgrep -rlE 'user=(ann|bob)' /var/log  name the files of a tree that have a match
  zgrep --json -Ff ids.txt day.slp      look for many strings, and write JSON lines";

const EPILOGUE: &str = "\
Each file's format is told from its content. A missing FILE stands for FILE.gz, FILE.Z or FILE.slp.
The exit status is 0 if a line was selected, 1 if none was, and 2 after an error (but 0 if -q \
selected a line).";

/// The heading of the options that GNU grep lacks.
pub(super) const OWN_OPTIONS: &str = "Beyond grep";

const CONTEXT: [&str; 3] = ["after_context", "before_context", "context"];
/// What a tally or a histogram over all files has no room for.
const OTHER_OUTPUTS: [&str; 8] = [
    "count",
    "files_with_matches",
    "files_without_match",
    "quiet",
    "line_number",
    "byte_offset",
    "with_filename",
    "output_archive",
];

#[derive(Debug, Default, Parser)]
#[command(
    name = "zgrep",
    version,
    about = EXAMPLES,
    after_help = EPILOGUE,
    override_usage = "zgrep [OPTION]... PATTERNS [FILE]...\n       \
                      zgrep [OPTION]... -e PATTERNS... [FILE]...\n       \
                      zgrep [OPTION]... -f PATTERN_FILE... [FILE]...",
    disable_help_flag = true,
    args_override_self = true
)]
pub(super) struct Flags {
    /// Patterns, one a line; left out if -e or -f is given
    #[arg(value_name = "PATTERNS")]
    pub(super) first_operand: Option<OsString>,
    /// Files to search; '-' or none is standard input, but under -r none is '.'
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub(super) other_operands: Vec<OsString>,
    /// Print this help
    #[arg(long, action = ArgAction::Help)]
    help: (),
    #[command(flatten)]
    pub(super) matching: MatchingFlags,
    #[command(flatten)]
    pub(super) output: OutputFlags,
    #[command(flatten)]
    pub(super) context: ContextFlags,
    #[command(flatten)]
    pub(super) files: FileFlags,
    #[command(flatten)]
    pub(super) own: OwnFlags,
}

#[derive(Debug, Default, Args)]
#[group(skip)]
#[command(next_help_heading = "Patterns")]
pub(super) struct MatchingFlags {
    /// Patterns are basic regular expressions (the default)
    #[arg(short = 'G', long)]
    pub(super) basic_regexp: bool,
    /// Patterns are extended regular expressions
    #[arg(short = 'E', long)]
    pub(super) extended_regexp: bool,
    /// Patterns are plain strings
    #[arg(short = 'F', long, alias = "fixed-regexp")]
    pub(super) fixed_strings: bool,
    /// The pattern is a Perl regular expression
    #[arg(short = 'P', long)]
    pub(super) perl_regexp: bool,
    /// Search for PATTERNS; may be repeated
    #[arg(short = 'e', long, value_name = "PATTERNS")]
    pub(super) regexp: Vec<OsString>,
    /// Search for the patterns in FILE, one a line; '-' is standard input
    #[arg(short, long, value_hint = ValueHint::FilePath)]
    pub(super) file: Vec<OsString>,
    /// Let upper and lower case match each other
    #[arg(short, short_alias = 'y', long, overrides_with = "no_ignore_case")]
    pub(super) ignore_case: bool,
    /// Undo an earlier -i
    #[arg(long)]
    no_ignore_case: bool,
    /// A match must be a whole word
    #[arg(short, long)]
    pub(super) word_regexp: bool,
    /// A match must be a whole line
    #[arg(short = 'x', long)]
    pub(super) line_regexp: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long)]
    pub(super) invert_match: bool,
    /// Lines end in NUL rather than newline, in and out
    #[arg(short = 'z', long)]
    pub(super) null_data: bool,
}

#[derive(Debug, Default, Args)]
#[group(skip)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// Print how many lines each file has selected
    #[arg(short, long)]
    pub(super) count: bool,
    /// Print the names of the files with a selected line
    #[arg(short = 'l', long, overrides_with = "files_without_match")]
    pub(super) files_with_matches: bool,
    /// Print the names of the files without one
    #[arg(short = 'L', long)]
    pub(super) files_without_match: bool,
    /// Print nothing, and stop at the first selected line
    #[arg(short, long, visible_alias = "silent")]
    pub(super) quiet: bool,
    /// Say nothing about files that are missing, unreadable or damaged
    #[arg(short = 's', long)]
    pub(super) no_messages: bool,
    /// Leave each file after NUM selected lines
    #[arg(short, long, value_name = "NUM", value_parser = max_count)]
    pub(super) max_count: Option<u64>,
    /// Print each match on a line of its own, without the rest of its line
    #[arg(short, long)]
    pub(super) only_matching: bool,
    /// Start each line with its number
    #[arg(short = 'n', long)]
    pub(super) line_number: bool,
    /// Start each line with its offset in the decompressed text
    #[arg(short, long)]
    pub(super) byte_offset: bool,
    /// Start each line with its file's name (the default for several files)
    #[arg(short = 'H', long, overrides_with = "no_filename")]
    pub(super) with_filename: bool,
    /// Never start a line with its file's name
    #[arg(short = 'h', long)]
    pub(super) no_filename: bool,
    /// Call standard input LABEL
    #[arg(long)]
    pub(super) label: Option<OsString>,
    /// Pad numbers, and put a tab before each line's text
    #[arg(short = 'T', long)]
    pub(super) initial_tab: bool,
    /// Follow each file's name with NUL
    #[arg(short = 'Z', long)]
    pub(super) null: bool,
    /// Highlight matches, in the colours of GREP_COLORS
    #[arg(
        long,
        visible_alias = "colour",
        value_name = "WHEN",
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = "auto",
        ignore_case = true
    )]
    pub(super) color: Option<When>,
    /// Write lines as soon as they are found
    #[arg(long)]
    pub(super) line_buffered: bool,
    #[arg(short, long, hide = true)]
    pub(super) unix_byte_offsets: bool,
}

#[derive(Debug, Default, Args)]
#[group(skip)]
#[command(next_help_heading = "Context")]
pub(super) struct ContextFlags {
    /// Also print NUM lines after each selected line
    #[arg(short = 'A', long, value_name = "NUM", value_parser = context_length)]
    pub(super) after_context: Option<u64>,
    /// Also print NUM lines before each selected line
    #[arg(short = 'B', long, value_name = "NUM", value_parser = context_length)]
    pub(super) before_context: Option<u64>,
    /// Also print NUM lines on both sides; -NUM does the same
    #[arg(short = 'C', long, value_name = "NUM", value_parser = context_length)]
    pub(super) context: Option<u64>,
    /// Print SEP between groups of lines, rather than '--'
    #[arg(long, value_name = "SEP", overrides_with = "no_group_separator")]
    pub(super) group_separator: Option<OsString>,
    /// Print nothing between groups of lines
    #[arg(long)]
    pub(super) no_group_separator: bool,
}

#[derive(Debug, Default, Args)]
#[group(skip)]
#[command(next_help_heading = "Files")]
pub(super) struct FileFlags {
    /// Search the files under each directory, in sorted order
    #[arg(short, long)]
    pub(super) recursive: bool,
    /// Like -r, and follow every symbolic link
    #[arg(short = 'R', long)]
    pub(super) dereference_recursive: bool,
    /// What to do with a directory
    #[arg(short, long, value_name = "ACTION")]
    pub(super) directories: Option<Directories>,
    /// What to do with a device, FIFO or socket
    #[arg(short = 'D', long, value_name = "ACTION")]
    pub(super) devices: Option<Devices>,
    /// Search only the files whose names match GLOB
    #[arg(long, value_name = "GLOB")]
    pub(super) include: Vec<OsString>,
    /// Skip the files whose names match GLOB
    #[arg(long, value_name = "GLOB")]
    pub(super) exclude: Vec<OsString>,
    /// Skip the files whose names match a glob in FILE
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(super) exclude_from: Vec<OsString>,
    /// Skip the directories whose names match GLOB
    #[arg(long, value_name = "GLOB")]
    pub(super) exclude_dir: Vec<OsString>,
    /// What to take a binary file for
    #[arg(long, value_name = "TYPE", overrides_with_all = ["text", "skip_binary"])]
    pub(super) binary_files: Option<BinaryFiles>,
    /// Print the lines of binary files too: --binary-files=text
    #[arg(short = 'a', long, overrides_with = "skip_binary")]
    pub(super) text: bool,
    /// Binary files have no match: --binary-files=without-match
    #[arg(short = 'I')]
    pub(super) skip_binary: bool,
    /// Take byte-order marks as ordinary bytes
    #[arg(short = 'U', long)]
    pub(super) binary: bool,
}

#[derive(Debug, Default, Args)]
#[group(skip)]
#[command(next_help_heading = OWN_OPTIONS)]
pub(super) struct OwnFlags {
    /// A line must also match PATTERN; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub(super) and: Vec<OsString>,
    /// A line must not match PATTERN; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub(super) not: Vec<OsString>,
    /// Select whole records, which begin at each line that matches START, or that has a time
    #[arg(long, value_name = "START", num_args = 0..=1, require_equals = true)]
    #[arg(conflicts_with = "shard", conflicts_with_all = CONTEXT)]
    pub(super) records: Option<Option<OsString>>,
    /// Print each distinct line, or with -o each match, once with its count; or the first N
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true)]
    #[arg(conflicts_with_all = CONTEXT, conflicts_with_all = OTHER_OUTPUTS)]
    pub(super) tally: Option<Option<usize>>,
    /// Print how many lines are selected in each STEP of time, such as 1m, 1h or 1d
    #[arg(long, value_name = "STEP", value_parser = Step::parse, num_args = 0..=1, require_equals = true)]
    #[arg(conflicts_with_all = CONTEXT, conflicts_with_all = OTHER_OUTPUTS)]
    #[arg(conflicts_with_all = ["tally", "only_matching"])]
    pub(super) histogram: Option<Option<Step>>,
    /// Print one JSON object a line
    #[arg(long)]
    pub(super) json: bool,
    /// Let CRLF end a line, in the text and in patterns
    #[arg(long)]
    pub(super) crlf: bool,
    /// Search each file inside a tar or zip archive by itself, as ARCHIVE{MEMBER}
    #[arg(long, conflicts_with = "shard")]
    pub(super) members: bool,
    /// Select only lines from TIME on: a date, a date and time, or an age such as 2h
    #[arg(long, value_name = "TIME", value_parser = Limit::parse)]
    pub(super) since: Option<Limit>,
    /// Select only lines from before TIME
    #[arg(long, value_name = "TIME", value_parser = Limit::parse)]
    pub(super) until: Option<Limit>,
    /// Read the lines' times by FORMAT: strftime fields, with literal text around them
    #[arg(long, value_name = "FORMAT", value_parser = Layout::new)]
    pub(super) time_format: Option<Layout>,
    /// Search on N threads; 0, the default, is one for each core
    #[arg(long, value_name = "N")]
    pub(super) threads: Option<usize>,
    /// Read every input as FORMAT, whatever it looks like
    #[arg(long, value_parser = format_among(Format::all()))]
    pub(super) format: Option<Format>,
    /// Write a new .slp archive of what -h would print, cut from the inputs without expanding them
    #[arg(
        long,
        value_name = "FILE",
        value_hint = ValueHint::FilePath,
        conflicts_with_all = ["count", "files_with_matches", "files_without_match", "quiet"]
    )]
    pub(super) output_archive: Option<PathBuf>,
    /// Search only the K-th of N runs of each archive's blocks
    #[arg(long, value_name = "K/N", value_parser = shard)]
    #[arg(conflicts_with = "null_data", conflicts_with_all = CONTEXT)]
    pub(super) shard: Option<Shard>,
    /// Choose how grammars are searched, for tests and diagnosis
    #[arg(long)]
    pub(super) engine: Option<EngineName>,
    /// Tell on standard error how each file was searched
    #[arg(long)]
    pub(super) stats: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum When {
    #[value(aliases = ["yes", "force"])]
    Always,
    #[value(aliases = ["no", "none"])]
    Never,
    #[value(aliases = ["tty", "if-tty"])]
    Auto,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Directories {
    #[value(alias = "rea")]
    Read,
    #[value(aliases = ["rec", "recu", "recur", "recurs"])]
    Recurse,
    #[value(aliases = ["s", "sk", "ski"])]
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Devices {
    Read,
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum BinaryFiles {
    Binary,
    Text,
    WithoutMatch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum EngineName {
    Auto,
    Grammar,
    Nfa,
    Expand,
}

impl From<EngineName> for Strategy {
    fn from(name: EngineName) -> Self {
        match name {
            EngineName::Auto => Self::Auto,
            EngineName::Grammar => Self::Grammar,
            EngineName::Nfa => Self::Nfa,
            EngineName::Expand => Self::Expand,
        }
    }
}

/// Reads a number as C's `strtoimax` does: after any blanks, and clamped if it is huge.
fn clamped_number(text: &str) -> Result<i64, &'static str> {
    text.trim_ascii_start().parse().or_else(|error: ParseIntError| {
        let only_digits = text.trim_ascii_start().bytes().skip(1).all(|b| b.is_ascii_digit());
        match error.kind() {
            IntErrorKind::PosOverflow if only_digits => Ok(i64::MAX),
            IntErrorKind::NegOverflow if only_digits => Ok(i64::MIN),
            _ => Err("not a number"),
        }
    })
}

/// A negative count means no limit.
fn max_count(text: &str) -> Result<u64, &'static str> {
    let count = clamped_number(text).map_err(|_| "invalid max count")?;
    Ok(u64::try_from(count).unwrap_or(u64::MAX))
}

fn context_length(text: &str) -> Result<u64, &'static str> {
    let length = clamped_number(text).ok().and_then(|length| u64::try_from(length).ok());
    length.ok_or("invalid context length argument")
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let parse = || {
        let (index, count) = text.split_once('/')?;
        Shard::new(index.parse().ok()?, count.parse().ok()?)
    };
    parse().ok_or("expected K/N, with K from 1 to N")
}
