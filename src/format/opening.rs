//! Looks at the start of a text, to tell whether it is itself an archive or compressed.

use std::path::PathBuf;

use super::detect::{self, SAMPLE_LEN};
use super::slp::Content;
use super::{Part, Remark, container};
use crate::grammar::Block;

/// Both kinds have a NUL this early, unless they are shorter.
const EARLY: u64 = 4 << 10;

pub(super) struct Opening {
    bytes: Vec<u8>,
    /// The name that the text would have as a file. `None` if it is stored as it is, and so has
    /// been through detection already.
    decoded_as: Option<PathBuf>,
}

impl Opening {
    pub(super) fn new(decoded_as: Option<PathBuf>) -> Self {
        Self { bytes: Vec::new(), decoded_as }
    }

    /// Takes the next part, and tells whether enough has been seen.
    pub(super) fn see(&mut self, part: &Part) -> bool {
        match part {
            Part::Decoded(block) => self.extend(block),
            Part::Frame(frame)
                if frame.traits().first_nul.unwrap_or(frame.extent().bytes) < EARLY =>
            {
                let Ok(block) = frame.open().and_then(Content::into_block) else { return true };
                self.extend(&block);
            }
            Part::Trees(trees) => {
                trees.opening().iter().for_each(|start| self.extend(start));
                return true;
            }
            Part::Frame(_) | Part::Unread(_) => return true,
        }
        self.bytes.len() == SAMPLE_LEN || detect::is_lines(&self.bytes)
    }

    fn extend(&mut self, block: &Block) {
        let wanted = SAMPLE_LEN - self.bytes.len();
        match block {
            Block::Text(text) => self.bytes.extend(&text[..wanted.min(text.len())]),
            _ => self.bytes.extend(block.bytes().take(wanted)),
        }
    }

    pub(super) fn remark(&self) -> Option<Remark> {
        if container::is_tar(&self.bytes) {
            return Some(Remark::Packed);
        }
        let name = self.decoded_as.as_ref()?;
        let packed = || detect::is_compressed(&self.bytes, name).then_some(Remark::Packed);
        detect::foreign_format(&self.bytes).map(Remark::Foreign).or_else(packed)
    }
}
