//! Finds the end of a member whose sizes come after its data, without decoding it.
//!
//! The descriptor that holds them is known by its stored size, which equals its distance from the
//! start of the data. So the members after an encrypted or damaged one are still found.

use bytes::Bytes;
use memchr::memmem;

use super::entry::{Claim, SharedClaim};
use super::{DESCRIPTOR, DIRECTORY_ENTRY, LOCAL_HEADER, number};
use crate::error::Result;
use crate::format::codec::truncated;
use crate::format::{Format, Source};

/// A checksum and two sizes, of 32 or 64 bits.
const NARROW: usize = 12;
const WIDE: usize = 20;
/// A signature, a descriptor, and the signature of the next record.
const LOOKAHEAD: usize = 4 + WIDE + 4;

pub(in crate::format::container) struct DescriptorSearch {
    /// The stored bytes so far.
    passed: u64,
    is_zip64: bool,
    claim: SharedClaim,
}

struct Found {
    data_len: usize,
    /// Where its fields begin, after any signature, and how long they are.
    start: usize,
    len: usize,
}

impl DescriptorSearch {
    pub(super) fn new(is_zip64: bool, claim: SharedClaim) -> Self {
        Self { passed: 0, is_zip64, claim }
    }

    /// Empty once the descriptor has been read.
    pub(in crate::format::container) fn next_piece(
        &mut self,
        source: &mut Source,
    ) -> Result<Bytes> {
        if self.claim.get().is_some() {
            return Ok(Bytes::new());
        }
        let bytes = source.fill(WIDE + LOOKAHEAD + 1)?;
        let whole = memmem::find_iter(bytes, b"PK").take_while(|at| at + LOOKAHEAD <= bytes.len());
        let Some(Found { data_len, start, len }) = { whole }.find_map(|at| self.near(bytes, at))
        else {
            let len = bytes.len().saturating_sub(WIDE + LOOKAHEAD);
            self.passed += len as u64;
            return if len > 0 {
                Ok(source.take_at_hand(len))
            } else {
                Err(truncated(Format::Zip))
            };
        };
        let fields = &bytes[start..];
        let text_len = &fields[if len == WIDE { 12 } else { 8 }..][..4];
        self.claim.get_or_init(|| Claim { checksum: number(&fields[..4]), len: number(text_len) });
        let data = source.take_at_hand(data_len);
        source.consume(start + len - data_len);
        Ok(data)
    }

    /// The descriptor that begins with the signature at `at`, or has none and ends there.
    fn near(&self, bytes: &[u8], at: usize) -> Option<Found> {
        let is_record = |at: usize| {
            [LOCAL_HEADER, DIRECTORY_ENTRY].iter().any(|it| bytes[at..].starts_with(it))
        };
        let is_sound = |found: &Found| {
            let stored_len = self.passed + found.data_len as u64;
            number(&bytes[found.start + 4..][..4]) as u32 == stored_len as u32
        };
        let lens = if self.is_zip64 { [WIDE, NARROW] } else { [NARROW, WIDE] };
        if bytes[at..].starts_with(DESCRIPTOR) {
            // Some writers use 64-bit sizes without announcing them; the next record shows it.
            let len = lens.into_iter().find(|len| is_record(at + 4 + len)).unwrap_or(lens[0]);
            return Some(Found { data_len: at, start: at + 4, len }).filter(is_sound);
        }
        let unsigned = |len| at.checked_sub(len).map(|start| Found { data_len: start, start, len });
        lens.into_iter().filter(|_| is_record(at)).filter_map(unsigned).find(is_sound)
    }
}
