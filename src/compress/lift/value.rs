//! A stretch of a text that is to be lifted.

use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) start: u32,
    pub(super) len: u16,
    /// The planned column that it was given to.
    pub(super) column: u8,
    /// It equals the latest value of the column that its own column repeats, and is not stored.
    pub(super) is_echo: bool,
}

impl Value {
    pub(super) fn new(range: Range<usize>, column: u8) -> Self {
        Self { start: range.start as u32, len: range.len() as u16, column, is_echo: false }
    }

    #[inline(always)]
    pub(super) fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + usize::from(self.len)
    }
}
