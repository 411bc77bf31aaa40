//! The variable-length numbers and byte strings that headers and bodies are made of.

use crate::error::{Error, Result};

/// The most that a zstd frame in a body may hold, which bounds what a header can make us allocate.
pub(super) const MAX_ZSTD_LEN: usize = 64 << 20;

/// The most bytes that a number takes.
pub(super) const MAX_NUMBER_LEN: usize = 10;

#[inline]
pub(super) fn put_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Writes 0, -1, 1, -2, ... as the numbers 0, 1, 2, 3, ...
#[inline]
pub(super) fn put_signed(out: &mut Vec<u8>, number: i64) {
    put_number(out, (number << 1 ^ number >> 63) as u64);
}

pub(super) fn put_string(out: &mut Vec<u8>, bytes: &[u8]) {
    put_number(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

pub(super) fn put_zstd(out: &mut Vec<u8>, bytes: &[u8], level: i32) -> Result<()> {
    put_string(out, &zstd::bulk::compress(bytes, level)?);
    Ok(())
}

/// Brings `out` to an even length, so that 16-bit symbols after it can be used where they lie.
pub(super) fn pad(out: &mut Vec<u8>) {
    out.resize(out.len().next_multiple_of(2), 0);
}

/// Reads fields from the front of a header or body.
pub(super) struct Fields<'a> {
    rest: &'a [u8],
    len: usize,
}

impl<'a> Fields<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, len: bytes.len() }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub(super) fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| Error::damaged("a field runs past the end"))
    }

    pub(super) fn byte(&mut self) -> Result<u8> {
        Ok(self.bytes(1)?[0])
    }

    pub(super) fn take_rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.rest)
    }

    /// Four bytes, the lowest first.
    pub(super) fn word(&mut self) -> Result<u32> {
        Ok(u32::from_le_bytes(self.bytes(4)?.try_into().expect("four bytes")))
    }

    #[inline(always)]
    pub(super) fn number(&mut self) -> Result<u64> {
        match *self.rest {
            [low @ ..0x80, ref rest @ ..] => {
                self.rest = rest;
                Ok(low.into())
            }
            [low, high @ ..0x80, ref rest @ ..] => {
                self.rest = rest;
                Ok(u64::from(low & 0x7f) | u64::from(high) << 7)
            }
            _ => self.long_number(),
        }
    }

    /// Reads what [`put_signed`] wrote.
    #[inline(always)]
    pub(super) fn signed(&mut self) -> Result<i64> {
        self.number().map(|number| (number >> 1) as i64 ^ -(number as i64 & 1))
    }

    fn long_number(&mut self) -> Result<u64> {
        let mut number = 0u128;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            number |= u128::from(byte & 0x7f) << shift;
            if let (0..0x80, Ok(number)) = (byte, u64::try_from(number)) {
                return Ok(number);
            }
        }
        Err(Error::damaged("a number has more than 64 bits"))
    }

    pub(super) fn count(&mut self) -> Result<usize> {
        usize::try_from(self.number()?).map_err(|_| Error::refused("a count is too large"))
    }

    pub(super) fn count_up_to(&mut self, most: usize) -> Result<usize> {
        let count = self.count()?;
        if count <= most { Ok(count) } else { Err(Error::damaged("a number is out of range")) }
    }

    pub(super) fn string(&mut self) -> Result<&'a [u8]> {
        let len = self.count()?;
        self.bytes(len)
    }

    /// A string that holds `len` bytes compressed with zstd.
    pub(super) fn zstd(&mut self, len: u64) -> Result<Vec<u8>> {
        let frame = self.string()?;
        let declared = zstd::zstd_safe::get_frame_content_size(frame).ok().flatten();
        if declared != Some(len) || len > MAX_ZSTD_LEN as u64 {
            return Err(Error::damaged("a zstd frame has the wrong size"));
        }
        match zstd::bulk::decompress(frame, len as usize) {
            Ok(bytes) if bytes.len() as u64 == len => Ok(bytes),
            _ => Err(Error::damaged("a zstd frame is invalid")),
        }
    }

    /// Passes over what [`pad`] wrote.
    pub(super) fn skip_padding(&mut self) -> Result<()> {
        self.bytes((self.len - self.rest.len()) % 2).map(drop)
    }

    /// Checks that only padding is left.
    pub(super) fn finish(mut self) -> Result<()> {
        self.skip_padding()?;
        self.expect_end()
    }

    pub(super) fn expect_end(&self) -> Result<()> {
        match self.rest {
            [] => Ok(()),
            _ => Err(Error::damaged("there are bytes left over")),
        }
    }
}
