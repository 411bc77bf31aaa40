//! `slp`: makes, restores, verifies and describes archives.
//!
//! `compress`, `decompress` and `inspect` are the commands. The first two share `convert`, which
//! sees to it that nothing is lost on the way from an `input` to an `output`.

mod bare;
mod breakdown;
mod compress;
mod convert;
mod decompress;
mod flags;
mod input;
mod inspect;
mod output;
mod progress;
mod remarks;
mod text_stream;

use std::ffi::{OsStr, OsString};
use std::fmt::Display;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::flags::{Action, Flags};
use self::input::Input;
use super::message::Messenger;
use crate::error::Error;

const SLP: Messenger = Messenger("slp");
const TROUBLE: u8 = 2;

/// The definition of the command line.
pub fn command() -> clap::Command {
    Flags::command()
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    crate::system::prepare_heap();
    crate::system::spread_threads();
    crate::system::report_exhaustion(SLP.0);
    crate::system::end_on_closed_pipe();
    crate::system::break_closed_streams();
    if let Some(is_success) = bare::run() {
        return status(is_success);
    }
    status(match Flags::parse().action {
        Action::Compress(flags) => compress::run(&flags),
        Action::Decompress(flags) => decompress::run(&flags),
        Action::Test(flags) => inspect::test(&flags),
        Action::Info(flags) => inspect::info(&flags),
    })
}

fn status(is_success: bool) -> ExitCode {
    let closes = || {
        let closed = crate::system::close_stdout().map_err(Error::from);
        closed.inspect_err(|error| SLP.about(output::STDOUT_NAME, error)).is_ok()
    };
    if is_success && closes() { ExitCode::SUCCESS } else { ExitCode::from(TROUBLE) }
}

/// Why the work on one input did not succeed.
enum Failure {
    /// A file's name, and what is wrong with it.
    About(OsString, String),
    /// The messages are out already.
    Reported,
}

impl Failure {
    fn about(name: impl AsRef<OsStr>, cause: impl Display) -> Self {
        Self::About(name.as_ref().to_owned(), cause.to_string())
    }
}

/// Works on every input, whatever happens to the others, and tells whether all went well.
fn for_each(inputs: &[Input], mut work: impl FnMut(&Input) -> Result<(), Failure>) -> bool {
    let mut is_success = true;
    for failure in inputs.iter().filter_map(|input| work(input).err()) {
        is_success = false;
        if let Failure::About(name, cause) = failure {
            SLP.about(name, cause);
        }
    }
    is_success
}
