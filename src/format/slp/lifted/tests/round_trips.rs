//! Awkward texts go through the real compressor, are lifted, and come back exactly.

use fastrand::Rng;

use super::logs::{FIELDS, log_of, random_log};
use super::{Question, lifted_blocks, seeds};
use crate::compress::{Level, Pipeline};
use crate::format::slp::Version;
use crate::format::slp::tests::sound_text;
use crate::search::{Binary, Strategy};

const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Best];

/// Verifies the archive of `text`, compares its text, and searches it. Tells whether it was lifted.
fn round_trip(rng: &mut Rng, text: &[u8], level: Level, name: &str) -> bool {
    let mut archive = Vec::new();
    let pipeline = Pipeline { level, block_size: None, threads: 1 };
    pipeline.write_archive(text, &mut archive, Version::Two).unwrap();
    assert!(sound_text(&archive) == text, "{name}, {level:?}");
    let mut question = Question::random(rng, text);
    question.options.binary = Binary::Text;
    // A back-reference takes too long on a huge line.
    if text.split(|&byte| byte == b'\n').all(|line| line.len() < 1000) {
        question.check(Strategy::Grammar, &archive, &question.judge(text), name);
    }
    !lifted_blocks(&archive).is_empty()
}

#[test]
fn values_of_every_kind_round_trip() {
    let rng = &mut Rng::with_seed(1);
    for fields in FIELDS.chunks(4) {
        let text = log_of(rng, fields, 300);
        for level in LEVELS {
            assert!(round_trip(rng, &text, level, fields[0].0), "{}, {level:?}", fields[0].0);
        }
    }
}

/// `text` with `odd` put in after about every `lines` lines.
fn interspersed(text: &[u8], odd: &[u8], lines: usize) -> Vec<u8> {
    let all: Vec<&[u8]> = text.split_inclusive(|&byte| byte == b'\n').collect();
    all.chunks(lines).map(<[_]>::concat).collect::<Vec<_>>().join(odd)
}

#[test]
fn awkward_lines_round_trip() {
    let rng = &mut Rng::with_seed(2);
    let log = log_of(rng, &[FIELDS[1], FIELDS[12]], 600);
    let replaced = |from: u8, to: &[u8]| Vec::from_iter(log.split(|&it| it == from)).join(to);
    let long_values = [4095, 4096, 4097].map(|len| {
        let [digits, hex] =
            [10, 16].map(|base| String::from_iter((0..len).map(|_| rng.digit(base))));
        format!("12:00:00 GET size={digits} hex={hex}\n")
    });
    let odd_numbers = b"24:60:61 GET size=007 hex=-0\n00:00:00 GET size=-0 hex=DeadBeef\n\
        1:2:3 GET size=18446744073709551616 hex=\n12:00:00 GET size=9999999999999999999 hex=0\n";
    let texts = [
        ("CRLF", replaced(b'\n', b"\r\n")),
        ("no final newline", log[..log.len() - 1].to_vec()),
        ("one huge line", replaced(b'\n', b" ")),
        ("NULs", replaced(b'=', b"\0")),
        ("UTF-8", [b"\xef\xbb\xbf", &replaced(b'=', "→é".as_bytes())[..]].concat()),
        ("all bytes", interspersed(&log, &Vec::from_iter(0..=u8::MAX), 300)),
        ("long values", interspersed(&log.repeat(2), long_values.concat().as_bytes(), 600)),
        ("odd numbers", interspersed(&log, odd_numbers, 150)),
    ];
    for (name, text) in texts {
        let lifted = LEVELS.map(|level| round_trip(rng, &text, level, name));
        assert!(lifted.contains(&true), "{name}");
    }
}

#[test]
fn logs_with_random_changes_round_trip() {
    let mut lifted = 0;
    for seed in seeds(12) {
        let rng = &mut Rng::with_seed(seed);
        let mut text = random_log(rng, 250);
        for _ in 0..rng.usize(..40) {
            let bytes = [b'0', b'9', b'-', b'.', b':', b'A', b'\n', b' ', rng.u8(..)];
            let at = rng.usize(..text.len());
            text.splice(at..at + rng.usize(..2), vec![rng.choice(bytes).unwrap(); rng.usize(..3)]);
        }
        let level = LEVELS[seed as usize % LEVELS.len()];
        lifted += u64::from(round_trip(rng, &text, level, &format!("seed {seed}")));
    }
    assert!(lifted > seeds(12).end / 2, "{lifted} were lifted");
}
