//! Opens files whose paths are longer than the system takes in one call.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use rustix::fs::{CWD, Mode, OFlags, openat};

/// Every system takes a path of this length.
const PIECE: usize = 1000;

pub(crate) fn open(path: &Path) -> io::Result<File> {
    open_with(path, OFlags::empty())
}

pub(crate) fn open_directory(path: &Path) -> io::Result<File> {
    open_with(path, OFlags::DIRECTORY)
}

pub(crate) fn metadata(path: &Path) -> io::Result<Metadata> {
    match fs::metadata(path) {
        Err(error) if is_too_long(&error) => open_in_pieces(path, OFlags::NONBLOCK)?.metadata(),
        result => result,
    }
}

fn is_too_long(error: &io::Error) -> bool {
    error.raw_os_error() == Some(libc::ENAMETOOLONG)
}

fn open_with(path: &Path, flags: OFlags) -> io::Result<File> {
    match File::options().read(true).custom_flags(flags.bits() as i32).open(path) {
        Err(error) if is_too_long(&error) => open_in_pieces(path, flags),
        result => result,
    }
}

fn open_in_pieces(path: &Path, flags: OFlags) -> io::Result<File> {
    let (directory, rest) = descend(path.as_os_str().as_bytes())?;
    Ok(open_under(directory.as_deref(), rest, flags)?.into())
}

fn open_under(directory: Option<&OwnedFd>, path: &[u8], flags: OFlags) -> io::Result<OwnedFd> {
    let directory = directory.map_or(CWD, std::os::fd::AsFd::as_fd);
    Ok(openat(directory, path, flags | OFlags::RDONLY | OFlags::CLOEXEC, Mode::empty())?)
}

/// A directory on the way to `path`, and the short path that is left from there.
fn descend(path: &[u8]) -> io::Result<(Option<Arc<OwnedFd>>, &[u8])> {
    /// The latest such directory, so that a walk down a deep tree need not start over at each step.
    static LATEST: Mutex<Option<(Vec<u8>, Arc<OwnedFd>)>> = Mutex::new(None);

    let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
    let (mut done, mut directory) = match latest.take() {
        Some((prefix, directory)) if path.starts_with(&prefix) => (prefix.len(), Some(directory)),
        _ => (0, None),
    };
    let ends_piece = |pair: &[u8]| pair[0] == b'/' && pair[1] != b'/';
    while let Some(piece) = path.get(done..done + PIECE)
        && let Some(slash) = piece.windows(2).rposition(ends_piece)
    {
        let inner = open_under(directory.as_deref(), &piece[..=slash], OFlags::DIRECTORY)?;
        (done, directory) = (done + slash + 1, Some(Arc::new(inner)));
    }
    *latest = directory.clone().map(|directory| (path[..done].to_vec(), directory));
    Ok((directory, &path[done..]))
}
