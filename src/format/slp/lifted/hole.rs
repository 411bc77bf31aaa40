//! The bytes that stand for values in a skeleton.

use super::malformed;
use crate::error::Result;
use crate::format::slp::fields::Fields;

/// Whether `byte` may stand for a value: it is not printable ASCII, a newline or a NUL.
pub(crate) const fn can_be_hole(byte: u8) -> bool {
    !matches!(byte, 0 | b'\n' | b' '..=b'~')
}

/// A terminal of the skeleton that stands for a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hole {
    pub(crate) byte: u8,
    pub(crate) column: usize,
    /// It repeats the column's latest value, and does not take the next.
    pub(crate) is_echo: bool,
}

impl Hole {
    pub(super) fn read(input: &mut Fields, columns: usize) -> Result<Self> {
        let (byte, column) = (input.byte()?, input.byte()?.into());
        let hole = Self { byte, column, is_echo: input.count_up_to(1)? == 1 };
        if can_be_hole(byte) && column < columns { Ok(hole) } else { Err(malformed("a hole")) }
    }

    pub(super) fn write(self, out: &mut Vec<u8>) {
        out.extend([self.byte, self.column as u8, self.is_echo.into()]);
    }
}

/// The offsets of the bytes that are not printable ASCII: among them all holes and newlines.
#[inline(always)]
pub(super) fn unprintable_bytes(text: &[u8]) -> impl Iterator<Item = usize> {
    crate::positions::where_true(text, |byte| !matches!(byte, b' '..=b'~'))
}
