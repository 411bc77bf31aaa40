//! The rule for binary files: what a NUL in the text means for a search.
//!
//! A NUL within the first [`WINDOW`] bytes makes the whole text binary. A later one makes it binary
//! from there on, so the block that holds it is searched in two parts. The answer thus depends
//! only on the text, and not on how a format or a shard divides it. As in grep, a plain file with a
//! hole anywhere is binary from its start.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use super::feed::{Feed, Job};
use crate::engine::Want;
use crate::error::Result;
use crate::format::slp::{Frame, Traits};
use crate::grammar::{Block, LineEnds};

/// A NUL this early makes the whole text binary. GNU grep's first buffer is as large.
const WINDOW: u64 = 96 << 10;
/// How long a pipe may keep the rest of that window waiting.
const PATIENCE: Duration = Duration::from_millis(100);

/// What a NUL in the text means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Binary {
    /// Nothing: it is an ordinary byte.
    Text,
    /// It ends a line, and the sink is told that the file is binary.
    #[default]
    Detect,
    /// The search ends, and nothing in the file counts as selected.
    Skip,
}

impl Binary {
    /// Where NUL is the terminator, it is no sign of a binary file.
    pub(super) fn for_terminator(self, terminator: u8) -> Self {
        if terminator == 0 { Self::Text } else { self }
    }

    pub(super) fn line_ends(self, terminator: u8) -> LineEnds {
        LineEnds([terminator, if self == Self::Text { terminator } else { 0 }])
    }

    /// Whether a NUL ends the search with nothing selected. As in grep, even lines that are
    /// already printed then do not make the file a match.
    pub(super) fn discards_file(self) -> bool {
        self == Self::Skip
    }

    /// Whether the place of the first NUL matters. A count only needs NULs to end lines.
    pub(super) fn needs_first_nul(self, want: Want) -> bool {
        match self {
            Self::Text => false,
            Self::Detect => want.is_text(),
            Self::Skip => true,
        }
    }
}

/// Whether the newlines that a block's header counts are exactly its line ends.
pub(super) fn header_counts_lines(line_ends: LineEnds, traits: Traits) -> bool {
    line_ends.contains(b'\n') && !(line_ends.contains(0) && traits.first_nul.is_some())
}

/// What is known of NULs before the search starts. It is nothing if their place does not matter.
#[derive(Clone, Copy, Default)]
pub(super) struct KnownNuls {
    /// The text is binary from the first line searched.
    pub(super) starts_binary: bool,
    /// The text is binary by its end, even if the NUL lies in a later shard.
    pub(super) ends_binary: bool,
}

impl KnownNuls {
    /// Looks through the window at the start of `feed`, and consumes nothing.
    pub(super) fn in_window(feed: &mut Feed, is_sparse: bool, binary: Binary, want: Want) -> Self {
        let found = binary.needs_first_nul(want) && (is_sparse || has_early_nul(feed));
        Self { starts_binary: found, ends_binary: found }
    }
}

/// The offset of an archive's first NUL, gathered from its headers.
#[derive(Default)]
pub(super) struct ArchiveNuls(Option<u64>);

impl ArchiveNuls {
    /// To be shown every frame, in order.
    pub(super) fn note(&mut self, frame: &Frame) {
        self.0 = self.0.or(frame.traits().first_nul.map(|offset| frame.start().bytes + offset));
    }

    /// For the shard whose text begins at offset `start`.
    pub(super) fn for_shard(self, start: u64, binary: Binary, want: Want) -> KnownNuls {
        let first_nul = self.0.filter(|_| binary.needs_first_nul(want));
        KnownNuls {
            starts_binary: first_nul.is_some_and(|offset| offset < start.max(WINDOW)),
            ends_binary: first_nul.is_some(),
        }
    }
}

/// Finds where a text turns binary, while its jobs run in any order.
pub(super) struct NulFinder {
    /// Jobs from this number on need not look: an earlier NUL is known, or none matters.
    look_before: AtomicU64,
}

impl NulFinder {
    pub(super) fn new(known: KnownNuls, binary: Binary, want: Want) -> Self {
        let must_look = binary.needs_first_nul(want) && !known.starts_binary;
        Self { look_before: AtomicU64::new(if must_look { u64::MAX } else { 0 }) }
    }

    /// If the text may turn binary in `block`, the ranges before its first NUL and from that on.
    ///
    /// `job` is the block's number. The `traits` from its header, if it has one, save a scan.
    pub(super) fn split(
        &self,
        job: u64,
        block: &Block,
        traits: Option<Traits>,
    ) -> Result<Option<[Range<u64>; 2]>> {
        if job >= self.look_before.load(Ordering::Relaxed) {
            return Ok(None);
        }
        let first_nul = match traits {
            Some(traits) => traits.first_nul,
            None => block.first_nul()?,
        };
        let Some(at) = first_nul else { return Ok(None) };
        self.look_before.fetch_min(job, Ordering::Relaxed);
        Ok(Some([0..at, at..u64::MAX]))
    }
}

fn has_early_nul(feed: &mut Feed) -> bool {
    let (mut left, mut found) = (WINDOW, false);
    feed.peek(Some(PATIENCE), |job| {
        let Some((first_nul, len)) = first_nul_and_len(job) else { return ControlFlow::Break(()) };
        found = first_nul.is_some_and(|offset| offset < left);
        left = left.saturating_sub(len);
        if first_nul.is_none() && left > 0 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
    found
}

/// `None` for a fault.
fn first_nul_and_len(job: &Job) -> Option<(Option<u64>, u64)> {
    match job.frame() {
        Some(frame) => Some((frame.traits().first_nul, frame.extent().bytes)),
        None => job.block().and_then(|block| Some((block.first_nul().ok()?, block.text_len()))),
    }
}
