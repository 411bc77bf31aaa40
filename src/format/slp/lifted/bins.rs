//! Codes integers as a token, which picks a range, and an offset into that range.
//!
//! The tokens are entropy-coded and the offsets are stored as they are. The ranges are fitted to
//! the integers, so this comes close to their entropy, and decodes without a branch.

use super::malformed;
use crate::error::Result;
use crate::format::slp::bits::BitWriter;
use crate::format::slp::fields::{Fields, put_number, put_signed};

const MAX_BINS: usize = 256;
/// So many bits always lie within the eight bytes from their first.
const ONE_LOAD: usize = 57;

/// In place of a label, for a token whose integers do not all have the same.
const MIXED: u8 = u8::MAX;

/// The ranges are cut where a sample of this size suggests.
const SAMPLE: usize = 4096;
const MOST_QUANTILES: usize = 192;

/// The 2^`width` integers from `start` up, wrapping around.
#[derive(Clone, Copy, Default)]
struct Bin {
    start: u64,
    width: u8,
}

pub(super) struct Bins(Vec<Bin>);

impl Bins {
    pub(super) fn read(input: &mut Fields) -> Result<Self> {
        let (mut bins, mut start) = (Vec::new(), 0u64);
        for _ in 0..input.count_up_to(MAX_BINS)? {
            start = start.wrapping_add_signed(input.signed()?);
            bins.push(Bin { start, width: input.byte()? });
        }
        if bins.is_empty() || bins.iter().any(|bin| u32::from(bin.width) > u64::BITS) {
            return Err(malformed("a table of ranges"));
        }
        Ok(Self(bins))
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        put_number(out, self.0.len() as u64);
        let mut previous = 0;
        for bin in &self.0 {
            put_signed(out, bin.start.wrapping_sub(previous) as i64);
            out.push(bin.width);
            previous = bin.start;
        }
    }

    /// With a single range, no tokens are stored.
    pub(super) fn need_tokens(&self) -> bool {
        self.0.len() > 1
    }

    /// Ranges for `integers`, which will lie on `pages` pages, and the token of each integer.
    pub(super) fn fit(integers: &[i64], pages: usize) -> (Self, Vec<u8>) {
        let cuts = cuts(integers);
        let mut slices = vec![Slice::EMPTY; cuts.len() + 1];
        let place = |&integer: &i64| {
            let index = cuts.partition_point(|&cut| cut <= integer);
            slices[index] = slices[index].join(Slice { count: 1, min: integer, max: integer });
            index as u16
        };
        let places: Vec<u16> = integers.iter().map(place).collect();

        let used: Vec<Slice> = slices.iter().copied().filter(|slice| slice.count > 0).collect();
        // A range takes room in the table, and in each page's Huffman code.
        let mut bits_for_a_bin = 20.0 + 4.0 * pages as f32;
        let merged = loop {
            match merge(&used, integers.len(), bits_for_a_bin) {
                merged if merged.len() <= MAX_BINS => break merged,
                _ => bits_for_a_bin *= 2.0,
            }
        };
        let token_of = |slice: &Slice| merged.partition_point(|bin| bin.max < slice.min) as u8;
        let tokens: Vec<u8> = slices.iter().map(token_of).collect();
        let bins = merged.iter().map(|bin| Bin { start: bin.min as u64, width: bin.width() });
        (Self(bins.collect()), places.iter().map(|&place| tokens[usize::from(place)]).collect())
    }

    pub(super) fn write_offsets(&self, integers: &[i64], tokens: &[u8], out: &mut Vec<u8>) {
        let mut writer = BitWriter::new(out);
        for (&integer, &token) in integers.iter().zip(tokens) {
            let Bin { start, width } = self.0[usize::from(token)];
            let (offset, width) = ((integer as u64).wrapping_sub(start), u32::from(width));
            writer.put(offset as u32, width.min(u32::BITS));
            if width > u32::BITS {
                writer.put((offset >> u32::BITS) as u32, width - u32::BITS);
            }
        }
        writer.finish();
    }
}

/// [`Bins`] with an entry for every byte, so that a token needs no check.
pub(super) struct BinTable {
    starts: [u64; MAX_BINS],
    widths: [u8; MAX_BINS],
    count: usize,
}

impl BinTable {
    pub(super) fn new(bins: &Bins) -> Box<Self> {
        let mut table =
            Box::new(Self { starts: [0; MAX_BINS], widths: [0; MAX_BINS], count: bins.0.len() });
        for (token, &Bin { start, width }) in bins.0.iter().enumerate() {
            (table.starts[token], table.widths[token]) = (start, width);
        }
        table
    }

    pub(super) fn needs_tokens(&self) -> bool {
        self.count > 1
    }

    /// Fills `out` with what `finish` makes of the integer of each token, in order.
    #[inline(always)]
    pub(super) fn decode(
        &self,
        tokens: &[u8],
        offsets: &[u8],
        out: &mut [u64],
        finish: impl FnMut(u64) -> u64,
    ) -> Result<()> {
        let bits = match (8 * offsets.len()).div_ceil(tokens.len().max(1)) {
            ..=9 => self.decode_in_groups::<4>(tokens, offsets, out, finish),
            10..=22 => self.decode_in_groups::<2>(tokens, offsets, out, finish),
            _ => self.decode_in_groups::<1>(tokens, offsets, out, finish),
        };
        let largest_token = tokens.iter().fold(0, |largest, &token| token.max(largest));
        if usize::from(largest_token) >= self.count || bits.div_ceil(8) != offsets.len() {
            return Err(malformed("a page"));
        }
        Ok(())
    }

    /// Takes the offsets of `N` tokens from one load, where they fit. Returns the bits that it
    /// read.
    #[inline(always)]
    fn decode_in_groups<const N: usize>(
        &self,
        tokens: &[u8],
        offsets: &[u8],
        out: &mut [u64],
        mut finish: impl FnMut(u64) -> u64,
    ) -> usize {
        let ((groups, last_tokens), (slots, last_slots)) =
            (tokens.as_chunks::<N>(), out.as_chunks_mut::<N>());
        let mut bit = 0;
        for (tokens, slots) in groups.iter().zip(slots) {
            let widths = tokens.map(|token| usize::from(self.widths[usize::from(token)]));
            let width: usize = widths.iter().sum();
            if width > ONE_LOAD {
                for (&token, slot) in tokens.iter().zip(slots) {
                    *slot = finish(self.decode_one(token, offsets, &mut bit));
                }
                continue;
            }
            let mut word = u64::from_le_bytes(load(offsets, bit / 8)) >> (bit % 8);
            for ((&token, width), slot) in tokens.iter().zip(widths).zip(slots) {
                let offset = word & !u64::MAX.wrapping_shl(width as u32);
                *slot = finish(self.starts[usize::from(token)].wrapping_add(offset));
                word = word.wrapping_shr(width as u32);
            }
            bit += width;
        }
        for (&token, slot) in last_tokens.iter().zip(last_slots) {
            *slot = finish(self.decode_one(token, offsets, &mut bit));
        }
        bit
    }

    /// Gives each token's integer the label of the one of `ranges` that holds it.
    ///
    /// Most tokens stand for integers of just one label. Only the others need their offsets.
    #[inline(always)]
    pub(super) fn label(
        &self,
        tokens: &[u8],
        offsets: &[u8],
        ranges: &[(u64, u8)],
        labels: &mut [u8],
    ) {
        let place = |integer: u64| ranges[1..].partition_point(|range| range.0 <= integer);
        let mut previous = None;
        for token in 0..self.count {
            let first = self.starts[token];
            let last = first.saturating_add(!u64::MAX.unbounded_shl(self.widths[token].into()));
            let is_mixed = place(first) != place(last) || last == u64::MAX;
            let label = if is_mixed { MIXED } else { ranges[place(first)].1 };
            if previous.replace(label) != Some(label) {
                for (slot, &own) in labels.iter_mut().zip(tokens) {
                    *slot = if own >= token as u8 { label } else { *slot };
                }
            }
        }
        let (mut done, mut bit) = (0, 0);
        while let Some(at) = memchr::memchr(MIXED, &labels[done..]).map(|found| done + found) {
            bit += tokens[done..at]
                .iter()
                .map(|&token| usize::from(self.widths[usize::from(token)]))
                .sum::<usize>();
            labels[at] = ranges[place(self.decode_one(tokens[at], offsets, &mut bit))].1;
            done = at + 1;
        }
    }

    /// Whether [`Self::label`] is likely to be faster than decoding. It is not with few, wide bins.
    pub(super) fn suits_labels(&self) -> bool {
        self.count >= 12
    }

    #[inline(always)]
    fn decode_one(&self, token: u8, offsets: &[u8], bit: &mut usize) -> u64 {
        let width = self.widths[usize::from(token)];
        let word = (u128::from_le_bytes(load(offsets, *bit / 8)) >> (*bit % 8)) as u64;
        *bit += usize::from(width);
        self.starts[usize::from(token)].wrapping_add(word & !u64::MAX.unbounded_shl(width.into()))
    }
}

/// The bytes from `at` on, with zeros past the end.
#[inline(always)]
pub(super) fn load<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    match bytes.get(at..at + N) {
        Some(whole) => whole.try_into().expect("the length is right"),
        None => {
            std::hint::cold_path();
            let rest =
                bytes.iter().skip(at).rev().fold(0, |word, &byte| word << 8 | u128::from(byte));
            std::array::from_fn(|index| rest.to_le_bytes()[index])
        }
    }
}

/// The integers between two cuts.
#[derive(Clone, Copy)]
struct Slice {
    count: usize,
    min: i64,
    max: i64,
}

impl Slice {
    const EMPTY: Self = Self { count: 0, min: i64::MAX, max: i64::MIN };

    #[inline]
    fn join(self, other: Self) -> Self {
        let count = self.count + other.count;
        Self { count, min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    fn width(self) -> u8 {
        (u64::BITS - self.max.abs_diff(self.min).leading_zeros()) as u8
    }
}

/// Where a range might begin: at quantiles, around frequent integers, and at doubling distances
/// from the median, which keeps rare outliers from widening a well-used range.
fn cuts(integers: &[i64]) -> Vec<i64> {
    let mut sample =
        scattered_sample(integers.len(), SAMPLE).map(|at| integers[at]).collect::<Vec<_>>();
    sample.sort_unstable();
    let step = (sample.len() / MOST_QUANTILES).max(8);
    let mut cuts: Vec<i64> = sample.iter().copied().step_by(step).collect();
    for equals in sample.chunk_by(|a, b| a == b).filter(|equals| equals.len() > step / 3) {
        cuts.extend([equals[0], equals[0].saturating_add(1)]);
    }
    let median = sample.get(sample.len() / 2).copied().unwrap_or(0);
    for distance in (0..63).map(|power| 1 << power) {
        cuts.extend([median.saturating_sub(distance), median.saturating_add(distance)]);
    }
    cuts.sort_unstable();
    cuts.dedup();
    cuts
}

/// Up to `wanted` positions below `len`. They are not evenly spaced, since data may have a period.
pub(crate) fn scattered_sample(len: usize, wanted: usize) -> impl Iterator<Item = usize> + Clone {
    let step = len.div_ceil(wanted).max(1);
    let jitter =
        move |index: usize| ((index as u32).wrapping_mul(0x9e37_79b9) >> 8) as usize % step;
    (0..len / step).map(move |index| index * step + jitter(index))
}

/// Joins neighbouring slices so that the `total` integers take the fewest bits.
fn merge(slices: &[Slice], total: usize, bits_for_a_bin: f32) -> Vec<Slice> {
    let log_total = quick_log2(total as f32);
    // For each number of slices: their fewest bits, and where their last range then begins.
    let mut best = vec![(0.0, 0)];
    for end in 1..=slices.len() {
        let (mut bin, mut cheapest) = (Slice::EMPTY, (f32::INFINITY, 0));
        for start in (0..end).rev() {
            bin = bin.join(slices[start]);
            let count = bin.count as f32;
            let bits = count * (log_total - quick_log2(count) + f32::from(bin.width()));
            if best[start].0 + bits <= cheapest.0 {
                cheapest = (best[start].0 + bits, start);
            }
        }
        best.push((cheapest.0 + bits_for_a_bin, cheapest.1));
    }
    let (mut merged, mut end) = (Vec::new(), slices.len());
    while end > 0 {
        merged.push(slices[best[end].1..end].iter().copied().fold(Slice::EMPTY, Slice::join));
        end = best[end].1;
    }
    merged.reverse();
    merged
}

/// Within 0.01 of the logarithm: the exponent, and a parabola for the mantissa.
#[inline(always)]
pub(crate) fn quick_log2(number: f32) -> f32 {
    let bits = number.to_bits();
    let mantissa = f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000) - 1.0;
    ((bits >> 23) as i32 - 127) as f32 + mantissa * (1.3466 - 0.3466 * mantissa)
}
