//! What the start of a text says about all of it: whether it is UTF-16, and whether it is binary.

use std::time::Duration;

use encoding_rs::{Encoding, UTF_8};

use super::feed::{Feed, Job};
use super::utf16;
use crate::error::Result;

/// A NUL this early makes the whole text binary. GNU grep's first buffer is as large.
pub(super) const BINARY_WINDOW: u64 = 96 << 10;
/// How long a pipe may keep the rest of that window waiting.
const PATIENCE: Duration = Duration::from_millis(100);

const UTF32_LE_MARK: &[u8] = b"\xff\xfe\0\0";

#[derive(Clone, Copy, Default)]
pub(super) struct Opening {
    pub(super) is_binary: bool,
    /// A NUL is known to lie somewhere in the text, maybe in another shard.
    pub(super) has_nul: bool,
}

impl Opening {
    /// Looks at the first blocks. The feed that comes back yields them again, in UTF-8 if the text
    /// is marked as UTF-16.
    pub(super) fn read(mut feed: Feed, find_mark: bool, find_nul: bool) -> Result<(Self, Feed)> {
        if find_mark && let Some(encoding) = utf16_encoding(&mut feed) {
            feed = utf16::transcode(feed, encoding)?;
        }
        let is_binary = find_nul && has_early_nul(&mut feed);
        Ok((Self { is_binary, has_nul: is_binary }, feed))
    }
}

fn utf16_encoding(feed: &mut Feed) -> Option<&'static Encoding> {
    let mut start = Vec::new();
    look_at_jobs(feed, None, |job| {
        let is_ruled_out = start.is_empty()
            && job
                .frame()
                .is_some_and(|frame| frame.extent().bytes > 0 && !frame.traits().may_start_utf16);
        if is_ruled_out {
            return None;
        }
        start.extend(job.block()?.bytes().take(UTF32_LE_MARK.len() - start.len()));
        let marks = [UTF32_LE_MARK, b"\xfe\xff"];
        marks.iter().any(|mark| mark.len() > start.len() && mark.starts_with(&start)).then_some(())
    });
    let (encoding, _) = Encoding::for_bom(&start)?;
    (encoding != UTF_8 && start != UTF32_LE_MARK).then_some(encoding)
}

fn has_early_nul(feed: &mut Feed) -> bool {
    let (mut left, mut found) = (BINARY_WINDOW, false);
    look_at_jobs(feed, Some(PATIENCE), |job| {
        let (first_nul, len) = match job.frame() {
            Some(frame) => (frame.traits().first_nul, frame.extent().bytes),
            None => {
                job.block().and_then(|block| Some((block.first_nul().ok()?, block.text_len())))?
            }
        };
        found = first_nul.is_some_and(|offset| offset < left);
        left = left.saturating_sub(len);
        (first_nul.is_none() && left > 0).then_some(())
    });
    found
}

/// Shows jobs to `look` until it gives `None`, and puts them back.
fn look_at_jobs(
    feed: &mut Feed,
    patience: Option<Duration>,
    mut look: impl FnMut(&Job) -> Option<()>,
) {
    let mut seen = Vec::new();
    while let Some(job) = match patience {
        Some(patience) if !seen.is_empty() => feed.next_within(patience),
        _ => feed.next(),
    } {
        let goes_on = look(&job).is_some();
        seen.push(job);
        if !goes_on {
            break;
        }
    }
    for job in seen.into_iter().rev() {
        feed.front.push_front(job);
    }
}
