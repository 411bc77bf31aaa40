//! Telling apart the two sound kinds of 9-bit stream, which share a header.
//!
//! Once the table is full, classic writers go on with 10-bit codes and narrow ones with 9-bit
//! codes. A classic code never has its tenth bit set, which a narrow stream soon contradicts.

use super::{CLEAR, GROUP, Header, MIN_WIDTH};

/// How much of the stream the verdict may look at.
pub(super) const LOOKAHEAD: usize = 64 << 10;

/// This many sound 10-bit codes settle it, so that damage further on is reported as damage.
const CONVINCING: usize = 64;

/// The width of codes once the table is full, judged from `codes`, which begin at a fresh table.
/// `None` if this table is cleared, or the stream ends, before the dialects differ.
pub(super) fn full_table_width(header: Header, codes: &[u8]) -> Option<usize> {
    let to_fill = header.codes_to_fill(MIN_WIDTH);
    let (mut at, mut count, mut evidence) = (0, 0, 0);
    let mut has_filled = false;
    let narrow_if_filled = |has_filled: bool| has_filled.then_some(MIN_WIDTH);
    // Read the stream as classic until that fails or is convincing.
    while evidence < CONVINCING {
        let is_full = count >= to_fill;
        let width = MIN_WIDTH + usize::from(is_full);
        has_filled |= is_full;
        if count == to_fill {
            let padding = count.next_multiple_of(GROUP) - count;
            at += padding * MIN_WIDTH;
            // Only a narrow writer ends a stream inside this padding with codes in it.
            if at > codes.len() * 8 {
                return narrow_if_filled(true);
            }
        }
        let Some(code) = code_at(codes, at, width) else {
            let spare_bits = (codes.len() * 8).saturating_sub(at);
            let is_padding = spare_bits < 8 && code_at(codes, at, spare_bits).unwrap_or(0) == 0;
            if codes.len() < LOOKAHEAD && !is_padding {
                return narrow_if_filled(has_filled);
            }
            break;
        };
        at += width;
        if header.block_mode && code == usize::from(CLEAR) {
            if !has_filled {
                return None;
            }
            at += (GROUP - 1 - count % GROUP) * width;
            count = 0;
            continue;
        }
        let highest = (255 + count + usize::from(header.block_mode)).min(511);
        if code > highest {
            return narrow_if_filled(has_filled);
        }
        // A run of zeros reads the same at any width.
        evidence += usize::from(is_full && code != 0);
        count += 1;
    }
    has_filled.then_some(MIN_WIDTH + 1)
}

fn code_at(codes: &[u8], at: usize, width: usize) -> Option<usize> {
    let bytes = codes.get(at / 8..(at + width).div_ceil(8))?;
    let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | usize::from(byte));
    Some(bits >> (at % 8) & ((1 << width) - 1))
}
