//! The sequence pass for a DFA of up to 16 states, where a step is one byte shuffle.
//!
//! The state never passes through memory, so one stretch is as fast as `tally_lanes` with four.
#![allow(unsafe_code)]

use super::{STRIDE, Stride};
use crate::grammar::Symbol;

/// For each state: the next state, and above it a `Verdict`.
pub(in crate::engine) type Shuffle = [u8; 16];

/// The elements in a stride's cells must add up to less than a count of one.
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
    // All 16 bytes hold the same state. Two are kept, so each verdict has 16 bits to add up in.
    let verdicts = _mm_cvtsi32_si128(0x0020_0010);
    let mut current = _mm_set1_epi8((state / row_len) as i8);
    for (symbols, stride) in symbols.iter().zip(strides) {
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
