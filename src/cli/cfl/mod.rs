//! `cfl`: questions about all the words of a context-free grammar.

mod args;
mod input;
mod questions;
mod report;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use clap::{CommandFactory, Parser};

use super::message::Messenger;
use crate::cfl::Limits;
use crate::cfl::budget::{Budget, Stop};
use args::{Args, Question};
use report::{Answer, Report};

const CFL: Messenger = Messenger("cfl");

const ERROR_STATUS: u8 = 2;

/// Why a question got neither a yes nor a no.
enum Failure {
    Stopped(Stop),
    /// The message names the input at fault.
    Input(String),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// The command line, for help, man pages and completions.
pub fn command() -> clap::Command {
    Args::command()
}

/// Runs the program.
pub fn main() -> ExitCode {
    let Args { question, timeout, memory, json } = Args::parse();
    let report = match answer_in_time(question, Limits::new(timeout, memory)) {
        Ok(report) => report,
        Err(Failure::Stopped(stop)) => Report::from(Answer::Unknown(stop)),
        Err(Failure::Input(message)) => {
            CFL.say(message);
            return ERROR_STATUS.into();
        }
    };
    let mut output = BufWriter::new(io::stdout().lock());
    let written = if json { report.write_json(&mut output) } else { report.write(&mut output) };
    match written.and_then(|()| output.flush()) {
        // `head -1` wants only the verdict.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            CFL.about("write error", crate::error::Error::from(error));
            ERROR_STATUS.into()
        }
        _ => {
            if let Some(remark) = report.remark().filter(|_| !json) {
                CFL.say(remark);
            }
            report.status().into()
        }
    }
}

/// The procedures watch the clock themselves, but a read from a pipe cannot. So the work is done
/// on another thread, which ends with the process if it is late.
fn answer_in_time(question: Question, limits: Limits) -> Result<Report, Failure> {
    let (sender, receiver) = mpsc::channel();
    let work = move || sender.send(questions::answer(&question, &Budget::new(limits))).ok();
    // Patterns are compiled by recursion, within limits that suit a main thread's stack.
    let worker = thread::Builder::new().stack_size(8 << 20).spawn(work);
    worker.map_err(|error| Failure::Input(format!("cannot start a thread: {error}")))?;
    receiver.recv_timeout(limits.time).unwrap_or_else(|error| match error {
        RecvTimeoutError::Timeout => Err(Stop::Time.into()),
        RecvTimeoutError::Disconnected => Err(Failure::Input("internal error".to_owned())),
    })
}
