//! Writes a column's numbers as text, eight digits at a time.

use strength_reduce::StrengthReducedU64;

use super::layout::{Layout, MAX_DIGITS, MAX_FIELDS, MAX_LITERALS, Style};

/// Literal text moves in units of this many bytes.
const WIDE: usize = 16;
/// Room that is enough for any number, and for the wide writes that overrun its end.
pub(super) const ROOM: usize = MAX_FIELDS * MAX_DIGITS + MAX_LITERALS + 2 * WIDE;

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const NINE_DIGITS: u64 = 100_000_000;

/// A [`Layout`], made ready to spell many numbers.
///
/// Neighbouring numbers often differ only in their last field, as times do. So the text before that
/// field, the *front*, is kept for the next number.
pub(super) struct Speller {
    prefix: WideLiteral,
    front_fields: Vec<FieldSpeller>,
    last_field: FieldSpeller,
    last_radix: u64,
    /// The first number that has the kept front, and how many have it: none if nothing is kept.
    front_base: u64,
    front_span: u64,
    front: [u8; 2 * WIDE],
    front_len: usize,
}

struct FieldSpeller {
    style: Style,
    min: u64,
    weight: StrengthReducedU64,
    suffix: WideLiteral,
}

struct WideLiteral {
    start: [u8; WIDE],
    text: Box<[u8]>,
}

impl WideLiteral {
    fn new(text: &[u8]) -> Self {
        let start = std::array::from_fn(|at| text.get(at).copied().unwrap_or(0));
        Self { start, text: text.into() }
    }

    #[inline(always)]
    fn write(&self, out: &mut [u8; ROOM], at: usize) -> usize {
        if self.text.len() <= WIDE {
            out[at..][..WIDE].copy_from_slice(&self.start);
        } else {
            out[at..][..self.text.len()].copy_from_slice(&self.text);
        }
        at + self.text.len()
    }
}

impl FieldSpeller {
    #[inline(always)]
    fn write(&self, value: u64, out: &mut [u8; ROOM], at: usize) -> usize {
        let at = write_field(self.style, self.min + value, out, at);
        self.suffix.write(out, at)
    }
}

impl Speller {
    pub(super) fn new(layout: &Layout) -> Self {
        let fields = layout.weighted_fields().map(|(field, weight)| FieldSpeller {
            style: field.style,
            min: field.min,
            weight: StrengthReducedU64::new(weight),
            suffix: WideLiteral::new(&field.suffix),
        });
        let mut front_fields: Vec<_> = fields.collect();
        Self {
            prefix: WideLiteral::new(layout.prefix()),
            last_field: front_fields.pop().expect("a layout has a field"),
            last_radix: layout.fields()[front_fields.len()].radix,
            front_fields,
            front_base: 0,
            front_span: 0,
            front: [0; 2 * WIDE],
            front_len: 0,
        }
    }

    /// Writes `number`, which is below the layout's capacity, and returns the length of its text.
    #[inline(always)]
    pub(super) fn write(&mut self, number: u64, out: &mut [u8; ROOM]) -> usize {
        if number.wrapping_sub(self.front_base) < self.front_span {
            out[..2 * WIDE].copy_from_slice(&self.front);
        } else {
            self.write_front(number, out);
        }
        self.last_field.write(number - self.front_base, out, self.front_len.min(ROOM - 2 * WIDE))
    }

    fn write_front(&mut self, number: u64, out: &mut [u8; ROOM]) {
        let (mut at, mut rest) = (self.prefix.write(out, 0), number);
        for field in &self.front_fields {
            let value;
            (value, rest) = StrengthReducedU64::div_rem(rest, field.weight);
            at = field.write(value, out, at);
        }
        (self.front_base, self.front_len) = (number - rest, at);
        self.front_span = if at <= self.front.len() { self.last_radix } else { 0 };
        self.front.copy_from_slice(&out[..2 * WIDE]);
    }
}

#[inline(always)]
fn write_field(style: Style, value: u64, out: &mut [u8; ROOM], at: usize) -> usize {
    match style {
        Style::Padded { least: 2 } if value < 100 => {
            out[at..][..2].copy_from_slice(&[b'0' + value as u8 / 10, b'0' + value as u8 % 10]);
            at + 2
        }
        Style::Padded { least } => write_padded(value, least, out, at),
        Style::Fraction { least, width } => {
            let mut end = write_padded(value, width, out, at);
            while end > at + least && out[end - 1] == b'0' {
                end -= 1;
            }
            end
        }
        Style::Marked => {
            let rest = value.ilog10();
            write_padded(value % 10u64.pow(rest), rest as usize, out, at)
        }
        Style::Sign => {
            out[at] = b'-';
            at + value as usize
        }
    }
}

/// Writes `value` with at least `least` digits, which is one or more.
#[inline(always)]
fn write_padded(value: u64, least: usize, out: &mut [u8; ROOM], at: usize) -> usize {
    if value >= NINE_DIGITS || least > 8 {
        return write_long(value, least, out, at);
    }
    let digits = eight_digits(value);
    let dropped = (digits.trailing_zeros() as usize / 8).min(8 - least);
    out[at..][..8].copy_from_slice(&((digits | ZEROS) >> (8 * dropped)).to_le_bytes());
    at + 8 - dropped
}

fn write_long(value: u64, least: usize, out: &mut [u8; ROOM], at: usize) -> usize {
    let at = write_padded(value / NINE_DIGITS, least.saturating_sub(8).max(1), out, at);
    out[at..][..8].copy_from_slice(&(eight_digits(value % NINE_DIGITS) | ZEROS).to_le_bytes());
    at + 8
}

/// The digits of a number below 10^8, a byte each, with the first in the lowest byte.
///
/// The number is split in two halves, both halves in pairs, and all pairs in digits. Each split
/// divides all the parts at once, by multiplying with a reciprocal that is exact in their range.
#[inline(always)]
fn eight_digits(number: u64) -> u64 {
    let halves = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = (halves * 5243) >> 19 & 0x0000_007f_0000_007f;
    let pairs = hundreds | (halves - hundreds * 100) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (pairs - tens * 10) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_padded_as_the_standard_library_pads_them() {
        let mut rng = fastrand::Rng::with_seed(1);
        let random = (0..20_000).map(|_| rng.u64(..10u64.pow(19)) >> rng.u32(..64));
        for (index, value) in (0..10_001).chain(random).enumerate() {
            let (least, mut out) = (1 + index % MAX_DIGITS, [0; ROOM]);
            let len = write_padded(value, least, &mut out, 0);
            assert_eq!(out[..len], *format!("{value:0least$}").as_bytes());
        }
    }
}
