//! Disks that fail and file systems that lack things, as `injected.c` plays them.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use libc::{EDQUOT, EINVAL, EIO, ENOSYS, EPERM};

use crate::pack::{gzip, slp};
use crate::support::{CFL, Runnable, SLP, Scratch, ZGREP};

/// A variable of `injected.c` without its `FAIL_`, an error number, and part of a path.
type Fault = (&'static str, i32, &'static str);

const POOR_FILE_SYSTEM: [Fault; 5] = [
    ("EXCLUSIVE_RENAME", EINVAL, ""),
    ("LINK", EPERM, ""),
    ("TIMES", ENOSYS, ""),
    ("SYNC", EINVAL, ""),
    ("SYNC_DIRECTORY", EINVAL, ""),
];

static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR"));
    let built = tempfile::NamedTempFile::new_in(&folder).unwrap().into_temp_path();
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/injected.c");
    let mut compiler = Command::new("cc");
    assert!(
        compiler
            .args(["-shared", "-fPIC", source, "-ldl", "-o"])
            .arg(&built)
            .status()
            .unwrap()
            .success()
    );
    built.persist(folder.join("injected.so")).unwrap();
    folder.join("injected.so")
});

fn faulty(dir: &Scratch, program: &str, arguments: &str, faults: &[Fault]) -> Command {
    let mut command = dir.command(program);
    command.args(arguments.split(' ')).env("LD_PRELOAD", &*LIBRARY);
    for (call, error, path) in faults {
        command.env(format!("FAIL_{call}"), format!("{error}:{path}"));
    }
    command
}

fn listing(dir: &Scratch) -> Vec<String> {
    let entries = fs::read_dir(dir.path(".")).unwrap();
    let mut names =
        Vec::from_iter(entries.map(|it| it.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn an_error_at_close_or_sync_leaves_the_input_and_no_output() {
    let dir = Scratch::new();
    dir.write("a", "text\n");
    for (program, arguments, call) in [
        (SLP, "compress a", "CLOSE"),
        (SLP, "compress --rm a", "CLOSE"),
        (SLP, "compress --rm a", "SYNC"),
        (SLP, "compress a", "TIMES"),
        (ZGREP, "--output-archive=a.slp text a", "CLOSE"),
    ] {
        let ran = faulty(&dir, program, arguments, &[(call, EDQUOT, "/.slp-")]).run();
        assert!(
            ran.status == Some(2) && ran.stderr.ends_with("a.slp: Disk quota exceeded\n"),
            "{ran:?}"
        );
        assert_eq!(listing(&dir), ["a"], "{arguments}");
    }
    let ran = faulty(&dir, SLP, "compress --rm a", &[("SYNC_DIRECTORY", EIO, "")]).run();
    ran.is("", "slp: a.slp: Input/output error\n", 2);
    assert_eq!(listing(&dir), ["a", "a.slp"]);
}

#[test]
fn an_error_at_closing_standard_output_is_an_error() {
    let dir = Scratch::new();
    dir.write("a", "text\n").write("a.gz", gzip("text\n"));
    for (program, arguments) in [
        (ZGREP, "text a"),
        (ZGREP, "-c text a a.gz"),
        (ZGREP, "--help"),
        (SLP, "compress -c a"),
        (SLP, "decompress -c a.gz"),
        (SLP, "info a.gz"),
        (CFL, "subset a a*"),
    ] {
        let mut command = faulty(&dir, program, arguments, &[("CLOSE", EDQUOT, "/out")]);
        let ran = command.stdout(File::create(dir.path("out")).unwrap()).run();
        assert!(ran.status == Some(2) && ran.stderr.ends_with("Disk quota exceeded\n"), "{ran:?}");
        assert_eq!(ran.stderr.lines().count(), 1, "{ran:?}");
    }
}

#[test]
fn slp_works_without_links_times_and_syncs() {
    let dir = Scratch::new();
    dir.write("a", "text\n");
    for (arguments, left) in [("compress --rm a", "a.slp"), ("decompress --rm a.slp", "a")] {
        faulty(&dir, SLP, arguments, &POOR_FILE_SYSTEM).run().prints("");
        assert_eq!(listing(&dir), [left]);
    }
    assert_eq!(fs::read(dir.path("a")).unwrap(), b"text\n");
    faulty(&dir, ZGREP, "--output-archive=b.slp text a", &POOR_FILE_SYSTEM).run().prints("");
    dir.command(ZGREP).args(["text", "b.slp"]).run().prints("text\n");
}

#[test]
fn without_an_exclusive_rename_a_file_that_appears_meanwhile_is_still_kept() {
    let dir = Scratch::new();
    let mut command = faulty(&dir, SLP, "compress -o a.slp", &POOR_FILE_SYSTEM);
    let child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
    while listing(&dir).is_empty() {
        std::thread::yield_now();
    }
    dir.write("a.slp", "theirs");
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(2));
    assert_eq!(
        (listing(&dir).len(), fs::read(dir.path("a.slp")).unwrap()),
        (1, b"theirs".to_vec())
    );
}

#[test]
fn a_read_error_gives_the_lines_before_it_and_spares_the_other_files() {
    let mut rng = fastrand::Rng::with_seed(1);
    let text = String::from_iter((0..20_000).map(|_| format!("x {:032x}\n", rng.u128(..))));
    for stored in [text.clone().into_bytes(), gzip(&text), slp(&text, &["--block-size=100k"])] {
        let dir = Scratch::new();
        dir.write("a", "x\n").write("bad", stored.repeat(8)).write("c", "x\n");
        let search = |arguments| faulty(&dir, ZGREP, arguments, &[("READ", EIO, "/bad")]).run();
        for arguments in ["-h x a bad c", "-h --threads=5 x a bad c"] {
            let ran = search(arguments);
            assert_eq!(
                (ran.status, &ran.stderr[..]),
                (Some(2), "zgrep: bad: Input/output error\n")
            );
            let lines = ran.stdout.strip_prefix(b"x\n").unwrap().strip_suffix(b"x\n").unwrap();
            assert!(lines.len() > 999_000 && text.repeat(8).as_bytes().starts_with(lines));
        }
        let counts = String::from_utf8(search("-c x a bad c").stdout).unwrap();
        assert!(counts.starts_with("a:1\nbad:") && counts.ends_with("\nc:1\n"), "{counts}");
    }
}
