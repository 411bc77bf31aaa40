//! The unit in which a reader hands on an input.

use super::maruyama::UnreadTrees;
use super::slp::{Content, Frame};
use super::source::Portion;
use crate::error::{Error, Result};
use crate::grammar::{Block, Extent};

/// A stretch of an input, whose costly decoding may be left to another thread or skipped.
#[derive(Clone)]
pub(crate) enum Part {
    Decoded(Block),
    Frame(Frame),
    /// Plain text that is still in its file.
    Unread(Portion),
    /// Only for a search that [counts all lines](super::SearchNeeds::counts_all).
    Trees(UnreadTrees),
}

impl Part {
    /// Decodes it as far as a search needs.
    pub(crate) fn open(self) -> Result<Content> {
        match self {
            Self::Decoded(block) => Ok(Content::Block(block)),
            Self::Frame(frame) => frame.open(),
            Self::Unread(text) => Ok(Content::Block(Block::Text(text.read_all()?))),
            Self::Trees(trees) => trees.decode().map(Content::Block),
        }
    }

    /// Like `open`, but plain text that can be read only in part comes with the fault after it.
    pub(crate) fn salvage(self) -> Result<(Content, Option<Error>)> {
        let Self::Unread(text) = self else { return Ok((self.open()?, None)) };
        let (text, fault) = text.salvage(0..text.len());
        Ok((Content::Block(Block::Text(text)), fault))
    }

    /// Decodes all of it.
    pub(crate) fn decode(self) -> Result<Block> {
        self.open()?.into_block()
    }

    /// Opens it, and also checks all that an archive says about the text.
    pub(crate) fn verify(self) -> Result<Content> {
        match self {
            Self::Frame(frame) => frame.verify(),
            _ => self.open(),
        }
    }

    /// Its size, where the format records that outside the part's body.
    pub(crate) fn extent(&self) -> Option<Extent> {
        self.frame().map(Frame::extent)
    }

    /// The archive's frame, which also knows where in the text it lies.
    pub(crate) fn frame(&self) -> Option<&Frame> {
        match self {
            Self::Frame(frame) => Some(frame),
            _ => None,
        }
    }
}
