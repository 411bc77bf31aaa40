//! `slp`.

use std::fs;

use super::*;
use crate::logs::random_log;

const VERSION_AT: usize = 4;
const MASK_AT: usize = 8;

fn versions(archive: &[u8]) -> Vec<u8> {
    let mut all: Vec<u8> =
        frames(archive).iter().map(|it| archive[it.start + VERSION_AT]).collect();
    all.dedup();
    all
}

#[test]
fn files_and_pipes_restore_the_text() {
    let log = Log::new();
    log.slp("test log.slp").prints("");
    log.slp("decompress -c log.slp").prints(&log.text);
    log.scratch
        .command(SLP)
        .arg("decompress")
        .feed(log.archive.repeat(2))
        .prints(log.text.repeat(2));
}

#[test]
fn ranges_agree_with_slicing_the_text() {
    let (log, mut rng) = (Log::new(), Rng::with_seed(2));
    let lines: Vec<_> = log.text.split_inclusive(|&byte| byte == b'\n').collect();
    for (flag, units) in [("--lines", lines), ("--bytes", log.text.chunks(1).collect())] {
        let all = units.len();
        let mut ranges = vec![(1, 1), (1, all), (all, all + 9), (all + 1, all + 1)];
        for _ in 0..12 {
            let first = rng.usize(1..=all);
            ranges.push((first, first + (rng.usize(..all) >> rng.u32(..12))));
        }
        for (first, last) in ranges {
            log.slp(&format!("decompress {flag} {first}:{last} log.slp"))
                .prints(units[first - 1..last.min(all)].concat());
        }
    }
}

/// A block this long has waypoints, and a range is read from the one before it.
#[test]
fn ranges_within_one_long_block_agree_with_slicing_the_text() {
    let (scratch, text) = (Scratch::new(), log_of(&mut Rng::with_seed(3), &FIELDS[..1], 12_000));
    let archive = scratch.command(SLP).arg("compress").feed(&text).stdout;
    assert_eq!(info(&archive)["lifted_blocks"], 1);
    let range = |range: String| scratch.command(SLP).args(["decompress", &range]).feed(&archive);
    let lines: Vec<_> = text.split_inclusive(|&byte| byte == b'\n').collect();
    for near in [128 << 10, 256 << 10] {
        range(format!("--bytes={}:{}", near - 99, near + 9000))
            .prints(&text[near - 100..near + 9000]);
        let line = memchr::memchr_iter(b'\n', &text[..near]).count();
        for first in line - 1..line + 8 {
            range(format!("--lines={first}")).prints(lines[first - 1]);
        }
    }
}

#[test]
fn info_tells_where_the_bytes_go() {
    let log = Log::new();
    let json = info(&log.archive);
    let [skeleton, columns] =
        ["skeleton_bytes", "column_bytes"].map(|it| json[it].as_u64().unwrap());
    assert!(0 < skeleton && skeleton < columns && skeleton + columns < log.archive.len() as u64);
    let largest = json["largest_columns"].as_array().unwrap();
    assert!(largest.iter().map(|column| column["bytes"].as_u64()).rev().is_sorted());
    assert_eq!([&largest[0]["shape"], &largest[0]["coding"]], ["[0-9a-f]{8}", "texts"]);
    assert!(largest[0]["before"].as_str().unwrap().ends_with(" hex="));

    let shown = String::from_utf8(log.slp("info log.slp").stdout).unwrap();
    let shown = Vec::from_iter(shown.split_whitespace()).join(" ");
    let (bytes, values) = (&largest[0]["bytes"], &largest[0]["values"]);
    for part in [
        format!("lifted 4 of the blocks skeleton {skeleton} bytes columns {columns} bytes"),
        format!("{bytes} bytes, {values} values as texts: [0-9a-f]{{8}} after '"),
    ] {
        assert!(shown.contains(&part), "{shown}");
    }
}

#[test]
fn the_compressor_uses_every_kind_of_column() {
    let codings = [
        ("size", "numbers"),
        ("uuid", "texts"),
        ("account", "dictionary of numbers"),
        ("session", "dictionary of texts"),
    ];
    let fields = codings.map(|(name, _)| *FIELDS.iter().find(|it| it.0 == name).unwrap());
    let text = log_of(&mut Rng::with_seed(4), &fields, 900);
    let json = info(&Scratch::new().command(SLP).arg("compress").feed(text).stdout);
    let columns = json["largest_columns"].as_array().unwrap();
    for (_, coding) in codings {
        assert!(columns.iter().any(|column| column["coding"] == coding), "{coding}: {json}");
    }
}

#[test]
fn archives_convert_between_the_versions() {
    let log = Log::new();
    let read = |name| fs::read(log.scratch.path(name)).unwrap();
    log.slp("compress --format slp1 -o old.slp log").prints("");
    log.slp("compress -f -o new.slp old.slp").prints("");
    log.slp("compress -f --format slp1 -o again.slp new.slp").prints("");
    for (name, version) in [("old.slp", 1), ("new.slp", 2), ("again.slp", 1)] {
        assert_eq!(versions(&read(name)), [version], "{name}");
        assert_eq!(info(&read(name))["lifted_blocks"].is_null(), version == 1, "{name}");
        log.slp(&format!("decompress -c {name}")).prints(&log.text);
    }
    assert!(read("new.slp").len() < read("old.slp").len());
}

#[test]
fn damage_to_a_column_fails_every_full_reading() {
    let log = Log::new();
    let (mut damaged, second) = (log.archive.clone(), frames(&log.archive)[1].clone());
    damaged[second.end - 100] ^= 1;
    log.scratch.write("log.slp", damaged);
    for command in ["test", "info", "decompress -c", "compress -f -o new.slp"] {
        let ran = log.slp(&format!("{command} log.slp"));
        assert!(ran.status == Some(2) && ran.stderr.contains("block 2 at byte"), "{command}");
    }
    assert!(!log.scratch.path("new.slp").exists());
}

/// The directory holds the text before each hole, backwards.
#[test]
fn a_directory_that_holds_a_header_is_masked() {
    let scratch = Scratch::new();
    let compress = |text: &[u8]| scratch.command(SLP).arg("compress").feed(text).stdout;
    let backwards: Vec<u8> = compress(b"").into_iter().rev().collect();
    let (mut rng, mut text) = (Rng::with_seed(5), random_log(&mut Rng::with_seed(5), 10));
    for _ in 0..1000 {
        text.extend([&backwards, format!(" {}\n", rng.u32(..)).as_bytes()].concat());
    }
    let archive = compress(&text);
    assert!(info(&archive)["lifted_blocks"] == 1 && archive[MASK_AT] != 0);
    scratch.command(SLP).arg("decompress").feed(&archive).prints(&text);
    let search = |input: &[u8]| scratch.command(ZGREP).args(["-an", " 12"]).feed(input);
    assert_eq!(search(&archive), search(&text));
}
