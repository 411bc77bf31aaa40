//! For tests that cannot run without an outside tool.

use std::io::{self, Write};
use std::{env, thread};

/// Says why a test does less than it could, past the harness's capture of output. Under `CI=true`
/// it fails the test, since nobody would read the note.
pub fn skip(reason: &str) {
    let test = thread::current().name().unwrap_or("a test").to_owned();
    assert!(env::var_os("CI").is_none_or(|ci| ci != "true"), "{test} cannot run: {reason}");
    io::stderr().write_all(format!("{test} skipped: {reason}\n").as_bytes()).unwrap();
}
