//! Compresses a stream of text on several threads.

use std::io::{BufWriter, Read, Write};
use std::ops::ControlFlow;

use super::{Compressor, Level, Splitter};
use crate::error::Result;
use crate::format::slp;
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
    ) -> Result<()> {
        let mut writer = slp::Writer::new(BufWriter::new(output));
        let encode = |block| slp::encode_block(&block, self.level.packing());
        self.for_each_block(text, encode, |block| writer.write(&block))?;
        writer.finish().map(drop)
    }

    /// Compresses and `prepare`s blocks on all threads, and has them `accept`ed in order.
    pub(crate) fn for_each_block<T: Send>(
        self,
        text: impl Read + Send,
        prepare: impl Fn(Block) -> Result<T> + Sync,
        mut accept: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let mut outcome = Ok(());
        in_order(
            self.threads,
            Splitter::new(text, self.level, self.block_size),
            || Compressor::new(self.level),
            |compressor, text, outlet| {
                // What a block comes to is seldom larger than its text.
                let weight = text.as_ref().map_or(0, |text| text.len());
                let _ =
                    outlet.send(text.and_then(|text| prepare(compressor.compress(&text))), weight);
            },
            |prepared| {
                outcome = prepared.and_then(&mut accept);
                if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        );
        outcome
    }
}
