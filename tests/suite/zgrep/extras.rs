//! What `zgrep` has beyond grep: JSON, CRLF, byte-order marks, statistics.

use serde_json::{Value, json};

use super::pack::{gzip, slp};
use crate::support::{Ran, Runnable, Scratch};

fn objects(ran: &Ran) -> Vec<Value> {
    let lines = str::from_utf8(&ran.stdout).unwrap().lines();
    lines.map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn json_has_lines_context_and_matches() {
    let dir = Scratch::new();
    dir.write("a\"", gzip(b"\t\"\\\nab ab\n\n\n\xffab\n"));
    let found = |start: u32| json!({"start": start, "end": start + 2, "text": "ab"});
    let expected = [
        json!({"type": "context", "path": "a\"", "line": 1, "offset": 0, "text": "\t\"\\", "matches": []}),
        json!({"type": "match", "path": "a\"", "line": 2, "offset": 4, "text": "ab ab", "matches": [found(0), found(3)]}),
        json!({"type": "context", "path": "a\"", "line": 4, "offset": 11, "text": "", "matches": []}),
        json!({"type": "match", "path": "a\"", "line": 5, "offset": 12, "text_base64": "/2Fi", "matches": [found(1)]}),
    ];
    for locale in ["C", "C.utf8"] {
        let ran = dir.zgrep("--json --color=always -B1 ab a\"").env("LC_ALL", locale).run();
        assert_eq!(objects(&ran), expected);
    }
}

#[test]
fn json_has_counts_names_and_binary_files() {
    let dir = Scratch::new();
    dir.write("a", "x\0\n").write("b", "y\n");
    for (arguments, expected) in [
        ("-c y b", json!({"type": "count", "path": "b", "count": 1})),
        ("-l y a b", json!({"type": "file", "path": "b", "matched": true})),
        ("-L y a b", json!({"type": "file", "path": "a", "matched": false})),
        ("x a", json!({"type": "binary", "path": "a"})),
    ] {
        assert_eq!(objects(&dir.search(&format!("--json {arguments}"))), [expected]);
    }
}

#[test]
fn crlf_lets_a_cr_end_a_line_and_leaves_it_in_the_output() {
    let dir = Scratch::new();
    dir.write("a", gzip("foo\r\nfoo\nfood\r\n")).write("patterns", "foo\r\nbar\r\n");
    dir.search("--crlf foo$ a").prints("foo\r\nfoo\n");
    dir.search("--crlf -cxFf patterns a").prints("2\n");
    dir.search("--crlf -o o.$ a").prints("oo\noo\nod\n");
}

#[test]
fn crlf_is_hinted_at_only_if_it_would_help() {
    let dir = Scratch::new();
    dir.write("dos", gzip("foo\r\n")).write("unix", "foo\n").write("patterns", "foo\r\n");
    let is_hint = |ran: Ran, stdout: &str| {
        assert_eq!((ran.status, &ran.stdout[..]), (Some(1), stdout.as_bytes()));
        assert!(ran.stderr.contains("--crlf") && ran.stderr.lines().count() == 1, "{ran:?}");
    };
    is_hint(dir.search("foo$ dos"), "");
    is_hint(dir.search("-hcx foo dos dos"), "0\n0\n");
    is_hint(dir.search("-Ff patterns unix"), "");
    is_hint(dir.zgrep("foo$").feed("foo\r\n"), "");
    is_hint(dir.zgrep("-f patterns").feed("foo\n"), "");
    for arguments in ["bar$ dos", "bar dos", "-q foo$ dos", "-s foo$ dos", "--crlf bar$ dos"] {
        dir.search(arguments).is("", "", 1);
    }
    dir.zgrep("bar\\$").feed("foo\r\n").is("", "", 1);
    dir.search("-h foo$ dos unix").prints("foo\n");
}

#[test]
fn marked_text_is_searched_as_utf8_unless_u_is_given() {
    let dir = Scratch::new();
    dir.write("le", gzip(utf16("né\nb\n", u16::to_le_bytes)));
    dir.write("be", slp(utf16("né\nb\n", u16::to_be_bytes), &[]));
    dir.write("u8", "\u{feff}né\nb\n");
    dir.search("-nx né le be u8").prints("le:1:né\nbe:1:né\nu8:1:\u{feff}né\n");
    dir.search("-ob ^n u8").prints("3:n\n");
    dir.search("-U ^né le be u8").is("", "", 1);
}

#[test]
fn pattern_files_may_carry_a_mark() {
    let dir = Scratch::new();
    dir.write("a", "né\nb\nc\n");
    let text = "né\nc\n";
    let utf8 = format!("\u{feff}{text}").into_bytes();
    for patterns in [utf8, utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)] {
        dir.write("patterns", patterns).search("-f patterns a").prints(text);
    }
    dir.write("patterns", "\u{feff}").search("-f patterns a").is("", "", 1);
    dir.write("patterns", "\u{feff}b\n").search("-Uf patterns a").is("", "", 1);
}

#[test]
fn ten_thousand_strings_are_searched() {
    let dir = Scratch::new();
    let ids =
        |step: usize| (0..30_000).step_by(step).map(|id| format!("id{id}.\n")).collect::<String>();
    dir.write("ids", ids(3)).write("a.slp", slp(ids(2), &[]));
    dir.search("-Ff ids a.slp").prints(ids(6));
}

#[test]
fn format_overrides_detection() {
    let dir = Scratch::new();
    dir.write("a", gzip("foo\n".repeat(99))).search("--format plain -c foofoo a").is("0\n", "", 1);
    dir.search("--format gzip -c foo a").prints("99\n");
    assert_eq!(dir.search("--format xz foo a").status, Some(2));
}

#[test]
fn stats_show_that_counting_expands_nothing() {
    let dir = Scratch::new();
    dir.write("a", slp("foo bar\nbaz\n".repeat(9999), &["--format", "rp"]));
    let ran = dir.search("--stats -c foo a");
    assert_eq!(ran.stdout, b"9999\n");
    for part in ["zgrep: a: ", "engine grammar", "rules", "matrices", "bytes expanded 0"] {
        assert!(ran.stderr.contains(part), "{part} is not in {ran:?}");
    }
    let ran = dir.search("--stats --engine expand -c foo a");
    assert!(ran.stderr.contains("engine expand"), "{ran:?}");
}

#[test]
fn help_opens_with_examples() {
    let ran = Scratch::new().search("--help");
    let help = String::from_utf8(ran.stdout).unwrap();
    assert!(help.find("Examples:").unwrap() < help.find("Usage:").unwrap());
    slpgrep::cli::zgrep::command().debug_assert();
}
