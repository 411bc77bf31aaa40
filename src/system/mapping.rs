//! Maps files, and notices their truncation.
//!
//! Touching a mapped page that the file has lost raises SIGBUS on whichever thread is reading it.
//! That thread cannot go on, so the handler names the file and ends the process with status 2.

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::{env, io, mem, ptr};

use bytes::Bytes;
use memmap2::{Mmap, MmapOptions};

use super::signals::remove_temporary_file;
use crate::escape::Escaped;

pub(crate) const TRUNCATED: &str = "the file was truncated while it was being read";

/// The addresses of each live mapping, and what to say if one of them faults.
type Registry = Vec<(Range<usize>, Arc<TruncationNotice>)>;

static REGISTRY: Mutex<Registry> = Mutex::new(Vec::new());
static PREVIOUS_ACTION: OnceLock<libc::sigaction> = OnceLock::new();

/// A file's message, composed ahead of time because a signal handler may not allocate.
pub(crate) struct TruncationNotice(String);

impl TruncationNotice {
    pub(crate) fn new(name: &Path) -> Self {
        let program = env::args_os().next().unwrap_or_default();
        let program = Path::new(&program).file_name().unwrap_or_default();
        Self(format!("{}: {}: {TRUNCATED}\n", Escaped::name(program), Escaped::name(name)))
    }
}

struct Mapping(Mmap);

impl AsRef<[u8]> for Mapping {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        registry().retain(|(addresses, _)| addresses.start != self.0.as_ptr().addr());
    }
}

fn registry() -> MutexGuard<'static, Registry> {
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Maps `len` bytes from `offset`, until the last slice of the result is dropped.
pub(crate) fn map(
    file: &File,
    offset: u64,
    len: usize,
    notice: &Arc<TruncationNotice>,
) -> io::Result<Bytes> {
    PREVIOUS_ACTION.get_or_init(install_handler);
    // SAFETY: the mapping is read-only, and pages that the file loses are caught by the handler.
    // No program that maps files can rule out another one overwriting them in place.
    let map = unsafe { MmapOptions::new().offset(offset).len(len).map(file)? };
    let start = map.as_ptr().addr();
    registry().push((start..start + len, Arc::clone(notice)));
    Ok(Bytes::from_owner(Mapping(map)))
}

fn install_handler() -> libc::sigaction {
    // SAFETY: all zeros is a valid `sigaction`, and the handler has the type that SA_SIGINFO needs.
    unsafe {
        let (mut action, mut previous): (libc::sigaction, libc::sigaction) = mem::zeroed();
        action.sa_sigaction = on_bus_error as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGBUS, &action, &mut previous);
        previous
    }
}

extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes a valid `siginfo_t`.
    let address = unsafe { (*info).si_addr() }.addr();
    // No thread reads a mapping while it holds this lock, so the faulting one cannot hold it.
    // Keeping it until the exit also keeps a second faulting thread from repeating the message.
    let registry = registry();
    if let Some((_, notice)) = registry.iter().find(|(addresses, _)| addresses.contains(&address)) {
        remove_temporary_file();
        // SAFETY: both calls are async-signal-safe, and the pointer and length are a live string's.
        unsafe {
            libc::write(libc::STDERR_FILENO, notice.0.as_ptr().cast(), notice.0.len());
            libc::_exit(2);
        }
    }
    // Not our fault: it recurs on return, and meets whatever handled it before.
    let previous = PREVIOUS_ACTION.get().map_or(ptr::null(), ptr::from_ref);
    // SAFETY: `previous` is null or what `sigaction` itself gave us.
    unsafe { libc::sigaction(signal, previous, ptr::null_mut()) };
}
