//! Snappy's framed format. The library is given a whole chunk at a time, so it never has to wait.

use std::collections::VecDeque;
use std::io::Read;

use snap::read::FrameDecoder;

use super::{Buffer, Codec, Flow, SNAPPY_MAGIC, damaged};
use crate::error::Result;
use crate::format::{Format, Source};

/// A chunk's type, and its length in three bytes.
const CHUNK_HEADER_LEN: usize = 4;

pub(super) struct Snappy {
    decoder: FrameDecoder<VecDeque<u8>>,
    has_chunk: bool,
}

impl Default for Snappy {
    fn default() -> Self {
        Self { decoder: FrameDecoder::new(VecDeque::new()), has_chunk: false }
    }
}

/// The stream has no end mark, so each chunk counts as a member.
impl Codec for Snappy {
    fn open_member(&mut self, source: &mut Source) -> Result<bool> {
        let is_first = source.position() == 0;
        Ok(match source.peek(1)? {
            [] | [0x02..=0x7f] => false,
            [0xff] => source.peek(SNAPPY_MAGIC.len())? == SNAPPY_MAGIC,
            _ => !is_first,
        })
    }

    fn decode(&mut self, source: &mut Source, output: &mut Buffer) -> Result<Flow> {
        if !self.has_chunk {
            let bytes = source.at_hand();
            let Some(&[_, a, b, c]) = bytes.first_chunk() else { return Ok(Flow::Starved) };
            let len = CHUNK_HEADER_LEN + u32::from_le_bytes([a, b, c, 0]) as usize;
            let Some(chunk) = bytes.get(..len) else { return Ok(Flow::Starved) };
            self.decoder.get_mut().extend(chunk);
            source.consume(len);
        }
        let read = self.decoder.read(output.room());
        let written = read.map_err(|cause| damaged(Format::Snappy, cause))?;
        output.advance(written);
        self.has_chunk = written > 0;
        Ok(if self.has_chunk { Flow::Going } else { Flow::MemberEnded })
    }
}
