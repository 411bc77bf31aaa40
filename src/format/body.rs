//! Hands an input to the reader of its format, and what follows a stream to the reader of that.

use std::path::{Path, PathBuf};

use super::codec::{self, Texts};
use super::container::JoinedZip;
use super::maruyama::UnreadTrees;
use super::sequel::{self, Sequel};
use super::slp::FrameReader;
use super::{Format, Part, Remarks, Source};
use super::{detect, lzw, maruyama, navarro, plain, prezza, sequitur};
use crate::error::Result;
use crate::grammar::Block;

/// How the parts are to be made.
#[derive(Clone, Copy)]
pub(super) struct Options {
    pub(super) threads: usize,
    /// `None` unless they are for a search.
    pub(super) search: Option<SearchNeeds>,
}

/// What a search needs of the parts. It sees the members of a zip archive as one text.
#[derive(Clone, Copy)]
pub(crate) struct SearchNeeds {
    /// What ends a line, and so each member that another follows.
    pub(crate) terminator: u8,
    /// Whether a member that is marked as UTF-16 is to be UTF-8.
    pub(crate) decodes_utf16: bool,
    /// It counts to the end, and has no need to find the first NUL.
    pub(crate) counts_all: bool,
}

/// The stretch of an input that is being read.
pub(super) enum Body {
    Plain(Source),
    Slp(Box<FrameReader>),
    /// One grammar, decoded from the whole input at once.
    Whole(Source, Format),
    Navarro(Source, PathBuf),
    Lzw(Box<lzw::Blocks>),
    /// The decoder is made when the options are known.
    Codec(Source, Format, Option<Box<dyn Texts>>),
    Zip(Box<JoinedZip>),
    /// Bytes between streams. If they are not text, they are passed over.
    Between {
        source: Source,
        is_text: bool,
    },
    /// With the stored position.
    Ended(u64),
}

impl Body {
    pub(super) fn new(source: Source, format: Format, path: Option<&Path>) -> Result<Self> {
        Ok(match format {
            Format::Plain => Self::Plain(source),
            Format::Slp => Self::Slp(Box::new(FrameReader::new(source))),
            Format::Navarro => Self::Navarro(source, navarro::require_paired_name(path)?.into()),
            Format::Lzw => Self::Lzw(Box::new(lzw::Blocks::new(source)?)),
            Format::Zip => Self::Zip(Box::new(JoinedZip::new(source))),
            _ if format.is_stream() => Self::Codec(source, format, None),
            _ => Self::Whole(source, format),
        })
    }

    /// How many stored bytes have been read.
    pub(super) fn position(&self) -> u64 {
        match self {
            Self::Plain(source)
            | Self::Whole(source, _)
            | Self::Navarro(source, _)
            | Self::Codec(source, ..)
            | Self::Between { source, .. } => source.position(),
            Self::Slp(frames) => frames.stored_position(),
            Self::Lzw(blocks) => blocks.position(),
            Self::Zip(members) => members.position(),
            Self::Ended(position) => *position,
        }
    }

    /// After an error it goes on if the format lets it, or ends.
    pub(super) fn next_part(
        &mut self,
        options: Options,
        remarks: &Remarks,
    ) -> Result<Option<Part>> {
        loop {
            let part = match self {
                Self::Ended(_) => return Ok(None),
                Self::Slp(frames) => return Ok(frames.next().transpose()?.map(Part::Frame)),
                Self::Zip(members) => {
                    let text = members.next_text(options.search, remarks)?;
                    Ok(text.map(|text| Part::Decoded(Block::Text(text))))
                }
                _ => self.next_part_or_last_fault(options),
            };
            match part {
                Ok(Some(Part::Decoded(Block::Text(text)))) if text.is_empty() => {}
                Ok(Some(part)) => return Ok(Some(part)),
                Ok(None) => self.go_on(remarks)?,
                Err(fault) => {
                    self.end();
                    return Err(fault);
                }
            }
        }
    }

    fn end(&mut self) -> Self {
        std::mem::replace(self, Self::Ended(self.position()))
    }

    fn next_part_or_last_fault(&mut self, options: Options) -> Result<Option<Part>> {
        let block = match self {
            Self::Plain(source) if options.search.is_some() => {
                return plain::next_part_to_search(source);
            }
            Self::Plain(source) => return plain::next_part(source),
            Self::Whole(source, Format::Maruyama)
                if options.search.is_some_and(|it| it.counts_all) =>
            {
                let trees = UnreadTrees { file: source.take_rest()?, threads: options.threads };
                self.end();
                return Ok(Some(Part::Trees(trees)));
            }
            Self::Whole(source, format) => {
                let block = decode_whole(&source.take_rest()?, *format, options.threads)?;
                self.end();
                Some(block)
            }
            Self::Navarro(source, path) => {
                let block = navarro::read(source, path)?;
                self.end();
                Some(block)
            }
            Self::Lzw(blocks) => blocks.next_block()?,
            Self::Codec(source, format, texts) => {
                let texts = match texts {
                    Some(texts) => texts,
                    None => texts.insert(codec::texts(*format, source, options.threads)?),
                };
                texts.next_text(source)?.map(Block::Text)
            }
            Self::Between { source, is_text } => match source.skip_hole(u64::MAX) {
                hole @ 1.. if *is_text => Some(plain::zeros(hole)?),
                _ => sequel::next_piece(source)?
                    .map(|piece| Block::Text(if *is_text { piece } else { piece.slice(..0) })),
            },
            Self::Slp(_) | Self::Zip(_) | Self::Ended(_) => None,
        };
        Ok(block.map(Part::Decoded))
    }

    /// Moves on to what follows a body that has no more parts.
    fn go_on(&mut self, remarks: &Remarks) -> Result<()> {
        let (mut source, format) = match self.end() {
            Self::Codec(source, format, _) => (source, format),
            Self::Zip(members) => match members.into_rest() {
                Some(source) => (source, Format::Zip),
                None => return Ok(()),
            },
            Self::Between { source, .. }
                if let Some(format) = detect::embedded_format(source.at_hand()) =>
            {
                *self = Self::new(source, format, None)?;
                return Ok(());
            }
            _ => return Ok(()),
        };
        let (sequel, fault) = sequel::examine(&mut source, format, remarks)?;
        *self = match sequel {
            Sequel::Nothing => Self::Ended(source.position()),
            Sequel::Compressed(format) => Self::new(source, format, None)?,
            Sequel::Plain => Self::Between { source, is_text: true },
            Sequel::Wreck => Self::Between { source, is_text: false },
        };
        fault.map_or(Ok(()), Err)
    }
}

fn decode_whole(file: &[u8], format: Format, threads: usize) -> Result<Block> {
    match format {
        Format::Maruyama => maruyama::decode(file, threads),
        Format::Prezza => prezza::decode(file),
        Format::SequiturPrinted => sequitur::printed::decode(file),
        _ => sequitur::coded::decode(file),
    }
}
