//! The bit stream: trees in post-order, which spell out each rule where it is first used.

use super::{UNUSED_ID, leaf_width};

/// The top bit, which is set before a leaf.
pub(super) const LEAF: u64 = 1 << 63;

const WRONG_RULE_COUNT: &str = "the number of rules is not what the header says";

#[derive(Debug, PartialEq)]
pub(super) enum Fault {
    RanOut,
    Invalid(&'static str),
}

/// Some trees: the rules that they define, and their roots. Every symbol in them is defined.
pub(super) struct Batch {
    pub(super) rules: Vec<[u32; 2]>,
    pub(super) roots: Vec<u32>,
}

pub(super) struct Trees<'a> {
    words: &'a [u8],
    at: usize,
    /// The id of the latest rule, and the highest that the header allows.
    last: u32,
    max_id: u32,
}

impl<'a> Trees<'a> {
    pub(super) fn new(words: &'a [u8], rule_count: u32) -> Self {
        Self { words, at: 0, last: UNUSED_ID, max_id: UNUSED_ID + rule_count }
    }

    /// Reads a tree for each root of the batch. `lone_leaves` is the function of that name, or its
    /// twin.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        Batch { rules, roots }: &mut Batch,
        lone_leaves: impl Fn(&[u8], usize, u32, u32, &mut [u32]) -> usize,
    ) -> Result<(), Fault> {
        let Self { words, mut at, mut last, max_id } = *self;
        let roots = &mut roots[..];
        let fault = |bits_used: usize, cause| match bits_used > words.len() * 8 {
            true => Fault::RanOut,
            false => Fault::Invalid(cause),
        };
        // The finished subtrees of the current tree, but for the latest.
        let mut stack = Vec::new();
        let (mut width, mut done) = (leaf_width(last), 0);
        loop {
            let count = lone_leaves(words, at, width, last, &mut roots[done..]);
            done += count;
            at += count * (width as usize + 2);
            let Some(root) = roots.get_mut(done) else { break };
            done += 1;

            let mut bits = bits_at(words, at);
            if bits & LEAF == 0 {
                return Err(fault(at + 1, "a tree is empty"));
            }
            *root = 'tree: loop {
                let id = (bits << 1 >> (64 - width)) as u32;
                at += width as usize + 1;
                if id == UNUSED_ID || id > last {
                    return Err(fault(at, "a tree refers to an undefined rule"));
                }
                let mut latest = symbol_of(id);
                // A mispredicted branch is found sooner if its bit is already at hand.
                let mut next = bits << (width + 1);
                bits = bits_at(words, at);
                while next & LEAF == 0 {
                    at += 1;
                    let Some(left) = stack.pop() else { break 'tree latest };
                    if last == max_id {
                        return Err(fault(at, WRONG_RULE_COUNT));
                    }
                    rules.push([left, latest]);
                    (latest, last) = (last, last + 1);
                    if last >> width != 0 {
                        std::hint::cold_path();
                        width += 1;
                    }
                    next = bits << 1;
                    bits = bits_at(words, at);
                }
                stack.push(latest);
            };
        }
        (self.at, self.last) = (at, last);
        Ok(())
    }

    pub(super) fn check_end(&self) -> Result<(), Fault> {
        let spare_bits = (self.words.len() * 8).checked_sub(self.at).ok_or(Fault::RanOut)?;
        if spare_bits >= 32 || bits_at(self.words, self.at) != 0 {
            return Err(Fault::Invalid("data follows the last tree"));
        }
        if self.last == self.max_id { Ok(()) } else { Err(Fault::Invalid(WRONG_RULE_COUNT)) }
    }
}

/// The stream from bit `at`, in the top 33 bits or more. Past the end it reads as zeros.
#[inline(always)]
pub(super) fn bits_at(words: &[u8], at: usize) -> u64 {
    let start = at / 32 * 4;
    let two_words = match words.get(start..start + 8) {
        Some(bytes) => u64::from_le_bytes(bytes.try_into().expect("eight bytes")),
        None => last_word(words, start),
    };
    two_words.rotate_left(32) << (at % 32)
}

#[cold]
fn last_word(words: &[u8], start: usize) -> u64 {
    let word = words.get(start..).and_then(|rest| rest.first_chunk());
    word.map_or(0, |&word| u32::from_le_bytes(word).into())
}

#[inline(always)]
pub(super) fn symbol_of(id: u32) -> u32 {
    id - u32::from(id > UNUSED_ID)
}
