//! Puts values back into the holes of a skeleton's text.

use super::hole::unprintable_bytes;
use super::integers::Integers;
use super::sections::Paging;
use super::speller::Speller;
use super::texts::{TextPage, Texts};
use super::{Lifted, MAX_VALUE_LEN, Stored};
use crate::error::Result;

/// Short text is copied this many bytes at a time, whatever its length.
const WIDE: usize = 64;
/// Room that is enough for any value.
const ROOM: usize = MAX_VALUE_LEN + WIDE;

/// What a byte of the skeleton is.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Literal,
    Newline,
    /// The next value of this column.
    Next(u8),
    /// Its latest value.
    Echo(u8),
}

/// Turns stretches of the skeleton into text, and keeps count of where in each column it is.
pub(super) struct Filler<'b> {
    lifted: &'b Lifted,
    roles: [Role; 256],
    /// For each column, how many of its values have been passed.
    pub(super) ranks: [u32; 256],
    /// The newlines that have been passed.
    pub(super) lines: u64,
    /// Each column is opened when a value of it is first needed.
    readers: Vec<Option<ValueReader<'b>>>,
    /// The text made so far, up to `len`, and then room.
    text: Vec<u8>,
    len: usize,
}

impl<'b> Filler<'b> {
    pub(super) fn new(lifted: &'b Lifted) -> Self {
        let mut roles = [Role::Literal; 256];
        roles[usize::from(b'\n')] = Role::Newline;
        for (hole, _) in lifted.holes() {
            let role = if hole.is_echo { Role::Echo } else { Role::Next };
            roles[usize::from(hole.byte)] = role(hole.column as u8);
        }
        let readers = lifted.columns().iter().map(|_| None).collect();
        Self { lifted, roles, ranks: [0; 256], lines: 0, readers, text: Vec::new(), len: 0 }
    }

    pub(super) fn set_ranks(&mut self, ranks: &[u32]) {
        self.ranks[..ranks.len()].copy_from_slice(ranks);
    }

    /// The text of `skeleton`, which must not be longer than the whole block's.
    pub(super) fn fill(&mut self, skeleton: &[u8]) -> Result<&[u8]> {
        self.append(skeleton, |_| ())?;
        Ok(self.take())
    }

    /// The text that has been appended, which the next starts over from.
    pub(super) fn take(&mut self) -> &[u8] {
        &self.text[..std::mem::take(&mut self.len)]
    }

    /// Adds the text of `skeleton`, tells `note` the length of each value, and returns the new
    /// length.
    pub(super) fn append(&mut self, skeleton: &[u8], mut note: impl FnMut(usize)) -> Result<usize> {
        let mut text = std::mem::take(&mut self.text);
        let (mut copied, mut len) = (0, self.len);
        for at in unprintable_bytes(skeleton) {
            let (column, rank) = match self.roles[usize::from(skeleton[at])] {
                Role::Literal => continue,
                Role::Newline => {
                    self.lines += 1;
                    continue;
                }
                Role::Next(column) => {
                    let rank = &mut self.ranks[usize::from(column)];
                    *rank = rank.wrapping_add(1);
                    (usize::from(column), rank.wrapping_sub(1))
                }
                Role::Echo(column) => {
                    (usize::from(column), self.ranks[usize::from(column)].wrapping_sub(1))
                }
            };
            if text.len() < len + (at - copied) + ROOM {
                self.grow(&mut text, len + (at - copied))?;
            }
            len += copy(&skeleton[copied..], at - copied, &mut text[len..]);
            copied = at + 1;
            let reader = match &mut self.readers[column] {
                Some(reader) => reader,
                unopened => unopened.insert(ValueReader::open(self.lifted, column)?),
            };
            let room = text[len..].first_chunk_mut().expect("the text has just grown");
            let value_len =
                reader.write(rank as usize, room)?.ok_or_else(|| self.lifted.mismatch())?;
            note(value_len);
            len += value_len;
        }
        let rest = &skeleton[copied..];
        self.grow(&mut text, len + rest.len())?;
        text[len..][..rest.len()].copy_from_slice(rest);
        (self.text, self.len) = (text, len + rest.len());
        Ok(self.len)
    }

    /// Makes room for a value after `len` bytes.
    fn grow(&self, text: &mut Vec<u8>, len: usize) -> Result<()> {
        if len as u64 > self.lifted.extent.bytes {
            return Err(self.lifted.mismatch());
        }
        if text.len() < len + ROOM {
            text.resize(len + len / 2 + 2 * ROOM, 0);
        }
        Ok(())
    }
}

/// Copies `len` bytes, and perhaps more. `to` has room for [`WIDE`] more.
#[inline(always)]
fn copy(from: &[u8], len: usize, to: &mut [u8]) -> usize {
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

    /// Writes a value and returns its length, if the column has one of that rank.
    #[inline(always)]
    fn write(&mut self, mut rank: usize, out: &mut [u8; ROOM]) -> Result<Option<usize>> {
        if rank >= self.count {
            return Ok(None);
        }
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
