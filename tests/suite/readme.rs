//! What the README tells a newcomer to do.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::{Runnable, SLP, Scratch, ZGREP, skip};

const README: &str = include_str!("../../README.md");

#[test]
fn the_first_command_counts_lines() {
    assert!(README.contains("cargo run --release -- -c ' 404 ' bench-data/access.log.rp"));
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/bench-data/access.log.rp");
    Scratch::new().command(ZGREP).args(["-c", " 404 ", sample]).run().prints("50\n");
}

#[test]
fn the_logrotate_stanza_makes_archives() {
    let works = |program: &&str| Command::new(program).arg("--version").output().is_ok();
    let Some(logrotate) = ["logrotate", "/usr/sbin/logrotate"].into_iter().find(works) else {
        return skip("logrotate is not installed");
    };
    let scratch = Scratch::new();
    let stanza = README.split("```").find_map(|block| block.strip_prefix("text\n/var/log/app"));
    let stanza = scratch.path("logs").display().to_string() + stanza.unwrap();
    scratch.write("rotate.conf", stanza.replace("/usr/local/bin/slp", SLP));
    for day in ["monday", "tuesday"] {
        scratch.write("logs/app.log", format!("{day} ok\n{day} failed\n"));
        // logrotate refuses what a group may write to.
        for (name, mode) in [("logs", 0o755), ("rotate.conf", 0o644)] {
            fs::set_permissions(scratch.path(name), Permissions::from_mode(mode)).unwrap();
        }
        scratch.command(logrotate).args(["-f", "-s", "state", "rotate.conf"]).run().prints("");
    }
    let found = scratch.command(ZGREP).args(["-r", "failed", "logs"]).run();
    found.prints("logs/app.log.1.slp:tuesday failed\nlogs/app.log.2.slp:monday failed\n");
    scratch.command(SLP).args(["test", "logs/app.log.1.slp"]).run().prints("");
}
