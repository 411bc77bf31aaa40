//! One block of an archive, found but not yet checked or decoded.

use bytes::Bytes;

use super::header::{Header, Traits};
use super::{body, encode};
use crate::error::{Error, Result};
use crate::grammar::{Block, Extent};

/// A block whose header is sound. Dropping it leaves its body unread.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub(super) header: Header,
    pub(super) body: Bytes,
    /// The text before it, over all the joined archives.
    pub(super) start: Extent,
    /// Where its header lies in the input.
    pub(super) offset: u64,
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

    /// Verifies the body's checksum and unpacks it.
    pub(crate) fn decode(&self) -> Result<Block> {
        self.check_body()?;
        let body = match self.header.mask {
            0 => self.body.clone(),
            mask => self.body.iter().map(|byte| byte ^ mask).collect(),
        };
        body::decode(self.header.kind, &body, self.header.extent.bytes)
            .map_err(|cause| self.fault(cause))
    }

    /// Decodes, and also checks all that the header says about the text.
    pub(crate) fn verify(&self) -> Result<Block> {
        let block = self.decode()?;
        let measured = encode::measure(&block).map_err(|cause| self.fault(cause))?;
        if measured != (self.extent(), self.traits()) {
            return Err(self.fault("its text is not as its header says"));
        }
        Ok(block)
    }

    pub(super) fn check_body(&self) -> Result<()> {
        if crc32fast::hash(&self.body) != self.header.body_checksum {
            return Err(self.fault("damaged: its checksum does not match"));
        }
        Ok(())
    }

    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        let number = self.header.place.frames.saturating_add(1);
        Error::damaged(format!("block {number} at byte {}: {cause}", self.offset))
    }
}
