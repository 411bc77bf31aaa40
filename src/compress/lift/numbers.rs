//! Finds a layout that spells all of a column's values exactly, and the number of each.

use crate::format::slp::lifted::{Field, Layout, Literal, MAX_DIGITS, Style};

/// The values as numbers, unless they differ in more than sign and digits, or are too long.
pub(super) fn as_numbers(values: &[&[u8]]) -> Option<(Layout, Vec<u64>)> {
    let template = Template::of(unsigned(values.first()?));
    let mut runs = vec![Runs::NONE; template.suffixes.len()];
    let (mut signs, mut previous) = ([false; 2], &[][..]);
    for &value in values {
        if value != std::mem::replace(&mut previous, value) {
            signs[usize::from(value[0] == b'-')] = true;
            template
                .parse(unsigned(value), |index, digits, number| runs[index].add(digits, number))?;
        }
    }

    let mut layout = LayoutBuilder::default();
    match signs {
        [true, true] => layout.fields.push(Field {
            style: Style::Sign,
            min: 0,
            radix: 2,
            suffix: Literal::new(),
        }),
        [false, true] => layout.push_literal(b"-"),
        _ => {}
    }
    layout.push_literal(template.prefix);
    // For each run of digits, its field unless it never changes.
    let mut places = Vec::new();
    let is_constant = runs.iter().all(Runs::is_constant);
    for (index, (runs, suffix)) in runs.iter().zip(&template.suffixes).enumerate() {
        if runs.is_constant() && !(is_constant && index == 0) {
            layout.push_literal(format!("{:01$}", runs.min, runs.longest).as_bytes());
            places.push(None);
        } else {
            let is_last = index + 1 == template.suffixes.len();
            let is_fraction = is_last && index > 0 && template.suffixes[index - 1] == b".";
            places.push(Some(layout.fields.len()));
            layout.fields.push(runs.field(is_fraction, !layout.fields.is_empty())?);
        }
        layout.push_literal(suffix);
    }
    let layout = Layout::new(layout.prefix, layout.fields)?;

    let fields: Vec<(&Field, u64)> = layout.weighted_fields().collect();
    let sign_weight = if signs == [true, true] { fields[0].1 } else { 0 };
    let (mut numbers, mut sum, mut previous) = (Vec::with_capacity(values.len()), 0, &[][..]);
    for &value in values {
        if value != std::mem::replace(&mut previous, value) {
            sum = if value[0] == b'-' { sign_weight } else { 0 };
            template.parse(unsigned(value), |index, digits, number| {
                if let Some((field, weight)) = places[index].map(|place| fields[place]) {
                    sum += (field_number(field.style, number, digits.len()) - field.min) * weight;
                }
            })?;
        }
        numbers.push(sum);
    }
    Some((layout, numbers))
}

fn unsigned(value: &[u8]) -> &[u8] {
    value.strip_prefix(b"-").unwrap_or(value)
}

/// What a field of this style holds, for `len` digits that read as `number`.
#[inline(always)]
fn field_number(style: Style, number: u64, len: usize) -> u64 {
    match style {
        Style::Fraction { width, .. } => number * power_of_ten(width - len),
        Style::Marked => number + power_of_ten(len),
        Style::Padded { .. } | Style::Sign => number,
    }
}

#[inline(always)]
fn power_of_ten(exponent: usize) -> u64 {
    10u64.pow(exponent as u32)
}

#[derive(Default)]
struct LayoutBuilder {
    prefix: Literal,
    fields: Vec<Field>,
}

impl LayoutBuilder {
    fn push_literal(&mut self, text: &[u8]) {
        self.fields
            .last_mut()
            .map_or(&mut self.prefix, |field| &mut field.suffix)
            .extend_from_slice(text);
    }
}

/// The text around the runs of digits in a value.
struct Template<'t> {
    prefix: &'t [u8],
    suffixes: Vec<&'t [u8]>,
}

impl<'t> Template<'t> {
    fn of(value: &'t [u8]) -> Self {
        let mut template = Self { prefix: &[], suffixes: Vec::new() };
        for part in value.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            match template.suffixes.last_mut() {
                _ if part[0].is_ascii_digit() => template.suffixes.push(&[]),
                Some(suffix) => *suffix = part,
                None => template.prefix = part,
            }
        }
        template
    }

    /// Gives each run of digits with its index and its number, if `value` fits the template.
    #[inline(always)]
    fn parse(&self, value: &[u8], mut visit: impl FnMut(usize, &[u8], u64)) -> Option<()> {
        let mut rest = without_prefix(value, self.prefix)?;
        for (index, suffix) in self.suffixes.iter().enumerate() {
            let (mut len, mut number) = (0, 0u64);
            while let Some(digit) = rest.get(len).filter(|byte| byte.is_ascii_digit()) {
                (len, number) =
                    (len + 1, number.wrapping_mul(10).wrapping_add((digit - b'0').into()));
            }
            if !(1..=MAX_DIGITS).contains(&len) {
                return None;
            }
            visit(index, &rest[..len], number);
            rest = without_prefix(&rest[len..], suffix)?;
        }
        rest.is_empty().then_some(())
    }
}

/// Like `strip_prefix`, without a call for a prefix that is nearly always one byte or none.
#[inline(always)]
fn without_prefix<'t>(text: &'t [u8], prefix: &[u8]) -> Option<&'t [u8]> {
    let (front, rest) = text.split_at_checked(prefix.len())?;
    front.iter().zip(prefix).all(|(a, b)| a == b).then_some(rest)
}

/// What has been seen of the runs of digits at one place.
#[derive(Clone, Copy)]
struct Runs {
    min: u64,
    max: u64,
    shortest: usize,
    longest: usize,
    /// The longest that begins with a zero, and that ends with one.
    longest_zero_first: usize,
    longest_zero_last: usize,
    count: usize,
    total_len: usize,
}

impl Runs {
    const NONE: Self = Self {
        min: u64::MAX,
        max: 0,
        shortest: usize::MAX,
        longest: 0,
        longest_zero_first: 0,
        longest_zero_last: 0,
        count: 0,
        total_len: 0,
    };

    #[inline(always)]
    fn add(&mut self, digits: &[u8], number: u64) {
        let len = digits.len();
        (self.min, self.max) = (self.min.min(number), self.max.max(number));
        (self.shortest, self.longest) = (self.shortest.min(len), self.longest.max(len));
        self.longest_zero_first = self.longest_zero_first.max(len * usize::from(digits[0] == b'0'));
        self.longest_zero_last =
            self.longest_zero_last.max(len * usize::from(digits[len - 1] == b'0'));
        (self.count, self.total_len) = (self.count + 1, self.total_len + len);
    }

    fn is_constant(&self) -> bool {
        self.min == self.max && self.shortest == self.longest
    }

    fn field(&self, is_fraction: bool, has_field_before: bool) -> Option<Field> {
        let Self { shortest: least, longest: width, .. } = *self;
        // Scaling up a short fraction keeps the order, but wastes the zeros that it adds.
        let is_trimmed = is_fraction
            && least < width
            && self.longest_zero_last <= least
            && self.total_len + self.count / 2 >= self.count * width;
        let (style, min, max) = if is_trimmed {
            (Style::Fraction { least, width }, 0, power_of_ten(width) - 1)
        } else if self.longest_zero_first <= least {
            // With its full range, a fraction of a second counts as it does in other spellings.
            let is_nearly_full =
                has_field_before && self.max - self.min >= power_of_ten(width) / 10 * 9;
            let (min, max) =
                if is_nearly_full { (0, power_of_ten(width) - 1) } else { (self.min, self.max) };
            (Style::Padded { least }, min, max)
        } else if width < MAX_DIGITS {
            (Style::Marked, power_of_ten(least), power_of_ten(width) + self.max)
        } else {
            return None;
        };
        Some(Field { style, min, radix: max - min + 1, suffix: Literal::new() })
    }
}
