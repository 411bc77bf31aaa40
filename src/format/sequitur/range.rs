//! The range decoder under Sequitur's coded stream.

use std::ops::Range;

use super::damaged;
use crate::error::{Error, Result};
use crate::format::msb_bits::MsbBits;

const HALF: u64 = 1 << 30;
/// The encoder divides by shifting and adding, which gives it five bits of quotient.
const MAX_SCALE: u64 = 31;

pub(super) struct RangeDecoder<'a> {
    bits: MsbBits<'a>,
    range: u64,
    /// The coded value's distance from the start of the range; always below `range`.
    offset: u64,
}

impl<'a> RangeDecoder<'a> {
    /// Starts on a stream, and reads the flag that opens it.
    pub(super) fn new(stream: &'a [u8]) -> Result<(Self, bool)> {
        let mut bits = MsbBits::new(stream);
        let offset = bits.read(32).ok_or_else(truncated)?;
        if offset >= 2 * HALF {
            return Err(damaged("its header is invalid"));
        }
        let mut decoder = Self { bits, range: HALF, offset: offset % HALF };
        decoder.refill()?;
        Ok((decoder, offset >= HALF))
    }

    /// Decodes one choice among intervals that make up `0..total`, which is not empty.
    /// `locate` gives the choice whose interval holds a point, and that interval.
    pub(super) fn decode<T>(
        &mut self,
        total: u64,
        locate: impl FnOnce(u64) -> (T, Range<u64>),
    ) -> Result<T> {
        let scale = (self.range / total).min(MAX_SCALE);
        let (choice, interval) = locate((self.offset / scale).min(total - 1));
        self.offset -= scale * interval.start;
        self.range = if interval.end < total {
            scale * (interval.end - interval.start)
        } else {
            self.range - scale * interval.start
        };
        self.refill()?;
        Ok(choice)
    }

    /// Decodes one of `limit` equally likely numbers.
    pub(super) fn number(&mut self, limit: u64) -> Result<usize> {
        self.decode(limit, |point| (point as usize, point..point + 1))
    }

    /// Whether the stream ends here as the encoder ends it.
    pub(super) fn is_finished(&self) -> bool {
        self.offset == 0 && self.bits.is_finished()
    }

    fn refill(&mut self) -> Result<()> {
        let doublings = (HALF / self.range).checked_ilog2().map_or(0, |log| log + 1);
        self.range <<= doublings;
        self.offset = self.offset << doublings | self.bits.read(doublings).ok_or_else(truncated)?;
        Ok(())
    }
}

fn truncated() -> Error {
    damaged("it is truncated")
}
