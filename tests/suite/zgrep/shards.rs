//! `--shard`: the parts make up the whole.

use std::fs;

use crate::cases::cases;
use crate::support::{Ran, Runnable, SLP, Scratch, ZGREP};

fn archive(scratch: &Scratch, text: &[u8], block_size: usize) -> Vec<u8> {
    scratch.command(SLP).args(["compress", &format!("--block-size={block_size}")]).feed(text).stdout
}

fn shards(scratch: &Scratch, count: usize, arguments: &[&str]) -> Vec<Ran> {
    let shard =
        |k| scratch.command(ZGREP).arg(format!("--shard={k}/{count}")).args(arguments).run();
    (1..=count).map(shard).collect()
}

fn number(ran: &Ran) -> u64 {
    str::from_utf8(&ran.stdout).unwrap().trim().parse().unwrap()
}

#[test]
fn counts_add_up_and_lines_join() {
    let mut rng = fastrand::Rng::with_seed(7);
    for case in 0..cases(14) as usize {
        let scratch = Scratch::new();
        let mut text = [&b""[..], b"\xef\xbb\xbf", b"\xff\xfe"][case % 3].to_vec();
        while text.len() < 130_000 {
            let len = [0, 3, 3, 3, 3, 3, 3, 9000][rng.usize(..8)];
            text.extend((0..len).map(|_| b"ab"[rng.usize(..2)]).chain(*b"\n"));
        }
        text.extend(b"aab");
        if let Some(&at) = [50_000, 110_000].get(case % 7) {
            text[at] = 0;
        }
        let (first, second) = text.split_at(rng.usize(..text.len()));
        scratch.write(
            "a.slp",
            [archive(&scratch, first, 4000), archive(&scratch, second, 7000)].concat(),
        );

        let count = [2, 3, 5, 40][case % 4];
        for flags in [&["-nb"][..], &["-I", "-nv"]] {
            let arguments = [flags, &["^a.*b$", "a.slp"]].concat();
            let whole = scratch.command(ZGREP).args(&arguments).run();
            let parts = shards(&scratch, count, &arguments);
            assert!(parts.iter().flat_map(|part| &part.stdout).eq(&whole.stdout), "case {case}");
            assert_eq!(
                parts.iter().map(|part| part.status).min(),
                Some(whole.status),
                "case {case}"
            );

            let arguments = [&["-c"], &arguments[..]].concat();
            let whole = number(&scratch.command(ZGREP).args(&arguments).run());
            assert_eq!(
                shards(&scratch, count.min(5), &arguments).iter().map(number).sum::<u64>(),
                whole
            );
        }
    }
}

#[test]
fn a_shard_reads_only_its_own_bodies() {
    let scratch = Scratch::new();
    let mut bytes = archive(&scratch, b"one\ntwo\nsix\nten\n", 4);
    let damaged = memchr::memmem::find(&bytes, b"two").unwrap();
    bytes[damaged] ^= 1;
    scratch.write("a.slp", bytes);
    let parts = shards(&scratch, 4, &["-n", "", "a.slp"]);
    parts[0].prints("1:one\n");
    assert!(
        parts[1].status == Some(2) && parts[1].stderr.contains("a.slp: block 2"),
        "{:?}",
        parts[1]
    );
    parts[2].prints("3:six\n");
    parts[3].prints("4:ten\n");
}

#[test]
fn other_formats_belong_to_the_first_shard() {
    let scratch = Scratch::new();
    scratch.write("plain", "a\na\n");
    let parts = shards(&scratch, 2, &["-c", "a", "plain"]);
    parts[0].prints("2\n");
    parts[1].is("0\n", "", 1);
}

#[test]
fn what_would_need_a_neighbour_is_refused() {
    let scratch = Scratch::new();
    scratch.write("a.slp", archive(&scratch, b"a\nb\n", 2));
    for flag in ["-z", "-A1", "-2"] {
        assert_eq!(shards(&scratch, 2, &[flag, "a", "a.slp"])[0].status, Some(2), "{flag}");
    }
    let piped = scratch
        .command(ZGREP)
        .args(["--shard=2/2", "a"])
        .feed(fs::read(scratch.path("a.slp")).unwrap());
    piped.is("", "zgrep: (standard input): --shard needs the archive in a file, not a stream\n", 2);
}
