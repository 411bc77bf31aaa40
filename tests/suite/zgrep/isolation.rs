//! One file's trouble stays with that file.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::{FileExt, MetadataExt};

use super::numbers;
use super::pack::{gzip, slp};
use crate::support::{Runnable, Scratch, await_end, has_gnu_grep, skip};

/// Lines that do not compress well, so that every format makes a large file of them.
fn random_lines(count: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..count).map(|_| format!("x {:032x}\n", rng.u128(..))).collect()
}

#[test]
fn a_file_that_is_truncated_gives_its_lines_so_far_and_spares_the_others() {
    let text = random_lines(12_000);
    let (packed, archive) = (gzip(&text), slp(&text, &["--block-size=100k"]));
    for stored in [text.as_bytes(), &packed, &archive] {
        let dir = Scratch::new();
        dir.write("a", "x first\n").write("b", stored.repeat(12)).write("c", "x last\n");
        let mut child = dir.zgrep("-h --threads=1 x a b c").spawn().unwrap();
        // It now waits for the pipe, with most of the file unread.
        let (mut stdout, mut output) = (child.stdout.take().unwrap(), vec![0; 100]);
        stdout.read_exact(&mut output).unwrap();
        dir.write("b", "");
        stdout.read_to_end(&mut output).unwrap();
        await_end(child).is("", "zgrep: b: the file was truncated while it was being read\n", 2);
        let lines = output.strip_prefix(b"x first\n").unwrap().strip_suffix(b"x last\n").unwrap();
        assert!(text.repeat(12).as_bytes().starts_with(lines));
    }
}

/// `None` where the file system has no holes.
fn sparse(dir: &Scratch, name: &str, len: u64, islands: &[(u64, &str)]) -> Option<()> {
    let file = File::create(dir.write(name, "").path(name)).unwrap();
    file.set_len(1 << 20).unwrap();
    if file.metadata().unwrap().blocks() > 0 {
        skip("the temporary folder has no holes");
        return None;
    }
    file.set_len(len).unwrap();
    islands.iter().for_each(|(at, text)| file.write_all_at(text.as_bytes(), *at).unwrap());
    Some(())
}

#[test]
fn holes_take_no_time() {
    let dir = Scratch::new();
    let Some(()) = sparse(&dir, "v/lastlog", 400 << 30, &[(300 << 30, "root\n")]) else { return };
    dir.write("v/syslog", "ERROR\n");
    let search = |arguments| await_end(dir.zgrep(arguments).spawn().unwrap());
    search("-r ERROR v").prints("v/syslog:ERROR\n");
    search("root v/lastlog").is("", "zgrep: v/lastlog: binary file matches\n", 0);
    search("-vc root v/lastlog").prints(format!("{}\n", (400u64 << 30) - 5));
    search("-ac root v/lastlog").prints("1\n");
    search("-zb root v/lastlog").prints(format!("{}:root\n\0", 300u64 << 30));
    search(r"-c \(o\)\1 v/lastlog").prints("1\n");
    if dir.shell("tar --sparse -czf v.tgz v").status == Some(0) {
        search("--members -l root v.tgz").prints("v.tgz{v/lastlog}\n");
    }
}

#[test]
fn a_sparse_file_gives_greps_answers() {
    let (dir, start) = (Scratch::new(), numbers(40_000));
    let islands = [(0, &start[..]), (3 << 20, "77 mid\n"), (5 << 20, "77 end")];
    if sparse(&dir, "a", (5 << 20) + 6, &islands).is_none() || !has_gnu_grep() {
        return;
    }
    for flags in ["777", "-c 77", "-vc 7", "-c ^$", "-I 777", "-anbo 77.[a-z]", "-zno 77.[a-z]"] {
        let expected = dir.command("grep").args(flags.split(' ')).arg("a").run();
        let stderr = expected.stderr.replace("grep:", "zgrep:");
        dir.search(&format!("{flags} a")).is(expected.stdout, &stderr, expected.status.unwrap());
    }
}

#[test]
fn few_descriptors_are_enough_for_many_threads() {
    let (dir, text) = (Scratch::new(), random_lines(16_000));
    let stored = [text.clone().into_bytes(), gzip(&text)];
    (0..60).for_each(|file| _ = dir.write(format!("d/{file}"), &stored[file % 2]));
    for limit in [32, 12] {
        let script = |arguments| format!(r#"ulimit -n {limit}; "$0" --threads=64 -h {arguments}"#);
        dir.shell(&script("-c x d/*")).prints("16000\n".repeat(60));
        dir.shell(&script("-rcm1 x d")).prints("1\n".repeat(60));
    }
}

#[test]
fn a_tree_may_be_deeper_than_a_path_is_long() {
    let (dir, name) = (Scratch::new(), "d".repeat(99));
    let make = format!("for i in $(seq 120); do mkdir {name}; echo x $i >f; cd {name}; done");
    dir.shell(&make).prints("");
    let lines =
        (0..120).rev().map(|at| format!("{}f:x {}\n", format!("{name}/").repeat(at), at + 1));
    let expected = String::from_iter(lines);
    dir.shell(r#"ulimit -n 16; "$0" -r x"#).prints(&expected);
    dir.shell(r#""$0" -r x >out; cat out"#).is(
        &expected,
        "zgrep: out: input file is also the output\n",
        0,
    );
}

#[test]
fn max_count_leaves_standard_input_after_the_last_selected_line() {
    if !has_gnu_grep() {
        return;
    }
    let dir = Scratch::new();
    dir.write("small", "b\na 1\nc\na 2\nd\na 3").write("large", numbers(90_000) + "a\nrest\n");
    for file in ["small", "large"] {
        for flags in ["-m1", "-m2 -A1", "-cm2", "-m3", "-m9", "-vm2", "-m1 -bT", "-c"] {
            let script = format!("{{ read first; \"$0\" {flags} a; echo --; tail -n3; }} <{file}");
            let expected = dir.command("bash").args(["-c", &script, "grep"]).run();
            assert_eq!(dir.shell(&script), expected, "{script}");
        }
    }
}
