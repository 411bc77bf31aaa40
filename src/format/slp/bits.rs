//! Numbers packed at a given width, least significant bit first.

use super::kernels;
use crate::grammar::Symbol;

/// How many numbers are unpacked at a time. They fill whole bytes at any width.
pub(super) const GROUP: usize = 32;

/// A group at the greatest width, and room for a wide load of its last number.
const WINDOW: usize = 4 * GROUP + 32;

pub(super) fn width_of(number: u32) -> u32 {
    u32::BITS - number.leading_zeros()
}

/// The bytes that `count` numbers take, or more than any body has if that overflows.
pub(super) fn packed_len(count: usize, width: u32) -> usize {
    count.checked_mul(width as usize).map_or(usize::MAX, |bits| bits.div_ceil(8))
}

/// Appends bits to a byte string.
pub(super) struct BitWriter<'a> {
    out: &'a mut Vec<u8>,
    pending: u64,
    pending_width: u32,
}

impl<'a> BitWriter<'a> {
    pub(super) fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out, pending: 0, pending_width: 0 }
    }

    pub(super) fn put(&mut self, number: u32, width: u32) {
        self.pending |= u64::from(number) << self.pending_width;
        self.pending_width += width;
        if self.pending_width >= u32::BITS {
            self.out.extend((self.pending as u32).to_le_bytes());
            self.pending >>= u32::BITS;
            self.pending_width -= u32::BITS;
        }
    }

    pub(super) fn finish(self) {
        self.out.extend(&self.pending.to_le_bytes()[..self.pending_width.div_ceil(8) as usize]);
    }
}

pub(super) fn pack(numbers: &[u32], width: u32, out: &mut Vec<u8>) {
    let mut writer = BitWriter::new(out);
    numbers.iter().for_each(|&number| writer.put(number, width));
    writer.finish();
}

/// The number of at most 32 bits that starts at `bit`. Bits past the end are zero.
#[inline(always)]
pub(super) fn read(bytes: &[u8], bit: usize, width: u32) -> u32 {
    let word = match bytes.get(bit / 8..bit / 8 + 8) {
        Some(word) => u64::from_le_bytes(word.try_into().expect("eight bytes")),
        None => bytes.iter().skip(bit / 8).rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    (word >> (bit % 8) & ((1 << width) - 1)) as u32
}

/// The group at the start of `bytes`, filled up with zeros. `width` is at most 32.
#[inline(always)]
pub(super) fn unpack_group(bytes: &[u8], width: u32) -> [u32; GROUP] {
    let mut padded;
    let window = match bytes.first_chunk::<WINDOW>() {
        Some(window) => window,
        None => {
            padded = [0; WINDOW];
            padded[..bytes.len()].copy_from_slice(bytes);
            &padded
        }
    };
    let width = width.min(u32::BITS);
    let mut group = [0; GROUP];
    for (index, number) in group.iter_mut().enumerate() {
        *number = read(window, index * width as usize, width);
    }
    group
}

/// The `count` symbols that fill `bytes`. `width` is from 1 to 32.
pub(super) fn unpack_all<S: Symbol>(bytes: &[u8], width: u32, count: usize) -> Vec<S> {
    let mut symbols = Vec::with_capacity(count + GROUP);
    let taken = kernels::unpack_symbols(bytes, width, &mut symbols);
    unpack_rest(&bytes[taken..], width, &mut symbols);
    symbols.truncate(count);
    symbols
}

/// Appends the groups in `bytes`, on any processor.
pub(super) fn unpack_rest<S: Symbol>(bytes: &[u8], width: u32, symbols: &mut Vec<S>) {
    for start in (0..bytes.len()).step_by(packed_len(GROUP, width)) {
        let group = unpack_group(&bytes[start..], width);
        symbols.extend(group.iter().map(|&number| S::from_index(number as usize)));
    }
}
