//! The stored bytes of an input, read forwards: a file, a pipe, memory, or a member of an archive.
//!
//! Files are read and never mapped. A mapped page that a file loses, or that the disk cannot
//! deliver, ends the whole process; a failed read concerns only its own file.

mod file;
mod pipe;
mod portion;
mod stream;

use std::collections::VecDeque;
use std::fs::{File, Metadata};
use std::io::{self, Seek};
use std::path::Path;
use std::time::{Duration, SystemTime};

use bytes::{Buf, Bytes, BytesMut};

use self::file::FileRange;
use self::pipe::Pipe;
pub(crate) use self::portion::Portion;
use self::stream::Stream;
use crate::error::{Error, Result};
use crate::system;

/// A file up to this size is read in one call.
const SMALL_FILE: u64 = 256 << 10;

/// Bytes that come a piece at a time, and can be read only once.
pub(super) trait Supply: Send {
    /// Empty at the end. It is not called again after that, or after an error.
    fn next_piece(&mut self) -> Result<Bytes>;

    /// Whether the next piece, or the end, can be had within `patience`.
    fn arrives_within(&self, _patience: Duration) -> bool {
        true
    }

    /// Passes over at most `most` bytes that are known to be zeros, and tells how many.
    fn skip_hole(&mut self, _most: u64) -> u64 {
        0
    }
}

impl Supply for VecDeque<Result<Bytes>> {
    fn next_piece(&mut self) -> Result<Bytes> {
        self.pop_front().unwrap_or(Ok(Bytes::new()))
    }
}

/// A cursor over an input. Requests come up short only at its end, and memory is spent only on
/// bytes that exist, so a length from an unchecked header is safe to ask for.
pub(crate) struct Source {
    at_hand: Bytes,
    beyond: Beyond,
    position: u64,
    len: Option<u64>,
    modified: Option<SystemTime>,
    may_block: bool,
    is_sparse: bool,
    most_at_hand: usize,
}

/// What comes after the bytes at hand.
enum Beyond {
    Nothing,
    File(FileRange),
    Supply(Box<dyn Supply>),
    /// Every further request fails alike, so that no caller can take a failure for the end.
    Failure(Error),
}

impl Source {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::from_file(system::open(path)?, 0)
    }

    /// Standard input, from wherever its offset stands.
    pub(crate) fn stdin() -> Result<Self> {
        let mut file = system::duplicate(io::stdin())?;
        let start = file.stream_position().unwrap_or(0);
        Self::from_file(file, start)
    }

    pub(crate) fn from_bytes(bytes: Bytes) -> Self {
        let len = Some(bytes.len() as u64);
        Self { at_hand: bytes, ..Self::new(Beyond::Nothing, len, false) }
    }

    pub(crate) fn from_reader(reader: impl io::Read + Send + 'static) -> Self {
        match Stream::start(reader) {
            Ok(stream) => Self::from_supply(stream, None, true),
            Err(error) => Self::new(Beyond::Failure(error.into()), None, false),
        }
    }

    /// `file`'s offset stands at `start`.
    pub(super) fn from_file(file: File, start: u64) -> Result<Self> {
        let metadata = file.metadata()?;
        let modified = metadata.modified().ok().filter(|_| metadata.is_file());
        Ok(Self { modified, ..Self::from_examined_file(file, &metadata, start)? })
    }

    fn from_examined_file(file: File, metadata: &Metadata, start: u64) -> Result<Self> {
        let len = metadata.len().saturating_sub(start);
        // Files under /proc claim to be empty.
        if !metadata.is_file() || len == 0 {
            let may_block = !metadata.is_file();
            return Ok(Self::from_supply(Pipe::new(file, 0), None, may_block));
        }
        let is_sparse = file::has_hole(&file, metadata, start);
        if len > SMALL_FILE {
            let range = FileRange::new(file, start..metadata.len(), is_sparse);
            return Ok(Self { is_sparse, ..Self::new(Beyond::File(range), Some(len), false) });
        }
        let mut pipe = Pipe::new(file, len as usize + 1);
        let at_hand = pipe.next_piece()?;
        Ok(match at_hand.len() as u64 == len {
            true => Self { is_sparse, ..Self::from_bytes(at_hand) },
            false => Self { at_hand, ..Self::from_supply(pipe, None, false) },
        })
    }

    pub(super) fn from_supply(
        supply: impl Supply + 'static,
        len: Option<u64>,
        may_block: bool,
    ) -> Self {
        Self::new(Beyond::Supply(Box::new(supply)), len, may_block)
    }

    fn new(beyond: Beyond, len: Option<u64>, may_block: bool) -> Self {
        Self {
            at_hand: Bytes::new(),
            beyond,
            position: 0,
            len,
            modified: None,
            may_block,
            is_sparse: false,
            most_at_hand: usize::MAX,
        }
    }

    /// For decoded bytes, of which a small file can stand for any number.
    pub(super) fn limit_memory(&mut self) {
        self.most_at_hand = 1 << 30;
    }

    /// A second cursor at the same place, unless the input is a stream.
    pub(crate) fn try_clone(&self) -> Option<Self> {
        let beyond = match &self.beyond {
            Beyond::Nothing if self.len.is_some() => Beyond::Nothing,
            Beyond::File(range) => Beyond::File(range.clone()),
            _ => return None,
        };
        Some(Self { at_hand: self.at_hand.clone(), beyond, ..*self })
    }

    /// The size of the whole input, if that was known on opening it.
    pub(crate) fn stored_len(&self) -> Option<u64> {
        self.len
    }

    pub(super) fn modified(&self) -> Option<SystemTime> {
        self.modified
    }

    /// How many bytes have been taken or skipped.
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// Whether reading can wait on another program, as with a pipe or a terminal.
    pub(crate) fn may_block(&self) -> bool {
        self.may_block
    }

    /// Whether reading has failed, so that nothing comes after the bytes at hand.
    pub(super) fn has_failed(&self) -> bool {
        matches!(self.beyond, Beyond::Failure(_))
    }

    /// Whether it is a file with a hole: a run of zeros that takes no room on the disk.
    pub(super) fn is_sparse(&self) -> bool {
        self.is_sparse
    }

    /// Whether bytes beyond those at hand, or the end, arrive within `patience`.
    pub(crate) fn arrives_within(&self, patience: Duration) -> bool {
        match &self.beyond {
            Beyond::Supply(supply) if self.may_block => supply.arrives_within(patience),
            _ => true,
        }
    }

    /// The next bytes, as far as they are known without reading.
    pub(crate) fn at_hand(&self) -> &[u8] {
        &self.at_hand
    }

    /// The same, for what outlives this borrow.
    pub(super) fn share_at_hand(&self) -> Bytes {
        self.at_hand.clone()
    }

    /// All the bytes at hand, after making sure that there are `wanted` of them.
    pub(crate) fn fill(&mut self, wanted: usize) -> Result<&[u8]> {
        while self.at_hand.len() < wanted {
            let had = self.at_hand.len();
            let result = match &mut self.beyond {
                Beyond::Nothing => break,
                Beyond::Failure(error) => return Err(error.duplicate()),
                Beyond::Supply(_) if had >= self.most_at_hand => Err(Error::refused(
                    "inside an archive, a grammar or a block is limited to 1 GiB",
                )),
                Beyond::File(range) => range.extend(&mut self.at_hand, wanted),
                Beyond::Supply(supply) => {
                    supply.next_piece().map(|piece| append(&mut self.at_hand, piece))
                }
            };
            match result {
                Err(error) => self.beyond = Beyond::Failure(error),
                Ok(()) if self.at_hand.len() == had => self.beyond = Beyond::Nothing,
                Ok(()) => {}
            }
        }
        Ok(&self.at_hand)
    }

    /// Adds to the bytes at hand, and tells whether there were any more.
    pub(super) fn fill_further(&mut self) -> Result<bool> {
        let had = self.at_hand.len();
        Ok(self.fill(had + 1)?.len() > had)
    }

    /// The next `count` bytes, which stay unread.
    pub(crate) fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let bytes = self.fill(count)?;
        Ok(&bytes[..count.min(bytes.len())])
    }

    /// The next `count` bytes.
    pub(crate) fn take(&mut self, count: usize) -> Result<Bytes> {
        self.fill(count)?;
        Ok(self.take_at_hand(count))
    }

    /// As many of the next `most` bytes as come in one piece; none only at the end.
    pub(super) fn take_some(&mut self, most: usize) -> Result<Bytes> {
        self.fill(1)?;
        Ok(self.take_at_hand(most))
    }

    pub(super) fn take_at_hand(&mut self, most: usize) -> Bytes {
        let count = most.min(self.at_hand.len());
        self.position += count as u64;
        self.at_hand.split_to(count)
    }

    /// Everything up to the end.
    pub(crate) fn take_rest(&mut self) -> Result<Bytes> {
        self.take(usize::MAX)
    }

    /// Takes back the bytes that were taken last.
    pub(super) fn put_back(&mut self, pieces: impl IntoIterator<Item = Bytes>) {
        let mut bytes = Bytes::new();
        pieces.into_iter().for_each(|piece| append(&mut bytes, piece));
        self.position -= bytes.len() as u64;
        append(&mut bytes, std::mem::take(&mut self.at_hand));
        self.at_hand = bytes;
    }

    /// Passes over `count` of the bytes at hand.
    pub(crate) fn consume(&mut self, count: usize) {
        self.position += count as u64;
        self.at_hand.advance(count);
    }

    /// Passes over the next `count` bytes unread, if they are known to lie in a file.
    fn split_range(&mut self, count: u64) -> Option<FileRange> {
        let Beyond::File(range) = &mut self.beyond else { return None };
        let front = range.split_front(self.at_hand.len() as u64, count)?;
        self.at_hand = Bytes::new();
        self.position += count;
        Some(front)
    }

    /// The next `count` bytes, left in their file for whoever needs them to read. `None` if they
    /// are at hand anyway, or not known to be in a file; then nothing is taken.
    pub(crate) fn defer(&mut self, count: usize) -> Option<Portion> {
        self.split_range(count as u64).map(Portion::InFile)
    }

    /// Like `defer`, as a source of its own.
    pub(super) fn split_off(&mut self, count: u64) -> Option<Self> {
        self.split_range(count).map(|range| Self::new(Beyond::File(range), Some(count), false))
    }

    /// Passes over `count` bytes, unread if they are in a file, and tells how many there were.
    pub(crate) fn skip(&mut self, count: u64) -> Result<u64> {
        if self.split_range(count).is_some() {
            return Ok(count);
        }
        let mut left = count;
        while left > 0 {
            let step = match self.skip_hole(left) {
                0 => self.take_some(usize::try_from(left).unwrap_or(usize::MAX))?.len() as u64,
                hole => hole,
            };
            if step == 0 {
                break;
            }
            left -= step;
        }
        Ok(count - left)
    }

    /// Passes over at most `most` of the zeros of a hole that comes next, and tells how many.
    pub(super) fn skip_hole(&mut self, most: u64) -> u64 {
        let len = match &mut self.beyond {
            _ if !self.at_hand.is_empty() => 0,
            Beyond::File(range) => range.skip_hole(most),
            Beyond::Supply(supply) => supply.skip_hole(most),
            Beyond::Nothing | Beyond::Failure(_) => 0,
        };
        self.position += len;
        len
    }

    /// Passes over all the zeros that come next, and tells how many there were.
    pub(super) fn skip_zeros(&mut self) -> Result<u64> {
        let start = self.position;
        loop {
            self.skip_hole(u64::MAX);
            match self.fill(1)?.iter().take_while(|&&byte| byte == 0).count() {
                0 => return Ok(self.position - start),
                zeros => self.consume(zeros),
            }
        }
    }
}

impl Default for Source {
    fn default() -> Self {
        Self::from_bytes(Bytes::new())
    }
}

/// Grows `bytes` in place if nobody shares them, so that many small pieces take linear time.
fn append(bytes: &mut Bytes, piece: Bytes) {
    if bytes.is_empty() {
        *bytes = piece;
    } else if !piece.is_empty() {
        let mut joined = BytesMut::from(std::mem::take(bytes));
        joined.extend_from_slice(&piece);
        *bytes = joined.freeze();
    }
}
