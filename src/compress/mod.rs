//! Text to grammar.
//!
//! A [`Splitter`] cuts the text into blocks, and a [`Compressor`] on each thread turns them into
//! grammars. RePair is slow on raw bytes, so it runs on ever larger samples of a block: the rules
//! from each sample parse the next by longest match, which leaves RePair a short sequence.

mod appender;
mod blocks;
mod dictionary;
mod draft;
mod level;
mod lift;
mod one_pass;
mod pipeline;
mod queue;
mod repair;
mod split;
#[cfg(test)]
mod tests;

use bytes::Bytes;

pub(crate) use self::appender::Appender;
pub use self::level::Level;
use self::level::MIN_COUNT;
pub(crate) use self::pipeline::Pipeline;
pub(crate) use self::split::MAX_BLOCK_SIZE;
use self::{dictionary::Dictionary, draft::Draft, repair::RePair};
use crate::grammar::{Block, FIRST_RULE, Symbol};

/// As many as 18 bits can number. Most blocks keep only as many as 16 bits can.
const MAX_RULES: usize = (1 << 18) - FIRST_RULE;

/// Samples are made of pieces of this size, spread evenly.
const PIECE: usize = 2 << 10;

/// A smaller sample teaches too little, and RePair is quick on the block that it comes from.
const MIN_SAMPLE: usize = 8 << 10;

/// If a sample of this size does not shrink, the block is given up.
const TELLING_SAMPLE: usize = 64 << 10;

/// A shorter block has too small a sample for pairing in one pass to build on.
const SMALL_BLOCK: usize = 256 << 10;

/// RePair takes up to 40 bytes a symbol, so it sees no more than this many.
const MAX_REPAIR_LEN: usize = 3 << 20;

/// For multiplicative hashing: 2^64 over the golden ratio.
const HASH_FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;

/// Turns blocks of text into grammars, keeping its buffers from one to the next.
pub(crate) struct Compressor {
    level: Level,
    max_repair_len: usize,
    draft: Draft,
    dictionary: Dictionary,
    repair: RePair,
}

impl Compressor {
    pub(crate) fn new(level: Level) -> Self {
        let (draft, dictionary, repair) = Default::default();
        Self { level, max_repair_len: MAX_REPAIR_LEN, draft, dictionary, repair }
    }

    /// A grammar for `text`, or the text itself if it has too few repeats.
    pub(crate) fn compress(&mut self, text: &[u8]) -> Block {
        self.compress_down_to(text, 0)
    }

    /// The same for a skeleton. It is a small part of its block, but every search reads all of it,
    /// so it does not trade a longer sequence for symbols of under 16 bits.
    fn compress_skeleton(&mut self, text: &[u8]) -> Block {
        let favours_speed = self.level != Level::Best && text.len() >= SMALL_BLOCK;
        self.compress_down_to(text, if favours_speed { u16::BITS } else { 0 })
    }

    /// Gives up rules for narrower symbols where that pays, but not below `least_width` bits.
    fn compress_down_to(&mut self, text: &[u8], least_width: u32) -> Block {
        if self.build(text, least_width) {
            self.draft.to_block(text.len())
        } else {
            Block::Text(Bytes::copy_from_slice(text))
        }
    }

    /// Leaves a grammar for `text` in the draft, and tells whether it is worth keeping.
    fn build(&mut self, text: &[u8], least_width: u32) -> bool {
        self.draft.rules.clear();
        for stride in self.level.strides() {
            if text.len() / stride >= MIN_SAMPLE {
                let sample = text.chunks(PIECE).step_by(stride);
                let sample_len: usize = sample.clone().map(<[u8]>::len).sum();
                self.parse(sample, Dictionary::parse_greedily);
                self.learn(MIN_COUNT);
                let shape = self.draft.shape();
                if sample_len >= TELLING_SAMPLE && shape.size_at(shape.width()) > sample_len {
                    return false;
                }
            }
        }

        let min_count = self.level.min_count(text.len());
        self.parse([text], Dictionary::parse_greedily);
        if self.level == Level::Fast && text.len() >= SMALL_BLOCK {
            one_pass::run(&mut self.draft, u16::COUNT - FIRST_RULE);
        } else {
            self.refine(text, min_count);
        }
        let narrower = self.draft.narrower_shapes().into_iter();
        let cheapest = [self.draft.shape()]
            .into_iter()
            .chain(narrower.filter(|shape| shape.width() >= least_width))
            .filter(|shape| shape.rules > 0)
            .min_by_key(|&shape| self.level.cost(shape, text.len()));
        self.draft.prune(cheapest.map_or(0, |shape| shape.rules), min_count);
        !self.draft.rules.is_empty()
    }

    /// Lets RePair learn from the whole block, which the draft's sequence stands for.
    fn refine(&mut self, text: &[u8], min_count: u32) {
        let mut whole = self.learn(min_count);
        if self.level == Level::Best {
            self.parse([text], Dictionary::parse_carefully);
            whole = self.learn(min_count);
        }
        if !whole {
            // Such a long sequence needs the room, here and in the encoder.
            self.repair = RePair::default();
            self.parse([text], Dictionary::parse_greedily);
        }
    }

    /// Makes the draft's sequence stand for `pieces`, with the rules learnt so far.
    fn parse<'t>(&mut self, pieces: impl IntoIterator<Item = &'t [u8]>, parser: Parser) {
        self.dictionary.rebuild(&self.draft.rules);
        self.draft.sequence.clear();
        for piece in pieces {
            parser(&self.dictionary, piece, &mut self.draft.sequence);
        }
    }

    /// Trades unused rules for new ones. Tells whether the sequence was short enough to stay whole.
    fn learn(&mut self, min_count: u32) -> bool {
        self.draft.prune(MAX_RULES, 1);
        let whole = self.draft.sequence.len() <= self.max_repair_len;
        self.draft.sequence.truncate(self.max_repair_len);
        self.repair.run(&mut self.draft, min_count, MAX_RULES);
        whole
    }
}

type Parser = fn(&Dictionary, &[u8], &mut Vec<u32>);
