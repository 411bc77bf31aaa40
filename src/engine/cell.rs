//! The 32-bit word that the hot loops work on: a count above an index.
//!
//! A symbol's cell holds its selected whole lines and its element. A table entry holds a verdict
//! as a count, and an element or a state. So adding the two gives both the index of the next entry
//! and the sum of the counts.

/// An element of a monoid: what some text does to the automaton. Equal effects have equal ids.
pub(super) type Element = u16;

pub(super) const INDEX_BITS: u32 = 20;
pub(super) const INDEX_MASK: u32 = (1 << INDEX_BITS) - 1;

/// A count of this or more means that the hot loop cannot give the answer, and slower code must:
/// the true count is too large for a cell, a verdict is unsure, or a product is not yet known.
pub(super) const ESCAPE: u32 = 1 << 10;

/// What becomes of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Verdict {
    /// Not selected, or there is no line to judge.
    Passed,
    Selected,
    /// Only the line's text can tell.
    Unsure,
}

impl Verdict {
    pub(super) const ALL: [Self; 3] = [Self::Passed, Self::Selected, Self::Unsure];

    #[inline]
    pub(super) fn as_count(self) -> u32 {
        [0, 1, ESCAPE][self as usize]
    }

    #[inline]
    pub(super) fn from_count(count: u32) -> Self {
        Self::ALL[count.min(2) as usize]
    }
}

#[inline(always)]
pub(super) fn cell(count: u32, index: u32) -> u32 {
    count << INDEX_BITS | index
}

#[inline(always)]
pub(super) fn count_of(cell: u32) -> u32 {
    cell >> INDEX_BITS
}

#[inline(always)]
pub(super) fn element_of(cell: u32) -> Element {
    cell as Element
}
