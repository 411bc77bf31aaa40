//! Chooses between a lifted block and plain ones for a stretch of text.

use super::Compressor;
use super::lift::Paces;
use super::split::grammar_blocks;
use crate::error::Result;
use crate::format::slp::{EncodedBlock, encode_block};

/// Below this, making the text into both kinds of block takes too little time to avoid.
const SMALL_TEXT: usize = 256 << 10;

impl Compressor {
    /// The blocks of version 2 for `text`. Unless `may_split`, a plain one may be of any length.
    pub(super) fn encode(&mut self, mut text: &[u8], may_split: bool) -> Result<Vec<EncodedBlock>> {
        let mut blocks = self.encode_unindexed(text, may_split)?;
        for block in &mut blocks {
            let own;
            (own, text) = text.split_at(block.text_len());
            block.add_index(own);
        }
        Ok(blocks)
    }

    fn encode_unindexed(&mut self, mut text: &[u8], may_split: bool) -> Result<Vec<EncodedBlock>> {
        let mut blocks = Vec::new();
        while !text.is_empty() {
            let Some(lifted) = self.lift(text, Paces::USUAL)? else {
                blocks.extend(self.encode_plain(text, may_split)?);
                break;
            };
            let covered;
            (covered, text) = text.split_at(lifted.text_len);
            if !lifted.is_clear_gain || covered.len() < SMALL_TEXT {
                let plain = self.encode_plain(covered, may_split)?;
                // Columns that save next to nothing would only slow the search for a value.
                let plain_len: usize = plain.iter().map(EncodedBlock::len).sum();
                if plain_len - plain_len / 20 <= lifted.block.len() {
                    blocks.extend(plain);
                    continue;
                }
            }
            blocks.push(lifted.block);
        }
        Ok(blocks)
    }

    /// Blocks without columns, as version 1 has them.
    pub(super) fn encode_plain(
        &mut self,
        text: &[u8],
        may_split: bool,
    ) -> Result<Vec<EncodedBlock>> {
        let pieces =
            if may_split { grammar_blocks(text, self.level).collect() } else { vec![text] };
        pieces
            .into_iter()
            .map(|piece| encode_block(&self.compress(piece), self.level.packing()))
            .collect()
    }
}
