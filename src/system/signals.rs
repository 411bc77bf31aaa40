//! How signals end the process: silently on a closed pipe, and leaving no temporary file.

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;
use std::sync::Once;
use std::sync::atomic::{AtomicPtr, Ordering};

/// The path to remove if the process is stopped. It is never cleared: once the file is renamed or
/// removed, unlinking the path does nothing.
static TEMPORARY_FILE: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

/// Makes a write to a closed pipe end the process silently, as it ends other filters.
pub(crate) fn end_on_closed_pipe() {
    // SAFETY: the default action runs none of our code.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
}

/// Has `path`, and no longer any earlier one, removed if a signal ends the process.
pub(crate) fn remove_if_stopped(path: &Path) {
    static HANDLERS: Once = Once::new();
    HANDLERS.call_once(install_handlers);
    if let Ok(path) = CString::new(path.as_os_str().as_bytes()) {
        // The earlier name is never freed, since a handler may be using it.
        TEMPORARY_FILE.store(path.into_raw(), Ordering::SeqCst);
    }
}

fn install_handlers() {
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
    remove_temporary_file();
    // SAFETY: both calls are async-signal-safe. The signal then ends us in its usual way.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// Safe to call from a signal handler.
pub(super) fn remove_temporary_file() {
    let path = TEMPORARY_FILE.load(Ordering::SeqCst);
    if !path.is_null() {
        // SAFETY: the string is terminated and never freed, and `unlink` is async-signal-safe.
        unsafe { libc::unlink(path) };
    }
}
