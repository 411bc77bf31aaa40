//! `zgrep`, as its users run it.

mod differential;
mod extras;
mod faults;
mod like_grep;
mod output_archive;
mod pack;
mod pipes;
mod samples;
mod shards;

use std::process::Command;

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
}

/// What `seq COUNT` prints.
fn numbers(count: u32) -> String {
    (1..=count).map(|number| format!("{number}\n")).collect()
}
