//! What a block carries so that a search can pass over it unread: the times of its lines, and
//! filters of its words and ids. `formats/slp-index.md` specifies it.

mod filter;
mod gather;
#[cfg(test)]
mod tests;
mod times;
mod windows;

use std::ops::Range;

use bytes::Bytes;
use rustc_hash::FxHashMap;

use self::filter::Filter;
use self::times::TimeRecord;
pub(crate) use self::times::{Stretch, Times};
pub(crate) use self::windows::Needle;
use self::windows::{Class, has_odd_case};
use super::fields::{Fields, pad, put_number, put_string};
use super::header::Origin;
use crate::error::Result;
use crate::format::Portion;
use crate::time::RULES_VERSION;

/// A longer text has no index, so that it can be checked in memory.
pub(super) const MAX_TEXT_LEN: u64 = 1 << 26;
/// An index takes at most this share of the rest of its block's body, in thousandths.
const SHARE: usize = 59;
/// The most bytes that the outline takes, with its length and checksum.
const MAX_OUTLINE_LEN: usize = 256;
const CHECKSUM_LEN: usize = 4;
const HAS_ODD_CASE: u8 = 1;
/// After this many single pages, the rest of the index is read in one call.
const PAGES_READ_ALONE: usize = 12;

/// The index of `text`, whose block has `body_len` bytes. It is empty if there is no room for one.
/// Only a block that can read single lines gains from `maps_times`.
pub(super) fn build(text: &[u8], body_len: usize, maps_times: bool) -> Vec<u8> {
    /// About what an outline takes besides its times.
    const OUTLINE_LEN: usize = 40;
    /// A stretch takes about five bytes, so those for round times get a sixth of the room.
    const ROOM_FOR_A_CUT: usize = 30;
    let room = body_len * SHARE / 1000;
    if room < OUTLINE_LEN || text.len() as u64 > MAX_TEXT_LEN {
        return Vec::new();
    }
    let record = TimeRecord::of(text, room / ROOM_FOR_A_CUT);
    let (mut times, mut pages) = (Vec::new(), Vec::new());
    record.times.write(&mut times);
    if let Some(map) = record.map().filter(|map| maps_times && map.len() < room / 2) {
        put_checked(&mut pages, &map);
    }
    let mut outline = vec![if has_odd_case(text) { HAS_ODD_CASE } else { 0 }, RULES_VERSION];
    put_string(&mut outline, &times);
    put_number(&mut outline, pages.len() as u64);
    let room_for_filters = room.saturating_sub(OUTLINE_LEN + times.len() + pages.len());
    for filter in gather::filters(text, room_for_filters) {
        Filter::write(filter, &mut outline, &mut pages);
    }
    let (mut stated, mut index) = (Vec::new(), Vec::new());
    put_string(&mut stated, &outline);
    put_checked(&mut index, &stated);
    index.extend(pages);
    pad(&mut index);
    index
}

fn put_checked(out: &mut Vec<u8>, bytes: &[u8]) {
    out.extend_from_slice(bytes);
    out.extend(crc32fast::hash(bytes).to_le_bytes());
}

/// An index whose outline has been read and checked.
pub(crate) struct Index {
    stored: Portion,
    origin: Origin,
    has_odd_case: bool,
    /// `None` if other rules read them.
    times: Option<Times>,
    map: Range<usize>,
    filters: [Option<Filter>; Class::ALL.len()],
    /// The pages that have been checked, by their offsets.
    pages: FxHashMap<usize, Bytes>,
    bytes_read: usize,
}

impl Index {
    pub(super) fn open(stored: Portion, origin: Origin) -> Result<Self> {
        let start = stored.read(0..stored.len().min(MAX_OUTLINE_LEN))?;
        let mut fields = Fields::new(&start);
        let outline = fields.string().map_err(|_| damaged(origin))?;
        let outline_end = start.len() - fields.rest().len();
        if fields.word().ok() != Some(crc32fast::hash(&start[..outline_end])) {
            return Err(damaged(origin));
        }
        let (mut fields, mut end) = (Fields::new(outline), outline_end + CHECKSUM_LEN);
        let parse = || -> Result<Self> {
            let (flags, rules_version, times) = (fields.byte()?, fields.byte()?, fields.string()?);
            let times = (rules_version == RULES_VERSION).then(|| Times::read(times)).transpose()?;
            let map = end..end + fields.count_up_to(stored.len())?;
            end = map.end;
            let mut filters = [const { None }; _];
            for filter in &mut filters {
                *filter = Filter::read(&mut fields, &mut end, stored.len())?;
            }
            fields.expect_end()?;
            let (has_odd_case, pages) = (flags & HAS_ODD_CASE != 0, FxHashMap::default());
            Ok(Self {
                stored,
                origin,
                has_odd_case,
                times,
                map,
                filters,
                pages,
                bytes_read: start.len(),
            })
        };
        let index = parse().ok();
        index
            .filter(|index| end.next_multiple_of(2) == index.stored.len())
            .ok_or_else(|| damaged(origin))
    }

    pub(crate) fn bytes_read(&self) -> u64 {
        self.bytes_read.min(self.stored.len()) as u64
    }

    pub(crate) fn times(&self) -> Option<&Times> {
        self.times.as_ref()
    }

    /// The block's `line_count` lines in stretches, if it has such a map.
    pub(crate) fn stretches(&mut self, line_count: u64) -> Result<Option<Vec<Stretch>>> {
        if self.map.is_empty() || self.times.is_none() {
            return Ok(None);
        }
        let map = self.page(self.map.clone())?;
        times::read_map(&map, line_count).map(Some).map_err(|_| damaged(self.origin))
    }

    /// False only if the text does not hold the needle.
    pub(crate) fn may_hold(&mut self, needle: &Needle) -> Result<bool> {
        if needle.is_caseless && self.has_odd_case {
            return Ok(true);
        }
        for window in &needle.windows {
            let mut classes = window.classes(needle.is_caseless);
            if !classes.try_fold(false, |found, class| -> Result<bool> {
                Ok(found || self.may_have(class, window.keys)?)
            })? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn may_have(&mut self, class: Class, keys: [u64; 2]) -> Result<bool> {
        let Some(filter) = self.filters[class as usize] else { return Ok(true) };
        filter.may_hold(keys, |range| self.page(range))
    }

    /// The bytes of `range`, but for the checksum at its end.
    fn page(&mut self, range: Range<usize>) -> Result<Bytes> {
        if let Some(page) = self.pages.get(&range.start) {
            return Ok(page.clone());
        }
        if self.pages.len() == PAGES_READ_ALONE {
            self.stored = Portion::InMemory(self.stored.read_all()?);
            self.bytes_read = self.stored.len();
        }
        let bytes = self.stored.read(range.clone())?;
        self.bytes_read += bytes.len();
        let is_sound = |(page, checksum): &(&[u8], &[u8; CHECKSUM_LEN])| {
            crc32fast::hash(page).to_le_bytes() == **checksum
        };
        let (page, _) =
            bytes.split_last_chunk().filter(is_sound).ok_or_else(|| damaged(self.origin))?;
        Ok(self.pages.entry(range.start).or_insert(bytes.slice_ref(page)).clone())
    }

    /// Checks all of it, and that it is true of `text`.
    pub(super) fn verify(mut self, text: &[u8]) -> Result<()> {
        for range in self.filters.into_iter().flatten().flat_map(Filter::pages) {
            self.page(range)?;
        }
        let mut is_true = self.has_odd_case || !has_odd_case(text);
        let map = (!self.map.is_empty()).then(|| self.page(self.map.clone())).transpose()?;
        if let Some(times) = &self.times {
            let stretches = map
                .map(|map| times::read_map(&map, memchr::memchr_iter(b'\n', text).count() as u64));
            is_true &= *times == TimeRecord::of(text, 0).times;
            is_true &= stretches.is_none_or(|it| it.is_ok_and(|it| times::is_map_of(text, &it)));
        }
        let is_filtered = self.filters.map(|filter| filter.is_some());
        gather::for_each_token(text, |token| {
            windows::for_each(
                token,
                |class| is_filtered[class as usize],
                |window| {
                    is_true &= self.may_have(window.class, window.keys).unwrap_or(false);
                },
            );
        });
        if is_true { Ok(()) } else { Err(self.origin.fault("its text is not as its index says")) }
    }
}

fn damaged(origin: Origin) -> crate::error::Error {
    origin.fault("its index is damaged")
}
