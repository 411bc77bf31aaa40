//! Checking a file, and decoding it to rule arrays.

use super::leaves::read_fast;
use super::trees::{Batch, Fault, Trees};
use super::{HEADER_LEN, UNUSED_ID, leaf_width};
use crate::error::{Error, Result};
use crate::grammar::{Block, FIRST_RULE, Grammar};
use crate::threads::pipelined;

/// Keeps a leaf and the bit on each side of it within the 33 bits that one load is sure to give.
const MAX_ID_LIMIT: u32 = 1 << 31;

/// Trees are read, and then measured, this many at a time.
const BATCH: usize = 16 << 10;

const WRONG_LENGTH: Fault = Fault::Invalid("the text is not as long as the header says");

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
        matches!(read_trees(header, whole_words, 1), Ok(_) | Err(Fault::RanOut))
    })
}

pub(in crate::format) fn decode(file: &[u8], threads: usize) -> Result<Block> {
    let damaged = |cause| Error::damaged(format_args!("damaged RePair file: {cause}"));
    if file.len() < HEADER_LEN {
        return Err(damaged("it is shorter than a header"));
    }
    let header = Header::parse(file).ok_or_else(|| damaged("its header is invalid"))?;
    if !header.fits_size(file.len() as u64) {
        return Err(damaged("its size does not match its header; it may be truncated"));
    }
    let grammar =
        read_trees(header, &file[HEADER_LEN..], threads).map_err(|fault| match fault {
            Fault::RanOut => damaged("it is truncated"),
            Fault::Invalid(cause) => damaged(cause),
        })?;
    Ok(Block::Wide(grammar))
}

/// Reads every tree.
///
/// The batches are measured and joined apart from the reading. Those scattered loads and page
/// faults then overlap, and can go to a second thread; among the trees' unpredictable branches
/// they cost several times more.
fn read_trees(header: Header, words: &[u8], threads: usize) -> Result<Grammar<u32>, Fault> {
    // A rule or a tree takes more than a byte, so a prefix runs out before it has this many.
    let [rule_room, root_room] =
        [header.rule_count, header.sequence_len].map(|count| (count as usize).min(words.len() + 1));
    let mut trees = Trees::new(words, header.rule_count);
    let batches = (0..root_room).step_by(BATCH).map(|done| {
        let roots = vec![0; BATCH.min(root_room - done)];
        let mut batch = Batch { rules: Vec::with_capacity(BATCH.min(rule_room)), roots };
        read_fast(&mut trees, &mut batch).map(|()| batch)
    });
    let is_long = root_room > 8 * BATCH;
    let grammar =
        pipelined(threads > 1 && is_long, batches, |batches| join(batches, rule_room, root_room))?;
    trees.check_end()?;
    if grammar.text_len() == u64::from(header.text_len) { Ok(grammar) } else { Err(WRONG_LENGTH) }
}

fn join(
    batches: &mut dyn Iterator<Item = Result<Batch, Fault>>,
    rule_room: usize,
    root_room: usize,
) -> Result<Grammar<u32>, Fault> {
    let (mut all_rules, mut sequence) =
        (Vec::with_capacity(rule_room), Vec::with_capacity(root_room));
    let (mut lengths, mut text_len) = (vec![1u32; FIRST_RULE + rule_room], 0);
    for batch in batches {
        let Batch { rules, roots } = batch?;
        for (symbol, &[left, right]) in (FIRST_RULE + all_rules.len()..).zip(&rules) {
            let len = lengths[left as usize].checked_add(lengths[right as usize]);
            lengths[symbol] = len.ok_or(WRONG_LENGTH)?;
        }
        for &root in &roots {
            text_len += u64::from(lengths[root as usize]);
        }
        all_rules.extend(rules);
        sequence.extend(roots);
    }
    Ok(Grammar::from_checked_parts(all_rules, sequence, text_len))
}
