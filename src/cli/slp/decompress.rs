//! `slp decompress`.

use std::io::{self, Write};
use std::iter;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::Failure;
use super::convert::{self, Conversion, Converted, Job, restored_name};
use super::flags::DecompressFlags;
use super::input::Input;
use super::output::Output;
use super::progress::Progress;
use super::range::Range;
use crate::error::Result;
use crate::format::{Format, Part, Reader};
use crate::grammar::Extent;
use crate::in_order::in_order;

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
        let cause = match restored_name(input) {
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
        Ok(Converted { digest, left_out: reader.left_out(), is_damaged: !is_sound })
    }
}

/// How to turn parts back into text.
pub(super) struct Restoration {
    pub(super) threads: usize,
    pub(super) range: Option<Range>,
    /// Whether to check, besides the checksums, all that an archive says about its text.
    pub(super) verifies: bool,
}

impl Restoration {
    /// Writes all the text that can be had, reports any damage, and tells whether there was none.
    pub(super) fn run(
        &self,
        reader: &mut Reader,
        progress: &Progress,
        write: &mut (dyn FnMut(&[u8]) -> io::Result<()> + Send),
    ) -> io::Result<bool> {
        // The buffer that was written last is filled next, while it is still in cache.
        let spares = Mutex::new(Vec::<Vec<u8>>::new());
        let spares = || spares.lock().unwrap_or_else(PoisonError::into_inner);
        let mut outcome = Ok(true);
        in_order(
            self.threads,
            self.needed_parts(reader, progress),
            || (),
            |(), part, outlet| {
                let emit = |text: &[u8]| {
                    let mut buffer = spares().pop().unwrap_or_default();
                    buffer.clear();
                    buffer.extend_from_slice(text);
                    let weight = buffer.capacity();
                    outlet.send(Ok(buffer), weight)
                };
                if let Err(fault) = part.and_then(|(part, start)| self.expand(part, start, emit)) {
                    let _ = outlet.send(Err(fault), 0);
                }
            },
            |text: Result<Vec<u8>>| {
                match text.map(|text| (write(&text), text)) {
                    Ok((Ok(()), buffer)) => spares().push(buffer),
                    Ok((Err(error), _)) => outcome = Err(error),
                    Err(fault) => {
                        progress.report(fault);
                        outcome = Ok(false);
                    }
                }
                if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        );
        outcome
    }

    /// The parts that hold some of the range, each with the text before it.
    fn needed_parts(
        &self,
        reader: &mut Reader,
        progress: &Progress,
    ) -> impl Iterator<Item = Result<(Part, Extent)>> + Send {
        let (range, mut end) = (self.range, Extent::default());
        iter::from_fn(move || {
            while range.is_none_or(|range| !range.ends_by(end)) {
                let part = reader.next()?;
                progress.reach(reader.stored_position());
                let (Some(range), Ok(found)) = (range, &part) else {
                    return Some(part.map(|part| (part, end)));
                };
                let (start, extent) = match found {
                    Part::Frame(frame) => (frame.start(), Ok(frame.extent())),
                    Part::Decoded(block) => (end, block.extent(b'\n')),
                };
                match extent {
                    Ok(extent) => end = start + extent,
                    Err(fault) => return Some(Err(fault)),
                }
                if range.starts_before(end, found) && !range.ends_by(start) {
                    return Some(part.map(|part| (part, start)));
                }
            }
            None
        })
    }

    fn expand(
        &self,
        part: Part,
        start: Extent,
        emit: impl FnMut(&[u8]) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let block = if self.verifies { part.verify()? } else { part.decode()? };
        match self.range {
            Some(range) => range.cut(&block, start)?.expand(emit),
            None => block.expand(emit),
        }
    }
}
