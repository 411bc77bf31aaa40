//! Makes running out of memory an error like any other: a message, status 2, no unfinished file.
//!
//! The allocator cannot end the process itself, since some callers have a better answer to a
//! refusal. It only notes the refusal, for the abort that follows where they have none.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_int;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::signals;

static WAS_REFUSED: AtomicBool = AtomicBool::new(false);
static PROGRAM: OnceLock<&str> = OnceLock::new();

/// The system's allocator, for the programs to install.
pub struct Allocator;

#[inline]
fn noted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        WAS_REFUSED.store(true, Ordering::Relaxed);
    }
    block
}

// SAFETY: every call is passed to the system's allocator as it is, and so is every result.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        noted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        noted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        noted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

/// The machine's memory, or the process's address space if that is limited to less.
pub(crate) fn usable_memory() -> u64 {
    // SAFETY: `sysconf` takes no pointer.
    let [pages, page_len] = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE]
        .map(|name| unsafe { u64::try_from(libc::sysconf(name)).unwrap_or(0) });
    let limit = rustix::process::getrlimit(rustix::process::Resource::As).current;
    pages.saturating_mul(page_len).min(limit.unwrap_or(u64::MAX))
}

/// From now on an abort leaves no unfinished file, and one for lack of memory gives status 2.
pub(crate) fn report_exhaustion(program: &'static str) {
    PROGRAM.get_or_init(|| program);
    // SAFETY: the handler makes only async-signal-safe calls.
    unsafe { libc::signal(libc::SIGABRT, on_abort as *const () as usize) };
}

extern "C" fn on_abort(signal: c_int) {
    if !WAS_REFUSED.load(Ordering::Relaxed) {
        return signals::on_signal(signal);
    }
    signals::remove_temporary_file();
    for part in [PROGRAM.get().copied().unwrap_or_default(), ": memory exhausted\n"] {
        // SAFETY: the pointer and length are a live string's.
        unsafe { libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len()) };
    }
    // SAFETY: it runs none of our code.
    unsafe { libc::_exit(2) }
}
