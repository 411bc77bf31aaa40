//! Writes an archive from pieces that are already grammars, or still text.

use std::io::Write;
use std::mem;

use super::{Compressor, Level};
use crate::error::Result;
use crate::format::slp;
use crate::grammar::{Block, Builder};

/// Pieces are gathered into a block until they take this much memory.
const GRAMMAR_MEMORY: usize = 1 << 20;
const TEXT_MEMORY: usize = 4 << 20;
/// Less text than this between two grammars is not worth a block of its own.
const SHORT_TEXT: usize = 4 << 10;

/// Blocks end only where pieces do, so pieces of whole lines make blocks of whole lines.
pub(crate) struct Appender<W> {
    writer: slp::Writer<W>,
    compressor: Compressor,
    /// What waits to be written: these grammars, and then this text.
    grammars: Builder,
    grammar_memory: usize,
    text: Vec<u8>,
}

impl<W: Write> Appender<W> {
    pub(crate) fn new(output: W) -> Self {
        Self {
            writer: slp::Writer::new(output, slp::Version::Two),
            compressor: Compressor::new(Level::Default),
            grammars: Builder::default(),
            grammar_memory: 0,
            text: Vec::new(),
        }
    }

    pub(crate) fn push_text(&mut self, text: &[u8]) -> Result<()> {
        self.text.extend_from_slice(text);
        if self.text.len() >= TEXT_MEMORY { self.flush() } else { Ok(()) }
    }

    pub(crate) fn push(&mut self, piece: &Block) -> Result<()> {
        if let Block::Text(text) = piece {
            return self.push_text(text);
        }
        if self.text.len() >= SHORT_TEXT {
            self.flush()?;
        }
        self.grammar_memory += self.text.len() + piece.memory();
        self.grammars.push_text(&mem::take(&mut self.text));
        self.grammars.merge_block(piece)?;
        if self.grammar_memory >= GRAMMAR_MEMORY { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        if mem::take(&mut self.grammar_memory) > 0 {
            let block = Block::Wide(mem::take(&mut self.grammars).finish()?);
            self.writer.write(&slp::encode_block(&block, slp::Packing::Plain)?)?;
        }
        // Only a very long line makes more than one of these.
        for text in mem::take(&mut self.text).chunks(2 * TEXT_MEMORY) {
            let blocks = self.compressor.encode(text, false)?;
            blocks.iter().try_for_each(|block| self.writer.write(block))?;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<W> {
        self.flush()?;
        self.writer.finish()
    }
}
