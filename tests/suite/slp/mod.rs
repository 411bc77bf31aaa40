//! The `slp` program.

mod commands;
mod ranges;
mod safety;

use std::fs;
use std::io::Write;
use std::path::Path;

use crate::support::{Ran, Runnable, SLP, Scratch};

/// Runs `slp` with arguments that are separated by spaces.
fn slp(scratch: &Scratch, arguments: &str) -> Ran {
    scratch.command(SLP).args(arguments.split(' ')).run()
}

#[track_caller]
fn assert_fails(ran: &Ran, message: &str) {
    assert!(
        ran.status == Some(2) && ran.stderr.contains(message),
        "{:?}: {}",
        ran.status,
        ran.stderr
    );
}

fn read(scratch: &Scratch, name: &str) -> Vec<u8> {
    fs::read(scratch.path(name)).unwrap()
}

/// Every name in the directory, hidden ones too.
fn listing(scratch: &Scratch) -> Vec<String> {
    let entries = fs::read_dir(scratch.path(".")).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn golden(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("formats/samples").join(name)).unwrap()
}

fn log(lines: u64) -> Vec<u8> {
    let mut text = Vec::new();
    for line in 1..=lines {
        writeln!(text, "{line} GET /item/{} 200", line * line % 97).unwrap();
    }
    text
}
