//! Inputs that trip up other tools, and mistakes that users make.

use std::ffi::OsStr;
use std::fs::File;
use std::os::unix::ffi::OsStrExt;

use super::numbers;
use super::pack::{gzip, slp, xz};
use crate::support::{Runnable, Scratch, has_locale};

#[test]
fn every_gzip_member_is_searched() {
    let members = [gzip("a\n"), gzip("foo\n")].concat();
    Scratch::new().zgrep("-n foo").feed(members).prints("2:foo\n");
}

#[test]
fn a_truncated_file_gives_its_matches_and_spares_the_others() {
    let dir = Scratch::new();
    dir.write("cut.gz", &gzip(numbers(99_999))[..50_000]).write("whole.gz", gzip("77\n"));
    let ran = dir.search("-x -e 77 -e 99999 whole.gz cut.gz whole.gz");
    assert_eq!(ran.stdout, b"whole.gz:77\ncut.gz:77\nwhole.gz:77\n");
    assert!(
        ran.stderr.starts_with("zgrep: cut.gz: ") && ran.stderr.lines().count() == 1,
        "{ran:?}"
    );
    assert_eq!(ran.status, Some(2));
    dir.search("-sx 77 cut.gz").is("77\n", "", 2);
}

#[test]
fn content_decides_the_format() {
    let dir = Scratch::new();
    dir.write("bare", gzip("foo 1\n")).write("xz.gz", xz("foo 2\n")).write("text.gz", "foo 3\n");
    dir.search("-h foo bare xz.gz text.gz").prints("foo 1\nfoo 2\nfoo 3\n");
}

#[test]
fn a_match_in_any_file_is_success() {
    let dir = Scratch::new();
    dir.write("a.gz", gzip("foo\n")).write("b.gz", gzip("bar\n"));
    dir.search("foo a.gz b.gz").prints("a.gz:foo\n");
    dir.search("baz a.gz b.gz").is("", "", 1);
}

#[test]
fn a_missing_file_is_an_error_unless_q_finds_a_match() {
    let dir = Scratch::new();
    let message = "zgrep: gone: No such file or directory\n";
    dir.write("a.gz", gzip("foo\n")).search("foo gone a.gz").is("a.gz:foo\n", message, 2);
    dir.search("-s foo gone a.gz").is("a.gz:foo\n", "", 2);
    dir.search("-q foo gone a.gz").is("", message, 0);
    dir.search("-q bar gone a.gz").is("", message, 2);
}

#[test]
fn a_missing_file_stands_for_its_compressed_form() {
    let dir = Scratch::new();
    dir.write("a.gz", gzip("1\n")).write("a.slp", slp("0\n", &[])).write("c.slp", slp("3\n", &[]));
    dir.write("b.Z", slp("2\n", &["--format", "Z"])).write("d", "4\n").write("d.gz", gzip("0\n"));
    dir.search(". a b c d").prints("a:1\nb:2\nc:3\nd:4\n");
}

#[test]
fn patterns_from_standard_input_serve_every_file() {
    let dir = Scratch::new();
    dir.write("a.gz", gzip("foo\nx\n")).write("b.gz", gzip("y\nfoo\n"));
    dir.zgrep("-f - a.gz b.gz").feed("foo\n").prints("a.gz:foo\nb.gz:foo\n");
}

#[test]
fn a_log_that_starts_with_nuls_is_binary() {
    let dir = Scratch::new();
    dir.write("a.gz", gzip("\0\0\0foo\n"));
    dir.search("foo a.gz").is("", "zgrep: a.gz: binary file matches\n", 0);
    dir.search("-a foo a.gz").prints("\0\0\0foo\n");
    dir.search("-c foo a.gz").prints("1\n");
    dir.search("-I foo a.gz").is("", "", 1);
    dir.zgrep("foo a.gz").stdout(File::create("/dev/null").unwrap()).run().prints("");
}

#[test]
fn a_late_nul_makes_the_rest_binary_in_every_format() {
    let text = format!("foo 1\n{}foo 2\nfoo \0\nfoo 3\n", numbers(30_000));
    for packed in [text.clone().into_bytes(), gzip(&text), slp(&text, &[])] {
        let dir = Scratch::new();
        let notice = "zgrep: a: binary file matches\n";
        dir.write("a", packed).search("foo a").is("foo 1\nfoo 2\n", notice, 0);
        dir.search("-I foo a").is("foo 1\nfoo 2\n", "", 1);
    }
}

#[test]
fn latin1_lines_are_withheld_in_a_utf8_locale() {
    if !has_locale("C.utf8") {
        return;
    }
    let dir = Scratch::new();
    let text = b"caf\xe9\ncafe\n";
    dir.write("a.gz", gzip(text)).search("caf a.gz").prints(text);
    let search = |arguments| dir.zgrep(arguments).env("LC_ALL", "C.utf8").run();
    search("caf a.gz").is("cafe\n", "zgrep: a.gz: binary file matches\n", 0);
    search("-I caf a.gz").prints("cafe\n");
    search("-a caf a.gz").prints(text);
}

#[test]
fn a_tree_of_mixed_formats_is_searched_in_sorted_order() {
    let dir = Scratch::new();
    dir.write("d/z", "x 4\n").write("d/b.gz", gzip("x 3\n")).write("d/B", "x 1\n");
    dir.write("d/a/c.slp", slp("x 2\n", &[]));
    dir.search("-r x d").prints("d/B:x 1\nd/a/c.slp:x 2\nd/b.gz:x 3\nd/z:x 4\n");
}

#[test]
fn long_outputs_of_many_files_keep_their_order() {
    let dir = Scratch::new();
    let texts: Vec<_> =
        (0..40).map(|file| numbers(if file % 9 == 0 { 60_000 } else { file })).collect();
    for (file, text) in texts.iter().enumerate() {
        dir.write(format!("{file:02}"), gzip(text));
    }
    for threads in ["1", "4"] {
        let ran = dir.search(&format!("-rh . --threads {threads}"));
        assert!(ran.stdout == texts.concat().as_bytes(), "on {threads} threads");
    }
}

#[test]
fn an_invalid_pattern_is_pointed_at() {
    let ran = Scratch::new().search("-E ab[c-a]");
    assert_eq!((ran.status, &ran.stdout[..]), (Some(2), &b""[..]));
    assert!(ran.stderr.contains("\n  ab[c-a]\n  ") && ran.stderr.ends_with("^\n"), "{ran:?}");
}

#[test]
fn each_bad_pattern_of_a_file_is_named_by_its_line() {
    let dir = Scratch::new();
    dir.write("list", "ok\n(a\nok\nb{2,1}\n").write("one", "a(");
    let ran = dir.search("-E -e ok -f list -e [z-a] -f one");
    let causes = ran.stderr.lines().filter(|line| line.starts_with("zgrep: "));
    let expected = [
        r"zgrep: list:2: Unmatched ( or \(",
        r"zgrep: list:4: Invalid content of \{\}",
        "zgrep: Invalid range end in pattern 6",
        r"zgrep: one:1: Unmatched ( or \(",
    ];
    assert_eq!((Vec::from_iter(causes), ran.status), (expected.to_vec(), Some(2)));
    dir.search("-Pf one").is("", "zgrep: one:1: missing closing parenthesis\n  a(\n    ^\n", 2);
}

#[test]
fn a_list_of_strings_may_pass_32_mib() {
    let dir = Scratch::new();
    let string = |number: u32| format!("{number:>1000}\n");
    dir.write("list", (0..34_000).map(string).collect::<String>());
    dir.write("a", (33_990..34_020).map(string).collect::<String>());
    dir.search("-cFxf list a").prints("10\n");
}

/// A count follows the reader of a long `.rp` file stretch by stretch.
#[test]
fn a_long_repair_file_is_counted_exactly_or_not_at_all() {
    let mut rng = fastrand::Rng::with_seed(1);
    // Short lines cross the ends of stretches, one line spans several, and the last has no end.
    let line = |number| {
        let len = if number == 9_000 { 400_000 } else { rng.usize(..60) };
        String::from_iter((0..len).map(|_| rng.alphanumeric()))
    };
    let text = Vec::from_iter((0..15_000).map(line)).join("\n");
    let (dir, mut file) = (Scratch::new(), slp(&text, &["--format=rp"]));
    assert!(u32::from_le_bytes(file[8..12].try_into().unwrap()) > 2 << 16, "too few trees");
    dir.write("a", &file).write("text", &text);
    for arguments in
        ["-c ^a.*[0-9]$", "-vc ab", "-c .", "-zc ab", r"-c \(.\)\1\1", "-c --threads=1 ^$"]
    {
        dir.search(&format!("{arguments} a"))
            .prints(dir.search(&format!("{arguments} text")).stdout);
    }
    file[0] ^= 1;
    let message = "zgrep: a: damaged RePair file: the text is not as long as the header says\n";
    dir.write("a", file).search("-c a a").is("0\n", message, 2);
}

#[test]
fn faults_of_grep_are_not_copied() {
    let dir = Scratch::new();
    dir.write("a", "a\nb\nab\n").write("latin1", b"one\ntwo\na\xe9\nthree\n");
    dir.search("-owx a* a").prints("a\n");
    dir.search("-vc -m -1 a a").prints("1\n");
    dir.search("-vxo -m1 -A1 a a").prints("");
    if has_locale("C.utf8") {
        let ran = dir.zgrep("-A1 a latin1").env("LC_ALL", "C.utf8").run();
        ran.is("", "zgrep: latin1: binary file matches\n", 0);
    }
}

#[test]
fn bad_option_values_are_refused() {
    for options in
        ["-d re", "--color=red", "--threads=-1", "--shard=0/2", "--shard=3/2", "--format=x"]
    {
        let ran = Scratch::new().search(&format!("{options} a"));
        assert!(ran.status == Some(2) && ran.stderr.starts_with("zgrep: invalid value"), "{ran:?}");
    }
}

#[test]
fn names_are_raw_in_output_and_escaped_in_messages() {
    let dir = Scratch::new();
    let (name, missing) = (OsStr::from_bytes(b"-\xff"), OsStr::from_bytes(b"\x1b[2J\n"));
    dir.write(name, b"\xfe\n");
    let ran = dir.zgrep("-e").arg(OsStr::from_bytes(b"\xfe")).arg("--").args([name, missing]).run();
    ran.is(b"-\xff:\xfe\n", "zgrep: \\x1b[2J\\n: No such file or directory\n", 2);
}

#[test]
fn the_output_is_not_searched() {
    let dir = Scratch::new();
    dir.write("a", "foo\n").write("out", "foo\n");
    let out = || File::options().append(true).open(dir.path("out")).unwrap();
    let message = "zgrep: out: input file is also the output\n";
    dir.zgrep("-r foo").stdout(out()).run().is("", message, 2);
    dir.zgrep("-c foo out").stdout(out()).run().prints("");
    assert_eq!(std::fs::read(dir.path("out")).unwrap(), b"foo\na:foo\n2\n");
}

#[test]
fn a_closed_standard_stream_is_an_error_once_it_is_used() {
    let dir = Scratch::new();
    dir.write("a", "foo\n");
    dir.shell(r#""$0" foo a >&-"#).is("", "zgrep: write error: Bad file descriptor\n", 2);
    dir.shell(r#""$0" foo <&-"#).is("", "zgrep: (standard input): Bad file descriptor\n", 2);
    dir.shell(r#""$0" -q foo a <&- >&-"#).prints("");
    dir.shell(r#""$0" bar a <&- >&-"#).is("", "", 1);
    // The statistics must not land in the archive, which would have got the free descriptor.
    dir.shell(r#""$0" --stats --output-archive b foo a <&- 2>&-; "$0" -c . b"#).prints("1\n");
    let ran = dir.shell(&format!("{} compress -c a >&-", crate::support::SLP));
    ran.is("", "slp: (standard output): Bad file descriptor\n", 2);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let dir = Scratch::new();
    dir.write("a", "foo\n");
    for arguments in ["foo a", "-c foo a a", "--help"] {
        let ran = dir.zgrep(arguments).stdout(File::create("/dev/full").unwrap()).run();
        ran.is("", "zgrep: write error: No space left on device\n", 2);
    }
}
