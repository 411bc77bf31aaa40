use std::io::Read;

use fastrand::Rng;

use super::*;
use crate::format::Source;
use crate::format::slp::{FrameReader, Writer, encode_block};

#[path = "../../bench-data/generator.rs"]
mod generator;

const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Best];

fn generated(kind: generator::Kind, size: u64) -> Vec<u8> {
    let mut text = Vec::new();
    generator::generate(kind, 7, size, &mut text).unwrap();
    text
}

fn random_bytes(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(1).fill(&mut bytes);
    bytes
}

/// Literals over a small alphabet, runs, and copies of earlier stretches.
fn repetitive_bytes(rng: &mut Rng, len: usize) -> Vec<u8> {
    let alphabet: Vec<u8> = (0..rng.usize(1..12)).map(|_| rng.u8(..)).chain(*b"\n\0").collect();
    let mut text = Vec::new();
    while text.len() < len {
        let byte = alphabet[rng.usize(..alphabet.len())];
        match rng.u8(..8) {
            0 => text.resize(text.len() + rng.usize(..20), byte),
            1 | 2 => {
                let start = rng.usize(..=text.len());
                let longest = if rng.u8(..8) == 0 { 900 } else { 30 };
                text.extend_from_within(start..text.len().min(start + rng.usize(..longest)));
            }
            _ => text.push(byte),
        }
    }
    text.truncate(len);
    text
}

fn append_text(block: &Block, text: &mut Vec<u8>) {
    let append = |piece: &[u8]| {
        text.extend_from_slice(piece);
        Ok(())
    };
    block.expand(append).unwrap();
}

fn split(text: impl Read, level: Level, block_size: Option<usize>) -> Vec<Vec<u8>> {
    Splitter::new(text, level, block_size).map(Result::unwrap).collect()
}

/// Checks that the archive of `text` gives it back, and returns the archive's size.
fn round_trip(compressor: &mut Compressor, text: &[u8], block_size: Option<usize>) -> usize {
    let level = compressor.level;
    let mut writer = Writer::new(Vec::new());
    for piece in split(text, level, block_size) {
        let block = compressor.compress(&piece);
        writer.write(&encode_block(&block, level.packing()).unwrap()).unwrap();
    }
    let archive = writer.finish().unwrap();
    let size = archive.len();
    let mut restored = Vec::new();
    for frame in FrameReader::new(Source::from_bytes(archive.into())) {
        append_text(&frame.unwrap().verify().unwrap(), &mut restored);
    }
    assert!(restored == text, "{level:?}, blocks of {block_size:?}, {} bytes", text.len());
    size
}

#[test]
fn arbitrary_bytes_round_trip() {
    let mut rng = Rng::with_seed(3);
    for level in LEVELS {
        let mut compressor = Compressor::new(level);
        for case in 0..120 {
            let len = if case < 20 { case } else { rng.usize(..3000) };
            let text = repetitive_bytes(&mut rng, len);
            round_trip(&mut compressor, &text, None);
            round_trip(&mut compressor, &text[..len.min(300)], Some(rng.usize(1..100)));
        }
    }
}

#[test]
fn logs_round_trip_and_shrink() {
    for (name, kind) in generator::Kind::ALL {
        let text = generated(kind, 300_000);
        let [fast, default, best] =
            LEVELS.map(|level| round_trip(&mut Compressor::new(level), &text, None));
        assert!(fast.max(default) < text.len() / 4, "{name}: {fast} and {default}");
        assert!(best < default, "{name}: {best} against {default}");
    }
}

#[test]
fn random_bytes_grow_by_under_one_percent() {
    for level in LEVELS {
        for len in [10_000, 300_000] {
            let size = round_trip(&mut Compressor::new(level), &random_bytes(len), None);
            assert!(size < len + len / 100, "{level:?}: {len} became {size}");
        }
    }
}

#[test]
fn one_repeated_byte_takes_next_to_nothing() {
    for level in LEVELS {
        for byte in [0, b'\n', b'a'] {
            let size = round_trip(&mut Compressor::new(level), &vec![byte; 300_001], None);
            assert!(size < 200, "{level:?}: {size}");
        }
    }
}

#[test]
fn output_does_not_depend_on_what_a_compressor_saw_before() {
    let text = generated(generator::Kind::Access, 50_000);
    for level in LEVELS {
        let mut used = Compressor::new(level);
        used.compress(&generated(generator::Kind::Json, 80_000));
        let [again, fresh] =
            [used, Compressor::new(level)].map(|mut compressor| compressor.compress(&text));
        assert_eq!(format!("{again:?}"), format!("{fresh:?}"));
    }
}

#[test]
fn tiny_blocks_can_stay_grammars() {
    let block = Compressor::new(Level::Default).compress(b"one two one\n");
    let mut writer = Writer::new(Vec::new());
    writer.write(&encode_block(&block, Packing::Plain).unwrap()).unwrap();
    let mut frames = FrameReader::new(Source::from_bytes(writer.finish().unwrap().into()));
    assert_eq!(frames.next().unwrap().unwrap().decode().unwrap().rule_count(), 2);
}

#[test]
fn blocks_end_at_line_ends_unless_a_line_is_too_long() {
    let blocks = split(&b"ab\ncd\nefghijklmnop\nq\nr"[..], Level::Default, Some(8));
    assert_eq!(blocks, [&b"ab\ncd\n"[..], b"efghijkl", b"mnop\nq\n", b"r"]);
}

#[test]
fn joined_blocks_share_their_rules() {
    let text = generated(generator::Kind::Access, 5_000);
    let block = Compressor::new(Level::Default).compress(&text);
    let mut joiner = Joiner::default();
    for block in [&block, &Block::Text("between\n".into()), &block] {
        joiner.push(block).unwrap();
    }
    let joined = Block::Wide(joiner.finish().unwrap());
    assert_eq!(joined.rule_count(), block.rule_count());
    let mut restored = Vec::new();
    append_text(&joined, &mut restored);
    assert_eq!(restored, [&text[..], b"between\n", &text].concat());
}
