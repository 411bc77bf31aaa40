//! Finds the stretches of a text that could be values.
//!
//! A token is a run of letters, digits and `-_.:` that has a digit. The parts of a date and a time
//! are kept together, since as one number they rise steadily.

use std::ops::Range;

use crate::compress::HASH_FACTOR;
use crate::format::slp::lifted::{MAX_DIGITS, MAX_FIELDS, MAX_VALUE_LEN};
use crate::positions;

const DIGIT: u8 = 1;
const HEX_LETTER: u8 = 2;
const OTHER_LETTER: u8 = 4;
/// `-` and `:`, which also separate the groups of a hexadecimal id.
const HEX_JOINER: u8 = 8;
const OTHER_JOINER: u8 = 16;
const LETTER: u8 = HEX_LETTER | OTHER_LETTER;
const JOINER: u8 = HEX_JOINER | OTHER_JOINER;

static CLASSES: [u8; 256] = {
    let (mut classes, mut byte) = ([0; 256], 0);
    while byte < 128 {
        classes[byte as usize] = match byte as u8 {
            b'0'..=b'9' => DIGIT,
            b'a'..=b'f' | b'A'..=b'F' => HEX_LETTER,
            b'g'..=b'z' | b'G'..=b'Z' => OTHER_LETTER,
            b'-' | b':' => HEX_JOINER,
            b'_' | b'.' => OTHER_JOINER,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

#[inline(always)]
fn class(byte: u8) -> u8 {
    CLASSES[usize::from(byte)]
}

/// A shorter mix of digits and the letters a to f is more likely a name.
const SHORTEST_HEX: usize = 6;

/// What a token looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Look {
    /// Runs of digits with punctuation between them.
    Number,
    /// The same with letters too, as in `node-17`. Or an id that only happens to look like that.
    LetteredNumber,
    Hex,
    /// Other text that looks random, or a number too long for a layout.
    Id,
    /// A name with digits in it, such as a host's or a file's.
    Name,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) look: Look,
    /// Equal for numbers that differ only in sign and digits, and for hex ids of one length.
    pub(super) form: u32,
}

impl Token {
    const ID_FORM: u32 = 1 << 30;
    const DIGITS_FORM: u32 = Self::ID_FORM + 2;
    const NAME_FORM: u32 = Self::ID_FORM + 1;

    /// The same token of `text`, taken as neither a number nor hexadecimal.
    pub(super) fn as_text(self, text: &[u8]) -> Self {
        let token = &text[self.start..self.end];
        let kind = |byte: &u8| (byte.is_ascii_digit(), byte.is_ascii_uppercase());
        let is_turn = |pair: &&[u8]| {
            pair.iter().all(u8::is_ascii_alphanumeric) && kind(&pair[0]) != kind(&pair[1])
        };
        let is_random =
            token.len() >= 8 && token.windows(2).filter(is_turn).count() * 3 >= token.len();
        match is_random {
            _ if !token.iter().any(u8::is_ascii_alphabetic) => {
                Self { look: Look::Id, form: Self::DIGITS_FORM, ..self }
            }
            true => Self { look: Look::Id, form: Self::ID_FORM, ..self },
            false => Self { look: Look::Name, form: Self::NAME_FORM, ..self },
        }
    }
}

pub(super) struct Tokens<'t> {
    text: &'t [u8],
    /// All before this has been handed out or passed over.
    done: usize,
    /// Which of the 64 bytes from `window` are digits.
    window: usize,
    digits: u64,
}

impl<'t> Tokens<'t> {
    pub(super) fn within(text: &'t [u8], range: Range<usize>) -> Self {
        let text = &text[..range.end];
        Self { text, done: range.start, window: range.start, digits: digits_at(text, range.start) }
    }

    #[inline(always)]
    fn next_digit(&mut self) -> Option<usize> {
        let mut from = self.done;
        loop {
            if from - self.window >= 64 {
                if from >= self.text.len() {
                    self.done = self.text.len();
                    return None;
                }
                (self.window, self.digits) = (from, digits_at(self.text, from));
            }
            match self.digits >> (from - self.window) {
                0 => from = self.window + 64,
                ahead => return Some(from + ahead.trailing_zeros() as usize),
            }
        }
    }

    /// The token around the digit at `digit`, without punctuation at its ends other than a sign.
    #[inline(always)]
    fn extent(&self, digit: usize) -> Range<usize> {
        let text = self.text;
        let before = text[self.done..digit].iter().rev().take_while(|&&byte| class(byte) != 0);
        let mut start = digit - before.count();
        let is_signed = start + 1 == digit && text[start] == b'-';
        while !is_signed && class(text[start]) & JOINER != 0 {
            start += 1;
        }
        let mut end = digit;
        loop {
            end += text[end..].iter().take_while(|&&byte| class(byte) != 0).count();
            match glue(&text[start..end], &text[end..]) {
                0 => break,
                len => end += len,
            }
        }
        while class(text[end - 1]) & JOINER != 0 {
            end -= 1;
        }
        start..end
    }
}

#[inline(always)]
fn digits_at(text: &[u8], at: usize) -> u64 {
    positions::mask(&text[at..], |byte| byte.is_ascii_digit())
}

/// How many bytes of `rest` tie `token` to more of a date or a time.
#[inline(always)]
fn glue(token: &[u8], rest: &[u8]) -> usize {
    let is_date = || token.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'/' | b'.'));
    match (token, rest) {
        ([.., b'0'..=b'9'], [b'/', b'0'..=b'9', ..]) => 1,
        (
            [.., b'0'..=b'9'],
            [b'/', b'A'..=b'Z', b'a'..=b'z', b'a'..=b'z', b'/', b'0'..=b'9', ..],
        ) => 5,
        (
            [.., b'0'..=b'9'],
            [gap @ (b' ' | b','), b'0'..=b'2', b'0'..=b'9', b':', b'0'..=b'5', ..],
        ) => {
            let is_day = token.len() <= 2 && *gap == b' ';
            usize::from((is_day || token.len() >= 8) && is_date())
        }
        ([.., b':', _, _], [b',', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', next, ..]) => {
            usize::from(class(*next) == 0 && *next != b',')
        }
        _ => 0,
    }
}

/// The length of `token` without a port after an IPv4 address, since the two vary independently.
fn without_port(token: &[u8]) -> usize {
    let digits = token.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    let Some(host) = token[..token.len() - digits].strip_suffix(b":") else { return token.len() };
    let address = host.iter().rev().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.'));
    let is_address = address.filter(|&&byte| byte == b'.').count() == 3;
    if is_address && host.last().is_some_and(u8::is_ascii_digit) { host.len() } else { token.len() }
}

/// The classes of a token's bytes, a hash of it with each run of digits as one, and whether those
/// runs could be the fields of a number.
#[inline(always)]
fn scan(token: &[u8]) -> (u8, u32, bool) {
    let (mut classes, mut hash, mut run, mut longest_run, mut fields) = (0, 0u64, 0, 0, 0);
    for &byte in token.strip_prefix(b"-").unwrap_or(token) {
        let is_digit = byte.is_ascii_digit();
        // What glues a date together has no class, and is no part of a hexadecimal id.
        classes |= if class(byte) == 0 { OTHER_JOINER } else { class(byte) };
        run = if is_digit { run + 1 } else { 0 };
        longest_run = longest_run.max(run);
        fields += usize::from(run == 1);
        let next =
            (hash.rotate_left(7) ^ u64::from(if is_digit { b'0' } else { byte })).wrapping_add(1);
        hash = std::hint::select_unpredictable(run > 1, hash, next);
    }
    let form = (hash.wrapping_mul(HASH_FACTOR) >> 32) as u32 | 1 << 31;
    (classes, form, longest_run <= MAX_DIGITS && fields < MAX_FIELDS)
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        loop {
            let digit = self.next_digit()?;
            let Range { mut start, mut end } = self.extent(digit);
            let has_hex_prefix = end - start > 2 && self.text[start..].starts_with(b"0x");
            start += if has_hex_prefix { 2 } else { 0 };
            let (mut classes, mut form, mut fits) = scan(&self.text[start..end]);
            if classes & JOINER == JOINER
                && let len = without_port(&self.text[start..end])
                && len < end - start
            {
                end = start + len;
                (classes, form, fits) = scan(&self.text[start..end]);
            }
            self.done = end;
            let len = end - start;
            let is_hex = classes & (OTHER_LETTER | OTHER_JOINER) == 0
                && (has_hex_prefix || classes & HEX_LETTER != 0 && len >= SHORTEST_HEX);
            let (look, form) = match classes & LETTER {
                _ if len > MAX_VALUE_LEN => continue,
                _ if is_hex => (Look::Hex, len as u32),
                _ if !fits => {
                    return Some(Token { start, end, look: Look::Id, form }.as_text(self.text));
                }
                0 => (Look::Number, form),
                _ => (Look::LetteredNumber, form),
            };
            return Some(Token { start, end, look, form });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tokens(text: &str) -> Vec<(&str, Look)> {
        let found = Tokens::within(text.as_bytes(), 0..text.len());
        found.map(|token| (&text[token.start..token.end], token.look)).collect()
    }

    #[test]
    fn dates_and_times_stay_whole() {
        for time in ["2015-10-17 16:54:44,488", "2017-01-01,02:25:04", "21 16:26:46", "1/2/2020"] {
            assert_eq!(tokens(&format!("at [{time}] ok")), [(time, Look::Number)]);
        }
        for time in ["24/Feb/2016:02:00:27", "2018-03-24T17:22:59.802458Z"] {
            assert_eq!(tokens(time), [(time, Look::LetteredNumber)]);
        }
    }

    #[test]
    fn neighbours_that_are_unrelated_come_apart() {
        let found = tokens("10.0.0.1:8080, -5 --7. 0x12 c0ffee-1 12:00:00,404,x");
        let numbers =
            |all: &[&'static str]| all.iter().map(|&it| (it, Look::Number)).collect::<Vec<_>>();
        assert_eq!(found[..4], numbers(&["10.0.0.1", "8080", "-5", "7"]));
        assert_eq!(found[4..6], [("12", Look::Hex), ("c0ffee-1", Look::Hex)]);
        assert_eq!(found[6..], numbers(&["12:00:00", "404"]));
    }
}
