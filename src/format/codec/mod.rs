//! General-purpose codecs, read as plain streams of text. See `formats/codecs.md`.
//!
//! A stream is a series of members. A [`Codec`] knows how its members begin and decodes them, and
//! `serial` feeds it on one thread. `parallel_members` and `bzip2` use several.

mod buffer;
mod bzip2;
mod decompressor;
mod lz4;
mod members;
mod parallel_members;
mod serial;
mod snappy;

use std::fmt::Display;

use bytes::Bytes;

use self::buffer::Buffer;
use self::bzip2::ParallelBzip2;
pub(super) use self::decompressor::Decompressor;
use self::lz4::Lz4;
pub(super) use self::lz4::{LEGACY_MAGIC as LZ4_LEGACY_MAGIC, MAGIC as LZ4_MAGIC};
use self::members::{Members, Single};
pub(super) use self::members::{is_skippable_frame, is_zstd_frame, skip_skippable_frames};
use self::parallel_members::ParallelMembers;
use self::serial::Serial;
use self::snappy::Snappy;
use super::{Format, Source};
use crate::error::{Error, Result};

pub(super) const GZIP_MAGIC: &[u8] = b"\x1f\x8b\x08";
pub(super) const OLD_GZIP_MAGIC: &[u8] = b"\x1f\x9e\x08";
pub(super) const ZSTD_MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";
pub(super) const XZ_MAGIC: &[u8] = b"\xfd7zXZ\0";
pub(super) const BZIP2_MAGIC: &[u8] = b"BZh";
pub(super) const LZIP_MAGIC: &[u8] = b"LZIP";
pub(super) const SNAPPY_MAGIC: &[u8] = b"\xff\x06\0\0sNaPpY";

/// Less than this is decoded before threads would have started.
const SMALL_STREAM: u64 = 16 << 10;

/// The text of a compressed stream, in pieces that are cut anywhere and may be empty.
pub(super) trait Texts: Send {
    /// `None` leaves `source` just after the last member. The text before a fault comes before it.
    fn next_text(&mut self, source: &mut Source) -> Result<Option<Bytes>>;
}

/// For the stream of `format` that `source` stands at.
pub(super) fn texts(format: Format, source: &Source, threads: usize) -> Result<Box<dyn Texts>> {
    let is_small = source.stored_len().is_some_and(|len| len < SMALL_STREAM);
    let threads = if is_small { 1 } else { threads };
    Ok(match format {
        Format::Lz4 => Box::new(Serial::new(format, Lz4::default())),
        Format::Snappy => Box::new(Serial::new(format, Snappy::default())),
        Format::Lzma | Format::Brotli | Format::Zlib => single(format, Decompressor::new(format)?),
        Format::Bzip2 if let Some(blocks) = ParallelBzip2::new(threads) => Box::new(blocks),
        _ if threads > 1 => Box::new(ParallelMembers::new(format, threads, source.position())),
        _ => Box::new(Serial::new(format, Members::new(format, 1))),
    })
}

/// For a stream of one member with no signature. Its faults are blamed on `format`.
pub(super) fn single(format: Format, decompressor: Decompressor) -> Box<dyn Texts> {
    Box::new(Serial::new(format, Single::new(format, decompressor)))
}

/// How a step of decoding ended.
#[derive(PartialEq)]
enum Flow {
    Going,
    /// Nothing more can be done with the bytes at hand.
    Starved,
    MemberEnded,
}

trait Codec: Send {
    /// Tells whether a member begins here, and if so gets ready for it.
    fn open_member(&mut self, source: &mut Source) -> Result<bool>;

    /// Decodes some of the bytes at hand into `output`, which has room.
    fn decode(&mut self, source: &mut Source, output: &mut Buffer) -> Result<Flow>;
}

pub(super) fn damaged(format: impl Display, cause: impl Display) -> Error {
    Error::damaged(format_args!("damaged {format} data: {cause}"))
}

pub(super) fn truncated(format: impl Display) -> Error {
    Error::damaged(format_args!("unexpected end of file: the {format} data is truncated"))
}

/// The next `N` bytes of a header or trailer.
pub(super) fn take_array<const N: usize>(source: &mut Source, format: Format) -> Result<[u8; N]> {
    source.take(N)?[..].try_into().map_err(|_| truncated(format))
}

pub(super) fn skip_exactly(source: &mut Source, count: u64, format: Format) -> Result<()> {
    if source.skip(count)? == count { Ok(()) } else { Err(truncated(format)) }
}

/// What the members of `format` usually begin with, if it has a signature.
pub(super) fn magic(format: Format) -> Option<&'static [u8]> {
    Some(match format {
        Format::Gzip => GZIP_MAGIC,
        Format::Zstd => ZSTD_MAGIC,
        Format::Xz => XZ_MAGIC,
        Format::Bzip2 => BZIP2_MAGIC,
        Format::Lz4 => LZ4_MAGIC,
        Format::Lzip => LZIP_MAGIC,
        Format::Snappy => SNAPPY_MAGIC,
        _ => return None,
    })
}

/// Fails unless a stream may end here, where no member begins.
fn check_end(source: &mut Source, format: Format) -> Result<()> {
    let Some(magic) = magic(format) else { return Ok(()) };
    // A byte at a time, so that a short line of text on a pipe is not kept waiting.
    let mut agreeing = 0;
    while agreeing < magic.len() && source.peek(agreeing + 1)? == &magic[..=agreeing] {
        agreeing += 1;
    }
    let (is_first, is_all) = (source.position() == 0, source.at_hand().len() == agreeing);
    if is_all && (is_first || agreeing > 0) {
        Err(truncated(format))
    } else if is_first {
        Err(Error::damaged(format_args!("not in {format} format")))
    } else {
        Ok(())
    }
}
