//! A Bloom filter in pages, so that a look-up reads and checks only one.

use std::ops::Range;

use bytes::Bytes;

use super::windows::hash;
use super::{CHECKSUM_LEN, put_checked};
use crate::error::{Error, Result};
use crate::format::slp::fields::{Fields, put_number};

pub(super) const PAGE_LEN: usize = 512;
const MOST_PROBES: u8 = 8;

/// The first byte of a filter's description.
const ABSENT: u8 = 0;
const EMPTY: u8 = 1;
const OF_WINDOWS: u8 = 2;
const OF_SAMPLES: u8 = 3;

/// What a filter is to hold, and in how many bytes.
pub(super) struct Entries {
    pub(super) keys: Vec<u64>,
    pub(super) are_samples: bool,
    pub(super) room: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Filter {
    holds_samples: bool,
    /// How many bits each entry sets.
    probes: u8,
    /// Where its pages begin in the index.
    start: usize,
    /// 0 if the text has no window of its class.
    page_count: usize,
    /// Without the checksum.
    page_len: usize,
}

impl Filter {
    pub(super) fn write(entries: Option<Entries>, outline: &mut Vec<u8>, pages: &mut Vec<u8>) {
        let Some(Entries { keys, are_samples, room }) = entries else {
            return outline.push(ABSENT);
        };
        if keys.is_empty() {
            return outline.push(EMPTY);
        }
        let page_count = room.div_ceil(PAGE_LEN);
        let page_len = room / page_count - CHECKSUM_LEN;
        // This many leave half the bits clear, which is best.
        let probes = (8.0 * 2f64.ln() * (page_count * page_len) as f64 / keys.len() as f64).round();
        let probes = (probes as u8).clamp(1, MOST_PROBES);
        let filter = Self { probes, page_count, page_len, ..Self::default() };
        let mut bits = vec![0; page_count * page_len];
        for key in keys {
            let (page, probed) = filter.places(key);
            probed.for_each(|bit| bits[page * page_len + bit / 8] |= 1 << (bit % 8));
        }
        bits.chunks(page_len).for_each(|page| put_checked(pages, page));
        outline.extend([if are_samples { OF_SAMPLES } else { OF_WINDOWS }, probes]);
        [page_count, page_len].into_iter().for_each(|number| put_number(outline, number as u64));
    }

    /// Its pages begin at `end`, which is moved past them.
    pub(super) fn read(
        outline: &mut Fields,
        end: &mut usize,
        index_len: usize,
    ) -> Result<Option<Self>> {
        let malformed = || Error::damaged("a filter is malformed");
        let holds_samples = match outline.byte()? {
            ABSENT => return Ok(None),
            EMPTY => return Ok(Some(Self::default())),
            OF_WINDOWS => false,
            OF_SAMPLES => true,
            _ => return Err(malformed()),
        };
        let probes = outline.byte()?;
        let (page_count, page_len) =
            (outline.count_up_to(index_len)?, outline.count_up_to(PAGE_LEN)?);
        let filter = Self { holds_samples, probes, start: *end, page_count, page_len };
        *end = end.saturating_add(page_count.saturating_mul(page_len + CHECKSUM_LEN));
        let is_sound = (1..=MOST_PROBES).contains(&probes)
            && page_count.min(page_len) > 0
            && *end <= index_len;
        is_sound.then_some(Some(filter)).ok_or_else(malformed)
    }

    /// The page of a key, and its bits there.
    #[inline]
    fn places(self, key: u64) -> (usize, impl Iterator<Item = usize>) {
        // A sample is the least of several hashes, so its high bits are mostly clear.
        let [for_page, for_bits] = [1, 2].map(|salt| hash(u128::from(key) | salt << 64));
        let below = |limit: usize, random: u32| ((u64::from(random) * limit as u64) >> 32) as usize;
        let (first, step) = (for_bits as u32, (for_bits >> 32) as u32);
        let bit = move |probe: u32| {
            below(8 * self.page_len, first.wrapping_add(probe.wrapping_mul(step)))
        };
        (below(self.page_count, for_page as u32), (0..self.probes.into()).map(bit))
    }

    /// Where a page lies in the index, with its checksum.
    fn page(self, number: usize) -> Range<usize> {
        let len = self.page_len + CHECKSUM_LEN;
        self.start + number * len..self.start + (number + 1) * len
    }

    pub(super) fn pages(self) -> impl Iterator<Item = Range<usize>> {
        (0..self.page_count).map(move |number| self.page(number))
    }

    /// `keys` are a window's.
    #[inline]
    pub(super) fn may_hold(
        self,
        keys: [u64; 2],
        read: impl FnOnce(Range<usize>) -> Result<Bytes>,
    ) -> Result<bool> {
        if self.page_count == 0 {
            return Ok(false);
        }
        let (page, mut bits) = self.places(keys[usize::from(self.holds_samples)]);
        let page = read(self.page(page))?;
        Ok(bits.all(|bit| page[bit / 8] >> (bit % 8) & 1 != 0))
    }
}
