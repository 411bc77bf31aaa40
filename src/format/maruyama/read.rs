//! Decoding the trees to rule arrays.

use super::{HEADER_LEN, UNUSED_ID, leaf_width};
use crate::error::{Error, Result};
use crate::format::os;
use crate::grammar::{Block, FIRST_RULE, Grammar};

/// Keeps a leaf and the bit on each side of it within the 33 bits that one load is sure to give.
const MAX_ID_LIMIT: u32 = 1 << 31;

/// The bit that opens a leaf, as `bits_at` places it.
const LEAF: u64 = 1 << 63;

const WRONG_RULE_COUNT: &str = "the number of rules is not what the header says";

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
        matches!(read_trees(header, whole_words), Ok(_) | Err(Fault::RanOut))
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
    let (rules, sequence) =
        read_trees(header, &file[HEADER_LEN..]).map_err(|fault| match fault {
            Fault::RanOut => damaged("it is truncated"),
            Fault::Invalid(cause) => damaged(cause),
        })?;
    if measure(&rules, &sequence) != Some(header.text_len.into()) {
        return Err(damaged("the text is not as long as the header says"));
    }
    Grammar::with_claimed_len(rules, sequence, header.text_len.into()).map(Block::Wide)
}

enum Fault {
    RanOut,
    Invalid(&'static str),
}

/// Reads every tree, and returns the rules and the roots.
fn read_trees(header: Header, words: &[u8]) -> Result<(Vec<[u32; 2]>, Vec<u32>), Fault> {
    let fault = |bits_used: usize, cause| match bits_used > words.len() * 8 {
        true => Fault::RanOut,
        false => Fault::Invalid(cause),
    };
    // A rule or a tree takes more than a byte, so a prefix runs out before it has this many.
    let room = |count: u32| (count as usize).min(words.len() + 1);
    let mut rules = os::zeroed::<[u32; 2]>(room(header.rule_count));
    let mut sequence = os::zeroed::<u32>(room(header.sequence_len));
    let (mut at, mut last, mut done) = (0, UNUSED_ID, 0);
    // The finished subtrees of the current tree, but for the latest.
    let mut stack = Vec::new();
    loop {
        let count = read_lone_leaves(words, at, last, &mut sequence[done..]);
        done += count;
        at += count * (leaf_width(last) as usize + 2);
        let Some(root) = sequence.get_mut(done) else { break };
        done += 1;

        let mut bits = bits_at(words, at);
        if bits & LEAF == 0 {
            return Err(fault(at + 1, "a tree is empty"));
        }
        *root = 'tree: loop {
            let id = (bits << 1 >> (64 - leaf_width(last))) as u32;
            at += leaf_width(last) as usize + 1;
            if id == UNUSED_ID || id > last {
                return Err(fault(at, "a tree refers to an undefined rule"));
            }
            let mut latest = symbol_of(id);
            bits = bits_at(words, at);
            while bits & LEAF == 0 {
                at += 1;
                let Some(left) = stack.pop() else { break 'tree latest };
                let rule = rules.get_mut((last - UNUSED_ID) as usize);
                *rule.ok_or_else(|| fault(at, WRONG_RULE_COUNT))? = [left, latest];
                last += 1;
                latest = symbol_of(last);
                bits = bits_at(words, at);
            }
            stack.push(latest);
        };
    }
    let spare_bits = (words.len() * 8).checked_sub(at).ok_or(Fault::RanOut)?;
    if spare_bits >= 32 || bits_at(words, at) != 0 {
        return Err(Fault::Invalid("data follows the last tree"));
    }
    if last - UNUSED_ID != header.rule_count {
        return Err(Fault::Invalid(WRONG_RULE_COUNT));
    }
    Ok((rules, sequence))
}

/// Reads trees for as long as each is one sound leaf, as most are, and tells how many there were.
/// They are equally long, so no step waits for the one before.
#[inline(always)]
fn read_lone_leaves(words: &[u8], mut at: usize, last: u32, roots: &mut [u32]) -> usize {
    let width = leaf_width(last);
    for (count, root) in roots.iter_mut().enumerate() {
        // With its first bit cleared, and its last moved to the top, any other tree is above `last`.
        let id = ((bits_at(words, at) ^ LEAF) >> (62 - width)).rotate_right(1);
        if id > u64::from(last) || id == u64::from(UNUSED_ID) {
            return count;
        }
        *root = symbol_of(id as u32);
        at += width as usize + 2;
    }
    roots.len()
}

/// The stream from bit `at`, in the top 33 bits or more. Past the end it reads as zeros.
#[inline(always)]
fn bits_at(words: &[u8], at: usize) -> u64 {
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
fn symbol_of(id: u32) -> u32 {
    id - u32::from(id > UNUSED_ID)
}

/// The length of the text, unless a rule is too long for the format. In a pass of their own these
/// scattered loads overlap; among the trees' unpredictable branches they cost several times more.
fn measure(rules: &[[u32; 2]], sequence: &[u32]) -> Option<u64> {
    let mut lengths = os::zeroed::<u32>(FIRST_RULE + rules.len());
    lengths[..FIRST_RULE].fill(1);
    for (index, &[left, right]) in rules.iter().enumerate() {
        lengths[FIRST_RULE + index] =
            lengths[left as usize].checked_add(lengths[right as usize])?;
    }
    let mut total = 0;
    for &symbol in sequence {
        total += u64::from(lengths[symbol as usize]);
    }
    Some(total)
}
