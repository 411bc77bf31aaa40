//! Pipes that close early, stay open, or never end.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ChildStdin, Stdio};

use super::numbers;
use super::pack::{gzip, slp};
use crate::support::{Runnable, Scratch, await_end};

/// Starts a search whose standard input has had `text`, and stays open while the pipe is kept.
fn start(dir: &Scratch, arguments: &str, text: impl AsRef<[u8]>) -> (Child, ChildStdin) {
    let mut child = dir.zgrep(arguments).stdin(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(text.as_ref()).unwrap();
    (child, pipe)
}

fn first_line(child: &mut Child) -> String {
    BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap()
}

#[test]
fn a_closed_pipe_ends_the_search_silently() {
    let dir = Scratch::new();
    dir.write("big.gz", gzip(numbers(300_000)));
    for arguments in ["1 big.gz", "-h 1 big.gz big.gz"] {
        let mut child = dir.zgrep(arguments).spawn().unwrap();
        assert_eq!(first_line(&mut child), "1");
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.signal(), output.stderr), (Some(libc::SIGPIPE), Vec::new()));
    }
}

#[test]
fn a_search_that_has_its_answer_does_not_wait_for_more_input() {
    let dir = Scratch::new();
    dir.write("a", "foo\n");
    for (arguments, input, output) in [
        ("-q foo", "foo\n", ""),
        ("-q foo a -", "", ""),
        ("-q foo - a", "foo\n", ""),
        ("-l foo - a", "foo\n", "(standard input)\na\n"),
        ("-m1 -A1 foo", "foo\nbar\n", "foo\nbar\n"),
        ("-cm2 foo", "foo\nfoo\n", "2\n"),
    ] {
        let (child, _open) = start(&dir, arguments, input);
        await_end(child).prints(output);
    }
}

#[test]
fn a_whole_archive_is_searched_while_its_pipe_stays_open() {
    let dir = Scratch::new();
    for text in ["foo\n".to_owned(), "bar\n".repeat(5000) + "foo\n"] {
        let (child, _open) = start(&dir, "-m1 foo", slp(text, &[]));
        await_end(child).prints("foo\n");
    }
}

#[test]
fn lines_of_a_slow_pipe_are_printed_as_they_come() {
    let dir = Scratch::new();
    dir.write("a", "bar\n");
    for (arguments, line) in
        [("--line-buffered foo", "foo"), ("-h foo a -", "foo"), ("-h bar a -", "bar")]
    {
        let (mut child, pipe) = start(&dir, arguments, "foo\n");
        assert_eq!(first_line(&mut child), line);
        drop(pipe);
        await_end(child).prints("");
    }
}

#[test]
fn standard_input_is_read_once_however_often_it_is_named() {
    Scratch::new().zgrep("-hc foo - -").feed(gzip("foo\n")).prints("1\n0\n");
}
