//! The ways to search a corpus that are compared.

use crate::corpus::Corpus;
use crate::job::{Job, Role, race};
use crate::{Bench, Result};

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

/// One search, as GNU grep's flags.
#[derive(Clone)]
pub struct Search<'a> {
    pub flags: Vec<&'a str>,
    pub locale: &'static str,
    /// Makes ripgrep match bytes, as the others do in the C locale.
    pub needs_bytes: bool,
}

impl<'a> Search<'a> {
    pub fn new(flags: &[&'a str], pattern: &'a str) -> Self {
        Self { flags: [flags, &["-E", "-e", pattern]].concat(), locale: "C", needs_bytes: false }
    }

    fn ripgrep_flags(&self) -> Vec<&str> {
        let mut flags = vec!["--no-config", "--include-zero"];
        flags.extend(self.needs_bytes.then_some("--no-unicode"));
        flags.extend(self.flags.iter().filter(|&&flag| flag != "-E"));
        flags
    }
}

impl Tool {
    pub fn label(self) -> String {
        match self {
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

    pub fn job(self, bench: &Bench, corpus: &Corpus, search: &Search) -> Result<(Role, Job)> {
        let stored = |suffix| corpus.stored(bench, suffix);
        let (flags, rg) = (&search.flags, &search.ripgrep_flags());
        let (role, job) = match self {
            Self::Ours(suffix) => (Role::Ours, Job::new(&bench.zgrep, flags).arg(stored(suffix)?)),
            Self::Ripgrep => (Role::Peer, Job::new("rg", rg).arg(&corpus.text)),
            Self::Grep => (Role::Peer, Job::new("grep", flags).arg(&corpus.text)),
            Self::ZstdPipeline => {
                (Role::Peer, Job::new("zstd", &["-dcq"]).arg(stored("zst")?).pipe("rg", rg))
            }
            Self::Lz4Pipeline => {
                (Role::Peer, Job::new("lz4", &["-dcq"]).arg(stored("lz4")?).pipe("rg", rg))
            }
            Self::Ugrep => {
                (Role::Peer, Job::new("ugrep", &["-zU"]).args(flags).arg(stored("zst")?))
            }
            Self::GzipZgrep(suffix) => {
                (Role::Peer, Job::new(&bench.gzip_zgrep, flags).arg(stored(suffix)?))
            }
            Self::BareRead => {
                let input = format!("if={}", stored("slp")?.display());
                let flags = [&input, "of=/dev/null", "bs=256k", "status=none"];
                (Role::Unchecked, Job::new("dd", &flags))
            }
        };
        Ok((role, job.locale(search.locale)))
    }

    /// For a race among different searches: the answer is checked here, not there.
    pub fn checked_job(
        self,
        bench: &Bench,
        corpus: &Corpus,
        search: &Search,
    ) -> Result<(Role, Job)> {
        let (_, job) = self.job(bench, corpus, search)?;
        if job.answer()? != Self::Grep.job(bench, corpus, search)?.1.answer()? {
            return Err(format!("wrong answer: {job:?}").into());
        }
        Ok((Role::Unchecked, job))
    }
}

/// Each tool's time, once its answer has been checked against GNU grep's on the text.
pub fn compare(
    bench: &Bench,
    corpus: &Corpus,
    search: &Search,
    tools: &[Tool],
) -> Result<Vec<f64>> {
    let expected = Tool::Grep.job(bench, corpus, search)?.1.answer()?;
    let jobs = tools.iter().map(|tool| tool.job(bench, corpus, search));
    let times = race(&jobs.collect::<Result<Vec<_>>>()?, Some(expected), bench.runs)?;
    eprintln!("{} {} {:?}: {times:.1?}", corpus.name, search.locale, search.flags);
    Ok(times)
}
