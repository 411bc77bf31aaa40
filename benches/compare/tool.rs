//! The ways to search a corpus that are compared.

use crate::Result;
use crate::answer::Answer;
use crate::copies::Copies;
use crate::corpus::Corpus;
use crate::job::Job;
use crate::race::{Check, Effort, race};

#[derive(Clone, Copy, PartialEq)]
pub enum Tool {
    /// Our `zgrep` on the format with this suffix.
    Ours(&'static str),
    Ripgrep,
    Grep,
    ZstdPipeline,
    Lz4Pipeline,
    Ugrep,
    GzipZgrep(&'static str),
    /// Reads the `.slp` archive and does nothing with it.
    BareRead,
}

pub const VERSION_2: Tool = Tool::Ours("slp");
pub const VERSION_1: Tool = Tool::Ours("v1.slp");

/// One search, as GNU grep's flags. It has either `-c` or `-n`.
#[derive(Clone)]
pub struct Search<'a> {
    pub flags: Vec<&'a str>,
    pub locale: &'static str,
}

impl<'a> Search<'a> {
    pub fn new(flags: &[&'a str], pattern: &'a str) -> Self {
        Self { flags: [flags, &["-a", "-E", "-e", pattern]].concat(), locale: "C" }
    }

    pub fn count(pattern: &'a str) -> Self {
        Self::new(&["-c"], pattern)
    }

    pub fn ripgrep_flags(&self) -> Vec<&str> {
        let mut flags = vec!["--no-config", "--include-zero", "--no-filename", "--encoding=none"];
        // Ripgrep ignores the locale.
        flags.extend((self.locale == "C").then_some("--no-unicode"));
        flags.extend(self.flags.iter().filter(|&&flag| flag != "-E"));
        flags
    }

    fn grep_output(&self, corpus: &Corpus) -> Result<Vec<u8>> {
        Job::new("grep", &self.flags).arg(&corpus.text).locale(self.locale).output()
    }

    pub fn selected_lines(&self, corpus: &Corpus) -> Result<u64> {
        Ok(str::from_utf8(&self.grep_output(corpus)?)?.trim().parse()?)
    }

    /// Worked out from GNU grep's answer for one copy.
    pub fn expected(&self, copies: &Copies) -> Result<Expected> {
        let (output, count) = (self.grep_output(copies.corpus)?, copies.count);
        let joined = if self.flags.contains(&"-c") {
            Answer::count(str::from_utf8(&output)?.trim().parse::<u64>()? * count)
        } else {
            Answer::numbered(&output, copies.corpus.lines, count)?
        };
        Ok(Expected { joined, file_by_file: Answer::repeated(&output, count) })
    }
}

pub struct Expected {
    joined: Answer,
    file_by_file: Answer,
}

impl Tool {
    pub fn label(self) -> String {
        match self {
            VERSION_1 => "slpgrep, .slp version 1".into(),
            Self::Ours(suffix) => format!("slpgrep, .{suffix}"),
            Self::Ripgrep => "rg, plain text".into(),
            Self::Grep => "GNU grep, plain text".into(),
            Self::ZstdPipeline => "zstd -dc | rg".into(),
            Self::Lz4Pipeline => "lz4 -dc | rg".into(),
            Self::Ugrep => "ugrep -z, .zst".into(),
            Self::GzipZgrep(suffix) => format!("gzip's zgrep, .{suffix}"),
            Self::BareRead => "bare read, .slp".into(),
        }
    }

    pub fn job(self, copies: &Copies, search: &Search) -> Result<Job> {
        let (bench, flags, rg) = (copies.bench, &search.flags, &search.ripgrep_flags());
        let job = match self {
            Self::Ours(suffix) => Job::new(&bench.zgrep, flags).arg(copies.archive(suffix)?),
            // Left to itself, ripgrep maps its files only when there are few.
            Self::Ripgrep => Job::new("rg", rg).arg("--mmap").args(&copies.text_files()?),
            Self::Grep => Job::new("grep", flags).arg(copies.text()?),
            Self::ZstdPipeline => {
                Job::new("zstd", &["-dcq"]).arg(copies.archive("zst")?).pipe("rg", rg)
            }
            Self::Lz4Pipeline => {
                Job::new("lz4", &["-dcq"]).arg(copies.archive("lz4")?).pipe("rg", rg)
            }
            Self::Ugrep => Job::new("ugrep", &["-zU"]).args(flags).arg(copies.archive("zst")?),
            Self::GzipZgrep(suffix) => {
                Job::new(&bench.gzip_zgrep, flags).arg(copies.archive(suffix)?)
            }
            Self::BareRead => {
                let input = format!("if={}", copies.archive("slp")?.display());
                Job::new("dd", &[&input, "of=/dev/null", "bs=256k", "status=none"])
            }
        };
        Ok(job.locale(search.locale))
    }

    pub fn check(self, expected: &Expected) -> Check {
        match self {
            Self::Ours(_) => Check::Ours(expected.joined),
            Self::Ripgrep => Check::Peer(expected.file_by_file),
            Self::BareRead => Check::Unchecked,
            _ => Check::Peer(expected.joined),
        }
    }
}

/// The milliseconds that each tool took for one search.
pub struct Times(Vec<(Tool, f64)>);

impl Times {
    pub fn of(&self, tool: Tool) -> f64 {
        self.0.iter().find(|entry| entry.0 == tool).expect("the tool was run").1
    }

    /// How many times as fast `tool` was as `other`.
    pub fn speed_up(&self, tool: Tool, other: Tool) -> f64 {
        self.of(other) / self.of(tool)
    }
}

/// Checks each tool's answer and times it. The times also go to standard error.
pub fn compare(copies: &Copies, search: &Search, tools: &[Tool], effort: Effort) -> Result<Times> {
    let expected = search.expected(copies)?;
    let jobs = tools.iter().map(|tool| Ok((tool.check(&expected), tool.job(copies, search)?)));
    let times = race(&jobs.collect::<Result<Vec<_>>>()?, effort)?;
    let times = Times(tools.iter().copied().zip(times).collect());
    eprint!(
        "{} x{}, {}, '{}'",
        copies.corpus.name,
        copies.count,
        search.locale,
        search.flags.join(" ")
    );
    times.0.iter().for_each(|(tool, time)| eprint!("\t{}: {time:.1} ms", tool.label()));
    eprintln!();
    Ok(times)
}
