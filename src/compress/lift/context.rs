//! Ways to tell one kind of place in a text from another, by what comes before it in its line.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::tokens::{Look, Token};

/// Past this many bytes, a line is not taken for a row of a table.
const LONGEST_ROW: usize = 512;
const NEAR: usize = 8;
const FAR: usize = 40;
/// A shorter gap is only a separator, and says nothing of what follows it.
const SHORTEST_LABEL: usize = 4;

/// What the values of a column might have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Clue {
    /// The byte before it, and how often that has occurred in the line: its field in a table.
    Position,
    /// The last few bytes before it, such as `size=`.
    Label,
    /// All the text since the last token but one, within reason.
    Phrase,
}

impl Clue {
    pub(super) const ALL: [Self; 3] = [Self::Position, Self::Label, Self::Phrase];
}

/// Follows a text from token to token.
pub(super) struct Context<'t> {
    text: &'t [u8],
    line_start: usize,
    line_end: usize,
    /// The latest token, and the text between it and the token before.
    token: Token,
    gap: &'t [u8],
    previous_gap: &'t [u8],
    /// The form of the token before the latest in its line, if that is a number; else 0.
    previous_form: u32,
}

impl<'t> Context<'t> {
    /// `start` is taken for the start of a line.
    pub(super) fn new(text: &'t [u8], start: usize) -> Self {
        let token = Token { start, end: start, look: Look::Name, form: 0 };
        let line_end = line_end(text, start);
        Self {
            text,
            line_start: start,
            line_end,
            token,
            gap: b"\n",
            previous_gap: &[],
            previous_form: 0,
        }
    }

    /// Moves on to the next token, and tells whether it is the first in a later line.
    #[inline(always)]
    pub(super) fn advance(&mut self, token: Token) -> bool {
        let is_new_line = token.start > self.line_end;
        if is_new_line {
            let passed = &self.text[self.line_end..token.start];
            self.line_start = self.line_end + memchr::memrchr(b'\n', passed).map_or(0, |at| at + 1);
            self.line_end = line_end(self.text, token.end);
            self.gap = b"\n";
        }
        self.previous_gap = self.gap;
        self.gap = &self.text[self.token.end.max(self.line_start)..token.start];
        let follows_number = !is_new_line && self.token.look == Look::Number;
        self.previous_form = if follows_number { self.token.form } else { 0 };
        self.token = token;
        is_new_line
    }

    pub(super) fn text(&self) -> &'t [u8] {
        self.text
    }

    /// The text between the latest token and the one before it in its line.
    pub(super) fn gap(&self) -> &'t [u8] {
        self.gap
    }

    /// The rest of the latest token's line.
    pub(super) fn rest_of_line(&self) -> &'t [u8] {
        &self.text[self.token.end..self.line_end.max(self.token.end)]
    }

    /// A hash that is equal for tokens that `clue` does not tell apart.
    #[inline(always)]
    pub(super) fn key(&self, clue: Clue) -> u32 {
        let last = |gap: &'t [u8], len: usize| &gap[gap.len().saturating_sub(len)..];
        let hash = match clue {
            Clue::Position => match &self.text[self.line_start..self.token.start] {
                row @ [.., separator] if row.len() <= LONGEST_ROW => {
                    let count =
                        row.iter().fold(0u8, |n, byte| n.wrapping_add((byte == separator).into()));
                    u64::from(*separator) << 8 | u64::from(count)
                }
                row => u64::from(row.is_empty()) << 16,
            },
            Clue::Label if self.gap.len() >= SHORTEST_LABEL => {
                FxBuildHasher.hash_one(last(self.gap, NEAR))
            }
            Clue::Label => FxBuildHasher.hash_one((
                last(self.previous_gap, NEAR / 2),
                self.previous_form,
                self.gap,
            )),
            Clue::Phrase => {
                FxBuildHasher.hash_one((last(self.previous_gap, FAR), last(self.gap, FAR)))
            }
        };
        hash as u32
    }
}

fn line_end(text: &[u8], from: usize) -> usize {
    memchr::memchr(b'\n', &text[from..]).map_or(text.len(), |at| from + at)
}
