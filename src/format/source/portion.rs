//! Stored bytes that any thread can read, in whole or in part, when it comes to need them.

use std::ops::Range;

use bytes::Bytes;

use super::file::FileRange;
use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) enum Portion {
    InMemory(Bytes),
    InFile(FileRange),
}

impl Portion {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::InMemory(bytes) => bytes.len(),
            Self::InFile(range) => range.len() as usize,
        }
    }

    pub(crate) fn read(&self, range: Range<usize>) -> Result<Bytes> {
        let (bytes, fault) = self.salvage(range);
        fault.map_or(Ok(bytes), Err)
    }

    pub(crate) fn part(&self, range: Range<usize>) -> Self {
        match self {
            Self::InMemory(bytes) => Self::InMemory(bytes.slice(range)),
            Self::InFile(file) => Self::InFile(file.part(range.start as u64..range.end as u64)),
        }
    }

    pub(crate) fn read_all(&self) -> Result<Bytes> {
        self.read(0..self.len())
    }

    /// As much of `range` as can be read, and why no more.
    pub(crate) fn salvage(&self, range: Range<usize>) -> (Bytes, Option<Error>) {
        match self {
            Self::InMemory(bytes) => (bytes.slice(range), None),
            Self::InFile(file) => file.read_after(&[], range.start as u64, range.len()),
        }
    }
}
