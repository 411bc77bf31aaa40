//! Runs whole processes in alternation, and checks that they agree.

use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::Result;

/// A slow job stops after three runs once it has had this long.
const TIME_PER_JOB: Duration = Duration::from_millis(700);

/// A command, or a pipeline of them.
#[derive(Clone, Debug)]
pub struct Job {
    stages: Vec<Vec<OsString>>,
    locale: &'static str,
}

/// A digest of what a job printed.
pub type Answer = (u64, u32);

/// What a job's answer is held to.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It must give the expected answer, or the benchmark fails.
    Ours,
    /// If it gives another answer, it gets no time.
    Peer,
    Unchecked,
}

impl Job {
    pub fn new(program: impl AsRef<OsStr>, flags: &[&str]) -> Self {
        Self { stages: Vec::new(), locale: "C" }.pipe(program, flags)
    }

    pub fn pipe(mut self, program: impl AsRef<OsStr>, flags: &[&str]) -> Self {
        self.stages.push(vec![program.as_ref().to_owned()]);
        self.args(flags)
    }

    pub fn args(mut self, arguments: &[impl AsRef<OsStr>]) -> Self {
        let stage = self.stages.last_mut().expect("a job has a stage");
        stage.extend(arguments.iter().map(|argument| argument.as_ref().to_owned()));
        self
    }

    pub fn arg(self, argument: impl AsRef<OsStr>) -> Self {
        self.args(&[argument])
    }

    pub fn locale(self, locale: &'static str) -> Self {
        Self { locale, ..self }
    }

    fn spawn(&self, output: Stdio) -> Result<Vec<Child>> {
        let (mut children, mut output) = (Vec::<Child>::new(), Some(output));
        for stage in &self.stages {
            let input = children.last_mut().and_then(|child| child.stdout.take());
            let is_last = children.len() + 1 == self.stages.len();
            let child = Command::new(&stage[0])
                .args(&stage[1..])
                .env("LC_ALL", self.locale)
                // Cargo's library path would slow the start of every process.
                .env_remove("LD_LIBRARY_PATH")
                .stdin(input.map_or(Stdio::null(), Stdio::from))
                .stdout(output.take_if(|_| is_last).unwrap_or_else(Stdio::piped))
                .spawn();
            children.push(child.map_err(|error| format!("{}: {error}", stage[0].display()))?);
        }
        Ok(children)
    }

    fn wait(&self, children: Vec<Child>) -> Result<()> {
        for mut child in children {
            if !matches!(child.wait()?.code(), Some(0 | 1)) {
                return Err(format!("failed: {:?}", self.stages).into());
            }
        }
        Ok(())
    }

    /// Runs with the output going to `output`.
    pub fn run_into(&self, output: impl Into<Stdio>) -> Result<Duration> {
        let start = Instant::now();
        self.wait(self.spawn(output.into())?)?;
        Ok(start.elapsed())
    }

    /// Runs with the output going to a pipe: grep stops early when it writes to /dev/null.
    fn run(&self, mut take: impl FnMut(&[u8])) -> Result<Duration> {
        let mut buffer = vec![1; 128 << 10];
        let start = Instant::now();
        let mut children = self.spawn(Stdio::piped())?;
        let mut output =
            children.last_mut().and_then(|child| child.stdout.take()).ok_or("no pipe")?;
        while let count @ 1.. = output.read(&mut buffer)? {
            take(&buffer[..count]);
        }
        self.wait(children)?;
        Ok(start.elapsed())
    }

    pub fn output(&self) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        self.run(|bytes| output.extend_from_slice(bytes))?;
        Ok(output)
    }

    pub fn answer(&self) -> Result<Answer> {
        let (mut len, mut checksum) = (0, crc32fast::Hasher::new());
        self.run(|bytes| {
            len += bytes.len() as u64;
            checksum.update(bytes);
        })?;
        Ok((len, checksum.finalize()))
    }

    /// The most resident memory of the last stage, in MB, as GNU time reports it.
    pub fn peak_memory(&self) -> Result<f64> {
        let report = tempfile::NamedTempFile::new()?;
        let mut timed = self.clone();
        let prefix = ["time", "-q", "-f", "%M", "-o"].map(OsString::from);
        let stage = timed.stages.last_mut().expect("a job has a stage");
        stage.splice(0..0, prefix.into_iter().chain([report.path().into()]));
        timed.run(|_| ())?;
        Ok(std::fs::read_to_string(report.path())?.trim().parse::<f64>()? * 1024.0 / 1e6)
    }
}

/// The median time of each job in milliseconds, or NaN for a peer that gives another answer.
pub fn race(jobs: &[(Role, Job)], expected: Option<Answer>, runs: usize) -> Result<Vec<f64>> {
    let mut times: Vec<Option<Vec<Duration>>> = Vec::new();
    for (role, job) in jobs {
        let agrees = Some(job.answer()?) == expected || *role == Role::Unchecked;
        if !agrees && *role == Role::Ours {
            return Err(format!("wrong answer: {job:?}").into());
        }
        times.push(agrees.then(Vec::new));
    }
    for run in 0..runs {
        for ((_, job), times) in jobs.iter().zip(&mut times) {
            if let Some(times) = times
                && (run < 3 || times.iter().sum::<Duration>() < TIME_PER_JOB)
            {
                times.push(job.run(|_| ())?);
            }
        }
    }
    let median = |mut times: Vec<Duration>| {
        times.sort();
        times[times.len() / 2].as_secs_f64() * 1e3
    };
    Ok(times.into_iter().map(|times| times.map_or(f64::NAN, median)).collect())
}
