//! `slp compress`.

use std::io;
use std::path::{Path, PathBuf};

use super::Failure;
use super::convert::{self, Conversion, Converted, Job};
use super::flags::{CompressFlags, OutputFormat};
use super::input::Input;
use super::output::Output;
use super::text_stream::TextStream;
use crate::compress::Pipeline;
use crate::error::Result;
use crate::format::slp::Version;
use crate::format::{Format, Reader, lzw, maruyama};
use crate::grammar::Builder;

pub(super) fn run(flags: &CompressFlags) -> bool {
    convert::run(flags, &flags.output, &flags.common)
}

impl Conversion for CompressFlags {
    fn open(&self, input: &Input) -> Result<Reader, Failure> {
        let is_raw = self.raw || matches!(input, Input::Stdin);
        input.open(is_raw.then_some(Format::Plain))
    }

    fn default_output(&self, input: &Path, read_as: Format) -> Result<Option<PathBuf>, Failure> {
        let text_name = Format::restored_name(input).filter(|_| read_as != Format::Plain);
        let mut name = text_name.unwrap_or_else(|| input.to_owned()).into_os_string();
        name.push(format!(".{}", self.output_format().suffixes()[0]));
        Ok(Some(name.into()))
    }

    fn output_format(&self) -> Format {
        self.format.into()
    }

    fn convert(&self, reader: Reader, output: &mut Output, job: Job) -> Result<Converted> {
        if self.format == OutputFormat::Rp && reader.format() == Format::Plain {
            maruyama::check_text_len(reader.stored_len().unwrap_or(0))?;
        }
        // The bar stays until the last block is written, well after the text has been read.
        let _bar = job.progress.clone();
        let mut text = TextStream::new(reader, job)?;
        let pipeline = Pipeline {
            level: self.level(),
            block_size: self.block_size,
            threads: self.common.threads(),
        };
        match self.format {
            OutputFormat::Rp => write_one_grammar(pipeline, &mut text, output)?,
            OutputFormat::Lzw => {
                let mut writer = lzw::Writer::new(output);
                io::copy(&mut text, &mut writer)?;
                writer.finish()?;
            }
            OutputFormat::Slp => pipeline.write_archive(&mut text, output, Version::Two)?,
            OutputFormat::Slp1 => pipeline.write_archive(&mut text, output, Version::One)?,
        }
        Ok(text.finish())
    }
}

fn write_one_grammar(pipeline: Pipeline, text: &mut TextStream, output: &mut Output) -> Result<()> {
    let (mut whole, mut text_len) = (Builder::default(), 0);
    pipeline.for_each_grammar(text, |block| {
        text_len += block.text_len();
        maruyama::check_text_len(text_len)?;
        whole.merge_block(&block)
    })?;
    maruyama::write(&whole.finish()?, output)
}
