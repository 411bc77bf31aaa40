//! Encoding text as 16-bit block-mode codes, the kind that every reader accepts.

use std::io::{self, Write};

use super::{BLOCK_MODE_FLAG, CLEAR, GROUP, Header, MAGIC, MAX_WIDTH, MIN_WIDTH};

const HEADER: Header = Header { max_width: MAX_WIDTH, block_mode: true };
/// Four slots for each entry keep probes short.
const SLOT_BITS: u32 = MAX_WIDTH as u32 + 2;
/// With a full table, the ratio is reviewed after this many codes.
const REVIEW_CODES: usize = 4096;
const FLUSH_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Default)]
struct Slot {
    /// A code shifted left by 8, and the byte that extends it.
    key: u32,
    /// Zero while the slot is free.
    code: u16,
}

/// Compresses the text written to it. The stream is whole only after `finish`.
pub(crate) struct Writer<W> {
    output: W,
    packed: Vec<u8>,
    pending: u32,
    pending_bits: usize,
    slots: Vec<Slot>,
    /// The code of the longest known string that the latest text spells.
    current: Option<u16>,
    width: usize,
    /// Codes written and bytes read since the table was last empty.
    count: usize,
    text_len: u64,
    best_ratio: u64,
}

impl<W: Write> Writer<W> {
    pub(crate) fn new(output: W) -> Self {
        Self {
            output,
            packed: vec![MAGIC[0], MAGIC[1], BLOCK_MODE_FLAG | MAX_WIDTH as u8],
            pending: 0,
            pending_bits: 0,
            slots: vec![Slot::default(); 1 << SLOT_BITS],
            current: None,
            width: MIN_WIDTH,
            count: 0,
            text_len: 0,
            best_ratio: 0,
        }
    }

    pub(crate) fn finish(mut self) -> io::Result<W> {
        if let Some(code) = self.current {
            self.put(code);
        }
        if self.pending_bits > 0 {
            self.packed.push(self.pending as u8);
        }
        self.flush()?;
        Ok(self.output)
    }

    /// The code for `current` plus `byte`; failing that, writes `current` and starts from `byte`.
    fn extend(&mut self, current: u16, byte: u8) -> u16 {
        let key = u32::from(current) << 8 | u32::from(byte);
        let mut at = (key.wrapping_mul(0x9e37_79b1) >> (32 - SLOT_BITS)) as usize;
        while self.slots[at].code != 0 {
            if self.slots[at].key == key {
                return self.slots[at].code;
            }
            at = (at + 1) % (1 << SLOT_BITS);
        }
        self.put(current);
        match u16::try_from(usize::from(CLEAR) + self.count) {
            Ok(code) => self.slots[at] = Slot { key, code },
            Err(_) if self.count.is_multiple_of(REVIEW_CODES) => self.review(),
            Err(_) => {}
        }
        byte.into()
    }

    /// Starts a new table once the old one has stopped gaining.
    fn review(&mut self) {
        let ratio = (self.text_len << 8) / self.count as u64;
        if ratio >= self.best_ratio {
            self.best_ratio = ratio;
            return;
        }
        self.put(CLEAR);
        while !self.count.is_multiple_of(GROUP) {
            self.put(0);
        }
        self.slots.fill(Slot::default());
        (self.width, self.count, self.text_len, self.best_ratio) = (MIN_WIDTH, 0, 0, 0);
    }

    fn put(&mut self, code: u16) {
        // In block mode the width changes between groups, so there is nothing to pad.
        if self.width < MAX_WIDTH && self.count == HEADER.codes_to_fill(self.width) {
            self.width += 1;
        }
        self.count += 1;
        self.pending |= u32::from(code) << self.pending_bits;
        self.pending_bits += self.width;
        while self.pending_bits >= 8 {
            self.packed.push(self.pending as u8);
            self.pending >>= 8;
            self.pending_bits -= 8;
        }
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        let text = &text[..text.len().min(FLUSH_BYTES)];
        for &byte in text {
            self.text_len += 1;
            self.current = Some(self.current.map_or(byte.into(), |code| self.extend(code, byte)));
        }
        if self.packed.len() >= FLUSH_BYTES {
            self.flush()?;
        }
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.write_all(&self.packed)?;
        self.packed.clear();
        self.output.flush()
    }
}
