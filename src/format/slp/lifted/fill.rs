//! Puts values back into the holes of a skeleton's text.

use super::Lifted;
use super::hole::unprintable_bytes;
use super::values::{ROOM, Values, copy};
use crate::error::Result;

/// What a byte of the skeleton is.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Literal,
    Newline,
    /// The next value of this column.
    Next(u8),
    /// Its latest value.
    Echo(u8),
}

/// Turns stretches of the skeleton into text, and keeps count of where in each column it is.
pub(super) struct Filler<'b> {
    lifted: &'b Lifted,
    roles: [Role; 256],
    /// For each column, how many of its values have been passed.
    pub(super) ranks: [u32; 256],
    /// The newlines that have been passed.
    pub(super) lines: u64,
    values: Values<'b>,
    /// The text made so far, up to `len`, and then room.
    text: Vec<u8>,
    len: usize,
}

impl<'b> Filler<'b> {
    pub(super) fn new(lifted: &'b Lifted) -> Self {
        let mut roles = [Role::Literal; 256];
        roles[usize::from(b'\n')] = Role::Newline;
        for (hole, _) in lifted.holes() {
            let role = if hole.is_echo { Role::Echo } else { Role::Next };
            roles[usize::from(hole.byte)] = role(hole.column as u8);
        }
        let values = Values::new(lifted);
        Self { lifted, roles, ranks: [0; 256], lines: 0, values, text: Vec::new(), len: 0 }
    }

    pub(super) fn set_ranks(&mut self, ranks: &[u32]) {
        self.ranks[..ranks.len()].copy_from_slice(ranks);
    }

    /// The text of `skeleton`, which must not be longer than the whole block's.
    pub(super) fn fill(&mut self, skeleton: &[u8]) -> Result<&[u8]> {
        self.append(skeleton, |_| ())?;
        Ok(self.take())
    }

    /// The text that has been appended, which the next starts over from.
    pub(super) fn take(&mut self) -> &[u8] {
        &self.text[..std::mem::take(&mut self.len)]
    }

    /// Adds the text of `skeleton`, tells `note` the length of each value, and returns the new
    /// length.
    pub(super) fn append(&mut self, skeleton: &[u8], mut note: impl FnMut(usize)) -> Result<usize> {
        let mut text = std::mem::take(&mut self.text);
        let (mut copied, mut len) = (0, self.len);
        for at in unprintable_bytes(skeleton) {
            let (column, rank) = match self.roles[usize::from(skeleton[at])] {
                Role::Literal => continue,
                Role::Newline => {
                    self.lines += 1;
                    continue;
                }
                Role::Next(column) => {
                    let rank = &mut self.ranks[usize::from(column)];
                    *rank = rank.wrapping_add(1);
                    (usize::from(column), rank.wrapping_sub(1))
                }
                Role::Echo(column) => {
                    (usize::from(column), self.ranks[usize::from(column)].wrapping_sub(1))
                }
            };
            if text.len() < len + (at - copied) + ROOM {
                self.grow(&mut text, len + (at - copied))?;
            }
            len += copy(&skeleton[copied..], at - copied, &mut text[len..]);
            copied = at + 1;
            let room = text[len..].first_chunk_mut().expect("the text has just grown");
            let value_len = self.values.write(column, rank, room)?;
            note(value_len);
            len += value_len;
        }
        let rest = &skeleton[copied..];
        self.grow(&mut text, len + rest.len())?;
        text[len..][..rest.len()].copy_from_slice(rest);
        (self.text, self.len) = (text, len + rest.len());
        Ok(self.len)
    }

    /// Makes room for a value after `len` bytes.
    fn grow(&self, text: &mut Vec<u8>, len: usize) -> Result<()> {
        if len as u64 > self.lifted.extent.bytes {
            return Err(self.lifted.mismatch());
        }
        if text.len() < len + ROOM {
            text.resize(len + len / 2 + 2 * ROOM, 0);
        }
        Ok(())
    }
}
