//! Decoding in two passes a block: unpack the codes, then derive the table from them.

use std::array;

use super::{CLEAR, GROUP, HEADER_LEN, Header, MAX_WIDTH, MIN_WIDTH, damaged, dialect};
use crate::error::{Error, Result};
use crate::format::Source;
use crate::grammar::{Block, FIRST_RULE, Grammar};

/// A table that stays full is cut into blocks of this many codes, each with a copy of the rules.
const BLOCK_CODES: usize = 1 << 20;
/// Codes are unpacked this many at a time, straight into zeroed room that is still in cache.
const BATCH_CODES: usize = 4 << 10;
/// Each group is loaded as this many bytes, whatever its width.
const GROUP_LOAD: usize = 16;

/// A `.Z` stream as one grammar for each life of the table.
pub(in crate::format) struct Blocks {
    source: Source,
    header: Header,
    /// The width of codes once the table is full. Nine-bit streams reveal it only then.
    full_width: Option<usize>,
    /// Codes read since the table was last empty.
    count: usize,
    /// The rules of a full table that goes on from the previous block.
    kept_rules: Vec<[u16; 2]>,
    /// For each symbol, its length shifted left by 8, and its first byte.
    entries: Vec<u32>,
    /// The most codes that a block has had, as a guess at the next one's.
    room: usize,
    ended: bool,
    /// Reported after the text that comes before it.
    fault: Option<Error>,
}

impl Blocks {
    pub(in crate::format) fn new(mut source: Source) -> Result<Self> {
        let header = Header::parse(&source.take(HEADER_LEN)?)?;
        Ok(Self {
            source,
            header,
            full_width: (header.max_width > MIN_WIDTH).then_some(header.max_width),
            count: 0,
            kept_rules: Vec::new(),
            entries: (0..FIRST_RULE as u32).map(|byte| 1 << 8 | byte).collect(),
            room: 0,
            ended: false,
            fault: None,
        })
    }

    pub(in crate::format) fn position(&self) -> u64 {
        self.source.position()
    }

    pub(in crate::format) fn next_block(&mut self) -> Result<Option<Block>> {
        while !self.ended {
            let is_fresh = self.count == 0;
            let mut symbols = Vec::with_capacity(self.room);
            if let Err(fault) = self.unpack_block(&mut symbols) {
                self.fail(fault);
            }
            if symbols.is_empty() {
                continue;
            }
            self.room = self.room.max(symbols.len() + BATCH_CODES + GROUP);
            let (rules, text_len) = self.derive_rules(&mut symbols, is_fresh);
            if is_fresh && self.count > 0 && !self.ended {
                self.kept_rules.clone_from(&rules);
            }
            return Ok(Some(Block::Narrow(Grammar::from_checked_parts(rules, symbols, text_len))));
        }
        self.fault.take().map_or(Ok(None), Err)
    }

    fn fail(&mut self, fault: Error) {
        self.fault = Some(fault);
        self.ended = true;
    }

    /// Unpacks codes, as symbols, up to a CLEAR, the end of the stream or the size of a block.
    fn unpack_block(&mut self, symbols: &mut Vec<u16>) -> Result<()> {
        let header = self.header;
        if self.full_width.is_none() && self.count == 0 {
            self.full_width =
                dialect::full_table_width(header, self.source.peek(dialect::LOOKAHEAD)?);
        }
        let full_width = self.full_width.unwrap_or(MIN_WIDTH);
        while symbols.len() < BLOCK_CODES {
            let growing = (MIN_WIDTH..full_width).find(|&w| self.count < header.codes_to_fill(w));
            let (width, wanted) = match growing {
                Some(width) => (width, BATCH_CODES.min(header.codes_to_fill(width) - self.count)),
                None => (full_width, BATCH_CODES),
            };
            let is_stream_start = self.source.position() == HEADER_LEN as u64;
            let packed_len = wanted.div_ceil(GROUP) * width;
            let packed = self.source.peek(packed_len)?;
            let (available, start) = (packed.len(), symbols.len());
            let found = wanted.min(available * 8 / width);
            symbols.resize(start + found.next_multiple_of(GROUP), 0);
            UNPACKERS[width - MIN_WIDTH](packed, &mut symbols[start..]);
            symbols.truncate(start + found);
            if header.block_mode
                && let Some(clear) = renumber_until_clear(&mut symbols[start..])
            {
                if is_stream_start && clear == 0 {
                    symbols.clear();
                    return Err(damaged("its first code is not a byte"));
                }
                symbols.truncate(start + clear);
                self.source.consume(available.min((clear / GROUP + 1) * width));
                self.count = 0;
                return Ok(());
            }
            self.source.consume(available);
            self.count += found;
            if available < packed_len {
                self.ended = true;
                let is_cut = found < wanted && available * 8 - found * width >= 8;
                return if is_cut { Err(damaged("it is truncated")) } else { Ok(()) };
            }
        }
        Ok(())
    }

    /// Gives the rules behind a block's symbols and the length of its text.
    /// Drops the symbols from the first undefined one on.
    fn derive_rules(&mut self, symbols: &mut Vec<u16>, is_fresh: bool) -> (Vec<[u16; 2]>, u64) {
        let (mut rules, mut sound, mut text_len) = (Vec::new(), 0, 0);
        if is_fresh {
            let defining = symbols.len().min(self.header.codes_to_fill(self.header.max_width));
            rules = vec![[0; 2]; defining - 1];
            self.entries.resize(self.entries.len().max(FIRST_RULE + rules.len()), 0);
            (sound, text_len) = define_rules(&symbols[..defining], &mut self.entries, &mut rules);
            rules.truncate(sound.saturating_sub(1));
        } else {
            rules.clone_from(&self.kept_rules);
        }
        let entries = &self.entries[..FIRST_RULE + rules.len()];
        for entry in symbols[sound..].iter().map_while(|&symbol| entries.get(usize::from(symbol))) {
            text_len += u64::from(entry >> 8);
            sound += 1;
        }
        if sound < symbols.len() {
            self.fail(damaged("a code is not in the table"));
            symbols.truncate(sound);
        }
        (rules, text_len)
    }
}

/// Makes a rule of each symbol and the first byte of the next.
/// Returns how many of the symbols were defined when used, and the length of their text.
fn define_rules(symbols: &[u16], entries: &mut [u32], rules: &mut [[u16; 2]]) -> (usize, u64) {
    let mut previous = symbols[0];
    if usize::from(previous) >= FIRST_RULE {
        return (0, 0);
    }
    let mut previous_entry = entries[usize::from(previous)];
    let mut text_len = 1;
    for (index, (&symbol, rule)) in symbols[1..].iter().zip(rules).enumerate() {
        let known = &mut entries[..FIRST_RULE + index + 1];
        // Stored before the load below, because a code may name the very entry that it completes.
        known[FIRST_RULE + index] = previous_entry + (1 << 8);
        let Some(&entry) = known.get(usize::from(symbol)) else { return (index + 1, text_len) };
        *rule = [previous, entry as u16 & 0xff];
        text_len += u64::from(entry >> 8);
        (previous, previous_entry) = (symbol, entry);
    }
    (symbols.len(), text_len)
}

/// Closes the gap that CLEAR leaves in the numbering, and tells where the first CLEAR is.
fn renumber_until_clear(codes: &mut [u16]) -> Option<usize> {
    // Without an early exit, both loops are vectorised.
    let has_clear = codes.iter().fold(false, |found, &code| found | (code == CLEAR));
    let clear = if has_clear { codes.iter().position(|&code| code == CLEAR) } else { None };
    for code in codes {
        *code -= u16::from(*code > CLEAR);
    }
    clear
}

type Unpacker = fn(&[u8], &mut [u16]);

const UNPACKERS: [Unpacker; MAX_WIDTH - MIN_WIDTH + 1] = [
    unpack::<9>,
    unpack::<10>,
    unpack::<11>,
    unpack::<12>,
    unpack::<13>,
    unpack::<14>,
    unpack::<15>,
    unpack::<16>,
];

/// Fills `codes`, which are whole groups, from `packed`, whose last group may be short.
fn unpack<const WIDTH: usize>(packed: &[u8], codes: &mut [u16]) {
    for (index, group) in codes.as_chunks_mut::<GROUP>().0.iter_mut().enumerate() {
        let rest = &packed[index * WIDTH..];
        *group = match rest.first_chunk() {
            Some(bytes) => unpack_group::<WIDTH>(bytes),
            None => unpack_group::<WIDTH>(&array::from_fn(|at| *rest.get(at).unwrap_or(&0))),
        };
    }
}

#[inline(always)]
fn unpack_group<const WIDTH: usize>(bytes: &[u8; GROUP_LOAD]) -> [u16; GROUP] {
    let mut group = [0; GROUP];
    for half in 0..2 {
        // Four codes and the offset of the first fit in 64 bits at every width.
        let at = half * 4 * WIDTH;
        let word = u64::from_le_bytes(*bytes[at / 8..].first_chunk().expect("eight bytes"));
        for index in 0..4 {
            group[half * 4 + index] =
                (word >> (at % 8 + index * WIDTH) & ((1 << WIDTH) - 1)) as u16;
        }
    }
    group
}
