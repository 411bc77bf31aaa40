//! Makes a standard stream that was closed when the program started fail when it is used.
//!
//! Before `main`, Rust opens `/dev/null` in its place. Output would then be lost, and a missing
//! input taken for an empty one, without a word.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::sync::atomic::{AtomicBool, Ordering};

/// For standard input and standard output.
static WAS_CLOSED: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];

/// The loader calls this before Rust's own start. It only looks, so it does a library's user no
/// harm.
#[used]
#[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_os = "macos"), unsafe(link_section = ".init_array"))]
static AT_START: extern "C" fn() = note_closed_streams;

extern "C" fn note_closed_streams() {
    for (stream, was_closed) in (0..).zip(&WAS_CLOSED) {
        // SAFETY: this call takes no pointer, and changes nothing.
        was_closed.store(unsafe { libc::fcntl(stream, libc::F_GETFD) } == -1, Ordering::Relaxed);
    }
}

/// For a program to call first. Such a stream becomes `/dev/null`, open in the wrong direction.
pub(crate) fn break_closed_streams() {
    for (stream, was_closed) in (0..).zip(&WAS_CLOSED) {
        let is_input = stream == libc::STDIN_FILENO;
        if was_closed.load(Ordering::Relaxed)
            && let Ok(null) = File::options().read(!is_input).write(is_input).open("/dev/null")
        {
            // SAFETY: both descriptors are open, and the one that is replaced has not been used.
            unsafe { libc::dup2(null.as_raw_fd(), stream) };
        }
    }
}
