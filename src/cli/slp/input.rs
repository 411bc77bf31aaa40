//! An operand: opening it, and removing it if it has not changed.

use std::fmt::Display;
use std::fs::{self, Metadata};
use std::io::{self, IsTerminal};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::Failure;
use crate::error::Error;
use crate::format::{Format, Reader, Remark};

pub(super) enum Input {
    Stdin,
    File(PathBuf),
}

impl Input {
    pub(super) fn from_operand(operand: &Path) -> Self {
        if operand.as_os_str() == "-" { Self::Stdin } else { Self::File(operand.to_owned()) }
    }

    pub(super) fn name(&self) -> &Path {
        match self {
            Self::Stdin => Path::new("(standard input)"),
            Self::File(path) => path,
        }
    }

    /// A path to the file behind the input.
    pub(super) fn path(&self) -> &Path {
        match self {
            Self::Stdin => Path::new("/dev/stdin"),
            Self::File(path) => path,
        }
    }

    pub(super) fn failure(&self, cause: impl Display) -> Failure {
        Failure::about(self.name(), cause)
    }

    pub(super) fn open(&self, format: Option<Format>) -> Result<Reader, Failure> {
        let reader = match self {
            Self::Stdin => Reader::stdin(format),
            Self::File(path) => Reader::open(path, format),
        };
        reader.map_err(|error| self.failure(error))
    }

    /// Opens an input that should be compressed, so neither typed in nor found to be plain text.
    pub(super) fn open_compressed(&self, format: Option<Format>) -> Result<Reader, Failure> {
        if matches!(self, Self::Stdin) && io::stdin().is_terminal() {
            return Err(self.failure("compressed data is not read from a terminal"));
        }
        let reader = self.open(format)?;
        if reader.format() == Format::Plain && format.is_none() {
            return Err(match reader.remarks().list()[..] {
                [Remark::Foreign(name)] => self.failure(format_args!("{name} is not supported")),
                _ => self.failure("not in a compressed format"),
            });
        }
        Ok(reader)
    }
}

/// Tells files apart, whatever names lead to them.
pub(super) fn identity(metadata: &Metadata) -> (u64, u64) {
    (metadata.dev(), metadata.ino())
}

/// A file as it was before it was read.
pub(super) struct Original {
    path: PathBuf,
    metadata: Metadata,
}

impl Original {
    pub(super) fn of(path: &Path) -> Result<Self, Failure> {
        let metadata =
            fs::metadata(path).map_err(|error| Failure::about(path, Error::from(error)))?;
        Ok(Self { path: path.to_owned(), metadata })
    }

    pub(super) fn is_same_file(&self, other: &Metadata) -> bool {
        self.metadata.is_file() && identity(&self.metadata) == identity(other)
    }

    /// Fails if removing the file could lose what was not read from it.
    pub(super) fn check_removable(&self) -> Result<(), Failure> {
        let state = |file: &Metadata| (identity(file), file.len(), file.modified().ok());
        if !self.metadata.is_file() {
            Err(Failure::about(&self.path, "not removed: it is not a regular file"))
        } else if state(&Self::of(&self.path)?.metadata) != state(&self.metadata) {
            Err(Failure::about(&self.path, "not removed: it changed while it was being read"))
        } else {
            Ok(())
        }
    }

    pub(super) fn remove(&self) -> Result<(), Failure> {
        fs::remove_file(&self.path).map_err(|error| {
            Failure::about(&self.path, format_args!("not removed: {}", Error::from(error)))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_file_that_has_grown_or_been_replaced_is_not_removable() {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        let original = Original::of(file.path()).ok().unwrap();
        assert!(original.check_removable().is_ok());
        file.write_all(b"late\n").unwrap();
        assert!(original.check_removable().is_err());

        let original = Original::of(file.path()).ok().unwrap();
        let mut twin = tempfile::NamedTempFile::new().unwrap();
        twin.write_all(b"twin\n").unwrap();
        twin.as_file().set_modified(original.metadata.modified().unwrap()).unwrap();
        twin.persist(file.path()).unwrap();
        assert!(original.check_removable().is_err());
    }
}
