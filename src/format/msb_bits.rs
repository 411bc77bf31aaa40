//! Reading a stream whose bytes are used from the top bit down.

pub(super) struct MsbBits<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> MsbBits<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    pub(super) fn remaining(&self) -> usize {
        self.bytes.len() * 8 - self.at
    }

    /// What comes next, in the top 57 bits or more. Past the end it reads as zeros.
    #[inline]
    pub(super) fn peek(&self) -> u64 {
        let rest = &self.bytes[self.at / 8..];
        let bytes = rest.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 8];
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        u64::from_be_bytes(bytes) << (self.at % 8)
    }

    /// The next `width` bits, 0 to 57 of them, unless the stream runs out.
    #[inline]
    pub(super) fn read(&mut self, width: u32) -> Option<u64> {
        if width as usize > self.remaining() {
            return None;
        }
        let value = self.peek() >> 1 >> (63 - width);
        self.at += width as usize;
        Some(value)
    }

    /// Whether all that is left is zeros that fill the last byte.
    pub(super) fn is_finished(&self) -> bool {
        self.remaining() < 8 && self.peek() == 0
    }
}
