//! Hints, which change neither the output nor the status.

use super::numbers;
use super::pack::{gzip, slp, tar, xz, zip};
use crate::support::{Runnable, Scratch, Terminal};

#[test]
fn members_are_hinted_at_once_if_nothing_matched() {
    let (dir, inner) = (Scratch::new(), gzip(numbers(999)));
    let archive = tar(&[("a.gz", &inner)]);
    let hint = |name| {
        format!(
            "zgrep: hint: nothing matched, but {name} holds files or compressed data; try --members\n"
        )
    };
    dir.write("other", "777\n");
    for stored in [
        gzip(&inner),
        xz(&inner),
        gzip(&archive),
        slp(&archive, &[]),
        slp(&archive, &["--format", "Z"]),
        zip(&[("text", b"x\n"), ("a.gz", &inner)]),
        archive,
    ] {
        dir.write("a", &stored).search("777 a a").is("", &hint("a"), 1);
        dir.zgrep("-c 777").feed(&stored).is("0\n", &hint("(standard input)"), 1);
        dir.search("-h 777 a other").prints("777\n");
        dir.search("-h --members 777 a").prints("777\n");
        for silent in ["-q 777 a", "-s 777 a", "--members 7777 a"] {
            dir.search(silent).is("", "", 1);
        }
    }
}

#[test]
fn bytes_that_were_not_decoded_are_hinted_at() {
    const PACKED: &str = "has compressed data or an archive after plain text";
    let dir = Scratch::new();
    for (name, stored, cause) in [
        ("a", [&b"plain\n"[..], &gzip(numbers(999))].concat(), PACKED),
        ("a", [&b"no newline"[..], &gzip(numbers(999))].concat(), PACKED),
        ("a", [&[b'a'; 4 << 10][..], &xz(numbers(999)), &[b'a'; 256 << 10]].concat(), PACKED),
        ("a", [gzip("x\n"), gzip(tar(&[("a.gz", &gzip(numbers(999)))]))].concat(), PACKED),
        ("a.gz", [&gzip("x\n")[..], b"\x01\x02\x03"].concat(), "has bytes in no known format"),
        ("a.gz", b"\x01\x02\x03\x04".to_vec(), "is not in gzip format"),
    ] {
        for arguments in ["777", "-a 777", "--members 777"] {
            let ran = dir.write(name, &stored).zgrep(arguments).arg(name).run();
            let hint = format!("zgrep: hint: nothing matched, but {name} {cause}");
            assert!(ran.status == Some(1) && ran.stderr.starts_with(&hint), "{ran:?}");
        }
    }
}

#[test]
fn patterns_that_end_in_cr_are_hinted_at_even_if_others_matched() {
    let dir = Scratch::new();
    dir.write("list", "one\ntwo\r\n").write("unix", "one\ntwo\n").write("dos", "one\r\ntwo\r\n");
    let hint =
        "zgrep: hint: list:2: this pattern ends in CR, and the text's lines do not; try --crlf\n";
    dir.search("-f list unix").is("one\n", hint, 0);
    dir.search("-vf list unix").is("two\n", hint, 0);
    dir.zgrep("-cf list").feed("one\n").is("1\n", hint, 0);
    dir.search("-cf list dos").prints("2\n");
    dir.search("--crlf -cf list unix").prints("2\n");
    dir.search("-sf list unix").prints("one\n");
    dir.search("-qf list unix").prints("");
}

#[test]
fn a_blank_pattern_among_others_is_hinted_at_on_a_terminal() {
    let dir = Scratch::new();
    dir.write("list", "one\n\ntwo\n").write("blank", "\n").write("a", "one\nother\n");
    dir.search("-cf list a").prints("2\n");
    let hint = "zgrep: hint: list:2: a blank line is a pattern that matches every line\n";
    for (arguments, count, shown) in [
        ("-cf list a", "2\n", hint),
        ("-cf blank a", "2\n", ""),
        ("-cxf list a", "1\n", ""),
        ("-csf list a", "2\n", ""),
    ] {
        let terminal = Terminal::new();
        dir.zgrep(arguments).stderr(terminal.stream()).run().prints(count);
        assert_eq!(terminal.shown(), shown, "{arguments}");
    }
}
