//! Tests of the archive format, on blocks made here and not by the compressor.

mod damage;
mod encodings;
mod fuzz;
pub(super) mod golden;

use bytes::Bytes;
use fastrand::Rng;

use super::encode::EncodedBlock;
use super::header::{Header, Kind};
use super::*;
use crate::format::Source;
use crate::grammar::{Block, Extent, FIRST_RULE, Grammar, Symbol};

fn text_block(text: impl AsRef<[u8]>) -> Block {
    Block::Text(Bytes::copy_from_slice(text.as_ref()))
}

/// Rules in no special order, some of them unused, whose texts stay short.
fn random_grammar<S: Symbol>(rng: &mut Rng, rule_count: usize, len: usize) -> Grammar<S> {
    let mut lengths = vec![1; FIRST_RULE];
    let mut rules = Vec::new();
    while rules.len() < rule_count {
        let rule = [(); 2].map(|()| rng.usize(..lengths.len()));
        if lengths[rule[0]] + lengths[rule[1]] <= 40 {
            lengths.push(lengths[rule[0]] + lengths[rule[1]]);
            rules.push(rule.map(S::from_index));
        }
    }
    // Skewed towards the last rules, so that coding by frequency has something to gain.
    let back = |rng: &mut Rng| rng.usize(..lengths.len()) >> rng.u32(..8);
    let sequence: Vec<S> = (0..len).map(|_| S::from_index(lengths.len() - 1 - back(rng))).collect();
    Grammar::new(rules, sequence).unwrap()
}

fn text_of(block: &Block) -> Vec<u8> {
    let mut text = Vec::new();
    let append = |piece: &[u8]| {
        text.extend_from_slice(piece);
        Ok(())
    };
    block.try_expand(append).unwrap();
    text
}

fn plain(block: &Block) -> EncodedBlock {
    encode_block(block, Packing::Plain).unwrap()
}

fn archive_of(blocks: impl IntoIterator<Item = EncodedBlock>) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), Version::One);
    blocks.into_iter().for_each(|block| writer.write(&block).unwrap());
    writer.finish().unwrap()
}

pub(super) fn frames(archive: &[u8]) -> FrameReader {
    FrameReader::new(Source::from_bytes(Bytes::copy_from_slice(archive)))
}

/// The header and the body of each frame of a sound archive, end markers included.
pub(super) fn take_apart(mut archive: &[u8]) -> Vec<(Header, &[u8])> {
    let mut parts = Vec::new();
    while let Some(bytes) = header::sound_header(archive) {
        let header = Header::parse(bytes).unwrap();
        let (body, rest) = archive[bytes.len()..].split_at(header.body_len as usize);
        parts.push((header, body));
        archive = rest;
    }
    parts
}

fn put_together<'a>(parts: impl IntoIterator<Item = (Header, &'a [u8])>) -> Vec<u8> {
    parts.into_iter().flat_map(|(header, body)| [&header.to_bytes(), body].concat()).collect()
}

/// All that reading an archive gives.
#[derive(Debug, Default)]
pub(super) struct Outcome {
    blocks: Vec<(Extent, Vec<u8>)>,
    pub(super) faults: Vec<String>,
}

impl Outcome {
    pub(super) fn of(archive: &[u8]) -> Self {
        let mut outcome = Self::default();
        for frame in frames(archive) {
            match frame.and_then(|frame| {
                Ok((frame.start(), frame.verify().and_then(Content::into_block)?))
            }) {
                Ok((start, block)) => outcome.blocks.push((start, text_of(&block))),
                Err(fault) => outcome.faults.push(fault.to_string()),
            }
        }
        outcome
    }

    pub(super) fn text(&self) -> Vec<u8> {
        self.blocks.iter().flat_map(|(_, text)| text).copied().collect()
    }
}

/// The text of an archive that must be sound.
pub(super) fn sound_text(archive: &[u8]) -> Vec<u8> {
    let outcome = Outcome::of(archive);
    assert_eq!(outcome.faults, [""; 0]);
    outcome.text()
}
