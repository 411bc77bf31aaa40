//! Buffers for decoded text, which go back to a pool when the last slice of them is dropped.
//! Fresh memory costs a page fault every 4 KiB, which rivals decoding it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use bytes::Bytes;

/// Small enough to be still in the cache when it is searched.
const SMALL: usize = 256 << 10;
/// For text that goes to other threads. Each piece of it wakes them, so there should be few.
pub(super) const LARGE: usize = 1 << 20;
const MOST_SPARES: usize = 32;

fn spares(len: usize) -> MutexGuard<'static, Vec<Vec<u8>>> {
    static SPARES: [Mutex<Vec<Vec<u8>>>; 2] = [const { Mutex::new(Vec::new()) }; 2];
    SPARES[usize::from(len == LARGE)].lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Buffer {
    bytes: Vec<u8>,
    filled: usize,
}

impl Buffer {
    pub(super) fn small() -> Self {
        Self::new(SMALL)
    }

    pub(super) fn large() -> Self {
        Self::new(LARGE)
    }

    fn new(len: usize) -> Self {
        let spare = spares(len).pop();
        Self { bytes: spare.unwrap_or_else(|| vec![0; len]), filled: 0 }
    }

    pub(super) fn text(&self) -> &[u8] {
        &self.bytes[..self.filled]
    }

    pub(super) fn room(&mut self) -> &mut [u8] {
        &mut self.bytes[self.filled..]
    }

    /// Counts `count` bytes of the room as text.
    pub(super) fn advance(&mut self, count: usize) {
        self.filled += count;
    }

    /// Appends as much of `text` as fits, and tells how much that was.
    pub(super) fn append(&mut self, text: &[u8]) -> usize {
        let count = text.len().min(self.room().len());
        self.room()[..count].copy_from_slice(&text[..count]);
        self.advance(count);
        count
    }

    pub(super) fn into_bytes(self) -> Bytes {
        Bytes::from_owner(self)
    }

    /// The text so far, which leaves this with all its room again.
    pub(super) fn take(&mut self) -> Bytes {
        std::mem::replace(self, Self::new(self.bytes.len())).into_bytes()
    }
}

impl AsRef<[u8]> for Buffer {
    fn as_ref(&self) -> &[u8] {
        self.text()
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        let mut spares = spares(self.bytes.len());
        if spares.len() < MOST_SPARES {
            spares.push(std::mem::take(&mut self.bytes));
        }
    }
}
