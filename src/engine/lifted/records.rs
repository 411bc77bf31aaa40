//! Spells out the records of a lifted block that have a matching line, and those at its edges.

use std::ops::Range;

use memchr::memchr_iter;

use super::lines::{LiftedBlock, Runs};
use crate::engine::finding::{Finding, Halt};
use crate::engine::records::RecordSearch;
use crate::error::Result;
use crate::format::slp::lifted::LineReader;
use crate::grammar::{Extent, Symbol};

/// Each look back for the start of a record takes this many times as many lines as the last.
const REACH: u64 = 16;

/// Some consecutive lines, which end where the reader stands.
struct Window<'a, S: Symbol> {
    reader: LineReader<'a, S>,
    text: Vec<u8>,
    first_line: u64,
    bytes_expanded: u64,
}

impl<S: Symbol> Window<'_, S> {
    /// Makes it hold these `lines`, and none of those that come before.
    fn move_to(&mut self, lines: Range<u64>) -> Result<()> {
        if (self.first_line..=self.reader.line()).contains(&lines.start)
            && self.reader.line() <= lines.end
        {
            let dropped = (lines.start - self.first_line) as usize;
            let end = memchr_iter(b'\n', &self.text).take(dropped).last();
            self.text.drain(..end.map_or(0, |end| end + 1));
        } else {
            self.reader.seek(lines.start)?;
            self.text.clear();
        }
        self.first_line = lines.start;
        self.extend_to(lines.end)
    }

    fn extend_to(&mut self, end: u64) -> Result<()> {
        while self.reader.line() < end {
            let text = self.reader.read_up_to(end)?;
            self.bytes_expanded += text.len() as u64;
            self.text.extend_from_slice(text);
        }
        Ok(())
    }

    /// Reads on to an anchor before line `end`, and tells where in the text that starts.
    fn next_anchor(&mut self, end: u64, search: &mut RecordSearch) -> Result<Option<usize>> {
        while self.reader.line() < end {
            let start = self.text.len();
            self.extend_to(self.reader.line() + 1)?;
            if search.judge.first_anchor(&self.text[start..], search.timeline)?.is_some() {
                return Ok(Some(start));
            }
        }
        Ok(None)
    }

    /// Holds `line` and enough before it for an anchor, and tells where in the text the last starts.
    /// Line `floor` is one.
    fn anchor_for(&mut self, line: u64, floor: u64, search: &mut RecordSearch) -> Result<usize> {
        let mut reach = 1;
        loop {
            let first = floor.max((line + 1).saturating_sub(reach));
            self.move_to(first..line + 1)?;
            match search.judge.last_anchor(&self.text, search.timeline)? {
                None if first > floor => reach *= REACH,
                anchor => return Ok(anchor.unwrap_or(0)),
            }
        }
    }

    /// The text before this place of the window. Its bytes are 0 unless the reader tracks them.
    fn before(&self, at: usize) -> Extent {
        let bytes = self.reader.offset().map_or(0, |end| end - (self.text.len() - at) as u64);
        Extent {
            bytes,
            lines: self.first_line + memchr_iter(b'\n', &self.text[..at]).count() as u64,
        }
    }
}

/// Reports the inner lines, which have `inner_bytes`, and returns how many it spelled out. `hits`
/// are the lines that the usual patterns match.
pub(in crate::engine) fn report_records<S: Symbol>(
    block: LiftedBlock<S>,
    hits: Runs,
    inner_bytes: u64,
    needs_offsets: bool,
    search: &mut RecordSearch,
) -> Result<u64, Halt> {
    let (index, inner) = (block.lifted.index(block.skeleton)?, block.inner_lines());
    let reader = LineReader::new(block.lifted, block.skeleton, &index, needs_offsets)?;
    let mut window = Window { reader, text: Vec::new(), first_line: 0, bytes_expanded: 0 };
    window.move_to(inner.start..inner.start)?;
    let first_anchor = window.next_anchor(inner.end, search)?;
    search.report_loose(&window.text[..first_anchor.unwrap_or(window.text.len())])?;
    let Some(head_len) = first_anchor else { return Ok(window.bytes_expanded) };
    search.reporter.report(Finding::Anchor)?;

    let (origin, mut selected, mut result) = (window.before(head_len), 0, Ok(()));
    let (mut settled, mut hits) = (origin.lines, hits.into_iter().flatten());
    // The last record is loose, whether it has a match or not.
    let last_anchor = loop {
        let hit = hits.find(|&hit| hit >= settled).unwrap_or(inner.end - 1);
        let start = window.anchor_for(hit, settled, search)?;
        let Some(end) = window.next_anchor(inner.end, search)? else { break start };
        settled = window.reader.line() - 1;
        result =
            search.select(&window.text[start..end], window.before(start) - origin, &mut selected);
        if result.is_err() {
            break end;
        }
    };
    let tail = &window.text[last_anchor..];
    let bytes = inner_bytes.saturating_sub((head_len + tail.len()) as u64);
    let extent = Extent { bytes, lines: window.before(last_anchor).lines - origin.lines };
    search.reporter.report(Finding::Inner { selected, extent })?;
    result?;
    search.report_loose(tail)?;
    Ok(window.bytes_expanded)
}
