//! What a reader has noticed that is no fault, but that a user may need to know.

use std::sync::{Arc, Mutex};

use super::Format;
use crate::threads::lock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remark {
    /// Data in the format of this name, which we do not read, was taken as it is.
    Foreign(&'static str),
    /// Binary data has this format's suffix but not its signature, and was taken as it is.
    Misnamed(Format),
    /// Plain text follows a stream, and is part of the text.
    TextAfter(Format),
    /// So does binary data in no known format.
    JunkAfter(Format),
    /// That data looks compressed, as what is left of a damaged member would.
    NoiseAfter(Format),
    /// Zeros after a stream were passed over.
    Padding,
    /// The text is that of several members of a zip archive.
    JoinedMembers,
    /// The text is itself an archive or compressed, or has members that are better searched alone.
    Packed,
}

impl Remark {
    /// What a copy of the text would lack of the input.
    pub(crate) fn left_out(self) -> Option<&'static str> {
        match self {
            Self::Padding => Some("bytes after the end of the compressed data"),
            Self::JoinedMembers => Some("the names of the zip archive's members"),
            _ => None,
        }
    }
}

/// A reader's remarks so far. Its clones stay up to date, on whichever thread it has gone to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks(Arc<Mutex<Vec<Remark>>>);

impl Remarks {
    pub(super) fn add(&self, remark: Remark) {
        let mut remarks = lock(&self.0);
        if !remarks.contains(&remark) {
            remarks.push(remark);
        }
    }

    pub(crate) fn list(&self) -> Vec<Remark> {
        lock(&self.0).clone()
    }
}
