//! Divides an archive's blocks among several searches, by their headers alone.

use super::feed::Feed;
use super::marks::Marks;
use super::opening::{BINARY_WINDOW, Opening};
use crate::error::{Error, Result};
use crate::format::{Format, Reader};

/// One of several runs of blocks that together make up an archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    /// From 1.
    index: u64,
    count: u64,
}

/// A shard's part of one input.
pub(super) enum Share {
    Whole(Box<Reader>),
    Run(Opening, Feed),
}

impl Shard {
    pub(crate) fn new(index: u64, count: u64) -> Option<Self> {
        (1..=count).contains(&index).then_some(Self { index, count })
    }

    pub(super) fn share(self, reader: Reader, marks: Marks, find_nul: bool) -> Result<Share> {
        if self.count == 1 || reader.format() != Format::Slp {
            return Ok(self.undivided(reader));
        }
        let needs_file = || Error::refused("--shard needs the archive in a file, not a stream");
        let frames = reader.frames_ahead()?.ok_or_else(needs_file)?;
        // For each block or fault, the text before it if it begins a line.
        let (mut line_starts, mut begins_line) = (Vec::new(), true);
        let mut first_nul = None;
        for frame in frames {
            let Ok(frame) = frame else {
                line_starts.push(None);
                begins_line = true;
                continue;
            };
            let (start, traits) = (frame.start().bytes, frame.traits());
            if marks.forbid_sharding(&frame) {
                return Ok(self.undivided(reader));
            }
            first_nul = first_nul.or(traits.first_nul.map(|offset| start + offset));
            line_starts.push(begins_line.then_some(start));
            begins_line = traits.ends_line;
        }

        let total = line_starts.len();
        let [from, to] = [self.index - 1, self.index].map(|shards| {
            let even = (total as u128 * u128::from(shards)).div_ceil(self.count.into()) as usize;
            (even..total).find(|&at| at == 0 || line_starts[at].is_some()).unwrap_or(total)
        });
        let start = line_starts.get(from).copied().flatten().unwrap_or(0);
        let first_nul = first_nul.filter(|_| find_nul);
        let is_binary = first_nul.is_some_and(|offset| offset < start.max(BINARY_WINDOW));
        let opening = Opening { is_binary, has_nul: first_nul.is_some() };
        Ok(Share::Run(opening, Feed::here(reader.skip(from).take(to - from))))
    }

    fn undivided(self, reader: Reader) -> Share {
        match self.index {
            1 => Share::Whole(reader.into()),
            _ => Share::Run(Opening::default(), Feed::here(std::iter::empty())),
        }
    }
}
