//! The archive that `--output-archive` writes in place of standard output.

use std::fs::{self, Permissions};
use std::io::{BufWriter, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process;

use super::{Status, ZGREP};
use crate::cli::output_file::OutputFile;
use crate::compress::Appender;
use crate::error::{Error, Result};
use crate::grammar::Block;
use crate::system;

/// As with standard output, a write that fails ends the process.
pub(super) struct OutputArchive {
    path: PathBuf,
    temporary_path: PathBuf,
    /// Dropping it removes the unfinished file.
    appender: Option<Appender<BufWriter<OutputFile>>>,
    /// The file is private until it is whole, and then gets this mode.
    mode: u32,
    group: u32,
}

impl OutputArchive {
    /// An existing file is never replaced.
    pub(super) fn create(path: &Path) -> Result<Self> {
        let file = OutputFile::create(path, false, None).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => Error::refused("already exists"),
            _ => error.into(),
        })?;
        let temporary_path = file.temporary_path().to_owned();
        let usual = fs::metadata(&temporary_path)?;
        let _ = fs::set_permissions(&temporary_path, Permissions::from_mode(0o600));
        let appender = Some(Appender::new(BufWriter::new(file)));
        let (mode, group) = (usual.mode() & 0o777, usual.gid());
        Ok(Self { path: path.to_owned(), temporary_path, appender, mode, group })
    }

    /// The unfinished file, which a recursive search may come across.
    pub(super) fn temporary_path(&self) -> &Path {
        &self.temporary_path
    }

    /// Keeps the archive from those who cannot read `input`.
    pub(super) fn guard_like(&mut self, input: &Path) {
        let others = match system::metadata(input) {
            Ok(input) if input.gid() == self.group => input.mode(),
            Ok(input) => (input.mode() >> 3 & input.mode() & 0o7) * 0o11,
            Err(_) => 0,
        };
        self.mode &= 0o700 | others;
    }

    pub(super) fn write_text(&mut self, text: &[u8]) {
        let result = self.appender.as_mut().map_or(Ok(()), |appender| appender.push_text(text));
        result.unwrap_or_else(|error| self.give_up(error));
    }

    pub(super) fn write_lines(&mut self, lines: &Block) {
        let result = self.appender.as_mut().map_or(Ok(()), |appender| appender.push(lines));
        result.unwrap_or_else(|error| self.give_up(error));
    }

    pub(super) fn finish(mut self) {
        let result = self.appender.take().map_or(Ok(()), |appender| {
            let file = appender.finish()?.into_inner().map_err(|error| error.into_error())?;
            // Some file systems have no modes.
            let _ = fs::set_permissions(&self.temporary_path, Permissions::from_mode(self.mode));
            Ok(file.commit()?)
        });
        result.unwrap_or_else(|error| self.give_up(error));
    }

    fn give_up(&mut self, error: Error) -> ! {
        self.appender = None;
        ZGREP.about(&self.path, error);
        process::exit(Status::Trouble as i32)
    }
}
