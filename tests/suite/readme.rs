//! What the README tells a newcomer to do.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::pack::gzip;
use crate::support::{Runnable, SLP, Scratch, ZGREP, skip};

const README: &str = include_str!("../../README.md");

#[test]
fn the_first_command_counts_lines() {
    assert!(README.contains("cargo run --release -- -c ' 404 ' bench-data/access.log.rp"));
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/bench-data/access.log.rp");
    Scratch::new().command(ZGREP).args(["-c", " 404 ", sample]).run().prints("50\n");
}

/// A folder of logs that the README's stanza rotates, with these directives added to it.
struct Rotation(Scratch, &'static str);

impl Rotation {
    fn new(directives: &str) -> Option<Self> {
        let works = |program: &&str| Command::new(program).arg("--version").output().is_ok();
        let Some(logrotate) = ["logrotate", "/usr/sbin/logrotate"].into_iter().find(works) else {
            skip("logrotate is not installed");
            return None;
        };
        let scratch = Scratch::new();
        let stanza = README.split("```").find_map(|block| block.strip_prefix("text\n/var/log/app"));
        let stanza = stanza.unwrap().replace("/usr/local/bin/slp", SLP);
        let stanza = stanza.replace('}', &format!("{directives}\n}}"));
        scratch.write("rotate.conf", scratch.path("logs").display().to_string() + &stanza);
        scratch.write("mail", format!("#!/bin/sh\ncat >>{}\n", scratch.path("sent").display()));
        Some(Self(scratch, logrotate))
    }

    fn rotate(&self, day: &str) {
        let Self(scratch, logrotate) = self;
        scratch.write("logs/app.log", format!("{day} ok\n{day} failed\n"));
        // logrotate refuses what a group may write to.
        for (name, mode) in [("logs", 0o755), ("rotate.conf", 0o644), ("mail", 0o755)] {
            fs::set_permissions(scratch.path(name), Permissions::from_mode(mode)).unwrap();
        }
        let arguments = ["-f", "-s", "state", "-m", "./mail", "rotate.conf"];
        scratch.command(logrotate).args(arguments).run().prints("");
    }
}

#[test]
fn the_logrotate_stanza_makes_archives_and_takes_in_old_rotations() {
    let Some(rotation) = Rotation::new("") else { return };
    let scratch = &rotation.0;
    scratch.write("logs/app.log.1.gz", gzip("sunday failed\n"));
    assert!(README.contains("slp compress --rm /var/log/app/*.gz"));
    scratch.command(SLP).args(["compress", "--rm", "logs/app.log.1.gz"]).run().prints("");
    rotation.rotate("monday");
    rotation.rotate("tuesday");
    scratch.command(ZGREP).args(["-r", "failed", "logs"]).run().prints(
        "logs/app.log.1.slp:tuesday failed\nlogs/app.log.2.slp:monday failed\n\
         logs/app.log.3.slp:sunday failed\n",
    );
    scratch.command(SLP).args(["test", "logs/app.log.1.slp"]).run().prints("");
}

#[test]
fn the_logrotate_stanza_mails_the_text_of_an_expired_log() {
    let Some(rotation) = Rotation::new("rotate 1\nmail root") else { return };
    rotation.rotate("monday");
    rotation.rotate("tuesday");
    assert_eq!(fs::read(rotation.0.path("sent")).unwrap(), b"monday ok\nmonday failed\n");
}

#[test]
fn slp_without_arguments_restores_only_what_is_compressed() {
    let scratch = Scratch::new();
    scratch.command(SLP).feed(gzip("text\n")).prints("text\n");
    for ran in [scratch.command(SLP).feed("text\n"), scratch.command(SLP).run()] {
        assert!(ran.status == Some(2) && ran.stderr.contains("Usage:"), "{ran:?}");
    }
}
