//! Standard input and pipes.

use std::ffi::c_int;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::time::Duration;

/// Standard input as a file of our own, free of the standard library's buffer.
pub(crate) fn stdin() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Whether a `read` would return at once, now or within `patience`.
pub(crate) fn is_readable(file: &File, patience: Duration) -> bool {
    let mut request = libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    let milliseconds = c_int::try_from(patience.as_millis()).unwrap_or(c_int::MAX);
    // SAFETY: the pointer is to one live `pollfd`.
    unsafe { libc::poll(&mut request, 1, milliseconds) != 0 }
}
