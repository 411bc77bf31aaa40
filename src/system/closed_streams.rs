//! Makes a standard stream that was closed when the program started fail when it is used.
//!
//! Before `main`, Rust opens `/dev/null` in its place. Output would then be lost, and a missing
//! input taken for an empty one, without a word. A program that skips Rust's start would instead
//! give the stream's number to the next file that it opens.

use std::fs::File;
use std::os::fd::IntoRawFd;
use std::sync::atomic::{AtomicBool, Ordering};

/// By descriptor.
static WAS_CLOSED: [AtomicBool; 3] = [const { AtomicBool::new(false) }; _];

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
            let null = null.into_raw_fd();
            if null != stream {
                // SAFETY: `null` is ours to close, and what it replaces has not been used.
                unsafe {
                    libc::dup2(null, stream);
                    libc::close(null);
                }
            }
        }
    }
}
