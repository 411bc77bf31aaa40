//! Reads a block's values one at a time, and only the pages that hold them.

use super::integers::Integers;
use super::sections::Paging;
use super::speller::Speller;
use super::texts::{TextPage, Texts};
use super::{Lifted, MAX_VALUE_LEN, Stored};
use crate::error::Result;

/// Short text is copied this many bytes at a time, whatever its length.
const WIDE: usize = 64;
/// Room that is enough for any value.
pub(crate) const ROOM: usize = MAX_VALUE_LEN + WIDE;

/// The values of all columns. A value's *rank* is how many of its column come before it.
pub(crate) struct Values<'b> {
    lifted: &'b Lifted,
    /// Each column is opened when a value of it is first needed.
    readers: Vec<Option<ValueReader<'b>>>,
}

impl<'b> Values<'b> {
    pub(crate) fn new(lifted: &'b Lifted) -> Self {
        Self { lifted, readers: lifted.columns().iter().map(|_| None).collect() }
    }

    #[inline(always)]
    fn reader(&mut self, column: usize, rank: u32) -> Result<&mut ValueReader<'b>> {
        let reader = match &mut self.readers[column] {
            Some(reader) => reader,
            unopened => unopened.insert(ValueReader::open(self.lifted, column)?),
        };
        if (rank as usize) < reader.count { Ok(reader) } else { Err(self.lifted.mismatch()) }
    }

    /// Writes a value, and returns its length.
    #[inline(always)]
    pub(crate) fn write(
        &mut self,
        column: usize,
        rank: u32,
        out: &mut [u8; ROOM],
    ) -> Result<usize> {
        let len = self.reader(column, rank)?.write(rank as usize, out)?;
        len.ok_or_else(|| self.lifted.mismatch())
    }

    /// A number that only equal values share. In a column of numbers without a dictionary, it is
    /// the value's own.
    #[inline(always)]
    pub(crate) fn key(&mut self, column: usize, rank: u32) -> Result<u64> {
        match self.reader(column, rank)? {
            ValueReader { references: Some(pages), .. }
            | ValueReader { stored: StoredPages::Numbers(pages, _), .. } => {
                pages.find(rank as usize, Integers::read).map(|(page, index)| page[index])
            }
            _ => Ok(rank.into()),
        }
    }

    /// Writes what a column of numbers would spell for `number`, which its layout has room for.
    pub(crate) fn write_number(
        &mut self,
        column: usize,
        number: u64,
        out: &mut [u8; ROOM],
    ) -> Result<usize> {
        match (&mut self.reader(column, 0)?.stored, out.first_chunk_mut()) {
            (StoredPages::Numbers(_, speller), Some(out)) => Ok(speller.write(number, out)),
            _ => Err(self.lifted.mismatch()),
        }
    }
}

/// Copies `len` bytes, and perhaps more. `to` has room for [`WIDE`] more.
#[inline(always)]
pub(super) fn copy(from: &[u8], len: usize, to: &mut [u8]) -> usize {
    match from.first_chunk::<WIDE>() {
        Some(wide) if len <= WIDE => to[..WIDE].copy_from_slice(wide),
        _ => to[..len].copy_from_slice(&from[..len]),
    }
    len
}

/// The values of one column, by rank.
struct ValueReader<'b> {
    count: usize,
    references: Option<Pages<Integers<'b>, Vec<u64>>>,
    stored: StoredPages<'b>,
}

enum StoredPages<'b> {
    Numbers(Pages<Integers<'b>, Vec<u64>>, Box<Speller>),
    Texts(Pages<Texts<'b>, TextPage>),
}

impl<'b> ValueReader<'b> {
    #[cold]
    fn open(lifted: &'b Lifted, column: usize) -> Result<Self> {
        let references = lifted.references(column)?;
        // A dictionary is read in any order, and all else from front to back.
        let keeps_all = references.is_some();
        let stored = match lifted.stored(column)? {
            Stored::Numbers(numbers, layout) => {
                let pages = Pages::new(numbers.paging(), numbers, keeps_all);
                StoredPages::Numbers(pages, Speller::new(layout).into())
            }
            Stored::Texts(texts) => {
                StoredPages::Texts(Pages::new(texts.paging(), texts, keeps_all))
            }
        };
        let references = references.map(|stream| Pages::new(stream.paging(), stream, false));
        Ok(Self { count: lifted.columns()[column].count, references, stored })
    }

    /// Writes a value and returns its length, unless it is too long.
    #[inline(always)]
    fn write(&mut self, mut rank: usize, out: &mut [u8; ROOM]) -> Result<Option<usize>> {
        if let Some(references) = &mut self.references {
            let (page, index) = references.find(rank, Integers::read)?;
            rank = page[index] as usize;
        }
        Ok(match &mut self.stored {
            StoredPages::Numbers(pages, speller) => {
                let (page, index) = pages.find(rank, Integers::read)?;
                let Some(out) = out.first_chunk_mut() else { return Ok(None) };
                Some(speller.write(page[index], out))
            }
            StoredPages::Texts(pages) => {
                let (page, index) = pages.find(rank, Texts::read)?;
                let span = page.span(index);
                (span.len() <= MAX_VALUE_LEN)
                    .then(|| copy(&page.bytes()[span.start..], span.len(), out))
            }
        })
    }
}

/// The decoded pages of a stream: all that were needed so far, or only the latest.
struct Pages<Stream, Page> {
    stream: Stream,
    paging: Paging,
    /// Each with its number.
    slots: Vec<(usize, Page)>,
    slot_mask: usize,
}

impl<Stream, Page: Default> Pages<Stream, Page> {
    const EMPTY: usize = usize::MAX;

    fn new(paging: Paging, stream: Stream, keeps_all: bool) -> Self {
        let (count, slot_mask) = if keeps_all { (paging.page_count(), usize::MAX) } else { (1, 0) };
        let slots = (0..count).map(|_| (Self::EMPTY, Page::default())).collect();
        Self { stream, paging, slots, slot_mask }
    }

    /// The page that holds the value of this rank, and its place there.
    #[inline(always)]
    fn find(
        &mut self,
        rank: usize,
        read: fn(&mut Stream, usize, &mut Page) -> Result<()>,
    ) -> Result<(&Page, usize)> {
        let (number, index) = self.paging.locate(rank);
        let (held, page) = &mut self.slots[number & self.slot_mask];
        if *held != number {
            *held = Self::EMPTY;
            read(&mut self.stream, number, page)?;
            *held = number;
        }
        Ok((page, index))
    }
}
