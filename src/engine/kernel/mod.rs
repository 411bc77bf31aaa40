//! The two hot loops: over the rules, and over the sequence.

mod shuffle;

pub(super) use self::shuffle::{MAX_SHUFFLES, Shuffle, tally_shuffles};
use super::cell::{ESCAPE, Element, INDEX_BITS, INDEX_MASK, cell, count_of};
use crate::grammar::{FIRST_RULE, Symbol};

/// The sequence is tallied in strides of this many symbols.
pub(super) const STRIDE: usize = 32;
/// Stretches of the sequence run side by side, so that one's table loads hide the others' latency.
/// More than four are slower, and so are AVX2's gathers.
pub(super) const LANES: usize = 4;

/// Elements below this have their products in a square table.
const DENSE_ELEMENTS: usize = 256;
pub(super) type ProductTable = [u32; DENSE_ELEMENTS * DENSE_ELEMENTS];
/// Products are stored with these bits flipped, so that zeroed memory reads as an escape.
pub(super) const UNKNOWN_PRODUCT: u32 = ESCAPE << INDEX_BITS;

#[inline(always)]
pub(super) fn product_slot(left: Element, right: Element) -> Option<usize> {
    (usize::from(left | right) < DENSE_ELEMENTS)
        .then(|| usize::from(left as u8) * DENSE_ELEMENTS + usize::from(right as u8))
}

/// Fills in the cells of the rules from `from` on, and stops at the first whose product is
/// unknown or unsure, or whose count reaches `ESCAPE`. Returns that rule, for slower code.
#[inline(never)]
pub(super) fn summarise_rules<S: Symbol>(
    rules: &[[S; 2]],
    from: usize,
    cells: &mut [u32],
    products: &ProductTable,
) -> Option<usize> {
    let cells = &mut cells[..cell_count::<S>(FIRST_RULE + rules.len())];
    for (rule, &[left, right]) in (from..).zip(&rules[from..]) {
        let (left, right) = (cells[left.index()], cells[right.index()]);
        let Some(slot) = product_slot(left as Element, right as Element) else { return Some(rule) };
        let both =
            (left & !INDEX_MASK) + (right & !INDEX_MASK) + (products[slot] ^ UNKNOWN_PRODUCT);
        if both >= cell(ESCAPE, 0) {
            return Some(rule);
        }
        cells[FIRST_RULE + rule] = both;
    }
    None
}

/// Narrow symbols get a cell for every value, which spares the loops their bounds checks.
#[inline(always)]
pub(super) fn cell_count<S: Symbol>(symbols: usize) -> usize {
    if S::COUNT <= 1 << 16 { S::COUNT } else { symbols }
}

/// One stride of the sequence, as a kernel leaves it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Stride {
    /// The state before its first symbol.
    pub(super) state: u32,
    /// The selected lines that end in it; from `ESCAPE` up, it must be reread a symbol at a time.
    pub(super) tally: u32,
}

/// Runs `N` equal stretches of `symbols` from `states`, and returns the states at their ends.
///
/// `steps`, of a power of two of entries, is indexed by a state's row plus an element, and gives a
/// verdict and the next state's row.
#[inline(never)]
pub(super) fn tally_lanes<S: Symbol, const N: usize>(
    symbols: &[[S; STRIDE]],
    mut states: [u32; N],
    cells: &[u32],
    steps: &[u32],
    strides: &mut [Stride],
) -> [u32; N] {
    let cells = &cells[..cell_count::<S>(cells.len())];
    let mask = (steps.len() - 1) & INDEX_MASK as usize;
    let steps = &steps[..=mask];
    let per_lane = symbols.len() / N;
    for stride in 0..per_lane {
        let lanes: [&[S; STRIDE]; N] =
            std::array::from_fn(|lane| &symbols[lane * per_lane + stride]);
        let (mut entries, mut tallies) = (states, [0; N]);
        for at in 0..STRIDE {
            for lane in 0..N {
                let sum = entries[lane] + cells[lanes[lane][at].index()];
                tallies[lane] += count_of(sum);
                entries[lane] = steps[sum as usize & mask];
            }
        }
        for lane in 0..N {
            let tally = tallies[lane] + count_of(entries[lane]);
            strides[lane * per_lane + stride] = Stride { state: states[lane], tally };
            states[lane] = entries[lane] & INDEX_MASK;
        }
    }
    states
}
