//! The lifted block of version 2: a skeleton, and columns with the values that were lifted from it.
//!
//! ```text
//! 12:00:01 GET /a 200 512         ① GET /a 200 ②      column 1: 12:00:01, 12:00:03
//! 12:00:03 GET /a 200 77          ① GET /a 200 ②      column 2: 512, 77
//! ```
//!
//! The skeleton is an ordinary grammar, in which bytes that the text does not use are the holes.
//! Opening a block reads only its directory and its skeleton. Everything else is a section that is
//! checked and decoded when it is first needed.

mod bins;
mod column;
mod encode;
mod encode_integers;
mod entropy;
mod expand;
mod fill;
mod hole;
mod integers;
mod layout;
mod lines;
mod sections;
mod shape;
mod speller;
mod spelling;
mod surroundings;
mod takers;
#[cfg(test)]
pub(crate) mod tests;
mod texts;
mod values;
mod verify;
mod waypoints;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use bytes::Bytes;

pub(crate) use self::bins::{quick_log2, scattered_sample};
pub(crate) use self::column::{Column, EncodedColumn, Form};
pub(crate) use self::encode::Lifting;
pub(crate) use self::encode_integers::Codes;
pub(crate) use self::entropy::EntropyCoder;
pub(crate) use self::hole::{Hole, can_be_hole};
pub(crate) use self::integers::{Base, Integers};
pub(crate) use self::layout::{Field, Layout, Literal, MAX_DIGITS, MAX_FIELDS, Style};
pub(crate) use self::lines::LineReader;
use self::sections::{Body, Section, Space};
pub(crate) use self::sections::{EncodedStream, Paging};
pub(crate) use self::shape::{ByteSet, Run, Shape};
pub(crate) use self::surroundings::{ANY_DIGIT, Side, Surroundings};
pub(crate) use self::texts::{TextPage, Texts};
pub(crate) use self::values::{ROOM, Values};
pub(crate) use self::waypoints::Waypoints;
use super::body;
use super::fields::Fields;
use super::header::{Header, Kind, Origin, Traits};
use crate::error::{Error, Result};
use crate::format::Portion;
use crate::grammar::{Block, Extent, with_grammar};

/// These limits bound the time and memory that a block of a few bytes can ask for.
pub(crate) const MAX_TEXT_LEN: usize = 64 << 20;
pub(crate) const MAX_VALUES: usize = 1 << 23;
pub(crate) const MAX_VALUE_LEN: usize = 4096;
const MAX_RULES: usize = 1 << 18;

fn malformed(what: &str) -> Error {
    Error::damaged(format!("{what} is malformed"))
}

/// No value holds a line end, so the skeleton has the same lines as the text.
pub(crate) fn ends_no_line(byte: u8) -> bool {
    byte != b'\n' && byte != 0
}

/// The start of a body, which the header's checksum covers: the directory and its length.
pub(super) fn checked_part(body: &[u8]) -> &[u8] {
    let mut input = Fields::new(body);
    match input.string() {
        Ok(_) => &body[..body.len() - input.rest().len()],
        Err(_) => body,
    }
}

/// The [`checked_part`] of a body that may still be in its file.
fn read_checked_part(body: &Portion) -> Result<Bytes> {
    const USUALLY_ENOUGH: usize = 8 << 10;
    let mut start = body.read(0..body.len().min(USUALLY_ENOUGH))?;
    let mut input = Fields::new(&start);
    let len = input.count().map_or(0, |len| len.saturating_add(start.len() - input.rest().len()));
    if (start.len() + 1..=body.len()).contains(&len) {
        start = body.read(0..len)?;
    }
    Ok(start.slice_ref(checked_part(&start)))
}

/// A lifted block whose directory and skeleton have been read.
pub(crate) struct Lifted {
    body: Body,
    extent: Extent,
    traits: Traits,
    skeleton: Block,
    directory: Directory,
    waypoints: OnceLock<Waypoints>,
    /// For each column, whether anything of it has been read.
    is_read: Vec<AtomicBool>,
}

struct Directory {
    skeleton_kind: Kind,
    skeleton_len: usize,
    skeleton: Section,
    waypoints: Section,
    columns: Vec<Column>,
    holes: Vec<(Hole, Surroundings)>,
}

/// The values that a column stores: all of them, or its dictionary.
pub(crate) enum Stored<'b> {
    Numbers(Integers<'b>, &'b Layout),
    Texts(Texts<'b>),
}

impl Directory {
    fn read(checked: &[u8], body_len: usize, text_len: u64) -> Result<Self> {
        if text_len > MAX_TEXT_LEN as u64 {
            return Err(Error::damaged("it has too much text for a block with columns"));
        }
        let input = &mut Fields::new(Fields::new(checked).string()?);
        let start = checked.len().next_multiple_of(2);
        let len = body_len.checked_sub(start).ok_or_else(|| malformed("the directory"))?;
        let space = &mut Space::new(start, len);
        let mut directory = Self {
            skeleton_kind: Kind(input.byte()?),
            skeleton_len: input.count_up_to(text_len as usize)?,
            skeleton: space.take_section(input)?,
            waypoints: space.take_section(input)?,
            columns: Vec::new(),
            holes: Vec::new(),
        };
        let columns = input.byte()?;
        directory.columns.reserve(columns.into());
        for _ in 0..columns {
            directory.columns.push(Column::read(input, space)?);
        }
        let holes = input.byte()?;
        directory.holes.reserve(holes.into());
        for _ in 0..holes {
            let hole = Hole::read(input, directory.columns.len())?;
            directory.holes.push((hole, Surroundings::read(input)?));
        }
        input.expect_end()?;
        // One byte of padding may be left.
        if space.len() > 1 || !directory.is_consistent(text_len as usize) {
            return Err(malformed("the directory"));
        }
        Ok(directory)
    }

    fn is_consistent(&self, text_len: usize) -> bool {
        let Self { columns, holes, .. } = self;
        let base_fits = |column: &Column| {
            column.base().is_none_or(|base| {
                columns
                    .get(base.column)
                    .is_some_and(|it| it.can_be_base() && it.count == column.count)
            })
        };
        let takers = holes.iter().filter(|(hole, _)| !hole.is_echo).map(|(hole, _)| hole.column);
        matches!(self.skeleton_kind, Kind::PLAIN | Kind::DENSE)
            && columns.iter().map(Column::count).sum::<usize>() <= MAX_VALUES.min(self.skeleton_len)
            && columns.iter().map(Column::stored_text_len).sum::<usize>() <= text_len
            && columns.iter().all(base_fits)
            && holes.iter().map(|(hole, _)| hole.byte).collect::<ByteSet>().len() == holes.len()
            && takers.eq(0..columns.len())
    }
}

impl Lifted {
    pub(super) fn open(stored: Portion, header: &Header, origin: Origin) -> Result<Self> {
        let Header { extent, traits, .. } = *header;
        let checked = read_checked_part(&stored)?;
        origin.check(&checked, header.body_checksum)?;
        let directory = Directory::read(&checked, stored.len(), extent.bytes)
            .map_err(|cause| origin.fault(cause))?;
        let body = Body::new(stored, origin, checked.len());
        let Directory { skeleton_kind, skeleton_len, .. } = directory;
        let skeleton =
            body::decode(skeleton_kind, &body.check(directory.skeleton)?, skeleton_len as u64)
                .map_err(|cause| origin.fault(cause))?;
        let is_read = directory.columns.iter().map(|_| AtomicBool::new(false)).collect();
        let waypoints = OnceLock::new();
        let lifted = Self { body, extent, traits, skeleton, directory, waypoints, is_read };
        if lifted.skeleton.rule_count() > MAX_RULES || lifted.sequence_len() > skeleton_len {
            return Err(origin.fault("its skeleton is too large"));
        }
        Ok(lifted)
    }

    pub(crate) fn extent(&self) -> Extent {
        self.extent
    }

    pub(crate) fn traits(&self) -> Traits {
        self.traits
    }

    /// A grammar of the text with a hole in place of each value.
    pub(crate) fn skeleton(&self) -> &Block {
        &self.skeleton
    }

    fn sequence_len(&self) -> usize {
        with_grammar!(&self.skeleton, grammar => grammar.sequence().len(), _ => 0)
    }

    pub(crate) fn skeleton_stored_len(&self) -> usize {
        self.directory.skeleton.len()
    }

    pub(crate) fn columns(&self) -> &[Column] {
        &self.directory.columns
    }

    pub(crate) fn holes(&self) -> &[(Hole, Surroundings)] {
        &self.directory.holes
    }

    /// How many bytes of the body have been checked so far.
    pub(crate) fn bytes_read(&self) -> u64 {
        self.body.bytes_read()
    }

    /// How many columns have been looked into so far.
    pub(crate) fn columns_read(&self) -> u64 {
        self.is_read.iter().filter(|is_read| is_read.load(Ordering::Relaxed)).count() as u64
    }

    /// The error for a skeleton that has other lines or holes than the rest of the block says.
    pub(crate) fn mismatch(&self) -> Error {
        self.body.fault("its skeleton does not fit its columns or its header")
    }

    pub(crate) fn waypoints(&self) -> Result<&Waypoints> {
        if let Some(waypoints) = self.waypoints.get() {
            return Ok(waypoints);
        }
        let Extent { bytes, lines } = self.extent;
        let mut end = vec![self.sequence_len() as u32, bytes as u32, lines as u32];
        end.extend(self.columns().iter().map(|column| column.count as u32));
        let read =
            self.body.read(self.directory.waypoints, |input| Waypoints::read(input, &end))?;
        Ok(self.waypoints.get_or_init(|| read))
    }

    pub(crate) fn stored(&self, index: usize) -> Result<Stored<'_>> {
        self.is_read[index].store(true, Ordering::Relaxed);
        let column = &self.columns()[index];
        let (body, stream, count) = (&self.body, column.stored, column.stored_count());
        Ok(match &column.form {
            Form::Numbers { layout, base } => {
                let mut numbers = Integers::open(body, stream, count, layout.capacity())?;
                if let Some(base) = *base
                    && let Stored::Numbers(base_numbers, _) = self.stored(base.column)?
                {
                    numbers = numbers.with_base(base, base_numbers)?;
                }
                Stored::Numbers(numbers, layout)
            }
            Form::Texts { spelling, text_len } => {
                Stored::Texts(Texts::open(body, stream, spelling, count, *text_len)?)
            }
        })
    }

    /// For a column with a dictionary, which entry each value is.
    pub(crate) fn references(&self, index: usize) -> Result<Option<Integers<'_>>> {
        let column = &self.columns()[index];
        let open = |dictionary: &column::Dictionary<_>| {
            Integers::open(&self.body, dictionary.references, column.count, dictionary.len as u64)
        };
        column.dictionary.as_ref().map(open).transpose()
    }
}
