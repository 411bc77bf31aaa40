//! Members that GNU tar stored without their holes, in its old format or in pax's 0.0, 0.1 or 1.0.

use std::time::Duration;

use bytes::Bytes;
use tar::{GnuExtSparseHeader, GnuSparseHeader, Header};

use super::extensions::number;
use super::{BLOCK, damaged, padding_after};
use crate::error::{Error, Result};
use crate::format::Source;
use crate::format::codec::truncated;
use crate::format::source::Supply;

const MAX_REGIONS: usize = 1 << 20;
static ZEROS: [u8; 16 << 10] = [0; _];

/// Where in a member its stored bytes belong.
#[derive(Default)]
pub(in crate::format::container) struct SparseMap {
    /// The offset and the length of each region, in turn.
    numbers: Vec<u64>,
    len: u64,
    /// The numbers come at the start of the stored bytes.
    is_in_data: bool,
}

impl SparseMap {
    /// The old format has them in the header, and in as many blocks after it as they need.
    pub(super) fn of_header(header: &Header, source: &mut Source) -> Result<Self> {
        let header = header.as_gnu().ok_or_else(malformed)?;
        let mut map = Self { len: header.real_size().map_err(|_| malformed())?, ..Self::default() };
        map.push_regions(&header.sparse)?;
        let mut is_extended = header.is_extended();
        while is_extended {
            let mut block = GnuExtSparseHeader::new();
            let bytes = source.take(BLOCK)?;
            *block.as_mut_bytes() = bytes[..].try_into().map_err(|_| truncated("tar"))?;
            map.push_regions(block.sparse())?;
            is_extended = block.is_extended();
        }
        Ok(map)
    }

    fn push_regions(&mut self, regions: &[GnuSparseHeader]) -> Result<()> {
        regions.iter().filter(|region| !region.is_empty()).try_for_each(|region| {
            self.push(region.offset().ok())?;
            self.push(region.length().ok())
        })
    }

    fn push(&mut self, number: Option<u64>) -> Result<()> {
        if self.numbers.len() == 2 * MAX_REGIONS {
            return Err(Error::refused(format_args!("a member has over {MAX_REGIONS} holes")));
        }
        self.numbers.push(number.ok_or_else(malformed)?);
        Ok(())
    }

    /// Takes a pax record whose key began with `GNU.sparse.`.
    pub(super) fn set(&mut self, key: &[u8], value: &[u8]) -> Result<()> {
        match key {
            b"size" | b"realsize" => self.len = number(value).ok_or_else(malformed)?,
            b"major" => self.is_in_data = value != b"0",
            b"offset" | b"numbytes" | b"map" => {
                value.split(|&byte| byte == b',').try_for_each(|part| self.push(number(part)))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn read_from_data(&mut self, stored: &mut Source) -> Result<()> {
        const LONGEST_LINE: usize = 21;
        let mut next_number = || {
            let start = stored.peek(LONGEST_LINE)?;
            let len = memchr::memchr(b'\n', start).ok_or_else(malformed)?;
            number(&stored.take(len + 1)?[..len]).ok_or_else(malformed)
        };
        for _ in 0..next_number()?.saturating_mul(2) {
            self.push(Some(next_number()?))?;
        }
        stored.skip(padding_after(stored.position())).map(drop)
    }

    /// The member with its holes.
    pub(in crate::format::container) fn expand(mut self, mut stored: Source) -> Result<Source> {
        if self.is_in_data {
            self.read_from_data(&mut stored)?;
        }
        let (mut runs, mut end) = (Vec::new(), 0);
        for &[offset, len] in self.numbers.as_chunks().0.iter().chain([&[self.len, 0]]) {
            runs.push(Run { zeros: offset.checked_sub(end).ok_or_else(malformed)?, stored: len });
            end = offset.checked_add(len).ok_or_else(malformed)?;
        }
        runs.reverse();
        let may_block = stored.may_block();
        Ok(Source::from_supply(Expansion { stored, runs }, Some(self.len), may_block))
    }
}

/// A hole, and the stored bytes after it.
struct Run {
    zeros: u64,
    stored: u64,
}

struct Expansion {
    stored: Source,
    /// What is still to come, the last first.
    runs: Vec<Run>,
}

impl Expansion {
    fn drop_finished_runs(&mut self) {
        while self.runs.pop_if(|run| run.zeros == 0 && run.stored == 0).is_some() {}
    }
}

impl Supply for Expansion {
    fn next_piece(&mut self) -> Result<Bytes> {
        if let zeros @ 1.. = self.skip_hole(ZEROS.len() as u64) {
            return Ok(Bytes::from_static(&ZEROS[..zeros as usize]));
        }
        let left = self.runs.last().map_or(u64::MAX, |run| run.stored);
        let piece = self.stored.take_some(usize::try_from(left).unwrap_or(usize::MAX))?;
        match self.runs.last_mut() {
            Some(run) if !piece.is_empty() => run.stored -= piece.len() as u64,
            None if piece.is_empty() => {}
            _ => return Err(malformed()),
        }
        Ok(piece)
    }

    fn arrives_within(&self, patience: Duration) -> bool {
        !self.stored.at_hand().is_empty() || self.stored.arrives_within(patience)
    }

    fn skip_hole(&mut self, most: u64) -> u64 {
        self.drop_finished_runs();
        let Some(run) = self.runs.last_mut() else { return 0 };
        let len = run.zeros.min(most);
        run.zeros -= len;
        len
    }
}

fn malformed() -> Error {
    damaged("the map of a sparse member is malformed")
}
