//! Chooses how a block is kept, and prepares its frame.

use super::fields::{MAX_ZSTD_LEN, pad, put_zstd};
use super::header::{self, Header, Kind, Place, Traits, Version};
use super::lifted::checked_part;
use super::rules::{MAX_SYMBOLS, Sorted};
use super::{body, dense, index};
use crate::bom;
use crate::error::{Error, Result};
use crate::grammar::{Block, Extent, Grammar, Symbol, with_grammar};

/// A grammar may exceed its text by this many bytes and stay a grammar, so that tiny blocks take
/// the same path through a reader as large ones.
const GRAMMAR_ALLOWANCE: usize = 24;

/// Below this, setting up zstd costs a search more than the saved bytes are worth.
const MIN_ZSTD_LEN: usize = 4 << 10;

/// What to favour in laying out a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packing {
    /// Search speed: symbols have a fixed width.
    Plain,
    /// Size: symbols are coded by frequency and recency.
    Dense,
}

/// A frame that lacks only its place in an archive.
pub(crate) struct EncodedBlock {
    pub(super) header: Header,
    pub(super) body: Vec<u8>,
}

impl EncodedBlock {
    pub(super) fn new(kind: Kind, mut body: Vec<u8>, extent: Extent, traits: Traits) -> Self {
        pad(&mut body);
        let of_directory = (kind == Kind::LIFTED).then(|| crc32fast::hash(checked_part(&body)));
        let mask = hide_headers(&mut body);
        let body_checksum = of_directory.unwrap_or_else(|| crc32fast::hash(&body));
        let (version, place, body_len) = (Version::default(), Place::default(), body.len() as u64);
        let header = Header {
            version,
            kind,
            traits,
            mask,
            body_len,
            index_len: 0,
            extent,
            place,
            body_checksum,
        };
        Self { header, body }
    }

    /// Puts an index of `text`, which is the block's, in front of the body. It needs version 2.
    pub(crate) fn add_index(&mut self, text: &[u8]) {
        let index = index::build(text, self.body.len(), self.header.kind == Kind::LIFTED);
        // It is stored without the mask.
        if header::find(&index).is_none() {
            self.header.index_len = index.len() as u64;
            self.body.splice(..0, index);
            self.header.body_len = self.body.len() as u64;
        }
    }

    pub(crate) fn text_len(&self) -> usize {
        self.header.extent.bytes as usize
    }

    /// The length of its body.
    pub(crate) fn len(&self) -> usize {
        self.body.len()
    }
}

/// Masks `body` until it holds nothing that passes for a header. Otherwise a reader looking for
/// the next frame after damage would take the blocks of a stored archive for its own.
fn hide_headers(body: &mut [u8]) -> u8 {
    let mut mask = 0u8;
    while header::find(body).is_some() {
        let Some(next) = mask.checked_add(1) else { break };
        body.iter_mut().for_each(|byte| *byte ^= mask ^ next);
        mask = next;
    }
    mask
}

/// Encodes any valid block. Only a grammar that hardly compresses is ever expanded.
pub(crate) fn encode_block(block: &Block, packing: Packing) -> Result<EncodedBlock> {
    let (extent, traits) = measure(block)?;
    let (kind, body) = with_grammar!(block,
        grammar => grammar_body(grammar, packing)?,
        text => text_body(text, packing)?,
    );
    let poor = block.text_len() / 5 * 2 < body.len() as u64;
    if poor && !matches!(block, Block::Text(_)) {
        let mut text = Vec::new();
        block.try_expand(|piece| {
            text.extend_from_slice(piece);
            Ok(())
        })?;
        let (text_kind, text_body) = text_body(&text, packing)?;
        // A search of even a poor grammar is several times faster than zstd's decoding.
        let margin = match (text_kind, packing) {
            (Kind::ZSTD, Packing::Plain) => text_body.len() / 2,
            (Kind::ZSTD, Packing::Dense) => text_body.len() / 16,
            _ => GRAMMAR_ALLOWANCE,
        };
        if body.len() > (text_body.len() + margin).min(text.len() + GRAMMAR_ALLOWANCE) {
            return Ok(EncodedBlock::new(text_kind, text_body, extent, traits));
        }
    }
    Ok(EncodedBlock::new(kind, body, extent, traits))
}

pub(super) fn grammar_body<S: Symbol>(
    grammar: &Grammar<S>,
    packing: Packing,
) -> Result<(Kind, Vec<u8>)> {
    if grammar.symbol_count() > MAX_SYMBOLS {
        return Err(Error::refused("the grammar has too many rules for one block"));
    }
    let sorted = Sorted::new(grammar);
    let plain = body::encode_plain(&sorted, grammar.text_len());
    if packing == Packing::Dense
        && sorted.sequence.len().max(sorted.symbol_count()) <= dense::MAX_LEN
    {
        let dense = body::encode_dense(&sorted)?;
        if dense.len() < plain.len() {
            return Ok((Kind::DENSE, dense));
        }
    }
    Ok((Kind::PLAIN, plain))
}

fn text_body(text: &[u8], packing: Packing) -> Result<(Kind, Vec<u8>)> {
    if (MIN_ZSTD_LEN..=MAX_ZSTD_LEN).contains(&text.len()) {
        let mut body = Vec::new();
        put_zstd(&mut body, text, 3)?;
        if body.len() < text.len() - text.len() / 32 {
            if packing == Packing::Dense {
                body.clear();
                put_zstd(&mut body, text, 17)?;
            }
            return Ok((Kind::ZSTD, body));
        }
    }
    Ok((Kind::STORED, text.to_vec()))
}

/// All that a header says about a block's text.
pub(super) fn measure(block: &Block) -> Result<(Extent, Traits)> {
    if let Block::Text(text) = block {
        return Ok(measure_text(text));
    }
    let traits = Traits {
        ends_line: block.last_byte() == Some(b'\n'),
        may_start_utf16: block.bytes().next().is_some_and(bom::may_start_utf16),
        first_nul: block.first_nul()?,
    };
    Ok((block.extent(b'\n')?, traits))
}

pub(super) fn measure_text(text: &[u8]) -> (Extent, Traits) {
    let lines = memchr::memchr_iter(b'\n', text).count() as u64;
    let traits = Traits {
        ends_line: text.ends_with(b"\n"),
        may_start_utf16: text.first().copied().is_some_and(bom::may_start_utf16),
        first_nul: memchr::memchr(0, text).map(|at| at as u64),
    };
    (Extent { bytes: text.len() as u64, lines }, traits)
}
