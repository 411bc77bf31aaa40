//! Decoding the trees to rule arrays.

use super::{HEADER_LEN, UNUSED_ID, leaf_width};
use crate::error::{Error, Result};
use crate::grammar::{Block, FIRST_RULE, Grammar};

/// Keeps a leaf and the bit on each side of it within the 33 bits that one load is sure to give.
const MAX_ID_LIMIT: u32 = 1 << 31;

#[derive(Clone, Copy)]
struct Header {
    text_len: u32,
    rule_count: u32,
    sequence_len: u32,
}

impl Header {
    /// The header, if its fields agree with each other.
    fn parse(file: &[u8]) -> Option<Self> {
        let fields = file.first_chunk::<HEADER_LEN>()?.as_chunks().0;
        let [text_len, id_limit, sequence_len] = [0, 1, 2].map(|at| u32::from_le_bytes(fields[at]));
        let rule_count = id_limit.checked_sub(UNUSED_ID + 1)?;
        let header = Self { text_len, rule_count, sequence_len };
        let sound = id_limit <= MAX_ID_LIMIT
            && header.leaf_count() <= u64::from(text_len)
            && (sequence_len > 0 || text_len == 0);
        sound.then_some(header)
    }

    fn leaf_count(self) -> u64 {
        u64::from(self.rule_count) + u64::from(self.sequence_len)
    }

    fn fits_size(self, file_len: u64) -> bool {
        let bits = (file_len - HEADER_LEN as u64).saturating_mul(8);
        let cost = |last| u64::from(2 + leaf_width(last)) * self.leaf_count();
        let possible = cost(UNUSED_ID)..=cost(UNUSED_ID + 1 + self.rule_count) + 31;
        file_len.is_multiple_of(4) && possible.contains(&bits)
    }
}

/// Whether the input begins with three fields that could be a header.
pub(in crate::format) fn has_plausible_header(prefix: &[u8]) -> bool {
    Header::parse(prefix).is_some()
}

/// Whether the beginning of an input breaks none of the format's rules.
pub(in crate::format) fn starts_soundly(prefix: &[u8]) -> bool {
    Header::parse(prefix).is_some_and(|header| {
        let whole_words = &prefix[HEADER_LEN..prefix.len() / 4 * 4];
        matches!(Trees::new(header, whole_words).read_all(), Ok(_) | Err(Fault::RanOut))
    })
}

pub(in crate::format) fn decode(file: &[u8]) -> Result<Block> {
    let damaged = |cause| Error::damaged(format_args!("damaged RePair file: {cause}"));
    if file.len() < HEADER_LEN {
        return Err(damaged("it is shorter than a header"));
    }
    let header = Header::parse(file).ok_or_else(|| damaged("its header is invalid"))?;
    if !header.fits_size(file.len() as u64) {
        return Err(damaged("its size does not match its header; it may be truncated"));
    }
    let mut trees = Trees::new(header, &file[HEADER_LEN..]);
    let sequence = trees.read_all().map_err(|fault| match fault {
        Fault::RanOut => damaged("it is truncated"),
        Fault::Invalid(cause) => damaged(cause),
    })?;
    Grammar::with_claimed_len(trees.rules, sequence, header.text_len.into()).map(Block::Wide)
}

enum Fault {
    RanOut,
    Invalid(&'static str),
}

const WRONG_LENGTH: &str = "the text is not as long as the header says";

struct Trees<'a> {
    header: Header,
    words: &'a [u8],
    rules: Vec<[u32; 2]>,
    /// The length of each symbol's text, measured while the symbol is at hand anyway.
    lengths: Vec<u32>,
    /// The finished subtrees of the current tree, but for the latest.
    stack: Vec<u32>,
    width: u32,
}

impl<'a> Trees<'a> {
    fn new(header: Header, words: &'a [u8]) -> Self {
        let rule_room = words.len().min(header.rule_count as usize);
        let mut lengths = Vec::with_capacity(FIRST_RULE + rule_room);
        lengths.resize(FIRST_RULE, 1);
        let rules = Vec::with_capacity(rule_room);
        Self { header, words, rules, lengths, stack: Vec::new(), width: leaf_width(UNUSED_ID) }
    }

    /// Reads every tree, and returns their roots.
    fn read_all(&mut self) -> Result<Vec<u32>, Fault> {
        // A tree takes more than a byte, so a prefix runs out before this many.
        let mut sequence = vec![0; (self.header.sequence_len as usize).min(self.words.len() + 1)];
        let (mut at, mut text_len) = (0, 0u64);
        for root in &mut sequence {
            let (bits, width) = (self.bits_at(at), self.width);
            let id = (bits << 1 >> (64 - width)) as u32;
            let symbol = symbol_of(id);
            let is_lone_leaf = (bits & !(bits << (width + 1))) >> 63 == 1;
            // Most trees are one leaf. Here the next position does not wait for the load.
            if let Some(&len) = self.lengths.get(symbol as usize)
                && is_lone_leaf
                && id != UNUSED_ID
            {
                *root = symbol;
                text_len += u64::from(len);
                at += width as usize + 2;
            } else {
                (*root, at) = self.read_tree(at)?;
                text_len += u64::from(self.lengths[*root as usize]);
            }
        }
        let spare_bits = (self.words.len() * 8).checked_sub(at).ok_or(Fault::RanOut)?;
        if spare_bits >= 32 || self.bits_at(at) != 0 {
            return Err(Fault::Invalid("data follows the last tree"));
        }
        if self.rules.len() != self.header.rule_count as usize {
            return Err(Fault::Invalid("the number of rules is not what the header says"));
        }
        if text_len != u64::from(self.header.text_len) {
            return Err(Fault::Invalid(WRONG_LENGTH));
        }
        Ok(sequence)
    }

    /// Reads the tree that begins at bit `at`, and returns its root and its end.
    #[inline(always)]
    fn read_tree(&mut self, mut at: usize) -> Result<(u32, usize), Fault> {
        let mut bits = self.bits_at(at);
        if bits >> 63 == 0 {
            return Err(self.fault(at + 1, "a tree is empty"));
        }
        loop {
            let id = (bits << 1 >> (64 - self.width)) as u32;
            let mut latest = symbol_of(id);
            at += self.width as usize + 1;
            if id == UNUSED_ID || latest as usize >= self.lengths.len() {
                return Err(self.fault(at, "a tree refers to an undefined rule"));
            }
            bits = self.bits_at(at);
            while bits >> 63 == 0 {
                at += 1;
                let Some(left) = self.stack.pop() else { return Ok((latest, at)) };
                latest = self.define(left, latest).ok_or_else(|| self.fault(at, WRONG_LENGTH))?;
                bits = self.bits_at(at);
            }
            self.stack.push(latest);
        }
    }

    /// Adds a rule, unless it is longer than any text of this format.
    #[inline(always)]
    fn define(&mut self, left: u32, right: u32) -> Option<u32> {
        let symbol = self.lengths.len() as u32;
        let len = self.lengths[left as usize].checked_add(self.lengths[right as usize])?;
        self.lengths.push(len);
        self.rules.push([left, right]);
        self.width = leaf_width(symbol + 1);
        Some(symbol)
    }

    /// The stream from bit `at`, in the top 33 bits or more. Past the end it reads as zeros.
    #[inline(always)]
    fn bits_at(&self, at: usize) -> u64 {
        let start = at / 32 * 4;
        let two_words = match self.words.get(start..start + 8) {
            Some(bytes) => u64::from_le_bytes(bytes.try_into().expect("eight bytes")),
            None => self.last_word(start),
        };
        two_words.rotate_left(32) << (at % 32)
    }

    #[cold]
    fn last_word(&self, start: usize) -> u64 {
        let word = self.words.get(start..).and_then(|rest| rest.first_chunk());
        word.map_or(0, |&word| u32::from_le_bytes(word).into())
    }

    #[cold]
    fn fault(&self, bits_used: usize, cause: &'static str) -> Fault {
        if bits_used > self.words.len() * 8 { Fault::RanOut } else { Fault::Invalid(cause) }
    }
}

#[inline(always)]
fn symbol_of(id: u32) -> u32 {
    id - u32::from(id > UNUSED_ID)
}
