//! A file that appears under its name whole or not at all.
//!
//! It is written under a temporary name in the same directory, which is removed if the program
//! fails or is stopped by a signal that can be caught. Only one is open at a time.

use std::fs::{self, File, FileTimes, Metadata, OpenOptions, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::system;

pub(crate) struct OutputFile {
    temporary: NamedTempFile,
    path: PathBuf,
    may_replace: bool,
    model: Option<Model>,
}

/// What carries over from the input.
struct Model {
    metadata: Metadata,
    access_list: Option<Vec<u8>>,
}

impl OutputFile {
    /// If `model` names a file, the output gets its permissions, owner and times, and is private
    /// until then. Fails with `AlreadyExists` if `path` exists and may not be replaced.
    pub(crate) fn create(path: &Path, may_replace: bool, model: Option<&Path>) -> io::Result<Self> {
        match path.symlink_metadata() {
            Ok(existing) if existing.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(_) if !may_replace => return Err(io::ErrorKind::AlreadyExists.into()),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        let model = model.map(Model::of).transpose()?;
        let mode = if model.is_some() { 0o600 } else { 0o666 };
        let open = |temporary: &Path| {
            system::remove_if_stopped(temporary);
            OpenOptions::new().write(true).create_new(true).mode(mode).open(temporary)
        };
        let temporary = tempfile::Builder::new()
            .prefix(".slp-")
            .suffix(".tmp")
            .rand_bytes(10)
            .make_in(directory_of(path), open)?;
        Ok(Self { temporary, path: path.to_owned(), may_replace, model })
    }

    /// Where the bytes written so far can be read back.
    pub(crate) fn temporary_path(&self) -> &Path {
        self.temporary.path()
    }

    /// Gives the file its name.
    pub(crate) fn commit(self) -> io::Result<()> {
        self.finish(false)
    }

    /// Gives the file its name, and returns once both would survive a power cut.
    pub(crate) fn commit_durably(self) -> io::Result<()> {
        self.finish(true)
    }

    fn finish(self, is_durable: bool) -> io::Result<()> {
        let (file, temporary) = self.temporary.into_parts();
        if let Some(model) = &self.model {
            model.apply_to(&file)?;
        }
        if is_durable {
            unless_unsupported(file.sync_all())?;
        }
        system::close(file)?;
        match self.may_replace {
            true => temporary.persist(&self.path)?,
            false => rename_unless_taken(temporary, &self.path)?,
        }
        if is_durable {
            let directory = File::open(directory_of(&self.path));
            unless_unsupported(directory.and_then(|directory| directory.sync_all()))?;
        }
        Ok(())
    }
}

fn rename_unless_taken(temporary: TempPath, path: &Path) -> io::Result<()> {
    let temporary = match temporary.persist_noclobber(path) {
        Err(failure) if failure.error.kind() != io::ErrorKind::AlreadyExists => failure.path,
        result => return Ok(result?),
    };
    // The file system has neither an exclusive rename nor hard links. An empty file claims the
    // name.
    drop(OpenOptions::new().write(true).create_new(true).mode(0o600).open(path)?);
    Ok(temporary.persist(path).inspect_err(|_| _ = fs::remove_file(path))?)
}

/// For a step that some file systems lack, and refuse in many ways. Only lost data is an error.
fn unless_unsupported(result: io::Result<()>) -> io::Result<()> {
    const LACKING: [i32; 9] = [
        libc::EINVAL,
        libc::ENOSYS,
        libc::ENOTSUP,
        libc::EOPNOTSUPP,
        libc::ENOTTY,
        libc::EPERM,
        libc::EACCES,
        libc::EBADF,
        libc::EISDIR,
    ];
    match result {
        Err(error) if error.raw_os_error().is_some_and(|code| LACKING.contains(&code)) => Ok(()),
        result => result,
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.temporary.as_file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Model {
    fn of(path: &Path) -> io::Result<Self> {
        Ok(Self { metadata: fs::metadata(path)?, access_list: system::access_list(path) })
    }

    fn apply_to(&self, file: &File) -> io::Result<()> {
        let metadata = &self.metadata;
        if metadata.is_file() {
            let times = FileTimes::new().set_accessed(metadata.accessed()?);
            unless_unsupported(file.set_times(times.set_modified(metadata.modified()?)))?;
        }
        let has_group = fchown(file, None, Some(metadata.gid())).is_ok();
        let access_list = self.access_list.as_deref().filter(|_| has_group);
        let has_list = system::set_access_list(file, access_list) && access_list.is_some();
        let mode = match self.access_list {
            Some(_) if !has_list => metadata.mode() & 0o700,
            _ if !has_group => mode_in_another_group(metadata.mode()),
            _ => metadata.mode() & 0o777,
        };
        // Some file systems have no modes, and only root may give a file away. Either failure
        // leaves the file private to its writer.
        let _ = file.set_permissions(Permissions::from_mode(mode));
        let _ = fchown(file, Some(metadata.uid()), None);
        Ok(())
    }
}

/// Anyone may be in or out of the new group, so both get only what both had.
fn mode_in_another_group(mode: u32) -> u32 {
    let shared = mode >> 3 & mode & 0o7;
    mode & 0o700 | shared << 3 | shared
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_group_gains_nothing() {
        let modes = [0o640, 0o644, 0o604, 0o4775].map(mode_in_another_group);
        assert_eq!(modes, [0o600, 0o644, 0o600, 0o755]);
    }

    #[test]
    fn an_unfinished_file_is_private_and_leaves_no_trace() {
        let folder = tempfile::tempdir().unwrap();
        let model = Path::new(env!("CARGO_MANIFEST_PATH"));
        let output = OutputFile::create(&folder.path().join("out"), false, Some(model)).unwrap();
        assert_eq!(output.temporary_path().metadata().unwrap().mode() & 0o077, 0);
        drop(output);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_file_that_appears_meanwhile_is_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        let mut output = OutputFile::create(&path, false, None).unwrap();
        output.write_all(b"ours").unwrap();
        fs::write(&path, "theirs").unwrap();
        assert_eq!(output.commit().unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read(&path).unwrap(), b"theirs");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
