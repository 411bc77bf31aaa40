//! Divides an archive's blocks among several searches.

use std::collections::VecDeque;

use super::feed::{Feed, Job};
use crate::error::{Error, Result};
use crate::format::{Format, Reader};

/// One of several runs of blocks that together make up an archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    /// From 1.
    index: u64,
    count: u64,
}

impl Shard {
    pub(crate) fn new(index: u64, count: u64) -> Option<Self> {
        (1..=count).contains(&index).then_some(Self { index, count })
    }
}
