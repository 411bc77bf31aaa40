//! The sequence pass for a DFA of up to 16 states, where a step is one byte shuffle.
//!
//! It replaces this loop over the symbols of each stride:
//!
//! ```text
//! for symbol in stride {
//!     let (count, element) = cells[symbol];
//!     let (next, verdict) = steps[state][element];
//!     tally += count + verdict.as_count();
//!     state = next;
//! }
//! ```
//!
//! There, each load from `steps` must wait for the state that the one before it gave. Here the
//! table is stored by element, as 16 bytes with one for each state. Which 16 to load depends only
//! on the symbol, so the loads run ahead, and a shuffle picks the state's byte within a register.
//! That makes one stretch of the sequence as fast as `tally_lanes` is with four.
//!
//! The additions change too. Whole cells are added up, and the counts shifted out once per stride.
//! The verdicts' bits are added up in a vector, and are also read once per stride.
#![allow(unsafe_code)]

use super::{STRIDE, Stride};
use crate::grammar::Symbol;

/// One element's byte for each state: the next state in the low four bits, and a `Verdict` above.
pub(in crate::engine) type Shuffle = [u8; 16];

/// With more elements, the sum of a stride's cells could carry from their elements into the count.
pub(in crate::engine) const MAX_SHUFFLES: usize = (1 << super::INDEX_BITS) / STRIDE;

/// Does what `tally_lanes` does, and returns the last state; or `None` if the processor cannot.
///
/// `shuffles` has a power of two of entries. A state's row is its number times `row_len`.
pub(in crate::engine) fn tally_shuffles<S: Symbol>(
    symbols: &[[S; STRIDE]],
    state: u32,
    row_len: u32,
    cells: &[u32],
    shuffles: &[Shuffle],
    strides: &mut [Stride],
) -> Option<u32> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2. The kernel reaches memory only through checked slices.
        return Some(unsafe { avx2(symbols, state, row_len, cells, shuffles, strides) });
    }
    let _ = (symbols, state, row_len, cells, shuffles, strides);
    None
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2<S: Symbol>(
    symbols: &[[S; STRIDE]],
    mut state: u32,
    row_len: u32,
    cells: &[u32],
    shuffles: &[Shuffle],
    strides: &mut [Stride],
) -> u32 {
    use std::arch::x86_64::*;

    use super::{ESCAPE, INDEX_BITS, cell_count};

    let cells = &cells[..cell_count::<S>(cells.len())];
    let mask = (shuffles.len() - 1) & (MAX_SHUFFLES - 1);
    let shuffles = &shuffles[..=mask];
    // All 16 bytes of `current` are equal. This mask keeps the bit for `Selected` from byte 0 and
    // the bit for `Unsure` from byte 2, so that each is summed in a 16-bit lane of its own.
    let verdicts = _mm_cvtsi32_si128(0x0020_0010);
    let mut current = _mm_set1_epi8((state / row_len) as i8);
    for (symbols, stride) in symbols.iter().zip(strides) {
        // Lines that lie inside one symbol, and lines that cross from symbol to symbol.
        let (mut inside, mut across) = (0u64, _mm_setzero_si128());
        for symbol in symbols {
            let cell = cells[symbol.index()];
            inside += u64::from(cell);
            current = _mm_shuffle_epi8(bytemuck::cast(shuffles[cell as usize & mask]), current);
            across = _mm_add_epi16(across, _mm_and_si128(current, verdicts));
        }
        let across = _mm_cvtsi128_si32(across) as u32;
        let (selected, unsure) = ((across & 0xffff) >> 4, across >> 21);
        *stride =
            Stride { state, tally: (inside >> INDEX_BITS) as u32 + selected + unsure * ESCAPE };
        state = (_mm_cvtsi128_si32(current) as u32 & 15) * row_len;
    }
    state
}
