//! A sequence coded by frequency and recency, yet decoded without a branch for each symbol.
//!
//! A symbol is given by its distance back to an earlier use, or else by its rank in a list sorted
//! by frequency. Either number is split into a token, which picks a range and is entropy-coded by
//! zstd, and an offset into the range, which is stored as it is.

use super::bits::{self, BitWriter};
use super::fields::{Fields, put_string, put_zstd};
use crate::error::{Error, Result};
use crate::grammar::Symbol;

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
        ranges.flat_map(|(range, &width)| std::iter::repeat_n(range, 1 << width)).collect()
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

/// For each position, the distance less one if the symbol is to be given that way.
fn choose_distances(sequence: &[u32], symbol_count: usize, ranges: &Ranges) -> Vec<Option<u16>> {
    let mut latest = vec![None; symbol_count];
    let distances: Vec<Option<u16>> = (0u32..)
        .zip(sequence)
        .map(|(at, &symbol)| u16::try_from(at - latest[symbol as usize].replace(at)? - 1).ok())
        .collect();
    let range_of = ranges.lookup_table();
    let mut chosen: Vec<_> = distances.iter().map(|at| at.filter(|&at| at < 1024)).collect();
    let mut rank_uses = vec![0u32; symbol_count];
    sequence.iter().for_each(|&symbol| rank_uses[symbol as usize] += 1);
    for _ in 0..ROUNDS {
        // The shorter code is the one whose exact value is used more often.
        let mut odds = vec![0f32; ranges.widths.len()];
        for &distance in chosen.iter().flatten() {
            let range = usize::from(range_of[usize::from(distance)]);
            odds[range] += 1.0;
        }
        for (odds, &width) in odds.iter_mut().zip(&ranges.widths) {
            *odds = (*odds + 1.0) / (1 << width) as f32;
        }
        let mut next_uses = vec![0; symbol_count];
        for ((choice, distance), &symbol) in chosen.iter_mut().zip(&distances).zip(sequence) {
            let rank_odds = rank_uses[symbol as usize] as f32;
            *choice =
                distance.filter(|&at| odds[usize::from(range_of[usize::from(at)])] > rank_odds);
            next_uses[symbol as usize] += u32::from(choice.is_none());
        }
        rank_uses = next_uses;
    }
    chosen
}

pub(super) fn encode(sequence: &[u32], symbol_count: usize, out: &mut Vec<u8>) -> Result<()> {
    let distance_ranges = Ranges::for_distances();
    let distances = choose_distances(sequence, symbol_count, &distance_ranges);
    let mut uses = vec![0u32; symbol_count];
    for (&symbol, distance) in sequence.iter().zip(&distances) {
        uses[symbol as usize] += u32::from(distance.is_none());
    }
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
            Some(distance) => (distance.into(), &by_distance),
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
