//! The tokens of evenly spread pieces of a text, with all that planning needs to know of them.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::context::{Clue, Context};
use super::tokens::{Look, Token, Tokens};
use crate::compress::HASH_FACTOR;

const PIECE: usize = 32 << 10;
/// The sample is an eighth of the text, but no less than this.
const LEAST_LEN: usize = 512 << 10;
/// Pieces are cut short so as to keep to about this many tokens.
const MOST_TOKENS: usize = 200_000;

/// A form with letters is taken for a number's only if it has this many different values.
const LEAST_DISTINCT: usize = 12;
/// How many tokens on each side make up a token's neighbourhood.
const REACH: usize = 3;
/// A value of this length that one of so many earlier tokens had is no coincidence.
const SHORTEST_ECHO: usize = 6;
const ECHO_REACH: usize = 48;

pub(super) struct Specimen {
    /// Its token's, unless that form is too rare.
    pub(super) form: u32,
    pub(super) look: Look,
    pub(super) len: usize,
    /// A number's digits as one number, or else a hash.
    pub(super) value: u64,
    /// For each [`Clue`].
    pub(super) keys: [u32; 3],
    /// A hash of the text around it, without the values of the tokens there.
    pub(super) neighbourhood: u64,
    /// The same value came shortly before it in its line.
    pub(super) is_repeat: bool,
}

impl Specimen {
    pub(super) fn is_number(&self) -> bool {
        matches!(self.look, Look::Number | Look::LetteredNumber)
    }
}

pub(super) struct Sample {
    pub(super) specimens: Vec<Specimen>,
    /// How many times longer the text is.
    pub(super) scale: f32,
    pub(super) text_len: usize,
}

/// Where a token stands in its line.
struct Place {
    token: Token,
    /// Hashes of the text before it, and if it is the last of its line, after it.
    gap: u64,
    rest_of_line: Option<u64>,
}

impl Sample {
    pub(super) fn of(text: &[u8], range: Range<usize>) -> Self {
        let pieces = (range.len() / 8).max(LEAST_LEN).min(range.len()).div_ceil(PIECE).max(1);
        let stride = range.len().div_ceil(pieces).max(1);
        let (mut specimens, mut places, mut sampled) = (Vec::new(), Vec::new(), 0);
        let mut starts =
            range.clone().step_by(stride).map(|at| line_start_near(text, at, &range)).peekable();
        while let Some(start) = starts.next() {
            let limit = starts.peek().map_or(range.end, |&next| next.max(start));
            let end = line_start_near(text, limit.min(start + PIECE), &(start..limit));
            let mut context = Context::new(&text[..end], start);
            let mut tokens = Tokens::within(text, start..end);
            for token in tokens.by_ref().take(MOST_TOKENS / pieces) {
                let rest_of_line = context.rest_of_line();
                if context.advance(token) {
                    end_line(&mut places, rest_of_line);
                }
                let keys = Clue::ALL.map(|clue| context.key(clue));
                let (form, look, len) = (token.form, token.look, token.end - token.start);
                let value = value_of(&text[token.start..token.end], look);
                specimens.push(Specimen {
                    form,
                    look,
                    len,
                    value,
                    keys,
                    neighbourhood: 0,
                    is_repeat: false,
                });
                places.push(Place { token, gap: hash(context.gap()), rest_of_line: None });
            }
            end_line(&mut places, &[]);
            sampled += tokens.next().map_or(end, |left_out| left_out.start) - start;
        }
        demote_rare_forms(text, &mut specimens, &places);
        find_neighbourhoods(&mut specimens, &places);
        Self { specimens, text_len: range.len(), scale: range.len() as f32 / sampled.max(1) as f32 }
    }
}

/// The first start of a line from `at` on, unless that is far off.
fn line_start_near(text: &[u8], at: usize, range: &Range<usize>) -> usize {
    if at == range.start {
        return at;
    }
    let ahead = &text[at - 1..range.end.min(at + PIECE)];
    memchr::memchr(b'\n', ahead).map_or(at, |offset| at + offset)
}

fn end_line(places: &mut [Place], rest_of_line: &[u8]) {
    if let Some(last) = places.last_mut() {
        last.rest_of_line.get_or_insert_with(|| hash(rest_of_line));
    }
}

fn hash(bytes: &[u8]) -> u64 {
    FxBuildHasher.hash_one(bytes)
}

fn value_of(token: &[u8], look: Look) -> u64 {
    if matches!(look, Look::Hex | Look::Id | Look::Name) {
        return hash(token);
    }
    let digits = token.iter().filter(|byte| byte.is_ascii_digit());
    let number =
        digits.fold(0u64, |n, digit| n.wrapping_mul(10).wrapping_add((digit - b'0').into()));
    if token[0] == b'-' { number.wrapping_neg() } else { number }
}

/// A random id has a form all its own, and `sha256` is always the same. Both are just texts.
fn demote_rare_forms(text: &[u8], specimens: &mut [Specimen], places: &[Place]) {
    let mut distinct: FxHashMap<u32, usize> = FxHashMap::default();
    let mut seen = FxHashSet::default();
    for specimen in specimens.iter().filter(|specimen| specimen.look == Look::LetteredNumber) {
        let count = distinct.entry(specimen.form).or_default();
        if *count < LEAST_DISTINCT && seen.insert((specimen.form, specimen.value)) {
            *count += 1;
        }
    }
    for (specimen, Place { token, .. }) in specimens.iter_mut().zip(places) {
        if specimen.look == Look::LetteredNumber && distinct[&specimen.form] < LEAST_DISTINCT {
            Token { look: specimen.look, form: specimen.form, .. } = token.as_text(text);
            specimen.value = hash(&text[token.start..token.end]);
        }
    }
}

fn find_neighbourhoods(specimens: &mut [Specimen], places: &[Place]) {
    let mix = |all: u64, next: u64| (all.rotate_left(23) ^ next).wrapping_mul(HASH_FACTOR);
    let mut line_start = 0;
    for line in places.split_inclusive(|place| place.rest_of_line.is_some()) {
        let specimens = &mut specimens[line_start..][..line.len()];
        line_start += line.len();
        for index in 0..line.len() {
            let near = index.saturating_sub(REACH)..line.len().min(index + REACH + 1);
            let mut all = (index - near.start) as u64;
            for (place, other) in line[near.clone()].iter().zip(&specimens[near]) {
                all = mix(all, place.gap ^ u64::from(other.form) ^ place.rest_of_line.unwrap_or(0));
            }
            let (own, earlier) =
                (&specimens[index], &specimens[index.saturating_sub(ECHO_REACH)..index]);
            let is_same = |other: &Specimen| (other.value, other.form) == (own.value, own.form);
            specimens[index].is_repeat = own.len >= SHORTEST_ECHO && earlier.iter().any(is_same);
            specimens[index].neighbourhood = all;
        }
    }
}
