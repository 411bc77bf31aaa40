//! zstd, as the entropy coder of pages.

use std::cell::RefCell;

use zstd::bulk::{Compressor, Decompressor};
use zstd::zstd_safe::{CParameter, ParamSwitch, Strategy};

use crate::error::{Error, Result};
use crate::format::slp::Packing;
use crate::format::slp::fields::Fields;

thread_local! {
    /// Setting a decoder up takes longer than decoding a page.
    static DECODER: RefCell<Decompressor<'static>> = RefCell::default();
}

/// Reads a string that holds a zstd frame of at most `limit` bytes, in place of `out`'s contents.
pub(super) fn read(input: &mut Fields, limit: usize, out: &mut Vec<u8>) -> Result<()> {
    let frame = input.string()?;
    let declared = zstd::zstd_safe::get_frame_content_size(frame).ok().flatten();
    let Some(len) = declared.filter(|&len| len <= limit as u64) else {
        return Err(Error::damaged("a zstd frame has the wrong size"));
    };
    out.clear();
    out.reserve(len as usize);
    match DECODER.with_borrow_mut(|decoder| decoder.decompress_to_buffer(frame, out)) {
        Ok(written) if written as u64 == len => Ok(()),
        _ => Err(Error::damaged("a zstd frame is invalid")),
    }
}

/// Makes the zstd frames of pages.
pub(crate) struct EntropyCoder {
    packing: Packing,
    with_matches: Compressor<'static>,
    /// Gives up on finding matches at once, which leaves zstd's Huffman coder.
    without_matches: Compressor<'static>,
}

impl EntropyCoder {
    pub(crate) fn new(packing: Packing) -> Result<Self> {
        let mut without_matches = Compressor::new(1)?;
        for parameter in [
            CParameter::Strategy(Strategy::ZSTD_fast),
            CParameter::TargetLength(1 << 17),
            CParameter::LiteralCompressionMode(ParamSwitch::Enable),
        ] {
            without_matches.set_parameter(parameter)?;
        }
        // The higher levels gain next to nothing on pages, and crawl through long runs of one
        // token.
        let with_matches = Compressor::new(if packing == Packing::Dense { 8 } else { 3 })?;
        Ok(Self { packing, with_matches, without_matches })
    }

    /// Whether to pay for a coding of `smaller` bytes in place of a faster one of `faster` bytes.
    pub(crate) fn is_worth(&self, smaller: usize, faster: usize) -> bool {
        smaller + if self.packing == Packing::Dense { 0 } else { smaller / 12 } < faster
    }

    /// Matches take several times as long to decode as Huffman codes, so they must save more.
    pub(super) fn are_matches_worth(&self, with: usize, without: usize) -> bool {
        with + if self.packing == Packing::Dense { 0 } else { with / 3 } < without
    }

    /// Chance matches in random bytes make a frame larger and slower, so both ways are tried.
    pub(super) fn frame(&mut self, bytes: &[u8]) -> Result<Vec<u8>> {
        let (matched, plain) = (self.matched_frame(bytes)?, self.without_matches.compress(bytes)?);
        Ok(if self.are_matches_worth(matched.len(), plain.len()) { matched } else { plain })
    }

    pub(super) fn matched_frame(&mut self, bytes: &[u8]) -> Result<Vec<u8>> {
        Ok(self.with_matches.compress(bytes)?)
    }
}
