//! What an output file needs from the C library: clean-up on signals, and access control lists.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;
use std::sync::Once;
use std::sync::atomic::{AtomicPtr, Ordering};

pub(super) use access_lists::{access_list, set_access_list};

/// The latest temporary file. Once that is renamed or removed, the name leads nowhere.
static DOOMED: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

/// Has `path`, and no longer any earlier one, removed if a signal ends the process.
pub(super) fn remove_if_stopped(path: &Path) {
    static HANDLERS: Once = Once::new();
    HANDLERS.call_once(install_handlers);
    if let Ok(path) = CString::new(path.as_os_str().as_bytes()) {
        // The earlier name is never freed, since a handler may be using it.
        DOOMED.store(path.into_raw(), Ordering::SeqCst);
    }
}

fn install_handlers() {
    crate::format::before_truncation_exit(remove_doomed);
    for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGPIPE, libc::SIGTERM] {
        // SAFETY: the handler makes only async-signal-safe calls.
        unsafe {
            // A signal that our parent has us ignore, as nohup does, stays ignored.
            if libc::signal(signal, libc::SIG_IGN) != libc::SIG_IGN {
                libc::signal(signal, on_signal as *const () as usize);
            }
        }
    }
    // SAFETY: ignoring a signal runs none of our code. Past a size limit, `write` fails instead.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

pub(super) extern "C" fn on_signal(signal: c_int) {
    remove_doomed();
    // SAFETY: both calls are async-signal-safe. The signal then ends us in its usual way.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

pub(super) fn remove_doomed() {
    let path = DOOMED.load(Ordering::SeqCst);
    if !path.is_null() {
        // SAFETY: the string is terminated and never freed, and `unlink` is async-signal-safe.
        unsafe { libc::unlink(path) };
    }
}

#[cfg(target_os = "linux")]
mod access_lists {
    use std::ffi::CStr;
    use std::fs::File;
    use std::os::fd::AsRawFd;

    use super::*;

    const ATTRIBUTE: &CStr = c"system.posix_acl_access";
    const MAX_ATTRIBUTE_LEN: usize = 64 << 10;

    /// A file's access control list, if it has more than a mode.
    pub(in crate::cli) fn access_list(path: &Path) -> Option<Vec<u8>> {
        let path = CString::new(path.as_os_str().as_bytes()).ok()?;
        let mut list = vec![0u8; MAX_ATTRIBUTE_LEN];
        // SAFETY: both strings are terminated, and the buffer is as long as stated.
        let len = unsafe {
            libc::getxattr(path.as_ptr(), ATTRIBUTE.as_ptr(), list.as_mut_ptr().cast(), list.len())
        };
        list.truncate(usize::try_from(len).ok()?);
        Some(list)
    }

    /// Sets a list, or removes the one that the file inherited. Tells whether that worked.
    pub(in crate::cli) fn set_access_list(file: &File, list: Option<&[u8]>) -> bool {
        let (file, name) = (file.as_raw_fd(), ATTRIBUTE.as_ptr());
        // SAFETY: the name is terminated, and the pointer and length are a live slice's.
        let status = unsafe {
            match list {
                Some(list) => libc::fsetxattr(file, name, list.as_ptr().cast(), list.len(), 0),
                None => libc::fremovexattr(file, name),
            }
        };
        status == 0
    }
}

#[cfg(not(target_os = "linux"))]
mod access_lists {
    use std::fs::File;
    use std::path::Path;

    pub(in crate::cli) fn access_list(_: &Path) -> Option<Vec<u8>> {
        None
    }

    pub(in crate::cli) fn set_access_list(_: &File, list: Option<&[u8]>) -> bool {
        list.is_none()
    }
}
