//! `cfl`: questions about all the words of a context-free grammar.

mod args;
mod blocks;
mod grammars;
mod idioms;
mod input;
mod questions;
mod report;
mod warnings;
mod watchdog;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use super::message::Messenger;
use crate::cfl::Limits;
use crate::cfl::budget::Stop;
use args::Args;
use report::{Answer, Report};
use warnings::Warnings;

const CFL: Messenger = Messenger("cfl");

const ERROR_STATUS: u8 = 2;

/// Why a question got neither a yes nor a no.
enum Failure {
    Stopped(Stop),
    /// The message names what is at fault.
    Error(String),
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
    let limits = Limits::new(timeout, memory);
    let warnings = Warnings::default();
    let noted = warnings.clone();
    let report = match watchdog::run(limits, move |it| questions::answer(&question, &noted, it)) {
        Ok(report) => report,
        Err(Failure::Stopped(stop)) => Report::from(Answer::Unknown(stop)),
        Err(Failure::Error(message)) => {
            CFL.say(message);
            return ERROR_STATUS.into();
        }
    };
    let mut output = BufWriter::new(io::stdout().lock());
    let written = if json {
        report.write_json(&warnings.all(), &mut output)
    } else {
        report.write(&mut output)
    };
    match written.and_then(|()| output.flush()).and_then(|()| crate::system::close_stdout()) {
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
