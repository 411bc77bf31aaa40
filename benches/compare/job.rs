//! Runs whole processes.

use std::ffi::{OsStr, OsString};
use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

use crate::Result;
use crate::answer::Answer;

/// A command, or a pipeline of them.
#[derive(Clone, Debug)]
pub struct Job {
    stages: Vec<Vec<OsString>>,
    locale: &'static str,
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

    fn spawn(&self, input: Stdio, output: Stdio) -> Result<Vec<Child>> {
        let (mut children, mut output) = (Vec::<Child>::new(), Some(output));
        let mut input = Some(input);
        for stage in &self.stages {
            let previous = children.last_mut().and_then(|child| child.stdout.take());
            let is_last = children.len() + 1 == self.stages.len();
            let child = Command::new(&stage[0])
                .args(&stage[1..])
                .env("LC_ALL", self.locale)
                // Cargo's library path would slow the start of every process.
                .env_remove("LD_LIBRARY_PATH")
                .stdin(previous.map(Stdio::from).or(input.take()).ok_or("no pipe")?)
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
    pub fn run_into(&self, output: impl Into<Stdio>) -> Result<()> {
        self.wait(self.spawn(Stdio::null(), output.into())?)
    }

    /// Runs with the output going to a pipe: grep stops early when it writes to /dev/null.
    pub fn run(&self, mut take: impl FnMut(&[u8])) -> Result<Duration> {
        let mut buffer = vec![1; 128 << 10];
        let start = Instant::now();
        let mut children = self.spawn(Stdio::null(), Stdio::piped())?;
        let mut output =
            children.last_mut().and_then(|child| child.stdout.take()).ok_or("no pipe")?;
        while let count @ 1.. = output.read(&mut buffer)? {
            take(&buffer[..count]);
        }
        self.wait(children)?;
        Ok(start.elapsed())
    }

    /// `None` if a job of one stage fails, or has to be stopped at `limit`.
    pub fn run_within(&self, limit: Duration) -> Result<Option<(Duration, Answer)>> {
        let (mut buffer, mut answer) = (vec![1; 128 << 10], Answer::default());
        let start = Instant::now();
        let mut child = self.spawn(Stdio::null(), Stdio::piped())?.pop().ok_or("no stage")?;
        let mut output = child.stdout.take().ok_or("no pipe")?;
        let (is_running, ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let child = &mut child;
            scope.spawn(move || {
                if ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                    _ = child.kill();
                }
            });
            while let Ok(count @ 1..) = output.read(&mut buffer) {
                answer.push(&buffer[..count]);
            }
            drop(is_running);
        });
        Ok(matches!(child.wait()?.code(), Some(0 | 1)).then(|| (start.elapsed(), answer)))
    }

    pub fn output(&self) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        self.run(|bytes| output.extend_from_slice(bytes))?;
        Ok(output)
    }

    pub fn answer(&self) -> Result<Answer> {
        let mut answer = Answer::default();
        self.run(|bytes| answer.push(bytes))?;
        Ok(answer)
    }

    /// The same job, with its last stage run by another program.
    pub fn under(mut self, program: &str, flags: &[&str]) -> Self {
        let stage = self.stages.last_mut().expect("a job has a stage");
        stage.splice(0..0, [&program].into_iter().chain(flags).map(OsString::from));
        self
    }

    pub fn gauged(self, gauge: &MemoryGauge) -> Self {
        self.under("time", &["-q", "-f", "%M", "-o", &gauge.0.path().to_string_lossy()])
    }

    pub fn peak_megabytes(&self) -> Result<f64> {
        let gauge = MemoryGauge::new()?;
        self.clone().gauged(&gauge).run(|_| ())?;
        gauge.peak_megabytes()
    }
}

/// Receives the most resident memory of a job.
pub struct MemoryGauge(NamedTempFile);

impl MemoryGauge {
    pub fn new() -> Result<Self> {
        Ok(Self(NamedTempFile::new()?))
    }

    pub fn peak_megabytes(&self) -> Result<f64> {
        Ok(std::fs::read_to_string(self.0.path())?.trim().parse::<f64>()? * 1024.0 / 1e6)
    }
}

/// Pipes what `produce` writes to all the jobs at once, and returns what each printed. That must
/// fit in a pipe, since it is read only at the end.
pub fn feed(jobs: &[Job], produce: impl FnOnce(&mut Tee) -> io::Result<()>) -> Result<Vec<String>> {
    let (mut running, mut tee) = (Vec::new(), Tee(Vec::new()));
    for job in jobs {
        let ((input, to_job), (from_job, output)) = (io::pipe()?, io::pipe()?);
        running.push((job, job.spawn(input.into(), output.into())?, from_job));
        tee.0.push(to_job);
    }
    let produced = produce(&mut tee);
    drop(tee);
    let mut outputs = Vec::new();
    for (job, children, output) in running {
        outputs.push(io::read_to_string(output)?);
        job.wait(children)?;
    }
    produced?;
    Ok(outputs)
}

/// Writes the same bytes to several pipes.
pub struct Tee(Vec<io::PipeWriter>);

impl Write for Tee {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.iter_mut().try_for_each(|pipe| pipe.write_all(bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
