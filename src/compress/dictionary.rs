//! Finds the rules whose text starts at a position, and parses text with them.
//!
//! The texts are kept in a trie that takes eight bytes a step. Its edges lie in one hash table,
//! behind a filter that fits the cache and answers for most of the edges that do not exist.

use super::HASH_FACTOR;
use crate::grammar::FIRST_RULE;

/// Bytes on a full edge. Only full edges have children.
const STEP: usize = 8;

/// Longer rules are left out, which bounds the work at each position. RePair finds them again.
const MAX_LEN: usize = 512;

/// The symbol of an edge that only leads on to longer texts.
const NO_SYMBOL: u32 = u32::MAX;

/// Each byte of the filter has a bit for each length of edge.
const FILTER_LEN: usize = 1 << 18;

/// How many matches a careful parse tries at a position, and how much text it plans at a time.
const CHOICES: usize = 3;
const STRETCH: usize = 1 << 16;

#[derive(Clone, Copy, Default)]
struct Edge {
    /// Its bytes, little-endian, filled up with zeros.
    bytes: u64,
    /// The parent and the number of bytes; zero in an empty slot.
    origin: u32,
    symbol: u32,
}

/// A place in the trie, reached by full edges.
#[derive(Clone, Copy)]
struct Node {
    /// One more than the slot of the edge that leads here.
    id: u32,
    /// Made from the text alone, so that a step need not wait for the previous step's load.
    hash: u64,
}

impl Node {
    /// A hash of zero would stay zero all along a run of NUL bytes.
    const ROOT: Self = Self { id: 0, hash: 0x2545_f491_4f6c_dd1d };

    #[inline(always)]
    fn key(self, word: u64, len: usize) -> Key {
        let bytes = word & (u64::MAX >> (64 - 8 * len));
        let hash = (bytes ^ self.hash.rotate_left(29)).wrapping_mul(HASH_FACTOR);
        Key { bytes, origin: self.id << 4 | len as u32, hash, length_bit: 1 << (len - 1) }
    }
}

#[derive(Clone, Copy)]
struct Key {
    bytes: u64,
    origin: u32,
    hash: u64,
    length_bit: u8,
}

impl Key {
    #[inline(always)]
    fn filter_index(self) -> usize {
        (self.hash >> (u64::BITS - FILTER_LEN.ilog2())) as usize
    }
}

/// A symbol whose text starts at the position in question.
#[derive(Clone, Copy, Default)]
struct Match {
    symbol: u32,
    len: u32,
}

/// The texts of a set of rules.
pub(super) struct Dictionary {
    edges: Vec<Edge>,
    filter: Box<[u8; FILTER_LEN]>,
    /// Brings a hash down to a slot.
    shift: u32,
    texts: Vec<u8>,
}

impl Default for Dictionary {
    fn default() -> Self {
        let filter = vec![0; FILTER_LEN].try_into().expect("the length is right");
        Self { edges: Vec::new(), filter, shift: 0, texts: Vec::new() }
    }
}

/// The eight bytes at `at`, with zeros past the end.
#[inline(always)]
fn word_at(text: &[u8], at: usize) -> u64 {
    match text[at..].first_chunk() {
        Some(&bytes) => u64::from_le_bytes(bytes),
        None => text[at..].iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

impl Dictionary {
    pub(super) fn rebuild(&mut self, rules: &[[u32; 2]]) {
        let mut texts = std::mem::take(&mut self.texts);
        texts.clear();
        texts.extend(0..=u8::MAX);
        let mut spans: Vec<_> = (0..FIRST_RULE).map(|byte| byte..byte + 1).collect();
        let mut edge_bound = 0;
        for rule in rules {
            let [left, right] = rule.map(|child| spans[child as usize].clone());
            let start = texts.len();
            if !left.is_empty() && !right.is_empty() && left.len() + right.len() <= MAX_LEN {
                edge_bound += (left.len() % STEP + right.len()).div_ceil(STEP);
                texts.extend_from_within(left);
                texts.extend_from_within(right);
            }
            spans.push(start..texts.len());
        }
        let slots = (edge_bound * 3 / 2 + 64).next_power_of_two();
        self.edges.clear();
        self.edges.resize(slots, Edge::default());
        self.filter.fill(0);
        self.shift = u64::BITS - slots.ilog2();

        // Each rule goes on from the last node on the path of its left half.
        let mut last_nodes = vec![Node::ROOT; FIRST_RULE];
        for (symbol, &[left, _]) in (FIRST_RULE..).zip(rules) {
            let mut node = last_nodes[left as usize];
            let span = &spans[symbol];
            let shared = spans[left as usize].len() / STEP * STEP;
            for at in (span.start + shared..span.end).step_by(STEP) {
                let len = STEP.min(span.end - at);
                let key = node.key(word_at(&texts, at), len);
                let slot = self.insert(key);
                if at + len == span.end && self.edges[slot].symbol == NO_SYMBOL {
                    self.edges[slot].symbol = symbol as u32;
                }
                if len == STEP {
                    node = Node { id: slot as u32 + 1, hash: key.hash };
                }
            }
            last_nodes.push(node);
        }
        self.texts = texts;
    }

    fn insert(&mut self, key: Key) -> usize {
        self.find(key).unwrap_or_else(|slot| {
            self.filter[key.filter_index()] |= key.length_bit;
            self.edges[slot] = Edge { bytes: key.bytes, origin: key.origin, symbol: NO_SYMBOL };
            slot
        })
    }

    /// The key's length bit if the table may hold it, or else zero.
    #[inline(always)]
    fn probe(&self, key: Key) -> u8 {
        self.filter[key.filter_index()] & key.length_bit
    }

    /// The slot that holds `key`, or else the empty one where it belongs.
    #[inline(always)]
    fn find(&self, key: Key) -> Result<usize, usize> {
        let mut slot = (key.hash >> self.shift) as usize;
        loop {
            let edge = &self.edges[slot];
            if edge.bytes == key.bytes && edge.origin == key.origin {
                return Ok(slot);
            }
            if edge.origin == 0 {
                return Err(slot);
            }
            slot = (slot + 1) & (self.edges.len() - 1);
        }
    }

    /// Offers the matches at the start of `text`, longest first, until `enough` says so.
    #[inline(always)]
    fn matches(&self, text: &[u8], path: &mut Path, mut enough: impl FnMut(Match) -> bool) {
        let mut depth = 0;
        while let Some(&bytes) = text[depth * STEP..].first_chunk() {
            let key = path[depth].key(u64::from_le_bytes(bytes), STEP);
            let Some(Ok(slot)) = (self.probe(key) != 0).then(|| self.find(key)) else { break };
            depth += 1;
            path[depth] = Node { id: slot as u32 + 1, hash: key.hash };
        }
        loop {
            let (node, at) = (path[depth], depth * STEP);
            let word = word_at(text, at);
            let mut lengths = 0u32;
            for len in 1..STEP {
                lengths |= u32::from(self.probe(node.key(word, len))) << 1;
            }
            lengths &= (2 << (text.len() - at).min(STEP)) - 1;
            while let Some(len) = lengths.checked_ilog2() {
                lengths ^= 1 << len;
                if let Ok(slot) = self.find(node.key(word, len as usize))
                    && enough(Match { symbol: self.edges[slot].symbol, len: at as u32 + len })
                {
                    return;
                }
            }
            if depth == 0 {
                enough(Match { symbol: text[0].into(), len: 1 });
                return;
            }
            let symbol = self.edges[node.id as usize - 1].symbol;
            if symbol != NO_SYMBOL && enough(Match { symbol, len: at as u32 }) {
                return;
            }
            depth -= 1;
        }
    }

    /// Appends a parse of `text` that always takes the longest match.
    pub(super) fn parse_greedily(&self, mut text: &[u8], sequence: &mut Vec<u32>) {
        if self.texts.len() == FIRST_RULE {
            return sequence.extend(text.iter().map(|&byte| u32::from(byte)));
        }
        let mut path = EMPTY_PATH;
        while !text.is_empty() {
            let mut longest = Match::default();
            self.matches(text, &mut path, |found| {
                longest = found;
                true
            });
            sequence.push(longest.symbol);
            text = &text[longest.len as usize..];
        }
    }

    /// Appends a parse of `text` with close to the fewest symbols: a shortest path, over the few
    /// longest matches at each position that it reaches.
    pub(super) fn parse_carefully(&self, text: &[u8], sequence: &mut Vec<u32>) {
        let mut path = EMPTY_PATH;
        // For each position, the fewest symbols that lead to it and the last of them.
        let mut arrivals = Vec::new();
        for text in text.chunks(STRETCH) {
            arrivals.clear();
            arrivals.resize(text.len() + 1, (u32::MAX, Match::default()));
            arrivals[0].0 = 0;
            for at in 0..text.len() {
                let Some(steps) = arrivals[at].0.checked_add(1) else { continue };
                let mut choices = CHOICES;
                self.matches(&text[at..], &mut path, |found| {
                    let arrival = &mut arrivals[at + found.len as usize];
                    if steps < arrival.0 {
                        *arrival = (steps, found);
                    }
                    choices -= 1;
                    choices == 0
                });
            }
            let (start, mut at) = (sequence.len(), text.len());
            while at > 0 {
                let (_, last) = arrivals[at];
                sequence.push(last.symbol);
                at -= last.len as usize;
            }
            sequence[start..].reverse();
        }
    }
}

/// The nodes passed on the way down, from the root.
type Path = [Node; MAX_LEN / STEP + 1];

const EMPTY_PATH: Path = [Node::ROOT; MAX_LEN / STEP + 1];
