//! `--output-archive`: the archive holds what `zgrep -h` prints.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use crate::cases::cases;
use crate::support::{Runnable, SLP, Scratch, ZGREP};

#[test]
fn it_restores_to_what_is_printed() {
    let mut rng = fastrand::Rng::with_seed(6);
    let words: [&[u8]; 9] = [
        b"ab",
        b"ab",
        b"cd ",
        b"\n",
        b"\n",
        b"x\n",
        "é".as_bytes(),
        b"\xe9",
        b"\xf8\x88\x80\x80\x80",
    ];
    let flag_sets: [&[&str]; 8] =
        [&[], &[], &["-v"], &["-a"], &["-z"], &["-n", "-A1"], &["-m3"], &["-ow"]];
    for case in 0..cases(48) as usize {
        let scratch = Scratch::new();
        let mut text: Vec<u8> =
            (0..rng.usize(..3000)).flat_map(|_| words[rng.usize(..9)]).copied().collect();
        if case % 7 == 0 {
            text.extend(b"\0ab\n");
        }
        scratch.write("plain", text);
        let block_size = ["300", "100000"][rng.usize(..2)];
        scratch
            .command(SLP)
            .args(["compress", "--block-size", block_size, "plain"])
            .run()
            .prints("");
        scratch.command(SLP).args(["compress", "--format", "Z", "plain"]).run().prints("");

        let pattern = ["ab", "^x$", "", "(ab)\\1", "none"][rng.usize(..5)];
        let locale = ["C", "C.utf8"][rng.usize(..2)];
        let search = |flag: &str| {
            let mut zgrep = scratch.command(ZGREP);
            zgrep.env("LC_ALL", locale).args([flag, "-E", pattern]).args(flag_sets[case % 8]);
            zgrep.args(["plain.slp", "plain", "plain.Z"]).run()
        };
        let printed = search("-h");
        search("--output-archive=out.slp").is("", &printed.stderr, printed.status.unwrap());
        scratch.command(SLP).args(["decompress", "-c", "out.slp"]).run().prints(printed.stdout);
    }
}

#[test]
fn a_huge_text_is_cut_at_once() {
    let scratch = Scratch::new();
    let doublings = (0..49).map(|rule| format!("{rule} -> {0} {0} \n", rule + 1));
    scratch.write("huge.seq", doublings.collect::<String>() + "49 -> a b \\n c \\n \n");
    let mut cut = scratch.command(ZGREP);
    cut.env("LC_ALL", "C.utf8")
        .args(["--output-archive", "out.slp", "b", "huge.seq"])
        .run()
        .prints("");
    scratch.command(ZGREP).args(["-cx", "ab", "out.slp"]).run().prints(format!("{}\n", 1u64 << 49));
    scratch.command(ZGREP).args(["-cvx", "ab", "out.slp"]).run().is("0\n", "", 1);
}

#[test]
fn nothing_is_replaced_or_exposed() {
    let scratch = Scratch::new();
    scratch.write("logs/secret", "key\n").write("taken.slp", "mine");
    fs::set_permissions(scratch.path("logs/secret"), Permissions::from_mode(0o600)).unwrap();
    let refused =
        scratch.command(ZGREP).args(["--output-archive=taken.slp", "key", "logs/secret"]).run();
    refused.is("", "zgrep: taken.slp: already exists\n", 2);
    assert_eq!(fs::read(scratch.path("taken.slp")).unwrap(), b"mine");

    scratch
        .command(ZGREP)
        .args(["--output-archive=logs/out.slp", "-r", "", "logs"])
        .run()
        .prints("");
    scratch.command(ZGREP).args(["", "logs/out.slp"]).run().prints("key\n");
    assert_eq!(
        scratch.path("logs/out.slp").metadata().unwrap().permissions().mode() & 0o777,
        0o600
    );

    scratch.command(ZGREP).args(["--output-archive=none.slp", "-m0", "key"]).run().is("", "", 1);
    scratch.command(SLP).args(["decompress", "-c", "none.slp"]).run().prints("");
    let dash = scratch.command(ZGREP).args(["--output-archive=-", "key"]).run();
    assert_eq!((dash.status, scratch.path("-").exists()), (Some(2), false));
    let counting = scratch.command(ZGREP).args(["--output-archive=c.slp", "-c", "key"]).run();
    assert_eq!((counting.status, scratch.path("c.slp").exists()), (Some(2), false));
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_an_error_that_leaves_no_file() {
    let scratch = Scratch::new();
    // Every line is held as leading context.
    let script = r#"ulimit -v 150000
        yes "$(printf %0999d 0)" | "$0" --threads=1 --output-archive=a.slp -B999999999 x"#;
    let ran = scratch.command("sh").args(["-c", script, ZGREP]).run();
    assert!(ran.status == Some(2) && ran.stderr.contains("zgrep: memory exhausted\n"), "{ran:?}");
    assert_eq!(fs::read_dir(scratch.path(".")).unwrap().count(), 0);
}
