//! Compresses a stream of text on several threads.

use std::io::{BufWriter, Read, Write};
use std::ops::ControlFlow;

use super::split::Splitter;
use super::{Compressor, Level};
use crate::error::Result;
use crate::format::slp::{self, Version};
use crate::grammar::Block;
use crate::threads::in_order;

/// How to compress. The result does not depend on `threads`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pipeline {
    pub(crate) level: Level,
    /// `None` lets the size suit the text.
    pub(crate) block_size: Option<usize>,
    pub(crate) threads: usize,
}

impl Pipeline {
    /// Writes `text` as one whole `.slp` archive.
    pub(crate) fn write_archive(
        self,
        text: impl Read + Send,
        output: impl Write + Send,
        version: Version,
    ) -> Result<()> {
        let mut writer = slp::Writer::new(BufWriter::new(output), version);
        let encode = |compressor: &mut Compressor, text: &[u8]| match version {
            Version::One => compressor.encode_plain(text, false),
            Version::Two => compressor.encode(text, self.block_size.is_none()),
        };
        let write = |blocks: Vec<_>| blocks.iter().try_for_each(|block| writer.write(block));
        self.for_each_stretch(text, version, encode, write)?;
        writer.finish().map(drop)
    }

    /// Has `accept` take the grammar of each block, in order.
    pub(crate) fn for_each_grammar(
        self,
        text: impl Read + Send,
        accept: impl FnMut(Block) -> Result<()> + Send,
    ) -> Result<()> {
        self.for_each_stretch(
            text,
            Version::One,
            |compressor, text| Ok(compressor.compress(text)),
            accept,
        )
    }

    /// Cuts the text as suits `version`, `prepare`s the stretches on all threads, and has them
    /// `accept`ed in order.
    fn for_each_stretch<T: Send>(
        self,
        text: impl Read + Send,
        version: Version,
        prepare: impl Fn(&mut Compressor, &[u8]) -> Result<T> + Sync,
        mut accept: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let mut outcome = Ok(());
        in_order(
            self.threads,
            Splitter::new(text, self.level, version, self.block_size),
            || Compressor::new(self.level),
            |compressor, text, outlet| {
                // What a block comes to is seldom larger than its text.
                let weight = text.as_ref().map_or(0, |text| text.len());
                let _ = outlet.send(text.and_then(|text| prepare(compressor, &text)), weight);
            },
            |prepared| {
                outcome = prepared.and_then(&mut accept);
                if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        );
        outcome
    }
}
