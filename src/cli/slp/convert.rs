//! The steps around compressing or decompressing one input that keep anything from being lost.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::flags::{CommonFlags, OutputFlags};
use super::input::{Input, Original, identity};
use super::output::{Output, STDOUT_NAME, stdout_metadata};
use super::progress::Progress;
use super::{Failure, SLP, for_each, remarks};
use crate::error::Result;
use crate::format::{self, Format, Reader, Remark};
use crate::restore::Restoration;

/// What differs between compressing and decompressing.
pub(super) trait Conversion {
    fn open(&self, input: &Input) -> Result<Reader, Failure>;

    /// The output's path when none is given; `None` for standard output.
    fn default_output(&self, input: &Path, read_as: Format) -> Result<Option<PathBuf>, Failure>;

    fn output_format(&self) -> Format;

    /// An error means that the output is of no use.
    fn convert(&self, reader: Reader, output: &mut Output, job: Job) -> Result<Converted>;
}

/// What a conversion is given besides its two ends.
pub(super) struct Job {
    pub(super) progress: Progress,
    /// To be shown all of the text.
    pub(super) digest: Digest,
}

pub(super) struct Converted {
    pub(super) digest: Digest,
    /// Damage was reported, and the output holds the rest of the text.
    pub(super) is_damaged: bool,
}

/// A checksum of the text, kept only if something will be compared with it.
pub(super) struct Digest(Option<(u64, crc32fast::Hasher)>);

impl Digest {
    fn new(is_wanted: bool) -> Self {
        Self(is_wanted.then(Default::default))
    }

    pub(super) fn update(&mut self, text: &[u8]) {
        if let Some((len, checksum)) = &mut self.0 {
            *len += text.len() as u64;
            checksum.update(text);
        }
    }

    fn finish(self) -> Option<(u64, u32)> {
        self.0.map(|(len, checksum)| (len, checksum.finalize()))
    }
}

/// Converts every input, and tells whether all went well.
pub(super) fn run(conversion: &dyn Conversion, flags: &OutputFlags, common: &CommonFlags) -> bool {
    let inputs = common.inputs();
    let is_joinable = matches!(conversion.output_format(), Format::Slp | Format::Plain);
    if inputs.len() > 1 && flags.output.is_some() {
        SLP.say("-o takes one input; -c joins several");
        return false;
    }
    if inputs.len() > 1 && flags.stdout && !is_joinable {
        SLP.say(format_args!(
            "{} files cannot be joined, so -c takes one input",
            conversion.output_format()
        ));
        return false;
    }
    let mut run = Run { conversion, flags, common, made: HashSet::new() };
    for_each(&inputs, |input| run.convert(input))
}

struct Run<'a> {
    conversion: &'a dyn Conversion,
    flags: &'a OutputFlags,
    common: &'a CommonFlags,
    /// The outputs so far, which not even `-f` replaces: their inputs may be gone.
    made: HashSet<(u64, u64)>,
}

impl Run<'_> {
    fn convert(&mut self, input: &Input) -> Result<(), Failure> {
        // Noted before the input is opened, so that no later change goes unseen.
        let mut originals = match input {
            Input::Stdin => Original::of(input.path()).into_iter().collect(),
            Input::File(path) => vec![Original::of(path)?],
        };
        let reader = self.conversion.open(input)?.with_threads(self.common.threads());
        let remarks = reader.remarks();
        if reader.format() == Format::Navarro {
            originals.push(Original::of(&format::navarro_partner(input.path()))?);
        }
        let mut output = self.create_output(input, reader.format(), &originals)?;

        let wants_removal = self.flags.rm && matches!(input, Input::File(_));
        let is_quiet = self.common.quiet || output.is_terminal();
        let progress = Progress::new(input.name(), reader.stored_len(), is_quiet);
        let job = Job { progress, digest: Digest::new(wants_removal) };
        let converted = self.conversion.convert(reader, &mut output, job).map_err(|error| {
            if output.has_failed() { output.failure(error) } else { input.failure(error) }
        })?;
        let remarks = remarks.list();
        let left_out = remarks.iter().find_map(|remark| remark.left_out());
        if !remarks::tell(input, &remarks, self.common.quiet) || converted.is_damaged {
            if !output.is_empty() {
                self.commit(output, false)?;
            }
            return Err(Failure::Reported);
        }
        if !wants_removal {
            if let Some(left_out) = left_out.filter(|_| !self.common.quiet) {
                SLP.about(input.name(), format_args!("left out: {left_out}"));
            }
            return self.commit(output, false);
        }

        let Some(written) = output.temporary_path() else {
            return Err(input.failure("not removed: the output is not a file"));
        };
        if let Some(left_out) = left_out {
            self.commit(output, false)?;
            return Err(
                input.failure(format_args!("not removed: the output leaves out {left_out}"))
            );
        }
        // It may be what is left of a damaged member, which only the input could still give back.
        if remarks.iter().any(|remark| matches!(remark, Remark::TextAfter(_))) {
            self.commit(output, false)?;
            return Err(
                input.failure("not removed: it has bytes after the end of the compressed data")
            );
        }
        if self.read_back(written, input.name()) != converted.digest.finish() {
            return Err(output.failure("failed verification, and was discarded"));
        }
        self.commit(output, true)?;
        originals.iter().try_for_each(Original::check_removable)?;
        originals.iter().try_for_each(Original::remove)
    }

    fn create_output(
        &self,
        input: &Input,
        read_as: Format,
        originals: &[Original],
    ) -> Result<Output, Failure> {
        let path = match (&self.flags.output, input) {
            (Some(path), _) => Some(path.clone()).filter(|path| path.as_os_str() != "-"),
            (None, Input::File(path)) if !self.flags.stdout => {
                self.conversion.default_output(path, read_as)?
            }
            (None, _) => None,
        };
        let name = path.as_deref().unwrap_or(Path::new(STDOUT_NAME));
        if let Ok(existing) = path.as_ref().map_or_else(stdout_metadata, fs::metadata) {
            if originals.iter().any(|original| original.is_same_file(&existing)) {
                return Err(Failure::about(name, "is the input itself; choose another output"));
            }
            if self.made.contains(&identity(&existing)) {
                return Err(Failure::about(name, "is an earlier input's output"));
            }
        }
        // A pipe's mode and times say nothing about its text.
        let model =
            Some(input.path()).filter(|path| matches!(input, Input::File(_)) || path.is_file());
        let output = path
            .map_or_else(Output::stdout, |path| Output::create(&path, self.flags.force, model))?;
        let is_binary = self.conversion.output_format() != Format::Plain;
        if is_binary && output.is_terminal() && !self.flags.force {
            return Err(
                output.failure("compressed data is not written to a terminal; -f forces it")
            );
        }
        Ok(output)
    }

    /// The digest of the text in a file that we wrote; `None` if it is not sound.
    fn read_back(&self, path: &Path, name: &Path) -> Option<(u64, u32)> {
        let mut reader = Reader::open(path, Some(self.conversion.output_format())).ok()?;
        let progress = Progress::new(name, reader.stored_len(), self.common.quiet);
        let restoration =
            Restoration { threads: self.common.threads(), range: None, verifies: true };
        let mut digest = Digest::new(true);
        let is_sound = restoration.run(&mut reader, &progress, &mut |text| {
            digest.update(text);
            Ok(())
        });
        digest.finish().filter(|_| is_sound.unwrap_or(false))
    }

    fn commit(&mut self, output: Output, is_durable: bool) -> Result<(), Failure> {
        self.made.extend(output.commit(is_durable)?.as_ref().map(identity));
        Ok(())
    }
}
