//! How a column's numbers are spelled.
//!
//! A value such as `18:05:59` is three fields with literal text between them. The fields are the
//! digits of one number, each in a radix of its own, so that 18:06:00 is that number plus one.

use smallvec::SmallVec;

use super::shape::{ByteSet, Shape};
use super::{ends_no_line, malformed};
use crate::error::Result;
use crate::format::slp::fields::{Fields, put_number, put_string};

pub(crate) const MAX_FIELDS: usize = 16;
/// Any number of this many digits fits 64 bits.
pub(crate) const MAX_DIGITS: usize = 19;
/// The most literal text in one layout.
pub(crate) const MAX_LITERALS: usize = 255;

/// Text in a layout. A search reads every layout, so short text takes no allocation.
pub(crate) type Literal = SmallVec<[u8; 16]>;

/// How one field's number becomes text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// In decimal, with zeros in front up to `least` digits.
    Padded { least: usize },
    /// As `width` digits, less the zeros at the end, down to `least` digits.
    Fraction { least: usize, width: usize },
    /// In decimal, less the first digit. With a 1 in front, any string of digits is such a number.
    Marked,
    /// Nothing for 0, and a minus sign for 1.
    Sign,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) style: Style,
    pub(crate) min: u64,
    /// How many numbers it can hold, from `min` up.
    pub(crate) radix: u64,
    /// The literal text after it.
    pub(crate) suffix: Literal,
}

impl Field {
    pub(crate) fn max(&self) -> u64 {
        self.min + (self.radix - 1)
    }

    /// How many digits its style looks at.
    pub(crate) fn width(&self) -> usize {
        match self.style {
            Style::Padded { least } => least.max(digit_count(self.max())),
            Style::Fraction { width, .. } => width,
            Style::Marked | Style::Sign => digit_count(self.max()),
        }
    }

    fn is_valid(&self) -> bool {
        let max = self.radix.checked_sub(1).and_then(|span| span.checked_add(self.min));
        let Some(digits) = max.map(digit_count).filter(|&digits| digits <= MAX_DIGITS) else {
            return false;
        };
        match self.style {
            Style::Padded { least } => (1..=MAX_DIGITS).contains(&least),
            Style::Fraction { least, width } => {
                (1..=width).contains(&least) && (digits..=MAX_DIGITS).contains(&width)
            }
            Style::Marked => self.min >= 10,
            Style::Sign => (self.min, self.radix) == (0, 2),
        }
    }
}

fn digit_count(number: u64) -> usize {
    number.checked_ilog10().unwrap_or(0) as usize + 1
}

/// Literal text and fields, the most significant first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    prefix: Literal,
    fields: Vec<Field>,
    capacity: u64,
}

impl Layout {
    /// `None` if it is past a limit, or could spell an empty value or a line end.
    pub(crate) fn new(prefix: Literal, fields: Vec<Field>) -> Option<Self> {
        let literals = || fields.iter().map(|field| &field.suffix).chain([&prefix]);
        let is_valid = fields.len() <= MAX_FIELDS
            && fields.iter().all(Field::is_valid)
            && fields.iter().any(|field| field.style != Style::Sign)
            && literals().map(Literal::len).sum::<usize>() <= MAX_LITERALS
            && literals().flatten().all(|&byte| ends_no_line(byte));
        let capacity = fields.iter().try_fold(1u64, |all, field| all.checked_mul(field.radix))?;
        is_valid.then_some(Self { prefix, fields, capacity })
    }

    pub(crate) fn prefix(&self) -> &[u8] {
        &self.prefix
    }

    pub(crate) fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// It spells the numbers below this.
    pub(crate) fn capacity(&self) -> u64 {
        self.capacity
    }

    /// Each field, with what one more in it adds to the whole number.
    pub(crate) fn weighted_fields(&self) -> impl Iterator<Item = (&Field, u64)> {
        self.fields.iter().scan(self.capacity, |weight, field| {
            *weight /= field.radix;
            Some((field, *weight))
        })
    }

    pub(super) fn add_to_shape(&self, shape: &mut Shape) {
        shape.push_literal(&self.prefix);
        for field in &self.fields {
            let (fewest, most) = (digit_count(field.min), field.width());
            match field.style {
                Style::Padded { least } => shape.push(ByteSet::DIGITS, least.max(fewest), most),
                Style::Fraction { least, .. } => shape.push(ByteSet::DIGITS, least, most),
                Style::Marked => shape.push(ByteSet::DIGITS, fewest - 1, most - 1),
                Style::Sign => shape.push(ByteSet::from_iter([b'-']), 0, 1),
            }
            shape.push_literal(&field.suffix);
        }
    }

    pub(super) fn read(input: &mut Fields) -> Result<Self> {
        let prefix = Literal::from_slice(input.string()?);
        let count = input.byte()?;
        let mut fields = Vec::with_capacity(count.into());
        for _ in 0..count {
            let style = match input.byte()? {
                0 => Style::Padded { least: input.byte()?.into() },
                1 => Style::Fraction { least: input.byte()?.into(), width: input.byte()?.into() },
                2 => Style::Marked,
                3 => Style::Sign,
                _ => return Err(malformed("a layout")),
            };
            let (min, radix) = (input.number()?, input.number()?);
            fields.push(Field { style, min, radix, suffix: Literal::from_slice(input.string()?) });
        }
        Self::new(prefix, fields).ok_or_else(|| malformed("a layout"))
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        put_string(out, &self.prefix);
        out.push(self.fields.len() as u8);
        for field in &self.fields {
            match field.style {
                Style::Padded { least } => out.extend([0, least as u8]),
                Style::Fraction { least, width } => out.extend([1, least as u8, width as u8]),
                Style::Marked => out.push(2),
                Style::Sign => out.push(3),
            }
            put_number(out, field.min);
            put_number(out, field.radix);
            put_string(out, &field.suffix);
        }
    }
}
