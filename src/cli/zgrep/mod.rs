//! `zgrep`: GNU grep's command line, on compressed files.
//!
//! `shortcut`, `getopt`, `flags` and `settings` read the command line, and `inputs` and `walk` list
//! the files. `run` spreads them over threads, `members` opens archives, and `file` searches one
//! text. `relay` brings what was found to `console`, which writes it in order, or `totals` adds it up,
//! and `hints` may add a word.

mod archive;
mod bookmark;
mod console;
mod crlf;
mod file;
mod flags;
mod getopt;
mod hints;
mod inputs;
mod members;
mod names;
mod patterns;
mod question;
mod relay;
mod run;
mod settings;
mod shortcut;
mod stdout;
mod totals;
mod walk;

use std::env;

use clap::{CommandFactory, FromArgMatches};

use self::flags::Flags;
use self::settings::{NoSearch, Settings};
use self::stdout::Stdout;
use super::message::Messenger;
use crate::system;

const ZGREP: Messenger = Messenger("zgrep");

/// grep's exit statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Selected = 0,
    NoneSelected = 1,
    Trouble = 2,
}

/// The definition of the command line.
pub fn command() -> clap::Command {
    Flags::command()
}

/// Runs the program on the process's arguments, and returns its exit status.
pub fn main() -> u8 {
    system::report_exhaustion(ZGREP.0);
    system::spread_threads();
    system::end_on_closed_pipe();
    system::break_closed_streams();
    let status = match read_command_line() {
        Ok(settings) => run::run(&settings),
        Err(NoSearch::Answered(text)) => {
            let mut stdout = Stdout::new();
            stdout.write(text.as_bytes());
            stdout.close();
            return 0;
        }
        Err(NoSearch::Usage(mistake)) => {
            ZGREP.say(format_args!(
                "{mistake}\nUsage: zgrep [OPTION]... PATTERNS [FILE]...\n\
                 Try 'zgrep --help' for more information."
            ));
            Status::Trouble
        }
        Err(NoSearch::Unreadable(name, error)) => {
            ZGREP.about(name, error);
            Status::Trouble
        }
    };
    status as u8
}

fn read_command_line() -> Result<Settings, NoSearch> {
    let arguments = Vec::from_iter(env::args_os().skip(1));
    if let Some((flags, operands)) = shortcut::read(&arguments) {
        return Settings::new(flags, None, operands);
    }
    let mut command = command().no_binary_name(true);
    command.build();
    let posix = env::var_os("POSIXLY_CORRECT").is_some();
    let split = getopt::split(&command, arguments, posix).map_err(NoSearch::Usage)?;
    let matches = command.try_get_matches_from_mut(split.options).map_err(|error| {
        if !error.use_stderr() {
            return NoSearch::Answered(error.to_string());
        }
        // Keep the cause, and leave out clap's own label and advice.
        let text = error.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next();
        NoSearch::Usage(cause.unwrap_or_default().to_owned())
    })?;
    let flags =
        Flags::from_arg_matches(&matches).map_err(|error| NoSearch::Usage(error.to_string()))?;
    Settings::new(flags, Some(&matches), split.operands)
}
