//! How signals end the process: silently on a closed pipe, and leaving no temporary file.

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Once;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::{mem, ptr};

/// The path to remove if the process is stopped. It is never cleared: once the file is renamed or
/// removed, unlinking the path does nothing.
static TEMPORARY_FILE: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

/// Makes a write to a closed pipe end the process silently, as it ends other filters.
pub(crate) fn end_on_closed_pipe() {
    // SAFETY: the default action runs none of our code.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
}

/// If a signal ends the process, `path` is removed. It replaces the path of an earlier call.
pub(crate) fn remove_if_stopped(path: &Path) {
    static HANDLERS: Once = Once::new();
    HANDLERS.call_once(install_handlers);
    if let Ok(path) = CString::new(path.as_os_str().as_bytes()) {
        // The earlier name is never freed, since a handler may be using it.
        TEMPORARY_FILE.store(path.into_raw(), Ordering::SeqCst);
    }
}

/// Signals that cannot be caught, or that do not end a process.
const NOT_FATAL: &[c_int] = &[
    libc::SIGKILL,
    libc::SIGSTOP,
    libc::SIGTSTP,
    libc::SIGTTIN,
    libc::SIGTTOU,
    libc::SIGCONT,
    libc::SIGCHLD,
    libc::SIGURG,
    libc::SIGWINCH,
    #[cfg(not(target_os = "linux"))]
    libc::SIGIO,
    #[cfg(any(target_os = "macos", target_os = "freebsd"))]
    libc::SIGINFO,
];
/// The last real-time signal. A system refuses the numbers that it does not have.
const LAST_SIGNAL: c_int = 128;

fn install_handlers() {
    // SAFETY: ignoring a signal runs none of our code. Past a size limit, `write` fails instead.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    for signal in (1..=LAST_SIGNAL).filter(|signal| !NOT_FATAL.contains(signal)) {
        // Rust handles these two, only to tell of a stack overflow. Any other signal that is
        // handled stays so, and so does one that our parent has us ignore, as nohup does.
        let is_fault = [libc::SIGSEGV, libc::SIGBUS].contains(&signal);
        // SAFETY: all zeros is a valid `sigaction`, and the handler is async-signal-safe.
        unsafe {
            let (mut current, mut ours): (libc::sigaction, libc::sigaction) = mem::zeroed();
            (ours.sa_sigaction, ours.sa_flags) =
                (on_signal as *const () as usize, libc::SA_ONSTACK);
            if libc::sigaction(signal, ptr::null(), &mut current) == 0
                && (current.sa_sigaction == libc::SIG_DFL || is_fault)
            {
                libc::sigaction(signal, &ours, ptr::null_mut());
            }
        }
    }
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
