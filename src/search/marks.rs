//! What a byte-order mark at the start of a text means for a search.
//!
//! Text marked as UTF-16 is searched as UTF-8. A UTF-8 mark stays in the text, so that offsets and
//! printed lines are the file's own, but the pattern does not see it unless it asks for it.

use std::ops::ControlFlow;

use encoding_rs::Encoding;

use super::feed::Feed;
use super::utf16;
use crate::bom;
use crate::error::Result;
use crate::format::slp::Frame;
use crate::grammar::{Block, Builder, Extent};

/// How one searcher treats marks.
#[derive(Clone, Copy)]
pub(super) struct Marks {
    /// If not, a mark is ordinary text.
    pub(super) are_honoured: bool,
    pub(super) invert: bool,
    /// Whether the pattern reads a UTF-8 mark as one character, and not as three bytes.
    pub(super) is_utf8: bool,
}

/// What was decided about one line.
#[derive(Clone, Copy)]
pub(super) struct Judgement {
    pub(super) selected: bool,
    /// How many of its first bytes are a mark that the pattern did not see.
    pub(super) mark_len: usize,
}

impl Marks {
    /// The same text, in UTF-8 and without the mark if it is marked as UTF-16, and whether it was.
    pub(super) fn transcode(self, mut feed: Feed) -> Result<(Feed, bool)> {
        let encoding = self.are_honoured.then(|| utf16_encoding(&mut feed)).flatten();
        let Some(encoding) = encoding else { return Ok((feed, false)) };
        Ok((utf16::transcode(feed, encoding.new_decoder_with_bom_removal())?, true))
    }

    /// Whether `frame` may begin UTF-16, whose lines and NULs are not those that headers record.
    pub(super) fn forbid_sharding(self, frame: &Frame) -> bool {
        self.are_honoured && frame.start().bytes == 0 && frame.traits().may_start_utf16
    }

    /// Whether `text`, which starts at `at`, begins with a mark that `judge` will act on.
    pub(super) fn is_marked(self, text: &Block, at: Extent) -> bool {
        self.are_honoured
            && at == Extent::default()
            && text.bytes().take(bom::UTF8.len()).eq(bom::UTF8.iter().copied())
    }

    /// Decides on the `line` that starts at `at`. `selects` does so with no regard for marks.
    ///
    /// A marked line is judged without its mark, unless the pattern asks for the mark: the line
    /// matches with it, but neither without it nor with another character in its place.
    pub(super) fn judge(
        self,
        line: &Block,
        at: Extent,
        mut selects: impl FnMut(&Block) -> Result<bool>,
    ) -> Result<Judgement> {
        if !self.is_marked(line, at) {
            return Ok(Judgement { selected: selects(line)?, mark_len: 0 });
        }
        let mut matches = |line: &Block| selects(line).map(|selected| selected != self.invert);
        let bare = line.slice(bom::UTF8.len() as u64..u64::MAX)?;
        let matches_bare = matches(&bare)?;
        if !matches_bare && matches(line)? && !matches(&self.with_stand_in(&bare)?)? {
            return Ok(Judgement { selected: !self.invert, mark_len: 0 });
        }
        Ok(Judgement { selected: matches_bare != self.invert, mark_len: bom::UTF8.len() })
    }

    /// `bare` after as many control characters as the pattern sees characters in a mark.
    fn with_stand_in(self, bare: &Block) -> Result<Block> {
        let width = if self.is_utf8 { 1 } else { bom::UTF8.len() };
        let mut line = Builder::default();
        line.push_text(&[1; bom::UTF8.len()][..width]);
        line.push_block(bare);
        line.finish().map(Block::Wide)
    }
}

/// A mark may be spread over several blocks. A header often saves decoding the first.
fn utf16_encoding(feed: &mut Feed) -> Option<&'static Encoding> {
    let mut start = Vec::new();
    feed.peek(None, |job| {
        let is_ruled_out = start.is_empty()
            && job
                .frame()
                .is_some_and(|frame| frame.extent().bytes > 0 && !frame.traits().may_start_utf16);
        if !is_ruled_out && let Some(block) = job.block() {
            start.extend(block.bytes().take(bom::MAX_LEN - start.len()));
            if bom::needs_more_bytes(&start) {
                return ControlFlow::Continue(());
            }
        }
        ControlFlow::Break(())
    });
    bom::utf16_encoding(&start)
}
