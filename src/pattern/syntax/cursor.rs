//! A position in a pattern, with the small steps that every parser takes.

use crate::pattern::chars::Encoding;

pub(super) struct Cursor<'a> {
    pattern: &'a [u8],
    pub(super) at: usize,
    pub(super) encoding: Encoding,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(pattern: &'a [u8], encoding: Encoding) -> Self {
        Self { pattern, at: 0, encoding }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.pattern[self.at..]
    }

    pub(super) fn since(&self, start: usize) -> &'a [u8] {
        &self.pattern[start..self.at]
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    pub(super) fn sees(&self, text: &str) -> bool {
        self.rest().starts_with(text.as_bytes())
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.sees(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// The next character, or `Err` with a byte that is not part of one.
    pub(super) fn next(&mut self) -> Option<Result<char, u8>> {
        let byte = self.peek()?;
        let decoded = self.encoding.decode(self.rest());
        self.at += decoded.map_or(1, |(_, len)| len);
        Some(decoded.map(|(c, _)| c).ok_or(byte))
    }

    /// The text before the next `end`, which is also passed.
    pub(super) fn until(&mut self, end: &str) -> Option<&'a [u8]> {
        let rest = self.rest();
        let len = rest.windows(end.len()).position(|window| window == end.as_bytes())?;
        self.at += len + end.len();
        Some(&rest[..len])
    }

    /// A number of up to `max_digits` digits. It saturates.
    pub(super) fn digits(&mut self, radix: u32, max_digits: usize) -> Option<u32> {
        let mut value = None;
        for &byte in self.rest().iter().take(max_digits) {
            let Some(digit) = char::from(byte).to_digit(radix) else { break };
            value = Some(value.unwrap_or(0u32).saturating_mul(radix).saturating_add(digit));
            self.at += 1;
        }
        value
    }

    pub(super) fn decimal(&mut self) -> Option<u32> {
        self.digits(10, usize::MAX)
    }
}
