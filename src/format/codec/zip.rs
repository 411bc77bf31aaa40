//! The first member of a zip archive, read from its local header so that pipes work too.

use memchr::memmem;

use super::decompressor::Decompressor;
use super::{
    Boundary, Buffer, Codec, Flow, TRAILING_BYTES, damaged, skip_exactly, take_array, truncated,
};
use crate::error::{Error, Result};
use crate::format::{Format, Source};

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";
const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const DIRECTORY_END: &[u8] = b"PK\x05\x06";
const DIRECTORY_END_64: &[u8] = b"PK\x06\x06";
const DIRECTORY_LOCATOR_64: &[u8] = b"PK\x06\x07";
/// Opens an archive that was to be split but fitted in one piece.
const UNSPLIT_MARK: &[u8] = b"PK00";

const ENCRYPTED: u64 = 1 << 0;
const HAS_DESCRIPTOR: u64 = 1 << 3;
const ZIP64_TAG: u64 = 1;
const SEE_ZIP64: u64 = u32::MAX as u64;

const FURTHER_MEMBERS: &str = "further members of the zip archive";

/// Whether an input begins as a zip archive does. Eight bytes are enough to tell.
pub(in crate::format) fn is_zip(prefix: &[u8]) -> bool {
    prefix.starts_with(DIRECTORY_END) || prefix[split_mark_len(prefix)..].starts_with(LOCAL_HEADER)
}

fn split_mark_len(prefix: &[u8]) -> usize {
    if prefix.starts_with(DESCRIPTOR) || prefix.starts_with(UNSPLIT_MARK) { 4 } else { 0 }
}

/// A little-endian field of any width.
fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

#[derive(Default)]
pub(in crate::format) struct Zip {
    is_open: bool,
    /// `None` for a member that is stored as it is.
    decompressor: Option<Decompressor>,
    has_descriptor: bool,
    is_zip64: bool,
    claimed_crc: u64,
    claimed_len: u64,
    crc: crc32fast::Hasher,
    text_len: u64,
}

impl Zip {
    fn read_local_header(&mut self, source: &mut Source) -> Result<()> {
        let header: [u8; 30] = take_array(source, Format::Zip)?;
        if !header.starts_with(LOCAL_HEADER) {
            return Err(Error::damaged("not in zip format"));
        }
        let flags = number(&header[6..8]);
        if flags & ENCRYPTED != 0 {
            return Err(Error::refused("the zip archive is encrypted"));
        }
        self.has_descriptor = flags & HAS_DESCRIPTOR != 0;
        self.decompressor = match number(&header[8..10]) {
            0 => None,
            8 => Some(Decompressor::raw_deflate()),
            12 => Some(Decompressor::new(Format::Bzip2)?),
            93 => Some(Decompressor::new(Format::Zstd)?),
            95 => Some(Decompressor::new(Format::Xz)?),
            method => {
                return Err(Error::refused(format_args!("zip method {method} is not supported")));
            }
        };
        (self.claimed_crc, self.claimed_len) = (number(&header[14..18]), number(&header[22..26]));
        skip_exactly(source, number(&header[26..28]), Format::Zip)?;
        let extra_len = number(&header[28..30]) as usize;
        let mut extra = &source.take(extra_len)?[..];
        if extra.len() < extra_len {
            return Err(truncated(Format::Zip));
        }
        while let Some((head, rest)) = extra.split_first_chunk::<4>()
            && let Some((field, rest)) = rest.split_at_checked(number(&head[2..]) as usize)
        {
            if number(&head[..2]) == ZIP64_TAG {
                self.is_zip64 = true;
                if self.claimed_len == SEE_ZIP64 {
                    self.claimed_len = number(field.get(..8).unwrap_or_default());
                }
            }
            extra = rest;
        }
        Ok(())
    }

    fn checksum(&self) -> u64 {
        self.crc.clone().finalize().into()
    }

    fn copy_stored(&self, source: &mut Source, output: &mut Buffer) -> Flow {
        let input = source.at_hand();
        let text_len = if self.has_descriptor && self.claimed_len == 0 {
            // A writer that could not seek gave no length. The text ends at its own descriptor.
            let input = &input[..input.len().min(output.room().len() + 16)];
            match memmem::find(input, DESCRIPTOR) {
                Some(0) if input.len() < 12 => 0,
                Some(0) if self.is_described_by(&input[4..]) => return Flow::MemberEnded,
                Some(at) => at.max(1),
                None => input.len().saturating_sub(DESCRIPTOR.len() - 1),
            }
        } else if self.text_len == self.claimed_len {
            return Flow::MemberEnded;
        } else {
            (self.claimed_len - self.text_len).min(input.len() as u64) as usize
        };
        let copied = output.append(&input[..text_len]);
        source.consume(copied);
        if copied == 0 { Flow::Starved } else { Flow::Going }
    }

    fn is_described_by(&self, descriptor: &[u8]) -> bool {
        number(&descriptor[..4]) == self.checksum()
            && number(&descriptor[4..8]) as u32 == self.text_len as u32
    }

    fn verify(&mut self, source: &mut Source) -> Result<()> {
        if self.has_descriptor {
            if source.peek(4)? == DESCRIPTOR {
                source.consume(4);
            }
            self.claimed_crc = number(&take_array::<4>(source, Format::Zip)?);
            // Some writers use 64-bit sizes without announcing them; the next record shows it.
            let is_wide = self.is_zip64 || !source.peek(10)?.ends_with(b"PK");
            self.claimed_len = match is_wide {
                true => number(&take_array::<16>(source, Format::Zip)?[8..]),
                false => number(&take_array::<8>(source, Format::Zip)?[4..]),
            };
        }
        if self.claimed_crc != self.checksum() {
            return Err(damaged(Format::Zip, "the text fails its checksum"));
        }
        if self.claimed_len as u32 != self.text_len as u32 {
            return Err(damaged(Format::Zip, "the text is not as long as its header says"));
        }
        Ok(())
    }
}

/// Walks the records after the first member, to learn whether it was all that the archive held.
fn read_directory(source: &mut Source) -> Result<Option<&'static str>> {
    let mut has_entry = false;
    loop {
        let signature: [u8; 4] = take_array(source, Format::Zip)?;
        let rest_len = match &signature[..] {
            DIRECTORY_ENTRY if !has_entry => {
                has_entry = true;
                let entry: [u8; 42] = take_array(source, Format::Zip)?;
                entry[24..30].chunks(2).map(number).sum()
            }
            LOCAL_HEADER | DIRECTORY_ENTRY => return Ok(Some(FURTHER_MEMBERS)),
            DIRECTORY_END_64 => number(&take_array::<8>(source, Format::Zip)?),
            DIRECTORY_LOCATOR_64 => 16,
            DIRECTORY_END => {
                let comment_len = number(&take_array::<18>(source, Format::Zip)?[16..]);
                skip_exactly(source, comment_len, Format::Zip)?;
                return Ok((!source.peek(1)?.is_empty()).then_some(TRAILING_BYTES));
            }
            _ => return Ok(Some(TRAILING_BYTES)),
        };
        skip_exactly(source, rest_len, Format::Zip)?;
    }
}

impl Codec for Zip {
    fn open_member(&mut self, source: &mut Source) -> Result<Boundary> {
        if self.is_open {
            self.verify(source)?;
        } else if source.peek(4)? != DIRECTORY_END {
            let mark_len = split_mark_len(source.peek(4)?);
            source.consume(mark_len);
            self.read_local_header(source)?;
            self.is_open = true;
            return Ok(Boundary::Member);
        }
        read_directory(source).map(Boundary::End)
    }

    fn decode(&mut self, source: &mut Source, output: &mut Buffer) -> Result<Flow> {
        let start = output.text().len();
        let flow = match &mut self.decompressor {
            Some(decompressor) => decompressor.decode(source, output, Format::Zip)?,
            None => self.copy_stored(source, output),
        };
        let text = &output.text()[start..];
        self.crc.update(text);
        self.text_len += text.len() as u64;
        Ok(flow)
    }
}
