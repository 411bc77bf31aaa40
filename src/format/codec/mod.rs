//! General-purpose codecs, read as plain streams of text. See `formats/codecs.md`.
//!
//! Each input is a series of members. A [`Codec`] knows how its members begin and decodes them;
//! [`Texts`] feeds it, and delivers whatever was decoded before it reports a fault.

mod buffer;
mod decompressor;
mod lz4;
mod members;
mod zip;

use std::time::Duration;

use bytes::Bytes;

pub(super) use self::{lz4::Lz4, members::Members, zip::Zip};
use super::{Format, Source};
use crate::error::{Error, Result};
use buffer::Buffer;

pub(super) const GZIP_MAGIC: &[u8] = b"\x1f\x8b\x08";
pub(super) const ZSTD_MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";
pub(super) const XZ_MAGIC: &[u8] = b"\xfd7zXZ\0";
pub(super) const BZIP2_MAGIC: &[u8] = b"BZh";
pub(super) use lz4::{LEGACY_MAGIC as LZ4_LEGACY_MAGIC, MAGIC as LZ4_MAGIC};
pub(super) use members::{is_skippable_frame, is_zstd_frame, skip_skippable_frames};
pub(super) use zip::is_zip;

const TRAILING_BYTES: &str = "bytes after the end of the compressed data";

/// What follows a member, or opens the input.
pub(super) enum Boundary {
    Member,
    /// No more text; and what is being left unread, if anything.
    End(Option<&'static str>),
}

/// How a step of decoding ended.
#[derive(PartialEq)]
pub(super) enum Flow {
    Going,
    /// Nothing more can be done with the bytes at hand.
    Starved,
    MemberEnded,
}

pub(super) trait Codec: Send {
    fn open_member(&mut self, source: &mut Source) -> Result<Boundary>;

    /// Decodes some of the bytes at hand into `output`, which has room.
    fn decode(&mut self, source: &mut Source, output: &mut Buffer) -> Result<Flow>;
}

/// The text of a compressed stream, in pieces that are cut anywhere.
pub(super) struct Texts {
    source: Source,
    format: Format,
    codec: Box<dyn Codec>,
    state: State,
}

enum State {
    Between,
    Inside,
    Failed(Error),
    Ended(Option<&'static str>),
}

impl Texts {
    pub(super) fn new(source: Source, format: Format, codec: impl Codec + 'static) -> Self {
        Self { source, format, codec: Box::new(codec), state: State::Between }
    }

    pub(super) fn position(&self) -> u64 {
        self.source.position()
    }

    pub(super) fn left_out(&self) -> Option<&'static str> {
        match self.state {
            State::Ended(left_out) => left_out,
            _ => None,
        }
    }

    pub(super) fn next_text(&mut self) -> Result<Option<Bytes>> {
        if matches!(self.state, State::Between | State::Inside) {
            let mut output = Buffer::new();
            if let Err(fault) = self.fill(&mut output) {
                self.state = State::Failed(fault);
            }
            if !output.text().is_empty() {
                return Ok(Some(output.into_bytes()));
            }
        }
        match std::mem::replace(&mut self.state, State::Ended(None)) {
            State::Failed(fault) => Err(fault),
            state => {
                self.state = state;
                Ok(None)
            }
        }
    }

    /// Decodes until `output` is full, the stream ends, or text would be kept waiting on a pipe.
    fn fill(&mut self, output: &mut Buffer) -> Result<()> {
        let would_delay = |source: &Source, output: &Buffer| {
            !output.text().is_empty() && !source.arrives_within(Duration::ZERO)
        };
        while !output.room().is_empty() {
            if matches!(self.state, State::Between) {
                if self.source.at_hand().is_empty() && would_delay(&self.source, output) {
                    break;
                }
                if let Boundary::End(left_out) = self.codec.open_member(&mut self.source)? {
                    self.state = State::Ended(left_out);
                    break;
                }
                self.state = State::Inside;
            }
            match self.codec.decode(&mut self.source, output)? {
                Flow::Going => {}
                Flow::MemberEnded => self.state = State::Between,
                Flow::Starved if would_delay(&self.source, output) => break,
                Flow::Starved => {
                    let had = self.source.at_hand().len();
                    if self.source.fill(had + 1)?.len() == had {
                        return Err(truncated(self.format));
                    }
                }
            }
        }
        Ok(())
    }
}

fn damaged(format: Format, cause: impl std::fmt::Display) -> Error {
    Error::damaged(format_args!("damaged {format} data: {cause}"))
}

fn truncated(format: Format) -> Error {
    Error::damaged(format_args!("unexpected end of file: the {format} data is truncated"))
}

/// The next `N` bytes of a header or trailer.
fn take_array<const N: usize>(source: &mut Source, format: Format) -> Result<[u8; N]> {
    source.take(N)?[..].try_into().map_err(|_| truncated(format))
}

fn skip_exactly(source: &mut Source, count: u64, format: Format) -> Result<()> {
    if source.skip(count)? == count { Ok(()) } else { Err(truncated(format)) }
}

/// Decides what it means that no member begins here, given what one would begin with.
fn end_of_members(source: &mut Source, format: Format, magic: &[u8]) -> Result<Boundary> {
    let is_first = source.position() == 0;
    let rest = source.peek(magic.len())?;
    if rest.is_empty() && !is_first {
        Ok(Boundary::End(None))
    } else if magic.starts_with(rest) {
        Err(truncated(format))
    } else if is_first {
        Err(Error::damaged(format_args!("not in {format} format")))
    } else {
        Ok(Boundary::End(Some(TRAILING_BYTES)))
    }
}
