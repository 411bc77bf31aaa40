//! `zgrep`, as its users run it.

mod differential;
mod extras;
mod faults;
mod hints;
mod isolation;
mod like_grep;
mod line_limits;
mod members;
mod output_archive;
mod periods;
mod pipes;
mod questions;
mod samples;
mod shards;
mod skipping;
mod unread;

use std::process::Command;

use crate::pack;
use crate::support::{Ran, Runnable, Scratch, ZGREP};

impl Scratch {
    /// `zgrep` with arguments that are separated by single spaces.
    fn zgrep(&self, arguments: &str) -> Command {
        let mut command = self.command(ZGREP);
        command.args(arguments.split(' '));
        command
    }

    fn search(&self, arguments: &str) -> Ran {
        self.zgrep(arguments).run()
    }

    /// Runs a script in which `$0` is our `zgrep`.
    fn shell(&self, script: &str) -> Ran {
        self.command("bash").args(["-c", script, ZGREP]).run()
    }
}

/// What `seq COUNT` prints.
fn numbers(count: u32) -> String {
    (1..=count).map(|number| format!("{number}\n")).collect()
}
