use std::io::{self, Read};

use fastrand::Rng;

use super::split::Splitter;
use super::*;
use crate::format::Source;
use crate::format::slp::Packing;
use crate::format::slp::{FrameReader, Version, Writer, encode_block};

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
    block.try_expand(append).unwrap();
}

fn split(text: impl Read, block_size: Option<usize>) -> Vec<Vec<u8>> {
    Splitter::new(text, Level::Default, Version::One, block_size)
        .map(|block| block.unwrap().into())
        .collect()
}

/// Checks that the archive of `text` gives it back, and returns the archive's size.
fn round_trip(compressor: &mut Compressor, text: &[u8], block_size: Option<usize>) -> usize {
    let level = compressor.level;
    let mut writer = Writer::new(Vec::new(), Version::One);
    for piece in split(text, block_size) {
        let block = compressor.compress(&piece);
        writer.write(&encode_block(&block, level.packing()).unwrap()).unwrap();
    }
    let archive = writer.finish().unwrap();
    let size = archive.len();
    let mut restored = Vec::new();
    for frame in FrameReader::new(Source::from_bytes(archive.into())) {
        append_text(&frame.unwrap().verify().unwrap().into_block().unwrap(), &mut restored);
    }
    assert!(restored == text, "{level:?}, blocks of {block_size:?}, {} bytes", text.len());
    size
}

#[test]
fn arbitrary_bytes_round_trip() {
    let mut rng = Rng::with_seed(3);
    for level in LEVELS {
        let mut compressor = Compressor::new(level);
        for case in 0..60 {
            let len = if case < 20 { case } else { rng.usize(..2000) };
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
    let mut writer = Writer::new(Vec::new(), Version::One);
    writer.write(&encode_block(&block, Packing::Plain).unwrap()).unwrap();
    let mut frames = FrameReader::new(Source::from_bytes(writer.finish().unwrap().into()));
    assert_eq!(frames.next().unwrap().unwrap().open().unwrap().grammar().rule_count(), 2);
}

#[test]
fn blocks_end_at_line_ends_unless_a_line_is_too_long() {
    let blocks = split(&b"ab\ncd\nefghijklmnop\nq\nr"[..], Some(8));
    assert_eq!(blocks, [&b"ab\ncd\n"[..], b"efghijkl", b"mnop\nq\nr"]);
}

#[test]
fn blocks_are_even_in_number_and_size() {
    let line = [b"x".repeat(99), b"\n".to_vec()].concat();
    for (megabytes, count) in [(1, 1), (5, 2), (20, 4), (55, 6)] {
        let text = line.repeat(megabytes * 10_000);
        let blocks = split(&text[..], None);
        assert_eq!(blocks.len(), count, "{megabytes} MB");
        assert!(blocks.iter().all(|block| block.ends_with(b"\n")));
        assert!(
            blocks.chunks(2).all(|pair| pair[0].len().abs_diff(pair[pair.len() - 1].len()) <= 200)
        );
        assert!(blocks.concat() == text);
    }
}

#[test]
fn a_line_of_200_megabytes_is_carried_in_bounded_blocks() {
    let line = io::repeat(0).take(200_000_000).chain(&b"\n"[..]);
    let lengths: Vec<usize> = Splitter::new(line, Level::Default, Version::One, None)
        .map(|block| block.unwrap().len())
        .collect();
    assert_eq!(lengths.iter().sum::<usize>(), 200_000_001);
    assert_eq!(lengths.iter().max(), Some(&(12 << 20)));
}

/// Gives a few bytes at a time, and then fails.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.by_ref().take(3).read(buffer)? {
            0 => Err(io::Error::other("the disk is gone")),
            count => Ok(count),
        }
    }
}

#[test]
fn short_reads_change_nothing_and_a_failure_comes_after_the_text() {
    let text = generated(generator::Kind::Access, 5_000);
    let mut blocks: Vec<_> =
        Splitter::new(Trickle(&text), Level::Default, Version::One, Some(700)).collect();
    assert_eq!(blocks.pop().unwrap().unwrap_err().to_string(), "the disk is gone");
    let blocks: Vec<_> = blocks.into_iter().map(Result::unwrap).collect();
    assert_eq!(blocks, split(&text[..], Some(700)));
}

fn draft_of(text: &[u8]) -> Draft {
    Draft { rules: Vec::new(), sequence: text.iter().map(|&byte| byte.into()).collect() }
}

fn text_of(draft: &Draft, len: usize) -> Vec<u8> {
    let mut text = Vec::new();
    append_text(&draft.to_block(len), &mut text);
    text
}

#[test]
fn repair_leaves_no_frequent_pair() {
    let (mut rng, mut repair) = (Rng::with_seed(5), RePair::default());
    for _ in 0..200 {
        let text = repetitive_bytes(&mut rng, 600);
        let (mut draft, min_count) = (draft_of(&text), rng.u32(2..5));
        repair.run(&mut draft, min_count, usize::MAX);
        assert_eq!(text_of(&draft, text.len()), text);
        let mut pairs: Vec<_> = draft.sequence.windows(2).collect();
        pairs.sort();
        assert!(pairs.chunk_by(|a, b| a == b).all(|same| same.len() < min_count as usize));
    }
}

#[test]
fn pairing_in_one_pass_keeps_the_text_and_the_limit() {
    let mut rng = Rng::with_seed(8);
    for _ in 0..200 {
        let (len, max_rules) = (rng.usize(..2000), rng.usize(..60));
        let text = repetitive_bytes(&mut rng, len);
        let mut draft = draft_of(&text);
        one_pass::run(&mut draft, max_rules);
        assert!(draft.rules.len() <= max_rules);
        assert!(draft.sequence.len() + draft.rules.len() <= len);
        assert_eq!(text_of(&draft, len), text);
    }
}

#[test]
fn parsers_take_the_longest_match_or_do_better() {
    let (mut rng, mut dictionary) = (Rng::with_seed(6), Dictionary::default());
    for _ in 0..30 {
        let text = repetitive_bytes(&mut rng, 500);
        let mut draft = draft_of(&text[..400]);
        RePair::default().run(&mut draft, 2, usize::MAX);
        let mut words: Vec<Vec<u8>> = (0..=u8::MAX).map(|byte| vec![byte]).collect();
        for rule in &draft.rules {
            words.push(rule.map(|child| words[child as usize].clone()).concat());
        }
        dictionary.rebuild(&draft.rules);
        let mut greedy = Vec::new();
        dictionary.parse_greedily(&text, &mut greedy);
        let mut rest = &text[..];
        for &symbol in &greedy {
            let longest =
                words.iter().filter(|word| rest.starts_with(word)).max_by_key(|word| word.len());
            assert_eq!(Some(&words[symbol as usize]), longest);
            rest = &rest[words[symbol as usize].len()..];
        }
        assert!(rest.is_empty());

        draft.sequence.clear();
        dictionary.parse_carefully(&text, &mut draft.sequence);
        assert!(draft.sequence.len() <= greedy.len());
        assert_eq!(text_of(&draft, text.len()), text);
    }
}

#[test]
fn pruning_keeps_the_text_and_gives_the_predicted_shape() {
    let text = generated(generator::Kind::Json, 40_000);
    let mut draft = draft_of(&text);
    RePair::default().run(&mut draft, 2, usize::MAX);
    let shapes = draft.narrower_shapes();
    assert!(shapes.len() >= 3);
    for shape in shapes {
        draft.prune(shape.rules, 0);
        assert_eq!((draft.rules.len(), draft.sequence.len()), (shape.rules, shape.sequence));
        assert_eq!(text_of(&draft, text.len()), text);
    }
}

#[test]
fn a_sequence_too_long_for_repair_is_parsed_again() {
    let text = generated(generator::Kind::Json, 60_000);
    for level in LEVELS {
        let mut compressor = Compressor { max_repair_len: 5_000, ..Compressor::new(level) };
        assert!(round_trip(&mut compressor, &text, None) < text.len() / 2);
    }
}

#[test]
fn joined_blocks_share_their_rules() {
    let text = generated(generator::Kind::Access, 5_000);
    let block = Compressor::new(Level::Default).compress(&text);
    let mut whole = crate::grammar::Builder::default();
    for block in [&block, &Block::Text("between\n".into()), &block] {
        whole.merge_block(block).unwrap();
    }
    let joined = Block::Wide(whole.finish().unwrap());
    assert_eq!(joined.rule_count(), block.rule_count());
    let mut restored = Vec::new();
    append_text(&joined, &mut restored);
    assert_eq!(restored, [&text[..], b"between\n", &text].concat());
}
