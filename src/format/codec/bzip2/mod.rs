//! Decodes the blocks of bzip2 streams on several threads.
//!
//! A block is taken to reach to the next mark. If `block` cannot decode it, the library is given it
//! as the start of a stream of its own. A mark can also turn up by chance. Then the block before it
//! gives no text, the later ones are given up, and it is decoded again with as many bytes as a
//! block can have.

mod block;
mod marks;
mod symbols;
mod unsort;

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::time::Duration;

use bytes::Bytes;

use self::marks::{BLOCK_MARK, CHECKSUM_BITS, END_MARK, MARK_BITS, bits_at, marks, realigned};
use super::{BZIP2_MAGIC, Buffer, Decompressor, Texts, check_end, damaged, truncated};
use crate::error::Result;
use crate::format::{Format, Source};
use crate::threads::{Ahead, Step};

/// 900,000 symbols of 20 bits, and their tables.
const LARGEST_BLOCK: usize = 3 << 20;
/// The pieces of text that a block may hold until its turn comes. Most blocks have one.
const MOST_PIECES: usize = 8;
/// Streams without blocks make no jobs, so they need a limit of their own.
const MOST_RECORDS: usize = 1024;
/// How long a pipe may take to complete a block while others wait to be delivered.
const PATIENCE: Duration = Duration::from_millis(5);
/// `BZh` and a digit.
const HEADER_LEN: usize = 4;

pub(super) struct ParallelBzip2 {
    /// Each job ends with the bit at which its block does, if it found that.
    ahead: Ahead<Bytes, Result<Option<usize>>>,
    /// What has been taken from the source and not yet delivered.
    records: VecDeque<Record>,
    /// Where the source stands; `None` between streams.
    place: Option<Place>,
    /// The next block did not end at the next mark.
    is_retry: bool,
    /// Of the current stream's blocks so far.
    checksum: u32,
}

#[derive(Clone, Copy)]
struct Place {
    /// The digit in the stream's header.
    level: u8,
    /// How many bits of the next byte are used up.
    bit: usize,
}

struct Record {
    /// The bytes that it used up.
    stored: Bytes,
    kind: Kind,
}

enum Kind {
    Header,
    /// `end` is the bit at which it was taken to end, unless it was given all the bytes it can
    /// have.
    Block {
        start: Place,
        end: Option<usize>,
        checksum: u32,
    },
    End {
        checksum: u32,
    },
}

impl ParallelBzip2 {
    /// `None` if there is only the calling thread.
    pub(super) fn new(threads: usize) -> Option<Self> {
        let ahead = (threads > 1).then(|| Ahead::new(threads, MOST_PIECES))??;
        Some(Self { ahead, records: VecDeque::new(), place: None, is_retry: false, checksum: 0 })
    }

    /// A fault is reported only once the records before it are through: it comes again then.
    fn take_records(&mut self, source: &mut Source) -> Result<()> {
        while self.ahead.wants_job()
            && self.records.len() < MOST_RECORDS
            && !matches!(
                self.records.back(),
                Some(Record { kind: Kind::Block { end: None, .. }, .. })
            )
        {
            match self.take_record(source) {
                Ok(Some(record)) => self.records.push_back(record),
                Err(fault) if self.records.is_empty() => return Err(fault),
                _ => break,
            }
        }
        Ok(())
    }

    /// Fills `source` as far as it goes towards `wanted`, unless that would keep text waiting.
    fn tries_to_fill(&self, source: &mut Source, wanted: usize) -> Result<bool> {
        while source.at_hand().len() < wanted {
            if !self.records.is_empty() && !source.arrives_within(PATIENCE) {
                return Ok(false);
            }
            if !source.fill_further()? {
                break;
            }
        }
        Ok(true)
    }

    /// `None` after the last stream, and while a pipe has yet to send the record.
    fn take_record(&mut self, source: &mut Source) -> Result<Option<Record>> {
        let Some(place) = self.place else { return self.take_header(source) };
        let end = place.bit + MARK_BITS + CHECKSUM_BITS;
        if !self.tries_to_fill(source, end.div_ceil(8))? {
            return Ok(None);
        }
        let checksum = bits_at(source.at_hand(), place.bit + MARK_BITS, CHECKSUM_BITS);
        let checksum = checksum.ok_or_else(|| truncated(Format::Bzip2))? as u32;
        match bits_at(source.at_hand(), place.bit, MARK_BITS) {
            Some(BLOCK_MARK) => self.take_block(source, place, checksum),
            Some(END_MARK) => {
                self.place = None;
                let stored = source.take_at_hand(end.div_ceil(8));
                Ok(Some(Record { stored, kind: Kind::End { checksum } }))
            }
            _ => Err(damaged(Format::Bzip2, "a block has no mark")),
        }
    }

    fn take_header(&mut self, source: &mut Source) -> Result<Option<Record>> {
        if !self.tries_to_fill(source, HEADER_LEN)? {
            return Ok(None);
        }
        let level = match source.at_hand().strip_prefix(BZIP2_MAGIC) {
            None => return check_end(source, Format::Bzip2).map(|()| None),
            Some([]) => return Err(truncated(Format::Bzip2)),
            Some(&[level @ b'1'..=b'9', ..]) => level,
            Some(_) => return Err(damaged(Format::Bzip2, "a stream has no block size")),
        };
        self.place = Some(Place { level, bit: 0 });
        Ok(Some(Record { stored: source.take_at_hand(HEADER_LEN), kind: Kind::Header }))
    }

    fn take_block(
        &mut self,
        source: &mut Source,
        start: Place,
        checksum: u32,
    ) -> Result<Option<Record>> {
        let mut from = start.bit + MARK_BITS + CHECKSUM_BITS;
        let end = loop {
            let len = source.at_hand().len();
            let end = marks(source.at_hand(), from).next().filter(|_| !self.is_retry);
            if end.is_some() || len >= LARGEST_BLOCK {
                break end;
            }
            from = from.max(8 * len - MARK_BITS);
            if !self.tries_to_fill(source, len + 1)? {
                return Ok(None);
            }
            if source.at_hand().len() == len {
                break None;
            }
        };
        self.is_retry = false;
        let mut bytes = source.share_at_hand();
        bytes.truncate(end.map_or(LARGEST_BLOCK, |end| (end + MARK_BITS).div_ceil(8)));
        self.ahead.start(move |emit| {
            let text = end.and_then(|end| block::decode(&bytes, start.bit, end, start.level));
            let Some(text) = text else { return decode_by_library(&bytes, start, emit) };
            let _ = emit(text.into());
            Ok(end)
        });
        let stored = self.advance(source, start, end.unwrap_or(start.bit));
        Ok(Some(Record { stored, kind: Kind::Block { start, end, checksum } }))
    }

    /// Moves on from `start` to bit `end` of the bytes at hand, and returns those that are used up.
    fn advance(&mut self, source: &mut Source, start: Place, end: usize) -> Bytes {
        self.place = Some(Place { bit: end % 8, ..start });
        source.take_at_hand(end / 8)
    }

    /// Goes on from the first record, a block, which was `found` to end at that bit.
    fn end_block(&mut self, source: &mut Source, found: Option<usize>) -> Result<()> {
        let Some(&Record { kind: Kind::Block { start, end, checksum }, .. }) = self.records.front()
        else {
            unreachable!("only blocks have jobs");
        };
        if found.is_some() {
            self.checksum = self.checksum.rotate_left(1) ^ checksum;
            if found == end {
                self.records.pop_front();
                return Ok(());
            }
        }
        self.ahead.give_up_jobs();
        source.put_back(self.records.drain(..).map(|record| record.stored));
        self.advance(source, start, found.unwrap_or(start.bit));
        self.is_retry = found.is_none();
        match (found, end) {
            (None, None) if source.at_hand().len() < LARGEST_BLOCK => Err(truncated(Format::Bzip2)),
            (None, None) => Err(damaged(Format::Bzip2, "a block has no end")),
            _ => Ok(()),
        }
    }
}

impl Texts for ParallelBzip2 {
    fn next_text(&mut self, source: &mut Source) -> Result<Option<Bytes>> {
        loop {
            if self.records.is_empty() {
                self.take_records(source)?;
            }
            let Some(record) = self.records.front() else { return Ok(None) };
            match record.kind {
                Kind::Block { .. } => match self.ahead.next_step().expect("a block has a job") {
                    Step::Piece(text) => return Ok(Some(text)),
                    Step::End(found) => {
                        self.end_block(source, found?)?;
                        self.take_records(source)?;
                    }
                },
                Kind::End { checksum } if checksum != self.checksum => {
                    return Err(damaged(Format::Bzip2, "the text fails its checksum"));
                }
                Kind::Header | Kind::End { .. } => {
                    self.checksum = 0;
                    self.records.pop_front();
                }
            }
        }
    }
}

/// Gives the library the bytes up to the end of one mark after another, until text comes out.
fn decode_by_library(
    bytes: &[u8],
    start: Place,
    emit: &mut dyn FnMut(Bytes) -> ControlFlow<()>,
) -> Result<Option<usize>> {
    let header = [BZIP2_MAGIC, &[start.level]].concat();
    let mut decompressor = Decompressor::after_header(Format::Bzip2, &header)?;
    let block = realigned(bytes, start.bit);
    let (mut fed, mut output, mut has_text) = (0, Buffer::large(), false);
    for end in marks(bytes, start.bit + MARK_BITS + CHECKSUM_BITS).chain([8 * bytes.len()]) {
        let offered = block.len().min((end + MARK_BITS - start.bit) / 8);
        let result = loop {
            if output.room().is_empty() && emit(output.take()).is_break() {
                return Ok(None);
            }
            let (read, written, result) = decompressor.step(&block[fed..offered], output.room());
            output.advance(written);
            (fed, has_text) = (fed + read, has_text || written > 0);
            if read + written == 0 || result != Ok(false) {
                break result;
            }
        };
        if has_text || result.is_err() {
            let _ = emit(output.into_bytes());
            return result.map(|_| Some(end)).map_err(|cause| damaged(Format::Bzip2, cause));
        }
    }
    Ok(None)
}
