//! Checking a file, and decoding it to rule arrays.

use bytes::Bytes;

use super::leaves::read_fast;
use super::trees::{Batch, Fault, Trees};
use super::{HEADER_LEN, UNUSED_ID, leaf_width};
use crate::error::{Error, Result};
use crate::grammar::{Block, FIRST_RULE, Grammar};
use crate::threads::pipelined;

/// Keeps a leaf and the bit on each side of it within the 33 bits that one load is sure to give.
const MAX_ID_LIMIT: u32 = 1 << 31;

/// Trees are read, and then measured, this many at a time.
const BATCH: usize = 64 << 10;
/// This many trees hold enough text to tell what kind of text it is.
const OPENING: usize = crate::format::detect::SAMPLE_LEN;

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
        matches!(
            read_trees(header, whole_words, 1, |growth| growth.rest()),
            Ok(_) | Err(Fault::RanOut)
        )
    })
}

pub(in crate::format) fn decode(file: &[u8], threads: usize) -> Result<Block> {
    let (header, words) = split(file)?;
    Ok(Block::Wide(read_trees(header, words, threads, |growth| growth.rest())?))
}

/// The header, and the trees' bits.
fn split(file: &[u8]) -> Result<(Header, &[u8]), Fault> {
    let words = file.get(HEADER_LEN..).ok_or(Fault::Invalid("it is shorter than a header"))?;
    let header = Header::parse(file).ok_or(Fault::Invalid("its header is invalid"))?;
    if !header.fits_size(file.len() as u64) {
        return Err(Fault::Invalid("its size does not match its header; it may be truncated"));
    }
    Ok((header, words))
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        let cause = match fault {
            Fault::RanOut => "it is truncated",
            Fault::Invalid(cause) => cause,
        };
        Error::damaged(format_args!("damaged RePair file: {cause}"))
    }
}

/// A file whose trees have not been read, so that a count can follow while they are.
#[derive(Clone)]
pub(crate) struct UnreadTrees {
    pub(in crate::format) file: Bytes,
    pub(in crate::format) threads: usize,
}

impl UnreadTrees {
    pub(crate) fn decode(&self) -> Result<Block> {
        decode(&self.file, self.threads)
    }

    /// The start of the text.
    pub(crate) fn opening(&self) -> Result<Block> {
        let (header, words) = split(&self.file)?;
        let mut trees = Trees::new(words, header.rule_count);
        let batch = read_batch(&mut trees, OPENING.min(header.sequence_len as usize))?;
        Grammar::new(batch.rules, batch.roots).map(Block::Wide)
    }

    /// Lets `follow` take the text stretch by stretch. Its result is returned only if it has taken
    /// them all, and the whole file is sound.
    pub(crate) fn grow<T: Send>(
        &self,
        follow: impl FnOnce(&mut Growth) -> Option<T> + Send,
    ) -> Option<T> {
        let (header, words) = split(&self.file).ok()?;
        read_trees(header, words, self.threads, |growth| follow(growth).ok_or(Fault::RanOut)).ok()
    }
}

fn read_batch(trees: &mut Trees, len: usize) -> Result<Batch, Fault> {
    let mut batch = Batch { rules: Vec::with_capacity(len / 4), roots: vec![0; len] };
    read_fast(trees, &mut batch).map(|()| batch)
}

/// Reads every tree.
///
/// The batches are measured apart from the reading. Those scattered loads then overlap, and can go
/// to a second thread with `take`; among the trees' unpredictable branches they cost several times
/// more.
fn read_trees<T: Send>(
    header: Header,
    words: &[u8],
    threads: usize,
    take: impl FnOnce(&mut Growth) -> Result<T, Fault> + Send,
) -> Result<T, Fault> {
    // A rule or a tree takes more than a byte, so a prefix runs out before it has this many.
    let [rule_room, root_room] =
        [header.rule_count, header.sequence_len].map(|count| (count as usize).min(words.len() + 1));
    let mut trees = Trees::new(words, header.rule_count);
    let batches = (0..root_room)
        .step_by(BATCH)
        .map(|done| read_batch(&mut trees, BATCH.min(root_room - done)));
    let (taken, text_len) = pipelined(threads > 1 && root_room > 2 * BATCH, batches, |batches| {
        let mut lengths = Vec::with_capacity(FIRST_RULE + rule_room);
        lengths.resize(FIRST_RULE, 1);
        let rules = Vec::with_capacity(rule_room);
        let mut growth = Growth { batches, header, root_room, rules, lengths, text_len: 0 };
        take(&mut growth).map(|taken| (taken, growth.text_len))
    })?;
    trees.check_end()?;
    if text_len == u64::from(header.text_len) { Ok(taken) } else { Err(WRONG_LENGTH) }
}

/// A grammar that arrives in stretches. Each has the rules of the one before it, and some more.
pub(crate) struct Growth<'a> {
    batches: &'a mut dyn Iterator<Item = Result<Batch, Fault>>,
    header: Header,
    root_room: usize,
    rules: Vec<[u32; 2]>,
    lengths: Vec<u32>,
    /// Of the stretches so far.
    text_len: u64,
}

impl Growth<'_> {
    pub(crate) fn claimed_text_len(&self) -> u64 {
        self.header.text_len.into()
    }

    /// Shows `visit` each stretch, and whether it is the last. It returns symbols to put before the
    /// next. `None` if it gives up, or the file is damaged.
    pub(crate) fn for_each(
        &mut self,
        mut visit: impl FnMut(&Grammar<u32>, bool) -> Option<Vec<u32>>,
    ) -> Option<()> {
        let mut carried = Vec::new();
        while let Some(batch) = self.batches.next() {
            let (mut roots, len) = self.add(batch.ok()?).ok()?;
            let len = len + self.len_of(&carried);
            roots.splice(..0, carried);
            let stretch = Grammar::from_checked_parts(std::mem::take(&mut self.rules), roots, len);
            carried = visit(&stretch, self.text_len >= self.claimed_text_len())?;
            self.rules = stretch.into_rules();
        }
        Some(())
    }

    fn len_of(&self, symbols: &[u32]) -> u64 {
        symbols.iter().map(|&symbol| u64::from(self.lengths[symbol as usize])).sum()
    }

    fn rest(&mut self) -> Result<Grammar<u32>, Fault> {
        let mut sequence = Vec::with_capacity(self.root_room);
        while let Some(batch) = self.batches.next() {
            sequence.extend(self.add(batch?)?.0);
        }
        Ok(Grammar::from_checked_parts(std::mem::take(&mut self.rules), sequence, self.text_len))
    }

    /// Keeps a batch's rules, and returns its roots with the length of their text.
    fn add(&mut self, Batch { rules, roots }: Batch) -> Result<(Vec<u32>, u64), Fault> {
        for &[left, right] in &rules {
            let len = self.lengths[left as usize].checked_add(self.lengths[right as usize]);
            self.lengths.push(len.ok_or(WRONG_LENGTH)?);
        }
        self.rules.extend(rules);
        let len = self.len_of(&roots);
        self.text_len += len;
        Ok((roots, len))
    }
}
