//! What the start of a text says about all of it: whether it is UTF-16, and whether it is binary.

use std::ops::ControlFlow;
use std::time::Duration;

use super::feed::{Feed, Job};
use super::marks::Marks;
use crate::error::Result;

/// A NUL this early makes the whole text binary. GNU grep's first buffer is as large.
pub(super) const BINARY_WINDOW: u64 = 96 << 10;
/// How long a pipe may keep the rest of that window waiting.
const PATIENCE: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Default)]
pub(super) struct Opening {
    pub(super) is_binary: bool,
    /// A NUL is known to lie somewhere in the text, maybe in another shard.
    pub(super) has_nul: bool,
}

impl Opening {
    /// Looks at the first blocks. The feed that comes back yields them again, in UTF-8 if the text
    /// is marked as UTF-16.
    pub(super) fn read(feed: Feed, marks: Marks, find_nul: bool) -> Result<(Self, Feed)> {
        let mut feed = marks.transcode(feed)?;
        let is_binary = find_nul && has_early_nul(&mut feed);
        Ok((Self { is_binary, has_nul: is_binary }, feed))
    }
}

fn has_early_nul(feed: &mut Feed) -> bool {
    let (mut left, mut found) = (BINARY_WINDOW, false);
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
