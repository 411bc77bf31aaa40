//! What only the C library can do: shell wildcards, and signals.

#![allow(unsafe_code)]

use std::ffi::CStr;

/// Has wildcards read names in the user's locale. Call this before any thread is started.
pub(crate) fn adopt_locale() {
    // SAFETY: the string is terminated, and no other thread is using the locale.
    unsafe { libc::setlocale(libc::LC_CTYPE, c"".as_ptr()) };
}

/// Whether a shell wildcard matches the whole name. Slashes and leading dots are ordinary.
pub(crate) fn wildcard_matches(wildcard: &CStr, name: &CStr) -> bool {
    // SAFETY: both strings are terminated, and `fnmatch` only reads them.
    unsafe { libc::fnmatch(wildcard.as_ptr(), name.as_ptr(), 0) == 0 }
}

/// Makes a write to a closed pipe end the process silently, as it ends other filters.
pub(crate) fn end_on_closed_pipe() {
    // SAFETY: the default action runs none of our code.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
}
