//! Passing over blocks by their indexes never changes an answer.

use fastrand::Rng;

use crate::cases::cases;
use crate::pack::slp;
use crate::support::{Runnable, Scratch, has_gnu_grep};

fn id(rng: &mut Rng) -> String {
    match rng.u8(..3) {
        0 => format!("{:016x}", rng.u64(..)),
        1 => format!("{:010}-{:02}-{:06}", rng.u32(..), rng.u8(..99), rng.u32(..999_999)),
        _ => (0..rng.usize(8..14)).map(|_| rng.lowercase()).collect(),
    }
}

/// Lines of noise, which gives the indexes room, and now and then one of the `ids`.
fn log(rng: &mut Rng, ids: &[String]) -> String {
    let mut text = String::new();
    for _ in 0..2_500 {
        let len = if rng.u16(..600) == 0 { 3_000 } else { rng.usize(..12) };
        text.extend((0..len).map(|_| format!("{} ", rng.u16(..))));
        match rng.u8(..100) {
            0 => text += &ids[rng.usize(..ids.len())],
            1 => {
                text +=
                    &format!("x{}", ids[rng.usize(..ids.len())].to_uppercase().replace('S', "ſ"))
            }
            _ => {}
        }
        text.push('\n');
    }
    text
}

#[test]
fn searches_for_needles_agree_with_gnu_grep() {
    if !has_gnu_grep() {
        return;
    }
    let (dir, mut skipping_runs) = (Scratch::new(), 0);
    for seed in 0..cases(6) {
        let rng = &mut Rng::with_seed(seed);
        let ids = Vec::from_iter((0..30).map(|_| id(rng)));
        let parts = [log(rng, &ids), "no newline ".into(), log(rng, &ids)];
        let archives = parts.each_ref().map(|part| slp(part, &["--block-size=8k"]));
        dir.write("text", parts.concat()).write("a.slp", archives.concat());
        for _ in 0..25 {
            let [a, b] = [(); 2].map(|()| ids[rng.usize(..ids.len())].clone());
            let absent = Vec::from_iter((0..rng.usize(1..90)).map(|_| id(rng))).join("\n");
            let (dialect, pattern) = match rng.u8(..8) {
                0 => ("-F", format!("{a}\n{absent}\n{b}")),
                1 => ("-F", absent),
                2 => ("-E", format!("[0-9] x?({a}|{b})$")),
                3 => ("-E", format!("{a}|{}", b.get(..rng.usize(4..30)).unwrap_or(&b))),
                4 => ("-P", format!("(?<={})({})?", &a[..8], &a[8..])),
                5 => ("-G", a[rng.usize(..3)..].to_owned()),
                _ => ("-G", a),
            };
            let outputs =
                ["-c", "-nb", "-ob", "-cv", "-L", "-nC2", "-nB400", "-nA400", "-m1", "-nv"];
            let mut flags = vec![dialect, outputs[rng.usize(..outputs.len())], "-h", "--label=a"];
            flags.extend(["-i", "-w"].into_iter().filter(|_| rng.u8(..3) == 0));
            let locale = ["C", "C.utf8"][rng.usize(..2)];
            let run = |program, file: &str, more: &[&str]| {
                let mut command = dir.command(program);
                command.env("LC_ALL", locale).args(&flags).args(more).args(["-e", &pattern]);
                command.stdin(std::fs::File::open(dir.path(file)).unwrap()).run()
            };
            let (ours, expected) =
                (run(crate::support::ZGREP, "a.slp", &["--stats"]), run("grep", "text", &[]));
            let is_same = (&ours.stdout, ours.status) == (&expected.stdout, expected.status);
            assert!(is_same, "seed {seed}, {locale} {flags:?} {pattern:?}");
            skipping_runs += u64::from(ours.stderr.contains("blocks passed over"));
        }
    }
    assert!(skipping_runs > cases(75), "{skipping_runs}");
}

#[test]
fn shards_and_pipes_pass_over_blocks_too() {
    let (dir, rng) = (Scratch::new(), &mut Rng::with_seed(1));
    let text = log(rng, &["somewhere".into()]) + "rarelyseen\n" + &log(rng, &["somewhere".into()]);
    let archive = slp(&text, &["--block-size=8k"]);
    dir.write("text", &text).write("a", &archive);
    let expected = dir.search("-nb rarelyseen text").stdout;
    dir.zgrep("-nb rarelyseen").feed(&archive).prints(&expected);
    let shards =
        (1..=3).flat_map(|shard| dir.search(&format!("-nb --shard={shard}/3 rarelyseen a")).stdout);
    assert_eq!(Vec::from_iter(shards), expected);
}

#[test]
fn a_damaged_index_is_reported_and_not_trusted() {
    let (dir, rng) = (Scratch::new(), &mut Rng::with_seed(1));
    let text = log(rng, &["somewhere".into()]);
    let mut archive = slp(&text, &[]);
    // The outline follows the header, whose length is its sixth byte.
    let in_outline = usize::from(archive[5]) + 1;
    archive[in_outline] ^= 1;
    dir.write("text", &text).write("a", archive);
    let message = "zgrep: a: block 1 at byte 0: its index is damaged\n";
    dir.search("-n somewhere a").is(dir.search("-n somewhere text").stdout, message, 2);
    let tested = dir.command(crate::support::SLP).args(["test", "a"]).run();
    tested.is("", &message.replace("zgrep", "slp"), 2);
}
