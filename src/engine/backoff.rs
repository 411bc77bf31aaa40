//! Keeps a pattern that is too much for the tables from wasting work on every block.

/// Each time the tables fail, twice as many blocks are expanded before the next try.
#[derive(Default)]
pub(super) struct Backoff {
    failures: u32,
    blocks_to_skip: u64,
}

impl Backoff {
    /// Whether the next block is to be expanded without a try.
    pub(super) fn skips_block(&mut self) -> bool {
        let skips = self.blocks_to_skip > 0;
        self.blocks_to_skip -= u64::from(skips);
        skips
    }

    pub(super) fn note_failure(&mut self) {
        self.failures += 1;
        self.blocks_to_skip = 4 << self.failures.min(32);
    }
}
