//! One member of a zip archive: its local header, and the decoding and checking of its data.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use bytes::Bytes;

use super::{DescriptorSearch, number};
use crate::error::{Error, Result};
use crate::format::codec::{self, Decompressor, Texts, damaged, take_array, truncated};
use crate::format::container::{End, Heading, Packing};
use crate::format::source::Supply;
use crate::format::{Format, Source};

const ENCRYPTED: u64 = 1 << 0;
const LZMA_HAS_END_MARK: u64 = 1 << 1;
const HAS_DESCRIPTOR: u64 = 1 << 3;
const ZIP64_TAG: u64 = 1;
const SEE_ZIP64: u64 = u32::MAX as u64;
const STORED: u64 = 0;

/// What the archive says of a member's text.
pub(super) struct Claim {
    pub(super) checksum: u64,
    pub(super) len: u64,
}

/// Known by the time that the stored bytes have all been read.
pub(super) type SharedClaim = Arc<OnceLock<Claim>>;

pub(in crate::format::container) struct Entry {
    method: u64,
    flags: u64,
    claim: SharedClaim,
}

/// `source` stands after the header's signature.
pub(super) fn read_local_header(source: &mut Source, claim: SharedClaim) -> Result<Heading> {
    let header: [u8; 26] = take_array(source, Format::Zip)?;
    let (flags, mut method) = (number(&header[2..4]), number(&header[4..6]));
    let (mut stored_len, mut len) = (number(&header[14..18]), number(&header[18..22]));
    let (name_len, extra_len) = (number(&header[22..24]) as usize, number(&header[24..]) as usize);
    let rest = source.take(name_len + extra_len)?;
    if rest.len() < name_len + extra_len {
        return Err(truncated(Format::Zip));
    }
    let (name, extra) = rest.split_at(name_len);
    let zip64 = extra_field(extra, ZIP64_TAG);
    // It has both sizes, or with some writers only those that did not fit.
    let mut wide = zip64.unwrap_or_default().as_chunks::<8>().0.iter().map(|size| number(size));
    if wide.len() > 1 && len != SEE_ZIP64 {
        wide.next();
    }
    for size in [&mut len, &mut stored_len].into_iter().filter(|size| **size == SEE_ZIP64) {
        *size = wide.next().unwrap_or(SEE_ZIP64);
    }

    let end = if flags & HAS_DESCRIPTOR != 0 {
        End::AtDescriptor(DescriptorSearch::new(zip64.is_some(), claim.clone()))
    } else {
        claim.get_or_init(|| Claim { checksum: number(&header[10..14]), len });
        method = if stored_len == 0 { STORED } else { method };
        End::After(stored_len)
    };
    let packing = match name.ends_with(b"/") && len == 0 {
        true => Packing::NoFile,
        false => Packing::Zip(Entry { method, flags, claim }),
    };
    Ok(Heading { name: name.to_vec(), end, packing })
}

fn extra_field(mut extra: &[u8], tag: u64) -> Option<&[u8]> {
    loop {
        let (head, rest) = extra.split_first_chunk::<4>()?;
        let (field, rest) = rest.split_at_checked(number(&head[2..]) as usize)?;
        if number(&head[..2]) == tag {
            return Some(field);
        }
        extra = rest;
    }
}

impl Entry {
    /// The member's own bytes. A wrong checksum is a fault after the last of them.
    pub(in crate::format::container) fn decode(self, mut stored: Source) -> Result<Source> {
        if self.flags & ENCRYPTED != 0 {
            return Err(Error::refused("the zip archive's member is encrypted"));
        }
        let decompressor = match self.method {
            STORED => None,
            8 => Some(Decompressor::raw_deflate()),
            9 => Some(Decompressor::deflate64()),
            12 => Some(Decompressor::new(Format::Bzip2)?),
            14 => Some(self.lzma(&mut stored)?),
            20 | 93 => Some(Decompressor::new(Format::Zstd)?),
            95 => Some(Decompressor::new(Format::Xz)?),
            method => {
                return Err(Error::refused(format_args!("zip method {method} is not supported")));
            }
        };
        let (len, may_block) = (self.claim.get().map(|claim| claim.len), stored.may_block());
        let decoding = Decoding {
            stored,
            texts: decompressor.map(|decompressor| codec::single(Format::Zip, decompressor)),
            claim: self.claim,
            checksum: crc32fast::Hasher::new(),
            len: 0,
        };
        Ok(Source::from_supply(decoding, len, may_block))
    }

    /// The data begins with a version, a length, and the first five bytes of a `.lzma` file.
    fn lzma(&self, stored: &mut Source) -> Result<Decompressor> {
        let start: [u8; 9] = take_array(stored, Format::Zip)?;
        let claim = self.claim.get().filter(|_| self.flags & LZMA_HAS_END_MARK == 0);
        let len = claim.map_or(u64::MAX, |claim| claim.len);
        Decompressor::after_header(Format::Lzma, &[&start[4..], &len.to_le_bytes()].concat())
    }
}

struct Decoding {
    stored: Source,
    /// `None` for a member that is stored as it is.
    texts: Option<Box<dyn Texts>>,
    claim: SharedClaim,
    checksum: crc32fast::Hasher,
    len: u64,
}

impl Decoding {
    fn next_text(&mut self) -> Result<Bytes> {
        let Some(texts) = &mut self.texts else { return self.stored.take_some(usize::MAX) };
        while let Some(text) = texts.next_text(&mut self.stored)? {
            if !text.is_empty() {
                return Ok(text);
            }
        }
        self.stored.skip(u64::MAX).map(|_| Bytes::new())
    }

    fn verify(&self) -> Result<()> {
        let claim = self.claim.get().ok_or_else(|| truncated(Format::Zip))?;
        if claim.checksum != u64::from(self.checksum.clone().finalize()) {
            Err(damaged(Format::Zip, "the text fails its checksum"))
        } else if claim.len as u32 != self.len as u32 {
            Err(damaged(Format::Zip, "the text is not as long as its header says"))
        } else {
            Ok(())
        }
    }
}

impl Supply for Decoding {
    fn next_piece(&mut self) -> Result<Bytes> {
        let text = self.next_text()?;
        self.checksum.update(&text);
        self.len += text.len() as u64;
        if text.is_empty() {
            self.verify()?;
        }
        Ok(text)
    }

    fn arrives_within(&self, patience: Duration) -> bool {
        !self.stored.at_hand().is_empty() || self.stored.arrives_within(patience)
    }
}
