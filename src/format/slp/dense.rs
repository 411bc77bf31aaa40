//! A sequence coded by frequency and recency, yet decoded without a branch for each symbol.
//!
//! A symbol is given by its distance back to an earlier use, or else by its rank in a list sorted
//! by frequency. Either number is split into a token, which picks a range and is entropy-coded by
//! zstd, and an offset into the range, which is stored as it is.

use std::num::NonZeroU16;

use super::bits::{self, BitWriter};
use super::fields::{Fields, put_string, put_zstd};
use crate::error::{Error, Result};
use crate::grammar::Symbol;

/// The most symbols that a dense block may define, and the longest sequence that it may have.
pub(super) const MAX_LEN: usize = 1 << 24;

const TOKEN_COUNT: usize = 256;
const MAX_WIDTH: u8 = 24;
const ZSTD_LEVEL: i32 = 16;

/// How often the choice between distance and rank is revised with the costs it led to.
const ROUNDS: usize = 3;

/// Consecutive ranges of numbers from zero, each a power of two long.
struct Ranges {
    widths: Vec<u8>,
    starts: Vec<u32>,
}

impl Ranges {
    fn new(widths: Vec<u8>) -> Self {
        let starts = widths.iter().scan(0u32, |end, &width| {
            let start = *end;
            *end = start.wrapping_add(1 << width);
            Some(start)
        });
        Self { starts: starts.collect(), widths }
    }

    /// For distances less one: exact up to 16, then two ranges for each doubling up to 65,536.
    fn for_distances() -> Self {
        Self::new([0; 16].into_iter().chain((3..15).flat_map(|width| [width; 2])).collect())
    }

    /// For ranks: ranges that keep close to the borders between the classes.
    fn for_ranks(class_sizes: &[u32]) -> Self {
        let (mut widths, mut covered, mut border) = (Vec::new(), 0u32, 0);
        for &size in class_sizes {
            border += size;
            while covered < border {
                let width = (border - covered).max(size / 4).ilog2().min(MAX_WIDTH.into());
                widths.push(width as u8);
                covered += 1 << width;
            }
        }
        Self::new(widths)
    }

    /// The range of each number that has one.
    fn lookup_table(&self) -> Vec<u8> {
        let ranges = (0..=u8::MAX).zip(&self.widths);
        Vec::from_iter(ranges.map(|(range, &width)| vec![range; 1 << width])).concat()
    }
}

/// The symbols by falling class, and by number within a class.
fn ranking<S: Symbol>(classes: &[u8], ranked: &mut [S]) {
    let mut next = [0; 256];
    classes.iter().for_each(|&class| next[usize::from(class)] += 1);
    let mut total = 0;
    for slot in next.iter_mut().rev() {
        total += std::mem::replace(slot, total);
    }
    for (symbol, &class) in classes.iter().enumerate() {
        ranked[next[usize::from(class)]] = S::from_index(symbol);
        next[usize::from(class)] += 1;
    }
}

/// For each position, the distance back to the symbol's last use, if there is one in reach.
fn distances(sequence: &[u32], symbol_count: usize) -> Vec<Option<NonZeroU16>> {
    let mut latest = vec![None; symbol_count];
    let distance = |(at, &symbol): (u32, &u32)| {
        let earlier = latest[symbol as usize].replace(at)?;
        NonZeroU16::new((at - earlier).try_into().ok()?)
    };
    (0..).zip(sequence).map(distance).collect()
}

/// Keeps the distances that make for a shorter code than the symbol's rank would. That is so
/// where the exact distance is used more often than the rank. Returns the uses of each rank.
fn choose(
    sequence: &[u32],
    symbol_count: usize,
    distances: &mut [Option<NonZeroU16>],
    ranges: &Ranges,
) -> Vec<u32> {
    let table = ranges.lookup_table();
    let range_of = |distance: NonZeroU16| usize::from(table[usize::from(distance.get()) - 1]);
    let mut rank_uses = vec![0u32; symbol_count];
    sequence.iter().for_each(|&symbol| rank_uses[symbol as usize] += 1);
    let mut range_uses = vec![0u32; ranges.widths.len()];
    distances.iter().flatten().for_each(|&distance| range_uses[range_of(distance)] += 1);
    for rounds_left in (0..ROUNDS).rev() {
        let (mut next_rank_uses, mut next_range_uses) =
            (vec![0; symbol_count], vec![0; range_uses.len()]);
        for (&symbol, distance) in sequence.iter().zip(&mut *distances) {
            let uses = u64::from(rank_uses[symbol as usize]);
            let is_shorter =
                |&range: &usize| u64::from(range_uses[range]) > uses << ranges.widths[range];
            if let Some(range) = distance.map(range_of).filter(is_shorter) {
                next_range_uses[range] += 1;
            } else {
                next_rank_uses[symbol as usize] += 1;
                distance.take_if(|_| rounds_left == 0);
            }
        }
        (rank_uses, range_uses) = (next_rank_uses, next_range_uses);
    }
    rank_uses
}

pub(super) fn encode(sequence: &[u32], symbol_count: usize, out: &mut Vec<u8>) -> Result<()> {
    let distance_ranges = Ranges::for_distances();
    let mut distances = distances(sequence, symbol_count);
    let uses = choose(sequence, symbol_count, &mut distances, &distance_ranges);
    let classes: Vec<u8> = uses.iter().map(|&uses| bits::width_of(uses) as u8).collect();
    let mut class_sizes = [0; u32::BITS as usize];
    for &class in classes.iter().filter(|&&class| class > 0) {
        class_sizes[class_sizes.len() - usize::from(class)] += 1;
    }
    let rank_ranges = Ranges::for_ranks(&class_sizes);
    let (mut ranked, mut ranks) = (vec![0u32; symbol_count], uses);
    ranking(&classes, &mut ranked);
    (0..).zip(ranked).for_each(|(rank, symbol)| ranks[symbol as usize] = rank);

    let (mut tokens, mut offsets) = (Vec::with_capacity(sequence.len()), Vec::new());
    let mut writer = BitWriter::new(&mut offsets);
    let by_distance = (&distance_ranges, distance_ranges.lookup_table(), 0);
    let by_rank = (&rank_ranges, rank_ranges.lookup_table(), distance_ranges.widths.len());
    for (&symbol, distance) in sequence.iter().zip(distances) {
        let (number, (ranges, range_of, first_token)) = match distance {
            Some(distance) => (u32::from(distance.get()) - 1, &by_distance),
            None => (ranks[symbol as usize], &by_rank),
        };
        let range = usize::from(range_of[number as usize]);
        tokens.push((first_token + range) as u8);
        writer.put(number - ranges.starts[range], ranges.widths[range].into());
    }
    writer.finish();

    put_string(out, &distance_ranges.widths);
    put_string(out, &rank_ranges.widths);
    put_zstd(out, &classes, ZSTD_LEVEL)?;
    put_zstd(out, &tokens, ZSTD_LEVEL)?;
    put_string(out, &offsets);
    Ok(())
}

/// What a token stands for.
#[derive(Clone, Copy)]
struct Meaning {
    start: u32,
    width: u8,
    is_distance: bool,
}

pub(super) fn decode<S: Symbol>(
    fields: &mut Fields,
    len: usize,
    symbol_count: usize,
) -> Result<Vec<S>> {
    if len.max(symbol_count) > MAX_LEN {
        return Err(Error::damaged("it has too many symbols"));
    }
    let (distance_widths, rank_widths) = (fields.string()?, fields.string()?);
    if distance_widths.len() + rank_widths.len() > TOKEN_COUNT
        || distance_widths.iter().chain(rank_widths).any(|&width| width > MAX_WIDTH)
    {
        return Err(Error::damaged("its table of tokens is invalid"));
    }
    let mut meanings = [Meaning { start: u32::MAX, width: 0, is_distance: true }; TOKEN_COUNT];
    let mut unset = meanings.iter_mut();
    for (widths, is_distance) in [(distance_widths, true), (rank_widths, false)] {
        let Ranges { widths, starts } = Ranges::new(widths.to_vec());
        for ((width, start), meaning) in widths.into_iter().zip(starts).zip(&mut unset) {
            *meaning = Meaning { start, width, is_distance };
        }
    }
    let classes = fields.zstd(symbol_count as u64)?;
    let tokens = fields.zstd(len as u64)?;
    let offsets = fields.string()?;

    // With the ranking behind the sequence, both kinds of token copy from the same array.
    let mut symbols = vec![S::default(); len + symbol_count];
    ranking(&classes, &mut symbols[len..]);
    let mut bit = 0;
    for (at, &token) in tokens.iter().enumerate() {
        let Meaning { start, width, is_distance } = meanings[usize::from(token)];
        let number = start as usize + bits::read(offsets, bit, width.into()) as usize;
        bit += usize::from(width);
        let earlier = at.wrapping_sub(number).wrapping_sub(1);
        let from = std::hint::select_unpredictable(is_distance, earlier, len + number);
        symbols[at] =
            *symbols.get(from).ok_or_else(|| Error::damaged("a token is out of range"))?;
    }
    if bit.div_ceil(8) != offsets.len() {
        return Err(Error::damaged("its tokens and offsets disagree"));
    }
    symbols.truncate(len);
    Ok(symbols)
}
