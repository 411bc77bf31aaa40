//! The number in a character reference, such as `&#233;`, as far as it has been read.

use std::iter::successors;

const PAST_THE_LAST: u32 = char::MAX as u32 + 1;

/// The characters that XML allows start at the first of these, stop at the second, and so on.
const BOUNDS: [u32; 10] = [9, 11, 13, 14, 32, 0xd800, 0xe000, 0xfffe, 0x1_0000, PAST_THE_LAST];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Number {
    radix: u32,
    value: u32,
    /// Whether it may stand for another character than the one that was written.
    pub(super) is_rounded: bool,
}

impl Number {
    pub(super) const EMPTY: Self = Self { radix: 10, value: 0, is_rounded: false };

    /// The only byte that is no digit is the `x` at the front.
    pub(super) fn extended(self, byte: u8) -> Self {
        match char::from(byte).to_digit(self.radix) {
            Some(digit) => {
                Self { value: PAST_THE_LAST.min(self.value * self.radix + digit), ..self }
            }
            None => Self { radix: 16, ..self },
        }
    }

    /// One of a few numbers, which further digits make an allowed character just when they do this.
    pub(super) fn rounded(self) -> Self {
        // Only a number that a bound begins with can still end up on either side of that bound.
        let beginnings = BOUNDS.into_iter().flat_map(|bound| {
            successors(Some(bound), |&number| (number > 0).then_some(number / self.radix))
        });
        let below = beginnings.filter(|&number| number <= self.value).max().unwrap_or_default();
        Self { value: self.value.min(below + 1), is_rounded: true, ..self }
    }

    /// `None` if XML does not allow it.
    pub(super) fn character(self) -> Option<char> {
        let is_allowed = BOUNDS.partition_point(|&bound| bound <= self.value) % 2 == 1;
        char::from_u32(self.value).filter(|_| is_allowed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_keeps_whether_a_character_is_allowed() {
        let near_bounds =
            BOUNDS.into_iter().flat_map(|bound| bound.saturating_sub(300)..bound + 300);
        for value in near_bounds.chain((0..12_000_000).step_by(9973)) {
            let expected = matches!(
                char::from_u32(value),
                Some('\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
            );
            for digits in [format!("0{value}"), format!("x{value:x}")] {
                let read = |number: Number, byte| number.extended(byte).rounded();
                let number = digits.bytes().fold(Number::EMPTY, read);
                assert_eq!(number.character().is_some(), expected, "{digits}");
            }
        }
    }
}
