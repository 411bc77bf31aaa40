//! Where one input's result goes.

use std::fmt::Display;
use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::Failure;
use super::input::identity;
use crate::cli::output_file::OutputFile;
use crate::error::Error;
use crate::system;

pub(super) const STDOUT_NAME: &str = "(standard output)";

pub(super) struct Output {
    name: PathBuf,
    sink: Sink,
    written: u64,
    has_failed: bool,
}

enum Sink {
    /// Standard output, a device or a FIFO: written as it is, and never replaced.
    Stream(File),
    File(Box<OutputFile>),
}

impl Output {
    pub(super) fn stdout() -> Result<Self, Failure> {
        Self::new(Path::new(STDOUT_NAME), system::duplicate(io::stdout()).map(Sink::Stream))
    }

    /// A new file gets the permissions and times of `model`.
    pub(super) fn create(
        path: &Path,
        may_replace: bool,
        model: Option<&Path>,
    ) -> Result<Self, Failure> {
        let sink = match fs::metadata(path) {
            Ok(existing) if path.is_symlink() && is_stdout(&existing) => return Self::stdout(),
            Ok(existing) if !existing.is_file() && !existing.is_dir() => {
                File::options().write(true).open(path).map(Sink::Stream)
            }
            _ => OutputFile::create(path, may_replace, model).map(Box::new).map(Sink::File),
        };
        Self::new(path, sink)
    }

    fn new(name: &Path, sink: io::Result<Sink>) -> Result<Self, Failure> {
        let sink = sink.map_err(|error| failure(name, error))?;
        Ok(Self { name: name.to_owned(), sink, written: 0, has_failed: false })
    }

    pub(super) fn failure(&self, cause: impl Display) -> Failure {
        Failure::about(&self.name, cause)
    }

    pub(super) fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::Stream(stream) if stream.is_terminal())
    }

    /// Where what was written can be read back; `None` for a stream.
    pub(super) fn temporary_path(&self) -> Option<&Path> {
        match &self.sink {
            Sink::Stream(_) => None,
            Sink::File(file) => Some(file.temporary_path()),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.written == 0
    }

    /// Whether a write has failed, which tells whose fault an error of the whole conversion is.
    pub(super) fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// Gives a file its name, and returns what is then known of it.
    pub(super) fn commit(self, is_durable: bool) -> Result<Option<Metadata>, Failure> {
        let file = match self.sink {
            Sink::File(file) => file,
            Sink::Stream(stream) => {
                return system::close(stream).map(|()| None).map_err(|e| failure(&self.name, e));
            }
        };
        let committed = if is_durable { file.commit_durably() } else { file.commit() };
        committed.map_err(|error| failure(&self.name, error))?;
        Ok(fs::metadata(&self.name).ok())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = match &mut self.sink {
            Sink::Stream(stream) => stream.write_all(bytes),
            Sink::File(file) => file.write_all(bytes),
        };
        self.has_failed |= result.is_err();
        self.written += bytes.len() as u64;
        result.map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn failure(name: &Path, error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::AlreadyExists => Failure::about(name, "already exists; -f replaces it"),
        _ => Failure::about(name, Error::from(error)),
    }
}

pub(super) fn stdout_metadata() -> io::Result<Metadata> {
    system::duplicate(io::stdout())?.metadata()
}

fn is_stdout(file: &Metadata) -> bool {
    stdout_metadata().is_ok_and(|stdout| identity(&stdout) == identity(file))
}
