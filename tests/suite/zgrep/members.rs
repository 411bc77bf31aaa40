//! `--members`.

use super::numbers;
use super::pack::{bzip2, gzip, lz4, slp, tar, xz, zip, zstd};
use crate::support::{Runnable, Scratch, Terminal, await_end, has_gnu_grep};

fn outer() -> Vec<u8> {
    let inner = zip(&[("deep.log", b"ERROR 3\n"), ("deep.txt", b"ERROR 4\n")]);
    gzip(tar(&[
        ("dir/app.log", b"ok\nERROR 1"),
        ("dir/app.log.1.gz", &gzip("ERROR 2\n")),
        ("old/inner.zip", &inner),
        ("quiet.log", b"ok\n"),
    ]))
}

#[test]
fn each_member_is_a_file_of_its_own() {
    let dir = Scratch::new();
    dir.write("o.tgz", outer()).write("plain", "ERROR 0\n");
    dir.search("--members -n ERROR o.tgz").prints(
        "o.tgz{dir/app.log}:2:ERROR 1\no.tgz{dir/app.log.1.gz}:1:ERROR 2\n\
         o.tgz{old/inner.zip:deep.log}:1:ERROR 3\no.tgz{old/inner.zip:deep.txt}:1:ERROR 4\n",
    );
    dir.search("--members -hc ERROR plain o.tgz").prints("1\n1\n1\n1\n1\n0\n");
    dir.search("--members ERROR plain").prints("ERROR 0\n");
    dir.search("--members -L ERROR o.tgz").prints("o.tgz{quiet.log}\n");
    dir.zgrep("--members --label=in -l 2").feed(outer()).prints("in{dir/app.log.1.gz}\n");
    dir.search("--members --json -l 3 o.tgz").prints(
        "{\"type\":\"file\",\"path\":\"o.tgz{old/inner.zip:deep.log}\",\"matched\":true}\n",
    );
}

#[test]
fn filters_choose_members_and_do_not_hide_their_archives() {
    let dir = Scratch::new();
    dir.write("d/o.tgz", outer()).write("d/a.log", "ERROR 0\n").write("d/a.txt", "ERROR 5\n");
    for (filter, found) in [
        ("--include=*.log", "0\n1\n3\n"),
        ("--include=*.log* --exclude=deep*", "0\n1\n2\n"),
        ("--exclude=*.zip --exclude=*.txt", "0\n1\n2\n"),
        ("--exclude=*.tgz", "0\n5\n"),
        ("--exclude-dir=dir", "0\n5\n3\n4\n"),
    ] {
        dir.search(&format!("--members -rho [0-9] d {filter}")).prints(found);
    }
    let ran = dir.search("--members --include=*.tgz ERROR d/o.tgz");
    assert!(
        ran.status == Some(1) && ran.stderr.contains("--include applies to members"),
        "{ran:?}"
    );
}

/// GNU grep on the files themselves is the oracle, for archives in every compression.
#[test]
fn the_output_is_greps_on_the_unpacked_files() {
    if !has_gnu_grep() {
        return;
    }
    type Packer = fn(Vec<u8>) -> Vec<u8>;
    let packers: [Packer; _] =
        [|text| text, gzip, xz, zstd, bzip2, lz4, |text| slp(text, &["--format", "slp1"])];
    for (seed, pack_archive) in packers.into_iter().enumerate() {
        let (dir, rng) = (Scratch::new(), &mut fastrand::Rng::with_seed(seed as u64));
        let (mut names, mut stored) = (Vec::new(), Vec::new());
        for number in 0..12 {
            // One is too large to be held in memory.
            let is_large = number == 5 && seed < 4;
            let mut text = numbers(if is_large { 340_000 } else { rng.u32(..3000) }).into_bytes();
            text.extend(
                *rng.choice(&[&b""[..], b"77 open", b"77\0\n"][..if is_large { 2 } else { 3 }])
                    .unwrap(),
            );
            names.push(format!("m{number}"));
            dir.write(format!("a{{m{number}}}"), &text);
            stored.push(if is_large { text } else { rng.choice(&packers).unwrap()(text) });
        }
        let members =
            Vec::from_iter(names.iter().map(|name| &name[..]).zip(stored.iter().map(|it| &it[..])));
        let archive = pack_archive(if seed % 2 == 0 { tar(&members) } else { zip(&members) });
        dir.write("a", &archive);
        for flags in ["-c 77", "-nb -C1 7777", "-l 999", "-m2 -o 77.", "-vc 1"] {
            let mut grep = dir.command("grep");
            let expected =
                grep.args(flags.split(' ')).args(names.iter().map(|it| format!("a{{{it}}}"))).run();
            let arguments = format!("--members --threads={} {flags}", rng.usize(1..5));
            let ran = match rng.bool() {
                true => dir.search(&format!("{arguments} a")),
                false => dir.zgrep(&format!("{arguments} --label=a")).feed(&archive),
            };
            ran.is(
                expected.stdout,
                &expected.stderr.replace("grep:", "zgrep:"),
                expected.status.unwrap(),
            );
        }
    }
}

#[test]
fn a_damaged_member_harms_no_other_and_a_cut_archive_is_an_error() {
    let dir = Scratch::new();
    let archive = tar(&[("a", b"x\n"), ("b.gz", &gzip(numbers(99))[..30]), ("c", b"x\n")]);
    let cut = |format| format!("unexpected end of file: the {format} data is truncated\n");
    let message = format!("zgrep: t{{b.gz}}: {}", cut("gzip"));
    dir.write("t", &archive).search("--members x t").is("t{a}:x\nt{c}:x\n", &message, 2);
    let message = format!("zgrep: t: {}", cut("tar"));
    dir.write("t", &archive[..1024]).search("--members x t").is("t{a}:x\n", &message, 2);
    dir.search("--members --include=c x t").is("", &message, 2);
}

#[test]
fn nesting_has_a_limit() {
    let dir = Scratch::new();
    let nested = |depth| (0..depth).fold(b"x\n".to_vec(), |inner, _| zip(&[("m", &inner)]));
    dir.write("a", nested(16)).search("--members -h x a").prints("x\n");
    let ran = dir.write("a", zip(&[("m", &nested(16)), ("n", b"x\n")])).search("--members x a");
    assert_eq!((ran.status, &ran.stdout[..]), (Some(2), &b"a{n}:x\n"[..]));
    assert!(ran.stderr.ends_with("nest more than 16 deep\n"), "{ran:?}");
    let deep = nested(16);
    let ran = dir.write("a", zip(&[("m", &deep[..]); 300])).search("--members x a");
    assert!(ran.stderr.lines().count() < 200 && ran.stderr.contains("rest was not searched"));
}

#[test]
fn a_name_is_escaped_only_for_a_terminal_and_nothing_is_extracted() {
    let dir = Scratch::new();
    dir.write("a", zip(&[("../\x1b[2J", b"x\n")]));
    dir.search("--members x a").prints("a{../\x1b[2J}:x\n");
    for arguments in ["--members x a", "--members -c x a", "--members -l x a"] {
        let terminal = Terminal::new();
        dir.zgrep(arguments).stdout(terminal.stream()).run().prints("");
        assert!(terminal.shown().starts_with("a{../\\x1b[2J}"), "{arguments}");
    }
    assert_eq!(std::fs::read_dir(dir.path(".")).unwrap().count(), 1);
}

#[test]
fn a_hard_link_whose_text_is_left_out_is_an_error() {
    let dir = Scratch::new();
    dir.write("a.txt", "x\n").shell("ln a.txt b.log && tar -cf t a.txt b.log").prints("");
    dir.search("--members x t").prints("t{a.txt}:x\n");
    let ran = dir.search("--members --include=*.log x t");
    assert!(ran.status == Some(2) && ran.stderr.contains("a hard link to a.txt"), "{ran:?}");
}

#[test]
fn a_match_ends_a_quiet_search_while_the_pipe_stays_open() {
    use std::io::Write;
    let dir = Scratch::new();
    let mut child =
        dir.zgrep("--members -q x").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&gzip(&tar(&[("a", b"x\n"), ("b", b"y\n")])[..1536])).unwrap();
    await_end(child).prints("");
}
