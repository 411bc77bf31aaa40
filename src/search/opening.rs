//! What the start of a text says about all of it: its byte-order mark, and whether it is binary.

use std::time::Duration;

use encoding_rs::{Encoding, UTF_8};

use super::feed::{Content, Feed, Job};
use super::utf16;
use crate::error::Result;
use crate::grammar::Block;

/// A NUL this early makes the whole text binary. GNU grep's first buffer is as large.
pub(super) const BINARY_WINDOW: u64 = 96 << 10;
/// How long a pipe may keep the rest of that window waiting.
const PATIENCE: Duration = Duration::from_millis(100);

pub(super) const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const UTF32_LE_MARK: &[u8] = b"\xff\xfe\0\0";

#[derive(Clone, Copy, Default)]
pub(super) struct Opening {
    pub(super) has_utf8_mark: bool,
    pub(super) is_binary: bool,
}

/// The UTF-16 encoding that a text's first four bytes announce, if any.
pub(super) fn utf16_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let (encoding, _) = Encoding::for_bom(start)?;
    (encoding != UTF_8 && start != UTF32_LE_MARK).then_some(encoding)
}

impl Opening {
    /// Looks at the first blocks. The feed that comes back yields them again, in UTF-8 if the text
    /// is marked as UTF-16.
    pub(super) fn read(mut feed: Feed, find_mark: bool, find_nul: bool) -> Result<(Self, Feed)> {
        let mut opening = Self::default();
        if find_mark {
            let mut start = Vec::new();
            look_at_blocks(&mut feed, None, |block| {
                start.extend(block.bytes().take(UTF32_LE_MARK.len() - start.len()));
                let marks = [UTF8_MARK, UTF32_LE_MARK, b"\xfe\xff"];
                marks.iter().any(|mark| mark.len() > start.len() && mark.starts_with(&start))
            });
            opening.has_utf8_mark = start.starts_with(UTF8_MARK);
            if let Some(encoding) = utf16_encoding(&start) {
                feed = utf16::transcode(feed, encoding)?;
            }
        }
        if find_nul {
            let mut left = BINARY_WINDOW;
            look_at_blocks(&mut feed, Some(PATIENCE), |block| {
                // An unsound block is reported when it is searched.
                let after_nul = block.offset_after(0, 1).unwrap_or(None);
                opening.is_binary = after_nul.is_some_and(|after| after <= left);
                left = left.saturating_sub(block.text_len());
                after_nul.is_none() && left > 0
            });
        }
        Ok((opening, feed))
    }
}

/// Shows blocks to `wants_more` up to the first fault, and puts them back, decoded.
fn look_at_blocks(
    feed: &mut Feed,
    patience: Option<Duration>,
    mut wants_more: impl FnMut(&Block) -> bool,
) {
    let mut seen = Vec::new();
    while let Some(job) = match patience {
        Some(patience) if !seen.is_empty() => feed.next_within(patience),
        _ => feed.next(),
    } {
        let block = job.content.decode();
        let goes_on = block.as_ref().is_ok_and(&mut wants_more);
        seen.push(Job { content: Content::Decoded(block), ..job });
        if !goes_on {
            break;
        }
    }
    for job in seen.into_iter().rev() {
        feed.front.push_front(job);
    }
}
