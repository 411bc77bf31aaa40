//! A line that has begun in one block and may go on in the next.

use crate::error::Result;
use crate::grammar::{Block, Builder, MAX_LINE, line_too_long};

#[derive(Default)]
pub(super) struct OpenLine {
    /// The line is these blocks, and then this text.
    blocks: Vec<Block>,
    text: Vec<u8>,
    block_memory: usize,
    /// The line has text. This stays true when a count shortens that text to nothing.
    has_begun: bool,
}

impl OpenLine {
    pub(super) fn is_empty(&self) -> bool {
        !self.has_begun
    }

    pub(super) fn mark_as_begun(&mut self) {
        self.has_begun = true;
    }

    pub(super) fn memory(&self) -> usize {
        self.block_memory + self.text.len()
    }

    pub(super) fn push(&mut self, piece: Block) -> Result<()> {
        self.has_begun |= piece.text_len() > 0;
        match piece {
            Block::Text(text) => {
                let fits = (self.text.len() + text.len()) as u64 <= MAX_LINE;
                if !fits || self.text.try_reserve(text.len()).is_err() {
                    return Err(line_too_long());
                }
                self.text.extend_from_slice(&text);
            }
            _ if piece.text_len() == 0 => {}
            _ => {
                self.block_memory += self.text.len() + piece.memory();
                if !self.text.is_empty() {
                    self.blocks.push(Block::Text(std::mem::take(&mut self.text).into()));
                }
                self.blocks.push(piece);
            }
        }
        Ok(())
    }

    /// The line so far, as one block.
    pub(super) fn take(&mut self) -> Result<Block> {
        let Self { mut blocks, text, .. } = std::mem::take(self);
        match blocks.len() {
            0 => Ok(Block::Text(text.into())),
            1 if text.is_empty() => Ok(blocks.remove(0)),
            _ => {
                let mut builder = Builder::default();
                blocks.into_iter().for_each(|block| builder.push_block(&block));
                builder.push_text(&text);
                builder.finish().map(Block::Wide)
            }
        }
    }
}
