//! `zgrep`. The same search of the plain text gives what is expected.

use super::*;

const SEARCHES: [&str; 5] =
    ["-nb retry", "-nb size=12", "-nv hex=[0-9a-c]", r"-nE hex=(.)\1", "-n :0[0-3].PUT"];

#[test]
fn a_pipe_gives_the_answers_of_the_plain_text() {
    let log = Log::new();
    for search in SEARCHES {
        let expected = log.zgrep(&format!("{search} log"));
        log.scratch
            .command(ZGREP)
            .args(search.split(' '))
            .feed(&log.archive)
            .prints(expected.stdout);
    }
}

#[test]
fn shards_make_up_the_whole() {
    let log = Log::new();
    // The second copy begins within a line.
    log.scratch.write("log", log.text.repeat(2)).write("log.slp", log.archive.repeat(2));
    for (search, count) in SEARCHES.into_iter().zip([2, 3, 8, 5, 11]) {
        let shard = |k| log.zgrep(&format!("--shard={k}/{count} {search} log.slp")).stdout;
        let joined: Vec<u8> = (1..=count).flat_map(shard).collect();
        log.zgrep(&format!("{search} log")).prints(joined);
    }
}

#[test]
fn an_output_archive_holds_what_is_printed() {
    let log = Log::new();
    let searches = ["retry", "size=12", "-v hex=[0-9a-c]", r"-E hex=(.)\1", "-n -A1 size=12", "."];
    for (number, search) in searches.into_iter().enumerate() {
        log.zgrep(&format!("--output-archive={number}.slp {search} log.slp")).prints("");
        let printed = log.zgrep(&format!("{search} log")).stdout;
        log.slp(&format!("decompress -c {number}.slp")).prints(printed);
    }
}

/// The length of the header and the index of a block without a NUL.
fn directory_offset(frame: &[u8]) -> usize {
    let index_len = frame[9..].split_inclusive(|&byte| byte < 0x80).nth(6).unwrap();
    let index_len = index_len.iter().rev().fold(0, |sum, byte| sum << 7 | usize::from(byte & 0x7f));
    usize::from(frame[5]) + if frame[7] & 0x10 == 0 { 0 } else { index_len }
}

#[test]
fn the_other_blocks_survive_damage_with_their_line_numbers() {
    let log = Log::new();
    let whole = String::from_utf8(log.zgrep("-nb : log").stdout).unwrap();
    let second = frames(&log.archive)[1].clone();
    let directory = second.start + directory_offset(&log.archive[second.clone()]);
    // In the header, in the directory and in a column.
    for at in [second.start + 10, directory + 10, second.end - 100] {
        let mut damaged = log.archive.clone();
        damaged[at] ^= 1;
        log.scratch.write("log.slp", damaged);
        let ran = log.zgrep("-nb : log.slp");
        assert!(ran.status == Some(2) && ran.stderr.lines().count() == 1, "{}", ran.stderr);
        let printed = String::from_utf8(ran.stdout).unwrap();
        let same = printed.lines().zip(whole.lines()).take_while(|(a, b)| a == b).count();
        let after_gap: Vec<_> = printed.lines().skip(same).collect();
        let all: Vec<_> = whole.lines().collect();
        assert!(all.ends_with(&after_gap), "byte {at}");
        assert!(same > all.len() / 5 && after_gap.len() > all.len() * 2 / 5, "byte {at}");
    }
}

#[test]
fn a_word_reads_no_column_and_a_value_reads_some() {
    let log = Log::new();
    let read_of = |pattern: &str, what: &str| -> [u64; 2] {
        let ran = log.zgrep(&format!("--stats -c {pattern} log.slp"));
        assert_eq!(ran.stdout, log.zgrep(&format!("-c {pattern} log")).stdout);
        let (_, figures) = ran.stderr.split_once(&format!("{what} read ")).unwrap();
        let words: Vec<_> = figures.split([' ', ',', '\n']).collect();
        [words[0], words[2]].map(|word| word.parse().unwrap())
    };
    let ([word_bytes, stored], [value_bytes, _]) =
        (read_of("retry", "bytes"), read_of("size=12", "bytes"));
    assert!(0 < word_bytes && word_bytes < value_bytes && value_bytes < stored);
    let ([for_word, columns], [for_value, _]) =
        (read_of("retry", "columns"), read_of("size=12", "columns"));
    assert!(for_word == 0 && 0 < for_value && for_value < columns);
}
