//! Buffers for decoded text, which go back to a pool when the last slice of them is dropped.
//! Fresh memory costs a page fault every 4 KiB, which rivals decoding it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use bytes::Bytes;

pub(super) const BUFFER_LEN: usize = 256 << 10;
const MOST_SPARES: usize = 32;

fn spares() -> MutexGuard<'static, Vec<Vec<u8>>> {
    static SPARES: Mutex<Vec<Vec<u8>>> = Mutex::new(Vec::new());
    SPARES.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Buffer {
    bytes: Vec<u8>,
    filled: usize,
}

impl Buffer {
    pub(super) fn new() -> Self {
        let spare = spares().pop();
        Self { bytes: spare.unwrap_or_else(|| vec![0; BUFFER_LEN]), filled: 0 }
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
        std::mem::replace(self, Self::new()).into_bytes()
    }
}

impl AsRef<[u8]> for Buffer {
    fn as_ref(&self) -> &[u8] {
        self.text()
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        let mut spares = spares();
        if spares.len() < MOST_SPARES {
            spares.push(std::mem::take(&mut self.bytes));
        }
    }
}
