//! What each level of compression decides.

use super::draft::Shape;
use crate::format::slp::{Packing, plain_width};

/// A rule that is used twice saves next to no space, and costs a search more than it saves.
pub(super) const MIN_COUNT: u32 = 3;

/// Below this size, pairs that occur just twice are all there is to find.
const TINY_BLOCK: usize = 1 << 10;

/// From this size, the rules take a noticeable share of a search's time.
const LARGE_BLOCK: usize = 2 << 20;

/// How much time to spend for a smaller archive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Quicker to make, and larger.
    Fast,
    /// The fastest to search.
    #[default]
    Default,
    /// The smallest, and slower to make and to search.
    Best,
}

impl Level {
    /// The layout in which this level's blocks are meant to be written.
    pub(crate) fn packing(self) -> Packing {
        if self == Self::Best { Packing::Dense } else { Packing::Plain }
    }

    /// The samples to learn from before the whole block, each as the inverse of its share.
    pub(super) fn strides(self) -> [usize; 2] {
        if self == Self::Fast { [256, 16] } else { [128, 8] }
    }

    /// How often a pair must occur in a block to get a rule.
    pub(super) fn min_count(self, text_len: usize) -> u32 {
        match self {
            _ if text_len < TINY_BLOCK => 2,
            _ if text_len < LARGE_BLOCK => MIN_COUNT,
            // A rule costs a search about as much as four symbols do.
            Self::Fast | Self::Default => 4,
            // Coding by frequency makes symbols cheaper, so a rule must save more of them.
            Self::Best => 5,
        }
    }

    /// What a grammar costs its user: its size, with a surcharge for what slows a search.
    pub(super) fn cost(self, shape: Shape, text_len: usize) -> usize {
        let width = match self.packing() {
            Packing::Plain => plain_width(shape.width(), shape.sequence, text_len as u64),
            Packing::Dense => u16::BITS,
        };
        // Fewer rules make a longer sequence; more than 16 bits make the tables miss the cache.
        let percent = match shape.width() {
            width @ ..=u16::BITS => 100 + 2 * (u16::BITS - width) as usize,
            _ => 115,
        };
        shape.size_at(width) * percent
    }
}
