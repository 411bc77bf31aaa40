//! lz4's framing, around the library's block decoder.
//!
//! The library's own frame reader takes a cut between blocks for the end of the text, and does not
//! go on from one kind of frame to another.

use std::hash::Hasher;

use twox_hash::XxHash32;

use super::{Buffer, Codec, Flow, skip_skippable_frames, take_array};
use crate::error::{Error, Result};
use crate::format::{Format, Source};

pub(in crate::format) const MAGIC: &[u8] = b"\x04\x22\x4d\x18";
pub(in crate::format) const LEGACY_MAGIC: &[u8] = b"\x02\x21\x4c\x18";

const VERSION_AND_RESERVED: u8 = 0xc2;
const VERSION_1: u8 = 0x40;
const INDEPENDENT_BLOCKS: u8 = 0x20;
const BLOCK_CHECKSUMS: u8 = 0x10;
const CONTENT_SIZE: u8 = 0x08;
const CONTENT_CHECKSUM: u8 = 0x04;
const DICTIONARY_ID: u8 = 0x01;

const STORED_BLOCK: u32 = 1 << 31;
const LEGACY_BLOCK_LEN: usize = 8 << 20;
const LEGACY_PACKED_LEN: usize = LEGACY_BLOCK_LEN + LEGACY_BLOCK_LEN / 255 + 16;
/// How far back a match reaches.
const HISTORY_LEN: usize = 64 << 10;

#[derive(Default)]
pub(super) struct Lz4 {
    frame: Frame,
    /// The latest block's text is `block[..block_len]`, of which `delivered` bytes are passed on.
    block: Vec<u8>,
    block_len: usize,
    delivered: usize,
}

#[derive(Default)]
struct Frame {
    is_legacy: bool,
    flags: u8,
    max_block_len: usize,
    claimed_len: Option<u64>,
    text_len: u64,
    checksum: XxHash32,
    /// The end of the text so far, if blocks are linked.
    history: Vec<u8>,
}

impl Frame {
    fn legacy() -> Self {
        let (flags, max_block_len) = (INDEPENDENT_BLOCKS, LEGACY_BLOCK_LEN);
        Self { is_legacy: true, flags, max_block_len, ..Self::default() }
    }

    fn read_descriptor(source: &mut Source) -> Result<Self> {
        let [flags, sizes] = take_array(source, Format::Lz4)?;
        if flags & VERSION_AND_RESERVED != VERSION_1 || sizes & 0xcf != 0x40 {
            return Err(damaged("a frame has unknown flags"));
        }
        let mut frame =
            Self { flags, max_block_len: 1 << (8 + 2 * (sizes >> 4)), ..Self::default() };
        let mut descriptor = vec![flags, sizes];
        if frame.has(CONTENT_SIZE) {
            let field = take_array(source, Format::Lz4)?;
            frame.claimed_len = Some(u64::from_le_bytes(field));
            descriptor.extend(field);
        }
        if frame.has(DICTIONARY_ID) {
            descriptor.extend(take_array::<4>(source, Format::Lz4)?);
        }
        let [checksum] = take_array(source, Format::Lz4)?;
        if checksum != (XxHash32::oneshot(0, &descriptor) >> 8) as u8 {
            return Err(damaged("a frame's header fails its checksum"));
        }
        Ok(frame)
    }

    fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    fn record(&mut self, text: &[u8]) {
        self.text_len += text.len() as u64;
        if self.has(CONTENT_CHECKSUM) {
            self.checksum.write(text);
        }
        if !self.has(INDEPENDENT_BLOCKS) {
            self.history.extend_from_slice(&text[text.len().saturating_sub(HISTORY_LEN)..]);
            self.history.drain(..self.history.len().saturating_sub(HISTORY_LEN));
        }
    }

    /// Reads the end mark and what follows it.
    fn close(&self, source: &mut Source) -> Result<Flow> {
        source.consume(4);
        if self.has(CONTENT_CHECKSUM)
            && u32::from_le_bytes(take_array(source, Format::Lz4)?) != self.checksum.finish_32()
        {
            return Err(damaged("the text fails its checksum"));
        }
        if self.claimed_len.is_some_and(|claimed| claimed != self.text_len) {
            return Err(damaged("the text is not as long as its header says"));
        }
        Ok(Flow::MemberEnded)
    }
}

impl Lz4 {
    fn read_block(&mut self, source: &mut Source) -> Result<Flow> {
        let frame = &mut self.frame;
        let Some((&field, rest)) = source.at_hand().split_first_chunk() else {
            return Ok(Flow::Starved);
        };
        let field = u32::from_le_bytes(field);
        let packed_len = (field & !STORED_BLOCK) as usize;
        if field == 0 {
            return frame.close(source);
        }
        if !frame.is_legacy && packed_len > frame.max_block_len {
            return Err(damaged("a block is too large"));
        }
        let checksum_len = if frame.has(BLOCK_CHECKSUMS) { 4 } else { 0 };
        let Some(rest) = rest.get(..packed_len + checksum_len) else { return Ok(Flow::Starved) };
        let (packed, checksum) = rest.split_at(packed_len);
        if checksum_len > 0 && checksum != XxHash32::oneshot(0, packed).to_le_bytes() {
            return Err(damaged("a block fails its checksum"));
        }
        // A byte of a block stands for at most 255, which spares small files a large buffer.
        let room = frame.max_block_len.min(packed_len.saturating_mul(255));
        if self.block.len() < room {
            self.block = vec![0; room];
        }
        let block = &mut self.block[..room];
        self.block_len = if field & STORED_BLOCK != 0 {
            block[..packed_len].copy_from_slice(packed);
            packed_len
        } else if frame.history.is_empty() {
            lz4_flex::block::decompress_into(packed, block).map_err(damaged)?
        } else {
            lz4_flex::block::decompress_into_with_dict(packed, block, &frame.history)
                .map_err(damaged)?
        };
        self.delivered = 0;
        frame.record(&block[..self.block_len]);
        source.consume(4 + packed_len + checksum_len);
        Ok(Flow::Going)
    }
}

impl Codec for Lz4 {
    fn open_member(&mut self, source: &mut Source) -> Result<bool> {
        skip_skippable_frames(source, Format::Lz4)?;
        let magic = source.peek(MAGIC.len())?;
        let is_legacy = magic == LEGACY_MAGIC;
        if magic != MAGIC && !is_legacy {
            return Ok(false);
        }
        source.consume(MAGIC.len());
        self.frame = if is_legacy { Frame::legacy() } else { Frame::read_descriptor(source)? };
        Ok(true)
    }

    fn decode(&mut self, source: &mut Source, output: &mut Buffer) -> Result<Flow> {
        if self.delivered < self.block_len {
            self.delivered += output.append(&self.block[self.delivered..self.block_len]);
            return Ok(Flow::Going);
        }
        // A legacy frame has no end mark: it lasts until something that cannot be a block's size.
        if self.frame.is_legacy {
            let field = source.peek(4)?;
            let size = field.first_chunk().map(|&size| u32::from_le_bytes(size) as usize);
            if field.is_empty() || size.is_some_and(|size| !(1..=LEGACY_PACKED_LEN).contains(&size))
            {
                return Ok(Flow::MemberEnded);
            }
        }
        self.read_block(source)
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    super::damaged(Format::Lz4, cause)
}
