//! What each command reads, writes and names.

use std::io::IsTerminal;

use super::*;
use crate::support::skip;

#[test]
fn a_file_round_trips_and_inputs_are_kept() {
    let scratch = Scratch::new();
    scratch.write("a.log", log(500)).write("b.log", "b\n");
    slp(&scratch, "compress a.log b.log").prints("");
    assert_eq!(listing(&scratch), ["a.log", "a.log.slp", "b.log", "b.log.slp"]);
    slp(&scratch, "test a.log.slp b.log.slp").prints("");
    fs::remove_file(scratch.path("a.log")).unwrap();
    slp(&scratch, "decompress a.log.slp").prints("");
    assert_eq!(read(&scratch, "a.log"), log(500));
}

#[test]
fn any_bytes_round_trip_through_a_pipe_in_every_format() {
    let scratch = Scratch::new();
    let mut noise = vec![0; 20_000];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    let utf16 = b"\xff\xfea\0\r\0\n\0".to_vec();
    for text in
        [vec![], vec![b'x'], vec![b'x'; 50_000], log(900), noise, utf16, golden("utf8.txt.gz")]
    {
        for options in ["-T1", "--fast", "--best", "--block-size=1K", "--format=rp", "--format=Z"] {
            let stored = scratch.command(SLP).args(["compress", options]).feed(&text).stdout;
            scratch.command(SLP).arg("decompress").feed(stored).prints(&text);
        }
    }
}

#[test]
fn the_archive_does_not_depend_on_the_number_of_threads() {
    let scratch = Scratch::new();
    scratch.write("a", log(3000));
    let alone = slp(&scratch, "compress -c --block-size 2K -T1 a").stdout;
    slp(&scratch, "compress -c --block-size 2K -T5 a").prints(alone);
}

#[test]
fn blocks_are_joined_into_one_grammar_for_rp() {
    let scratch = Scratch::new();
    scratch.write("a", log(3000));
    slp(&scratch, "compress --format rp --block-size 4K a").prints("");
    slp(&scratch, "decompress -c --format rp a.rp").prints(log(3000));
}

#[test]
fn a_text_too_long_for_rp_is_refused_at_once() {
    let scratch = Scratch::new();
    fs::File::create(scratch.path("huge")).unwrap().set_len(1 << 32).unwrap();
    assert_fails(&slp(&scratch, "compress --format rp huge"), "huge: the rp format cannot hold");
    assert_eq!(listing(&scratch), ["huge"]);
}

#[test]
fn compressed_input_is_decoded_unless_it_is_raw() {
    for (sample, name, options, archive, restored) in [
        ("utf8.txt.gz", "old.log.gz", "-q", "old.log.slp", "utf8.txt"),
        ("utf8.txt.xz", "old.log.gz", "-q", "old.log.slp", "utf8.txt"),
        ("utf8.txt.gz", "old.tgz", "-q", "old.tar.slp", "utf8.txt"),
        ("utf8.txt.zst", "old.1", "-q", "old.1.slp", "utf8.txt"),
        ("tiny.txt.rp", "old.rp", "-q", "old.slp", "tiny.txt"),
        ("utf8.txt.gz", "old.log.gz", "--raw", "old.log.gz.slp", "utf8.txt.gz"),
        ("utf8.txt", "script.R", "-q", "script.R.slp", "utf8.txt"),
    ] {
        let scratch = Scratch::new();
        scratch.write(name, golden(sample));
        slp(&scratch, &format!("compress {options} {name}")).prints("");
        slp(&scratch, &format!("decompress -c {archive}")).prints(golden(restored));
    }
}

#[test]
fn several_inputs_join_on_standard_output() {
    let scratch = Scratch::new();
    scratch.write("a", "one\ntw").write("b", "o\n");
    scratch.write("ab.slp", slp(&scratch, "compress -c a b").stdout);
    slp(&scratch, "decompress -c ab.slp ab.slp").prints("one\ntwo\none\ntwo\n");
    assert_fails(&slp(&scratch, "compress -c --format Z a b"), "cannot be joined");
    assert_fails(&slp(&scratch, "compress -o out a b"), "-o takes one input");
}

#[test]
fn one_bad_input_does_not_stop_the_others() {
    let scratch = Scratch::new();
    scratch.write("folder/a", "").write("b", "b\n");
    let messages = "slp: no\\x1bne: No such file or directory\nslp: folder: Is a directory\n";
    slp(&scratch, "compress no\x1bne folder b").is("", messages, 2);
    assert_eq!(listing(&scratch), ["b", "b.slp", "folder"]);
}

#[test]
fn plain_text_and_unknown_suffixes_are_not_guessed_at() {
    let scratch = Scratch::new();
    scratch.write("a.gz", "text\n").write("b", golden("utf8.txt.gz"));
    assert_fails(&slp(&scratch, "decompress -c a.gz"), "not in a compressed format");
    assert_fails(&slp(&scratch, "decompress -f a.gz"), "not in a compressed format");
    assert_fails(&slp(&scratch, "test a.gz"), "not in a compressed format");
    assert_fails(&slp(&scratch, "decompress b"), "no known suffix");
    slp(&scratch, "decompress -cf a.gz").prints("text\n");
    assert_eq!(listing(&scratch), ["a.gz", "b"]);
}

#[test]
fn info_describes_a_file() {
    let scratch = Scratch::new();
    scratch.write("a.rp", golden("tiny.txt.rp")).write("b", "1\n2\n3\nno end");
    slp(&scratch, "info a.rp").prints(
        "a.rp\n  format  rp\n  stored  24 bytes\n  text    9 bytes\n  ratio   0.38\n  \
         lines   1\n  blocks  1\n  rules   2\n",
    );
    slp(&scratch, "compress --block-size 6 b -o b\"\n").prints("");
    let stored_bytes = read(&scratch, "b\"\n").len();
    let found: serde_json::Value =
        serde_json::from_slice(&slp(&scratch, "info --json b\"\n").stdout).unwrap();
    assert!((found["ratio"].as_f64().unwrap() - 12.0 / stored_bytes as f64).abs() < 1e-9);
    let wanted = serde_json::json!({
        "file": "b\"\n", "format": "slp", "stored_bytes": stored_bytes, "text_bytes": 12,
        "ratio": found["ratio"], "lines": 4, "blocks": 2, "rules": 0,
    });
    assert_eq!(found, wanted);
}

#[test]
fn mistakes_on_the_command_line_have_status_2() {
    let scratch = Scratch::new();
    for (arguments, message) in [
        ("compress --format gzip", "possible values"),
        ("compress --block-size 0", "expected a size"),
        ("compress --block-size 1G", "expected a size"),
        ("compress -c --rm a", "cannot be used with"),
        ("decompress --lines 0:5", "starts at 1"),
        ("decompress --lines 5:4", "ends before it starts"),
        ("decompress --bytes a:b", "expected A:B"),
        ("decompress --lines 1:2 --bytes 1:2", "cannot be used with"),
        ("decompress --lines 1:2 --rm -o a a.slp", "cannot be used with"),
    ] {
        assert_fails(&slp(&scratch, arguments), message);
    }
    assert!(slp(&scratch, "--help").stdout.starts_with(b"Examples:"));
    slpgrep::cli::slp::command().debug_assert();
}

#[test]
fn a_closed_pipe_ends_the_program_silently() {
    let scratch = Scratch::new();
    scratch.write("a", log(1000).repeat(50));
    let script = r#""$0" decompress -cf a | head -n 1"#;
    scratch.command("sh").args(["-c", script, SLP]).run().prints(log(1));
}

#[test]
fn compressed_data_reaches_a_terminal_only_by_force() {
    let scratch = Scratch::new();
    scratch.write("a", "text\n");
    let terminal = || fs::File::options().read(true).write(true).open("/dev/ptmx");
    if !terminal().is_ok_and(|terminal| terminal.is_terminal()) {
        return skip("there is no pseudo-terminal");
    }
    let compress = |flags| {
        scratch.command(SLP).args(["compress", flags, "a"]).stdout(terminal().unwrap()).run()
    };
    assert_fails(&compress("-c"), "not written to a terminal");
    compress("-cf").prints("");
    let decompress = scratch.command(SLP).arg("decompress").stdin(terminal().unwrap()).run();
    assert_fails(&decompress, "not read from a terminal");
}
