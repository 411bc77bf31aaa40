//! A compressed text as the procedures take it: as grammars and plain text, without columns.

use std::iter;

use crate::compress::{Compressor, Level};
use crate::error::Result;
use crate::format::Reader;
use crate::format::slp::Content;
use crate::format::slp::lifted::Lifted;
use crate::grammar::Block;

/// A lifted block is spelled out about this many bytes at a time.
const PIECE: u64 = 4 << 20;

/// What becomes of a block with columns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LiftedAs {
    Text,
    /// For an answer that holds the text, which must not take many times its size.
    Grammars,
}

pub(super) fn blocks(reader: Reader, lifted_as: LiftedAs) -> impl Iterator<Item = Result<Block>> {
    reader.flat_map(move |part| -> Box<dyn Iterator<Item = Result<Block>>> {
        match part.and_then(|part| part.open()) {
            Ok(Content::Lifted(lifted)) => Box::new(pieces(*lifted, lifted_as)),
            Ok(Content::Block(block)) => Box::new(iter::once(Ok(block))),
            Err(error) => Box::new(iter::once(Err(error))),
        }
    })
}

fn pieces(lifted: Lifted, lifted_as: LiftedAs) -> impl Iterator<Item = Result<Block>> {
    let mut compressor = (lifted_as == LiftedAs::Grammars).then(|| Compressor::new(Level::Default));
    (0..=lifted.extent().bytes / PIECE).map(move |piece| {
        let (_, text) = lifted.cover(|start, _| start.bytes / PIECE == piece)?;
        Ok(match (&text, &mut compressor) {
            (Block::Text(text), Some(compressor)) => compressor.compress(text),
            _ => text,
        })
    })
}
