//! Text to grammar.
//!
//! A [`Splitter`] cuts the text into blocks, and a [`Compressor`] on each thread turns them into
//! grammars. RePair is slow on raw bytes, so it runs on ever larger samples of a block: the rules
//! from each sample parse the next by longest match, which leaves RePair a short sequence.

mod dictionary;
mod draft;
mod join;
mod queue;
mod repair;
mod split;
#[cfg(test)]
mod tests;

use bytes::Bytes;

pub(crate) use self::join::Joiner;
pub(crate) use self::split::{MAX_BLOCK_SIZE, Splitter};
use self::{dictionary::Dictionary, draft::Draft, repair::RePair};
use crate::format::slp::Packing;
use crate::grammar::{Block, FIRST_RULE, Symbol};

/// How much time to spend for a smaller archive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Level {
    Fast,
    #[default]
    Default,
    Best,
}

impl Level {
    /// The layout in which this level's blocks are meant to be written.
    pub(crate) fn packing(self) -> Packing {
        if self == Self::Best { Packing::Dense } else { Packing::Plain }
    }
}

/// Samples are made of pieces of this size, spread evenly.
const PIECE: usize = 2048;

/// Turns blocks of text into grammars, keeping its buffers from one to the next.
pub(crate) struct Compressor {
    level: Level,
    draft: Draft,
    dictionary: Dictionary,
    repair: RePair,
}

impl Compressor {
    pub(crate) fn new(level: Level) -> Self {
        let (draft, dictionary, repair) = Default::default();
        Self { level, draft, dictionary, repair }
    }

    /// A grammar for `text`, or the text itself if it has too few repeats.
    pub(crate) fn compress(&mut self, text: &[u8]) -> Block {
        let max_rules = u16::COUNT - FIRST_RULE;
        let min_count = if text.len() < 1024 { 2 } else { 3 };
        self.draft.rules.clear();
        for stride in [128, 8, 1] {
            self.dictionary.rebuild(&self.draft.rules);
            self.draft.sequence.clear();
            if stride == 1 {
                self.dictionary.parse_greedily(text, &mut self.draft.sequence);
            } else {
                for piece in text.chunks(PIECE).step_by(stride) {
                    self.dictionary.parse_greedily(piece, &mut self.draft.sequence);
                }
            }
            self.draft.prune(1);
            self.repair.run(&mut self.draft, min_count, max_rules);
        }
        if self.level == Level::Best {
            self.dictionary.rebuild(&self.draft.rules);
            self.draft.sequence.clear();
            self.dictionary.parse_shortest(text, 3, &mut self.draft.sequence);
            self.repair.run(&mut self.draft, min_count, max_rules);
        }
        self.draft.prune(min_count);
        if self.draft.rules.is_empty() {
            return Block::Text(Bytes::copy_from_slice(text));
        }
        self.draft.to_block(text.len())
    }
}
