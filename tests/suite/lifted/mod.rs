//! `slp` and `zgrep` on archives with lifted blocks.

mod archiving;
mod searching;

use std::ops::Range;

use fastrand::Rng;
use serde_json::Value;

use crate::logs::{FIELDS, log_of};
use crate::support::{Ran, Runnable, SLP, Scratch, ZGREP};

/// What `slp info --json` says of a sound archive.
pub fn info(archive: &[u8]) -> Value {
    let ran = Scratch::new().command(SLP).args(["info", "--json"]).feed(archive);
    assert_eq!(ran.status, Some(0), "{ran:?}");
    serde_json::from_slice(&ran.stdout).unwrap()
}

/// A log as `log`, and as `log.slp` in several blocks that are all lifted.
struct Log {
    scratch: Scratch,
    text: Vec<u8>,
    archive: Vec<u8>,
}

impl Log {
    fn new() -> Self {
        let fields = ["size", "hex"].map(|name| *FIELDS.iter().find(|it| it.0 == name).unwrap());
        let (scratch, mut text) = (Scratch::new(), log_of(&mut Rng::with_seed(1), &fields, 2400));
        text.truncate(96_000);
        let mut compress = scratch.command(SLP);
        let archive = compress.args(["compress", "--block-size=25000"]).feed(&text).stdout;
        assert_eq!([&info(&archive)["blocks"], &info(&archive)["lifted_blocks"]], [4, 4]);
        scratch.write("log", &text).write("log.slp", &archive);
        Self { scratch, text, archive }
    }

    /// Runs `slp` with arguments that are separated by spaces.
    fn slp(&self, arguments: &str) -> Ran {
        self.scratch.command(SLP).args(arguments.split(' ')).run()
    }

    fn zgrep(&self, arguments: &str) -> Ran {
        self.scratch.command(ZGREP).args(arguments.split(' ')).run()
    }
}

/// Where the frames of a sound archive lie. No body holds what looks like a header.
fn frames(archive: &[u8]) -> Vec<Range<usize>> {
    let starts: Vec<_> = memchr::memmem::find_iter(archive, b"\x89SLP").collect();
    let ends = starts[1..].iter().copied().chain([archive.len()]);
    starts.iter().zip(ends).map(|(&start, end)| start..end).collect()
}
