//! The parts of a lifted block that have checksums of their own, and are checked only when read.

use std::fmt::Display;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use bytes::Bytes;

use super::malformed;
use crate::error::{Error, Result};
use crate::format::Portion;
use crate::format::slp::fields::{Fields, put_number};
use crate::format::slp::header::Origin;

/// Where a section lies in the body, and its checksum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Section {
    start: usize,
    len: usize,
    checksum: u32,
}

impl Section {
    pub(super) fn len(self) -> usize {
        self.len
    }

    /// Describes a section that holds `content`.
    pub(super) fn describe(content: &[u8], out: &mut Vec<u8>) {
        put_number(out, content.len() as u64);
        out.extend(crc32fast::hash(content).to_le_bytes());
    }
}

/// A stretch of the body that sections fill from its start, in the order of their descriptions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Space {
    start: usize,
    len: usize,
}

impl Space {
    pub(super) fn new(start: usize, len: usize) -> Self {
        Self { start, len }
    }

    pub(super) fn len(self) -> usize {
        self.len
    }

    /// Reads a length, and splits that much off.
    pub(super) fn take(&mut self, input: &mut Fields) -> Result<Self> {
        let taken = Self { start: self.start, len: input.count()? };
        self.len =
            self.len.checked_sub(taken.len).ok_or_else(|| malformed("a section's length"))?;
        self.start += taken.len;
        Ok(taken)
    }

    /// Reads what [`Section::describe`] wrote.
    pub(super) fn take_section(&mut self, input: &mut Fields) -> Result<Section> {
        let Self { start, len } = self.take(input)?;
        Ok(Section { start, len, checksum: input.word()? })
    }
}

/// The body of a lifted block.
#[derive(Debug)]
pub(super) struct Body {
    stored: Portion,
    /// All of it, once all of it is wanted.
    whole: OnceLock<Bytes>,
    origin: Origin,
    bytes_read: AtomicU64,
}

impl Body {
    pub(super) fn new(stored: Portion, origin: Origin, bytes_read: usize) -> Self {
        Self { stored, whole: OnceLock::new(), origin, bytes_read: (bytes_read as u64).into() }
    }

    /// Reads all the sections at once, which is quicker than one by one.
    pub(super) fn load(&self) -> Result<()> {
        if self.whole.get().is_none() {
            let _ = self.whole.set(self.stored.read_all()?);
        }
        Ok(())
    }

    pub(super) fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    /// An error that names the block.
    pub(super) fn fault(&self, cause: impl Display) -> Error {
        self.origin.fault(cause)
    }

    /// The bytes of `section`, once its checksum holds.
    pub(super) fn check(&self, section: Section) -> Result<Bytes> {
        let range = section.start..section.start + section.len;
        let bytes = match self.whole.get() {
            Some(whole) => whole.slice(range),
            None => self.stored.read(range)?,
        };
        self.bytes_read.fetch_add(section.len as u64, Ordering::Relaxed);
        self.origin.check(&bytes, section.checksum).map(|()| bytes)
    }

    /// Checks `section`, and has `parse` read all of it.
    pub(super) fn read<T>(
        &self,
        section: Section,
        parse: impl FnOnce(&mut Fields) -> Result<T>,
    ) -> Result<T> {
        let bytes = self.check(section)?;
        let mut input = Fields::new(&bytes);
        let parsed = parse(&mut input).and_then(|parsed| input.expect_end().map(|()| parsed));
        parsed.map_err(|cause| self.fault(cause))
    }
}

/// A list of values as it is stored: a head that describes its pages, and then the pages.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stream {
    pub(super) head: Section,
    pub(super) pages: Space,
}

impl Stream {
    pub(super) fn read(input: &mut Fields, space: &mut Space) -> Result<Self> {
        Ok(Self { head: space.take_section(input)?, pages: space.take(input)? })
    }

    pub(super) fn stored_len(self) -> usize {
        self.head.len() + self.pages.len()
    }
}

/// A [`Stream`] on its way into a block.
#[derive(Clone, Default)]
pub(crate) struct EncodedStream {
    pub(super) head: Vec<u8>,
    pub(super) pages: Vec<u8>,
}

impl EncodedStream {
    pub(crate) fn len(&self) -> usize {
        self.head.len() + self.pages.len()
    }

    pub(super) fn push_page(&mut self, page: &[u8]) {
        Section::describe(page, &mut self.head);
        self.pages.extend_from_slice(page);
    }

    pub(super) fn write(&self, directory: &mut Vec<u8>, sections: &mut Vec<u8>) {
        Section::describe(&self.head, directory);
        put_number(directory, self.pages.len() as u64);
        sections.extend_from_slice(&self.head);
        sections.extend_from_slice(&self.pages);
    }
}

/// How a stream's values are cut into pages. All but the last hold the same power of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Paging {
    count: usize,
    shift: u8,
}

impl Paging {
    const MAX_SHIFT: u8 = 16;

    /// For `count` values, in pages of at most `page_len`.
    pub(crate) fn new(count: usize, page_len: usize) -> Self {
        Self { count, shift: (page_len.max(1).ilog2() as u8).min(Self::MAX_SHIFT) }
    }

    pub(super) fn read(input: &mut Fields, count: usize) -> Result<Self> {
        let shift = input.byte()?;
        (shift <= Self::MAX_SHIFT)
            .then_some(Self { count, shift })
            .ok_or_else(|| malformed("a page size"))
    }

    pub(super) fn write(self, out: &mut Vec<u8>) {
        out.push(self.shift);
    }

    pub(crate) fn page_len(self) -> usize {
        1 << self.shift
    }

    pub(crate) fn page_count(self) -> usize {
        self.count.div_ceil(self.page_len())
    }

    /// The ranks of the values on `page`.
    pub(crate) fn ranks(self, page: usize) -> std::ops::Range<usize> {
        page << self.shift..self.count.min((page + 1) << self.shift)
    }

    /// The page of the value with this rank, and its place there.
    #[inline(always)]
    pub(super) fn locate(self, rank: usize) -> (usize, usize) {
        (rank >> self.shift, rank & (self.page_len() - 1))
    }
}
