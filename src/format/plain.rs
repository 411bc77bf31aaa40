//! Cuts an input that is stored as it is into parts.

use super::{Part, Source};
use crate::error::Result;
use crate::grammar::{Block, FIRST_RULE, Grammar};

/// A piece of this size is still in the cache when it has been read and is searched.
const PIECE: usize = 256 << 10;
/// The start is looked at more than once before it is searched, so it is read at once.
const START: u64 = 128 << 10;

/// Whatever text is at hand, so that a pipe's is passed on as it arrives.
pub(super) fn next_part(source: &mut Source) -> Result<Option<Part>> {
    let text = source.take_some(PIECE)?;
    Ok((!text.is_empty()).then_some(Part::Decoded(Block::Text(text))))
}

/// For a search, whose threads each read their own pieces, and which takes no time over a hole.
pub(super) fn next_part_to_search(source: &mut Source) -> Result<Option<Part>> {
    if let hole @ 1.. = source.skip_hole(u64::MAX) {
        return Ok(Some(Part::Decoded(zeros(hole)?)));
    }
    if source.position() >= START
        && source.at_hand().is_empty()
        && let Some(portion) = source.defer(PIECE)
    {
        return Ok(Some(Part::Unread(portion)));
    }
    next_part(source)
}

/// A grammar of `count` zeros, in which each rule is twice the one before.
pub(super) fn zeros(count: u64) -> Result<Block> {
    let power_of_two = |exponent: u32| match exponent {
        0 => 0,
        _ => FIRST_RULE as u32 + exponent - 1,
    };
    let rules = (0..count.ilog2()).map(|exponent| [power_of_two(exponent); 2]).collect();
    let exponents = (0..u64::BITS).filter(|exponent| count >> exponent & 1 == 1);
    Grammar::new(rules, Vec::from_iter(exponents.map(power_of_two))).map(Block::Wide)
}
