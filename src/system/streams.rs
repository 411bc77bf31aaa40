//! Standard streams, pipes and descriptors.

use std::ffi::c_int;
use std::fs::File;
use std::io::{self, Write};
use std::iter;
use std::os::fd::{AsFd, AsRawFd, IntoRawFd};
use std::time::Duration;

/// A standard stream as a file of our own, which shares its offset but not the library's buffer.
pub(crate) fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// Whether a `read` would return at once, now or within `patience`.
pub(crate) fn is_readable(file: impl AsFd, patience: Duration) -> bool {
    let fd = file.as_fd().as_raw_fd();
    let mut request = libc::pollfd { fd, events: libc::POLLIN, revents: 0 };
    let milliseconds = c_int::try_from(patience.as_millis()).unwrap_or(c_int::MAX);
    // SAFETY: the pointer is to one live `pollfd`.
    unsafe { libc::poll(&mut request, 1, milliseconds) != 0 }
}

/// Closes a file that was written. NFS and quotas may report a failed write only now.
pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is ours, and is not used again.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Like `close`, for a program that has written all of its output.
pub(crate) fn close_stdout() -> io::Result<()> {
    io::stdout().flush()?;
    // SAFETY: the program is about to end, and writes to this descriptor no more.
    match unsafe { libc::close(libc::STDOUT_FILENO) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// How many more files can be open at once, counted no further than `most`.
pub(crate) fn spare_descriptors(most: usize) -> usize {
    iter::from_fn(|| duplicate(io::stderr()).ok()).take(most).collect::<Vec<_>>().len()
}
