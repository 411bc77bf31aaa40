//! One iterator over the text of an input in any format.

use std::path::{Path, PathBuf};

use bytes::Bytes;

use super::codec::{Lz4, Members, Texts, Zip};
use super::slp::{Content, Frame, FrameReader};
use super::{Format, Source, detect, lzw, maruyama, navarro, prezza, sequitur};
use crate::error::Result;
use crate::grammar::{Block, Extent};

/// The most plain text in one block.
const PLAIN_BLOCK: usize = 1 << 20;

/// A stretch of an input, whose costly decoding may be left to another thread or skipped.
pub(crate) enum Part {
    Decoded(Block),
    Frame(Frame),
}

impl Part {
    /// Decodes it as far as a search needs.
    pub(crate) fn open(self) -> Result<Content> {
        match self {
            Self::Decoded(block) => Ok(Content::Block(block)),
            Self::Frame(frame) => frame.open(),
        }
    }

    /// Decodes all of it.
    pub(crate) fn decode(self) -> Result<Block> {
        self.open()?.into_block()
    }

    /// Opens it, and also checks all that an archive says about the text.
    pub(crate) fn verify(self) -> Result<Content> {
        match self {
            Self::Decoded(block) => Ok(Content::Block(block)),
            Self::Frame(frame) => frame.verify(),
        }
    }

    /// Its size, where the format records that outside the part's body.
    pub(crate) fn extent(&self) -> Option<Extent> {
        self.frame().map(Frame::extent)
    }

    /// The archive's frame, which also knows where in the text it lies.
    pub(crate) fn frame(&self) -> Option<&Frame> {
        match self {
            Self::Decoded(_) => None,
            Self::Frame(frame) => Some(frame),
        }
    }
}

/// Yields an input's parts in order. After an error it goes on if the format lets it, or ends.
pub(crate) struct Reader {
    format: Format,
    stored_len: Option<u64>,
    may_block: bool,
    threads: usize,
    ended: bool,
    body: Body,
}

enum Body {
    Plain(Source),
    Slp(Box<FrameReader>),
    /// One grammar, decoded from the whole input at once.
    Whole(Source, fn(&[u8]) -> Result<Block>),
    Maruyama(Source),
    Navarro(Source, PathBuf),
    Lzw(Box<lzw::Blocks>),
    Codec(Texts),
}

impl Reader {
    /// Opens a file in the given format, or else in the one that its content shows.
    pub(crate) fn open(path: &Path, format: Option<Format>) -> Result<Self> {
        Self::new(Source::open(path)?, Some(path), format)
    }

    pub(crate) fn stdin(format: Option<Format>) -> Result<Self> {
        Self::new(Source::stdin()?, None, format)
    }

    pub(crate) fn from_bytes(bytes: Bytes, format: Option<Format>) -> Result<Self> {
        Self::new(Source::from_bytes(bytes), None, format)
    }

    pub(super) fn new(
        mut source: Source,
        path: Option<&Path>,
        format: Option<Format>,
    ) -> Result<Self> {
        let format = match format {
            Some(format) => format,
            None => detect::detect(&mut source, path)?,
        };
        let (mut stored_len, may_block) = (source.stored_len(), source.may_block());
        let body = match format {
            Format::Plain => Body::Plain(source),
            Format::Slp => Body::Slp(Box::new(FrameReader::new(source))),
            Format::Maruyama => Body::Maruyama(source),
            Format::Prezza => Body::Whole(source, prezza::decode),
            Format::SequiturPrinted => Body::Whole(source, sequitur::printed::decode),
            Format::SequiturCoded => Body::Whole(source, sequitur::coded::decode),
            Format::Navarro => {
                let path = navarro::require_paired_name(path)?;
                stored_len = stored_len.map(|len| len + navarro::partner_len(path));
                Body::Navarro(source, path.to_owned())
            }
            Format::Lzw => Body::Lzw(Box::new(lzw::Blocks::new(source)?)),
            Format::Lz4 => Body::Codec(Texts::new(source, format, Lz4::default())),
            Format::Zip => Body::Codec(Texts::new(source, format, Zip::default())),
            Format::Gzip | Format::Zstd | Format::Xz | Format::Lzma | Format::Bzip2 => {
                Body::Codec(Texts::new(source, format, Members::new(format)?))
            }
        };
        Ok(Self { format, stored_len, may_block, threads: 1, ended: false, body })
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    /// Lets the decoding of a single part use more than the calling thread.
    pub(crate) fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The frames that are still to come, if the input is an archive that can be read twice.
    pub(crate) fn frames_ahead(&self) -> Result<Option<FrameReader>> {
        match &self.body {
            Body::Slp(frames) => frames.try_clone(),
            _ => Ok(None),
        }
    }

    /// The size of the input as it is stored, unless it is a stream.
    pub(crate) fn stored_len(&self) -> Option<u64> {
        self.stored_len
    }

    /// Whether the next part can be kept waiting by another program.
    pub(crate) fn may_block(&self) -> bool {
        self.may_block
    }

    /// How many stored bytes have been read.
    pub(crate) fn stored_position(&self) -> u64 {
        match &self.body {
            Body::Plain(source)
            | Body::Maruyama(source)
            | Body::Whole(source, _)
            | Body::Navarro(source, _) => source.position(),
            Body::Codec(texts) => texts.position(),
            Body::Lzw(blocks) => blocks.position(),
            Body::Slp(frames) => frames.stored_position(),
        }
    }

    /// Once the parts have run out: what the input holds besides the text that was delivered.
    pub(crate) fn left_out(&self) -> Option<&'static str> {
        match &self.body {
            Body::Codec(texts) => texts.left_out(),
            _ => None,
        }
    }
}

impl Iterator for Reader {
    type Item = Result<Part>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let block = match &mut self.body {
            Body::Slp(frames) => return Some(frames.next()?.map(Part::Frame)),
            Body::Plain(source) => next_plain(source),
            Body::Whole(source, decode) => {
                self.ended = true;
                source.take_rest().and_then(|file| decode(&file)).map(Some)
            }
            Body::Maruyama(source) => {
                self.ended = true;
                source.take_rest().and_then(|file| maruyama::decode(&file, self.threads)).map(Some)
            }
            Body::Navarro(source, path) => {
                self.ended = true;
                navarro::read(source, path).map(Some)
            }
            Body::Lzw(blocks) => blocks.next_block(),
            Body::Codec(texts) => texts.next_text().map(|text| text.map(Block::Text)),
        };
        self.ended |= !matches!(block, Ok(Some(_)));
        block.transpose().map(|block| block.map(Part::Decoded))
    }
}

/// Whatever text is at hand, so that a pipe's is passed on as it arrives.
fn next_plain(source: &mut Source) -> Result<Option<Block>> {
    let len = source.fill(1)?.len().min(PLAIN_BLOCK);
    Ok((len > 0).then_some(Block::Text(source.take(len)?)))
}
