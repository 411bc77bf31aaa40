//! `slp compress`.

use std::io::{self, BufWriter};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::Failure;
use super::convert::{self, Conversion, Converted, Job, restored_name};
use super::flags::CompressFlags;
use super::input::Input;
use super::output::Output;
use super::text_stream::TextStream;
use crate::compress::{Compressor, Joiner, Splitter};
use crate::error::Result;
use crate::format::{Format, Reader, lzw, maruyama, slp};
use crate::grammar::Block;
use crate::search::in_order;

pub(super) fn run(flags: &CompressFlags) -> bool {
    convert::run(flags, &flags.output, &flags.common)
}

impl Conversion for CompressFlags {
    fn open(&self, input: &Input) -> Result<Reader, Failure> {
        let is_raw = self.raw || matches!(input, Input::Stdin);
        input.open(is_raw.then_some(Format::Plain))
    }

    fn default_output(&self, input: &Path, read_as: Format) -> Result<Option<PathBuf>, Failure> {
        let text_name = restored_name(input).filter(|_| read_as != Format::Plain);
        let mut name = text_name.unwrap_or_else(|| input.to_owned()).into_os_string();
        name.push(format!(".{}", self.format.suffixes()[0]));
        Ok(Some(name.into()))
    }

    fn output_format(&self) -> Format {
        self.format
    }

    fn convert(&self, reader: Reader, output: &mut Output, job: Job) -> Result<Converted> {
        if self.format == Format::Maruyama && reader.format() == Format::Plain {
            maruyama::check_text_len(reader.stored_len().unwrap_or(0))?;
        }
        // The bar stays until the last block is written, well after the text has been read.
        let _bar = job.progress.clone();
        let mut text = TextStream::new(reader, job)?;
        match self.format {
            Format::Maruyama => self.write_one_grammar(&mut text, output)?,
            Format::Lzw => {
                let mut writer = lzw::Writer::new(output);
                io::copy(&mut text, &mut writer)?;
                writer.finish()?;
            }
            _ => self.write_archive(&mut text, output)?,
        }
        Ok(text.finish())
    }
}

impl CompressFlags {
    fn write_archive(&self, text: &mut TextStream, output: &mut Output) -> Result<()> {
        let packing = self.level().packing();
        let mut writer = slp::Writer::new(BufWriter::new(output));
        let encode = |block| slp::encode_block(&block, packing);
        self.for_each_block(text, encode, |block| writer.write(&block))?;
        writer.finish().map(drop)
    }

    fn write_one_grammar(&self, text: &mut TextStream, output: &mut Output) -> Result<()> {
        let (mut joiner, mut text_len) = (Joiner::default(), 0);
        self.for_each_block(text, Ok, |block| {
            text_len += block.text_len();
            maruyama::check_text_len(text_len)?;
            joiner.push(&block)
        })?;
        maruyama::write(&joiner.finish()?, output)
    }

    /// Compresses and `prepare`s blocks on all threads, and has them `accept`ed in order.
    fn for_each_block<T: Send>(
        &self,
        text: &mut TextStream,
        prepare: impl Fn(Block) -> Result<T> + Sync,
        mut accept: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let mut outcome = Ok(());
        in_order(
            self.common.threads(),
            Splitter::new(text, self.level(), self.block_size),
            || Compressor::new(self.level()),
            |compressor, text, outlet| {
                // What a block comes to is seldom larger than its text.
                let weight = text.as_ref().map_or(0, Vec::len);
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
