//! The header in front of every frame.

use super::fields::{Fields, pad, put_number};
use super::index;
use crate::error::{Error, Result};
use crate::grammar::{Extent, too_long};

/// The first bytes of every frame, and so of every archive.
pub(crate) const MAGIC: [u8; 4] = *b"\x89SLP";

/// A version of the format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    One = 1,
    /// Adds lifted blocks.
    #[default]
    Two = 2,
}

/// A header states its length in one byte.
pub(crate) const MAX_HEADER_LEN: usize = u8::MAX as usize;

const VERSION_AT: usize = 4;
const LEN_AT: usize = 5;

const ENDS_LINE: u8 = 1;
const HAS_NUL: u8 = 2;
const MAY_START_UTF16: u8 = 4;
/// From version 2 on.
const HAS_INDEX: u8 = 0x10;
/// Flags that change the meaning of a frame. The other unknown ones are ignored.
const FLAGS_TO_REFUSE: u8 = 0xf0;

/// What a frame's body holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kind(pub(super) u8);

impl Kind {
    pub(super) const END: Self = Self(0);
    pub(super) const STORED: Self = Self(1);
    pub(super) const ZSTD: Self = Self(2);
    pub(super) const PLAIN: Self = Self(3);
    pub(super) const DENSE: Self = Self(4);
    pub(super) const LIFTED: Self = Self(5);

    pub(super) fn is_optional(self) -> bool {
        self.0 >= 0x80
    }
}

/// The sum of two extents that come from a file.
pub(super) fn checked_sum(first: Extent, second: Extent) -> Result<Extent> {
    match (first.bytes.checked_add(second.bytes), first.lines.checked_add(second.lines)) {
        (Some(bytes), Some(lines)) => Ok(Extent { bytes, lines }),
        _ => Err(too_long()),
    }
}

/// What a search must know of a block's text without reading its body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Traits {
    /// The last byte is a newline.
    pub(crate) ends_line: bool,
    /// The first byte is that of a UTF-16 byte-order mark.
    pub(crate) may_start_utf16: bool,
    pub(crate) first_nul: Option<u64>,
}

/// What comes before a frame in its archive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) frames: u64,
    pub(super) text: Extent,
}

impl Place {
    pub(super) fn after(self, extent: Extent) -> Result<Self> {
        Ok(Self { frames: self.frames.saturating_add(1), text: checked_sum(self.text, extent)? })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header {
    pub(super) version: Version,
    pub(super) kind: Kind,
    pub(super) traits: Traits,
    /// Every byte of the body after the index is stored XORed with this.
    pub(super) mask: u8,
    pub(super) body_len: u64,
    /// So many of the body's first bytes are the block's index.
    pub(super) index_len: u64,
    pub(super) extent: Extent,
    pub(super) place: Place,
    pub(super) body_checksum: u32,
}

/// Which block of an input something comes from, for messages.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    /// The frames before it in its archive.
    pub(super) frames: u64,
    /// Where its header lies in the input.
    pub(super) offset: u64,
}

impl Origin {
    pub(super) fn fault(self, cause: impl std::fmt::Display) -> Error {
        let number = self.frames.saturating_add(1);
        Error::damaged(format!("block {number} at byte {}: {cause}", self.offset))
    }

    pub(super) fn check(self, bytes: &[u8], checksum: u32) -> Result<()> {
        match crc32fast::hash(bytes) == checksum {
            true => Ok(()),
            false => Err(self.fault("damaged: its checksum does not match")),
        }
    }
}

/// Whether `bytes` start with a whole header whose checksum holds, of whatever version.
pub(crate) fn starts_archive(bytes: &[u8]) -> bool {
    sound_header(bytes).is_some()
}

/// The header at the start of `bytes`, if it is whole and its checksum holds.
pub(super) fn sound_header(bytes: &[u8]) -> Option<&[u8]> {
    let header = bytes.get(..usize::from(*bytes.get(LEN_AT)?))?;
    let (covered, checksum) = header.split_last_chunk()?;
    let sound = covered.starts_with(&MAGIC)
        && covered.len() > LEN_AT
        && crc32fast::hash(covered) == u32::from_le_bytes(*checksum);
    sound.then_some(header)
}

/// Where the first sound header in `bytes` starts.
pub(super) fn find(bytes: &[u8]) -> Option<usize> {
    memchr::memmem::find_iter(bytes, &MAGIC).find(|&at| starts_archive(&bytes[at..]))
}

/// Whether `bytes`, the last of the input, could be the first part of a header.
pub(super) fn is_cut_header(bytes: &[u8]) -> bool {
    bytes.iter().zip(MAGIC).all(|(&byte, magic)| byte == magic)
        && bytes.get(LEN_AT).is_none_or(|&len| bytes.len() < len.into())
}

impl Header {
    /// Reads what [`sound_header`] returned.
    pub(super) fn parse(header: &[u8]) -> Result<Self> {
        let newer = |what| Error::refused(format!("{what} needs a newer version of this program"));
        let version = match header[VERSION_AT] {
            1 => Version::One,
            2 => Version::Two,
            other => return Err(newer(format!("version {other} of the .slp format"))),
        };
        let malformed = || Error::damaged("a block header is malformed");
        let (fields, &body_checksum) = header[..header.len() - 4]
            .get(LEN_AT + 1..)
            .and_then(<[u8]>::split_last_chunk)
            .ok_or_else(malformed)?;
        let (&[kind, flags, mask], numbers) = fields.split_first_chunk().ok_or_else(malformed)?;
        let has_index = flags & HAS_INDEX != 0 && version >= Version::Two;
        if flags & FLAGS_TO_REFUSE != if has_index { HAS_INDEX } else { 0 } {
            return Err(newer(format!("a block with the flags {flags:#04x}")));
        }
        let mut numbers = Fields::new(numbers);
        let mut number = || numbers.number().map_err(|_| malformed());
        let header = Self {
            version,
            kind: Kind(kind),
            mask,
            body_len: number()?,
            extent: Extent { bytes: number()?, lines: number()? },
            place: Place { frames: number()?, text: Extent { bytes: number()?, lines: number()? } },
            traits: Traits {
                ends_line: flags & ENDS_LINE != 0,
                may_start_utf16: flags & MAY_START_UTF16 != 0,
                first_nul: (flags & HAS_NUL != 0).then(&mut number).transpose()?,
            },
            index_len: if has_index { number()? } else { 0 },
            body_checksum: u32::from_le_bytes(body_checksum),
        };
        let Self { kind, extent, place, traits, .. } = header;
        let holds_text = kind != Kind::END && !kind.is_optional();
        let consistent = extent.lines <= extent.bytes
            && place.text.lines <= place.text.bytes
            && (holds_text || extent.bytes == 0)
            && traits.first_nul.is_none_or(|offset| offset < extent.bytes)
            && header.index_len <= header.body_len
            && header.index_len.is_multiple_of(2)
            && (!has_index || holds_text && extent.bytes <= index::MAX_TEXT_LEN)
            && (!traits.ends_line || extent.lines > 0);
        if consistent { Ok(header) } else { Err(malformed()) }
    }

    pub(super) fn is_lifted(self) -> bool {
        self.kind == Kind::LIFTED && self.version >= Version::Two
    }

    pub(super) fn to_bytes(self) -> Vec<u8> {
        let Self { version, kind, traits, mask, body_len, index_len, extent, place, body_checksum } =
            self;
        let mut out = MAGIC.to_vec();
        let flag = |is_set, flag| if is_set { flag } else { 0 };
        let flags = flag(traits.ends_line, ENDS_LINE)
            | flag(traits.first_nul.is_some(), HAS_NUL)
            | flag(traits.may_start_utf16, MAY_START_UTF16)
            | flag(index_len > 0, HAS_INDEX);
        out.extend([version as u8, 0, kind.0, flags, mask]);
        let Place { frames, text } = place;
        let numbers = [body_len, extent.bytes, extent.lines, frames, text.bytes, text.lines];
        for number in
            numbers.into_iter().chain(traits.first_nul).chain((index_len > 0).then_some(index_len))
        {
            put_number(&mut out, number);
        }
        pad(&mut out);
        out.extend(body_checksum.to_le_bytes());
        out[LEN_AT] = (out.len() + 4) as u8;
        out.extend(crc32fast::hash(&out).to_le_bytes());
        out
    }
}
