//! The listing of `sequitur -p`: a line for each rule, in no order of dependency.

use super::{damaged, join, numeric};
use crate::error::Result;
use crate::grammar::{Block, FIRST_RULE, Grammar};

/// How every listing begins.
pub(in crate::format) const OPENING: &[u8] = b"0 -> ";

#[derive(Clone, Copy)]
enum Token {
    Byte(u8),
    Rule(u32),
    Number,
}

impl Token {
    fn parse(token: &[u8]) -> Option<Self> {
        Some(match *token {
            [b'0'..=b'9', ..] => Self::Rule(decimal(token)?),
            [b'_'] => Self::Byte(b' '),
            [b'\\', b'n'] => Self::Byte(b'\n'),
            [b'\\', b't'] => Self::Byte(b'\t'),
            [b'\\', byte @ (b'0'..=b'9' | b'\\' | b'_' | b'(' | b')')] => Self::Byte(byte),
            [byte] if byte != b'\\' => Self::Byte(byte),
            [b'[', ref digits @ .., b']'] if is_decimal(digits) => Self::Number,
            _ => return None,
        })
    }
}

fn is_decimal(digits: &[u8]) -> bool {
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}

fn decimal(digits: &[u8]) -> Option<u32> {
    let add = |value: u32, digit: &u8| value.checked_mul(10)?.checked_add((digit - b'0').into());
    is_decimal(digits).then(|| digits.iter().try_fold(0, add))?
}

/// A line's rule number and its tokens, each `None` if invalid. Annotations are dropped.
fn parse_rule(line: &[u8]) -> Option<(u32, impl Iterator<Item = Option<Token>>)> {
    let line = &line[..memchr::memchr(b'\t', line).unwrap_or(line.len())];
    let (number, rest) = line.split_at(line.iter().position(|&byte| byte == b' ')?);
    let tokens = rest.strip_prefix(b" -> ")?.strip_suffix(b" ")?;
    Some((decimal(number)?, tokens.split(|&byte| byte == b' ').map(Token::parse)))
}

/// The line that `-t` adds at the end.
fn is_summary(line: &[u8]) -> bool {
    let words: Vec<_> = line.splitn(8, |&byte| byte == b' ').collect();
    matches!(words[..], [symbols, b"symbols,", rules, b"rules", space, b"total", b"space"]
        if [symbols, rules, space].into_iter().all(is_decimal))
}

/// Whether a line, without its end, can be part of a listing.
pub(in crate::format) fn is_listing_line(line: &[u8]) -> bool {
    parse_rule(line).is_some_and(|(_, mut tokens)| tokens.all(|token| token.is_some()))
        || is_summary(line)
}

/// Whether a whole input is a sound listing, be it of bytes or of numbers.
pub(in crate::format) fn is_listing(file: &[u8]) -> bool {
    Listing::parse(file).and_then(|listing| listing.to_pairs()).is_ok()
}

/// Whether the beginning of an input looks like a listing that has been cut or partly overwritten.
pub(in crate::format) fn resembles_listing(sample: &[u8]) -> bool {
    if sample.len() <= OPENING.len() {
        return sample.len() > 1 && OPENING.starts_with(sample);
    }
    let mut lines = sample.split(|&byte| byte == b'\n');
    let first = lines.next().unwrap_or_default();
    let (opening, body) = first.split_at(first.len().min(OPENING.len()));
    let agreeing = opening.iter().zip(OPENING).filter(|(found, wanted)| found == wanted).count();
    let words = body.split(|&byte| byte == b' ');
    let invalid = words.clone().filter(|word| !word.is_empty() && Token::parse(word).is_none());
    let (word_count, invalid_count) = (words.count(), invalid.count());
    // Unlike a line that a person wrote, a rule ends in a space, unless it was cut.
    let is_cut = first.len() == sample.len();
    let first_is_rule = agreeing + 1 >= OPENING.len()
        && (is_cut || first.ends_with(b" "))
        && invalid_count * 4 <= word_count + usize::from(body.ends_with(b"\\")) * 4;
    first_is_rule || (agreeing > 0 && lines.take(4).any(is_listing_line))
}

pub(in crate::format) fn decode(file: &[u8]) -> Result<Block> {
    let listing = Listing::parse(file)?;
    if listing.tokens.iter().any(|token| matches!(token, Token::Number)) {
        return Err(numeric());
    }
    let (rules, sequence) = listing.to_pairs()?;
    Grammar::new(rules, sequence).map(Block::Wide)
}

struct Listing {
    tokens: Vec<Token>,
    /// Where each rule's tokens begin, and where the last rule's end.
    bounds: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Progress {
    Untouched,
    Open,
    Joined(u32),
}

impl Listing {
    fn parse(file: &[u8]) -> Result<Self> {
        if !file.starts_with(OPENING) {
            return Err(damaged("it does not begin with rule 0"));
        }
        let lines =
            file.strip_suffix(b"\n").ok_or_else(|| damaged("its last line is cut short"))?;
        let mut lines = lines.split(|&byte| byte == b'\n').enumerate().peekable();
        let mut listing = Self { tokens: Vec::new(), bounds: vec![0] };
        while let Some((index, line)) = lines.next() {
            let fault = |cause| damaged(format_args!("line {} {cause}", index + 1));
            let Some((number, tokens)) = parse_rule(line) else {
                if lines.peek().is_none() && is_summary(line) {
                    break;
                }
                return Err(fault("is not a rule"));
            };
            if number as usize != index {
                return Err(fault("has the wrong rule number"));
            }
            for token in tokens {
                listing.tokens.push(token.ok_or_else(|| fault("has an invalid symbol"))?);
            }
            listing.bounds.push(listing.tokens.len());
            if index > 0 && listing.body(index).len() < 2 {
                return Err(fault("has fewer than two symbols"));
            }
        }
        Ok(listing)
    }

    fn body(&self, rule: usize) -> &[Token] {
        &self.tokens[self.bounds[rule]..self.bounds[rule + 1]]
    }

    /// Binary rules in order of dependency, and the top sequence.
    fn to_pairs(&self) -> Result<(Vec<[u32; 2]>, Vec<u32>)> {
        let mut progress = vec![Progress::Untouched; self.bounds.len() - 1];
        let (mut rules, mut sequence) = (Vec::new(), Vec::new());
        // The open rules, each with the place in `symbols` where its body so far begins.
        let (mut open, mut symbols) = (Vec::new(), Vec::new());
        // Rules that the text does not use must be sound too.
        for root in 0..progress.len() {
            if matches!(progress[root], Progress::Untouched) {
                progress[root] = Progress::Open;
                open.push((root, 0));
            }
            while let Some(&(rule, start)) = open.last() {
                match self.body(rule).get(symbols.len() - start) {
                    Some(&Token::Byte(byte)) => symbols.push(byte.into()),
                    Some(Token::Number) => symbols.push(FIRST_RULE as u32),
                    Some(&Token::Rule(inner)) => match progress.get_mut(inner as usize) {
                        Some(Progress::Joined(symbol)) => symbols.push(*symbol),
                        Some(state @ Progress::Untouched) => {
                            *state = Progress::Open;
                            open.push((inner as usize, symbols.len()));
                        }
                        Some(Progress::Open) => {
                            return Err(damaged(format_args!("rule {inner} contains itself")));
                        }
                        None => return Err(damaged(format_args!("rule {inner} is missing"))),
                    },
                    None if rule == 0 => {
                        sequence = std::mem::take(&mut symbols);
                        open.pop();
                    }
                    None => {
                        progress[rule] = Progress::Joined(join(&mut symbols[start..], &mut rules)?);
                        symbols.truncate(start);
                        open.pop();
                    }
                }
            }
        }
        Ok((rules, sequence))
    }
}
