//! One block of an archive, found but not yet checked or decoded.

use std::borrow::Cow;
use std::ops::ControlFlow;

use bytes::Bytes;

use super::header::{Header, Origin, Traits};
use super::index::Index;
use super::lifted::Lifted;
use super::{body, encode};
use crate::error::Result;
use crate::format::Portion;
use crate::grammar::{Block, Extent};

/// What a frame holds, as far as it must be decoded to be searched.
pub(crate) enum Content {
    Block(Block),
    Lifted(Box<Lifted>),
}

impl Content {
    /// The block itself, or the skeleton of a lifted one.
    pub(crate) fn grammar(&self) -> &Block {
        match self {
            Self::Block(block) => block,
            Self::Lifted(lifted) => lifted.skeleton(),
        }
    }

    /// For a reader that knows nothing of columns. A lifted block becomes plain text.
    pub(crate) fn into_block(self) -> Result<Block> {
        match self {
            Self::Block(block) => Ok(block),
            Self::Lifted(lifted) => lifted.to_text(),
        }
    }

    /// The same, for a caller that keeps this.
    pub(crate) fn to_block(&self) -> Result<Cow<'_, Block>> {
        match self {
            Self::Block(block) => Ok(Cow::Borrowed(block)),
            Self::Lifted(lifted) => lifted.to_text().map(Cow::Owned),
        }
    }

    /// Like [`Block::expand`]. No text is handed over unless all checksums hold.
    pub(crate) fn expand<B>(
        &self,
        emit: impl FnMut(&[u8]) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        match self {
            Self::Block(block) => block.expand(emit),
            Self::Lifted(lifted) => lifted.check_sections().and_then(|()| lifted.expand(emit)),
        }
    }

    /// The same, in pieces that can be sent to another thread.
    pub(crate) fn expand_owned(
        self,
        mut emit: impl FnMut(Bytes) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        match self {
            Self::Block(Block::Text(text)) => Ok(emit(text)),
            packed => packed.expand(|text| emit(Bytes::copy_from_slice(text))),
        }
    }
}

/// A block whose header is sound. Dropping it leaves its body unread.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub(super) header: Header,
    pub(super) stored: Portion,
    /// The text before it, over all the joined archives.
    pub(super) start: Extent,
    /// Where its header lies in the input.
    pub(super) offset: u64,
    pub(super) follows_newline: bool,
}

impl Frame {
    pub(crate) fn extent(&self) -> Extent {
        self.header.extent
    }

    /// The text before this block, counting earlier archives and blocks lost to damage.
    pub(crate) fn start(&self) -> Extent {
        self.start
    }

    pub(crate) fn traits(&self) -> Traits {
        self.header.traits
    }

    /// Whether the text just before it is known to end in a newline.
    pub(crate) fn follows_newline(&self) -> bool {
        self.follows_newline
    }

    pub(crate) fn is_lifted(&self) -> bool {
        self.header.is_lifted()
    }

    /// The bytes that its body takes in the input.
    pub(crate) fn stored_len(&self) -> u64 {
        self.header.body_len
    }

    /// Those of them that are its index. It may have none.
    pub(crate) fn index_len(&self) -> u64 {
        self.header.index_len
    }

    pub(crate) fn index(&self) -> Result<Index> {
        Index::open(self.stored.part(0..self.index_len() as usize), self.origin())
    }

    /// Verifies the header's checksum of the body and unpacks it, apart from any columns.
    pub(crate) fn open(&self) -> Result<Content> {
        let (origin, header) = (self.origin(), &self.header);
        if header.is_lifted() {
            let body = match header.mask {
                0 => self.body(),
                _ => Portion::InMemory(self.unmasked(self.body().read_all()?)),
            };
            return Ok(Content::Lifted(Lifted::open(body, header, origin)?.into()));
        }
        let body = self.unmasked(self.checked_body()?);
        let block = body::decode(header.kind, &body, header.extent.bytes);
        block.map(Content::Block).map_err(|cause| origin.fault(cause))
    }

    /// Opens it, and also checks the columns and all that the header and the index say about the text.
    pub(crate) fn verify(&self) -> Result<Content> {
        let content = self.open()?;
        match &content {
            Content::Lifted(lifted) => lifted.verify()?,
            Content::Block(block) => {
                let measured =
                    encode::measure(block).map_err(|cause| self.origin().fault(cause))?;
                if measured != (self.extent(), self.traits()) {
                    return Err(self.origin().fault("its text is not as its header says"));
                }
            }
        }
        if self.index_len() > 0 {
            self.index()?.verify(&content.to_block()?.to_line()?)?;
        }
        Ok(content)
    }

    pub(super) fn checked_body(&self) -> Result<Bytes> {
        let body = self.body().read_all()?;
        self.origin().check(&body, self.header.body_checksum).map(|()| body)
    }

    /// What follows the index.
    fn body(&self) -> Portion {
        self.stored.part(self.index_len() as usize..self.stored.len())
    }

    fn unmasked(&self, body: Bytes) -> Bytes {
        match self.header.mask {
            0 => body,
            mask => body.iter().map(|byte| byte ^ mask).collect(),
        }
    }

    fn origin(&self) -> Origin {
        Origin { frames: self.header.place.frames, offset: self.offset }
    }
}
