//! What the engines did, for `--stats`.

use std::ops::AddAssign;

use crate::format::slp::{Content, Frame};

/// The work that went into one search.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stats {
    /// Blocks read over a DFA's functions.
    pub(crate) dfa_blocks: u64,
    /// Blocks read over an NFA's matrices.
    pub(crate) nfa_blocks: u64,
    /// Grammars that were expanded and scanned.
    pub(crate) expanded_blocks: u64,
    /// Blocks that were text to begin with.
    pub(crate) text_blocks: u64,
    /// Those of them with a NUL.
    pub(crate) binary_blocks: u64,
    /// Blocks that their index ruled out.
    pub(crate) passed_blocks: u64,
    pub(crate) rules: u64,
    /// The most distinct matrices that one thread held.
    pub(crate) matrices: u64,
    pub(crate) bytes_expanded: u64,
    /// The bytes of the blocks' bodies, and how many of them were checked and used.
    pub(crate) bytes_stored: u64,
    pub(crate) bytes_read: u64,
    /// The columns of all blocks, and how many of them were looked into.
    pub(crate) columns: u64,
    pub(crate) columns_read: u64,
}

impl Stats {
    /// To be called when the search of a block is over.
    pub(crate) fn note_reading(&mut self, frame: &Frame, content: &Content) {
        self.bytes_stored += frame.stored_len();
        match content {
            Content::Block(_) => self.bytes_read += frame.stored_len() - frame.index_len(),
            Content::Lifted(lifted) => {
                self.bytes_read += lifted.bytes_read().min(frame.stored_len());
                self.columns += lifted.columns().len() as u64;
                self.columns_read += lifted.columns_read();
            }
        }
    }

    /// The engines that ran, joined by `+`.
    pub(crate) fn engines(&self) -> String {
        let engines = [
            ("index", self.passed_blocks),
            ("grammar-dfa", self.dfa_blocks),
            ("grammar-nfa", self.nfa_blocks),
            ("expand", self.expanded_blocks),
            ("text", self.text_blocks),
        ];
        let used: Vec<_> = engines.iter().filter(|used| used.1 > 0).map(|used| used.0).collect();
        if used.is_empty() { "none".to_owned() } else { used.join("+") }
    }
}

impl AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        self.dfa_blocks += other.dfa_blocks;
        self.nfa_blocks += other.nfa_blocks;
        self.expanded_blocks += other.expanded_blocks;
        self.text_blocks += other.text_blocks;
        self.binary_blocks += other.binary_blocks;
        self.passed_blocks += other.passed_blocks;
        self.rules += other.rules;
        self.matrices = self.matrices.max(other.matrices);
        self.bytes_expanded = self.bytes_expanded.saturating_add(other.bytes_expanded);
        self.bytes_stored += other.bytes_stored;
        self.bytes_read += other.bytes_read;
        self.columns += other.columns;
        self.columns_read += other.columns_read;
    }
}
