//! `slp decompress`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::Failure;
use super::convert::{self, Conversion, Converted, Job};
use super::flags::DecompressFlags;
use super::input::Input;
use super::output::Output;
use crate::error::Result;
use crate::format::{Format, Reader};
use crate::restore::{Range, Restoration};

pub(super) fn run(flags: &DecompressFlags) -> bool {
    convert::run(flags, &flags.output, &flags.read.common)
}

impl DecompressFlags {
    fn range(&self) -> Option<Range> {
        self.lines.map(Range::Lines).or(self.bytes.map(Range::Bytes))
    }
}

impl Conversion for DecompressFlags {
    fn open(&self, input: &Input) -> Result<Reader, Failure> {
        match self.output.force {
            true => input.open(self.read.format),
            false => input.open_compressed(self.read.format),
        }
    }

    fn default_output(&self, input: &Path, read_as: Format) -> Result<Option<PathBuf>, Failure> {
        // Part of a text must not pass for the whole by taking its name.
        if self.range().is_some() {
            return Ok(None);
        }
        let cause = match Format::restored_name(input) {
            _ if read_as == Format::Plain => "not in a compressed format; -c or -o copies it",
            None => "has no known suffix to drop; name the output with -o, or use -c",
            path => return Ok(path),
        };
        Err(Failure::about(input, cause))
    }

    fn output_format(&self) -> Format {
        Format::Plain
    }

    fn convert(&self, mut reader: Reader, output: &mut Output, job: Job) -> Result<Converted> {
        let Job { progress, mut digest } = job;
        let threads = self.read.common.threads();
        let restoration = Restoration { threads, range: self.range(), verifies: false };
        let is_sound = restoration.run(&mut reader, &progress, &mut |text| {
            digest.update(text);
            output.write_all(text)
        })?;
        Ok(Converted { digest, is_damaged: !is_sound })
    }
}
