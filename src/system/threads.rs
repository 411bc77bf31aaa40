//! Starts threads on another core than their parent's.
//!
//! Linux may queue a new thread behind its busy parent and move it only milliseconds later, by
//! when a search is over.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

static IS_SPREADING: AtomicBool = AtomicBool::new(false);

/// For a program to call. A library must leave the choice of cores to its caller.
pub(crate) fn spread_threads() {
    IS_SPREADING.store(true, Ordering::Relaxed);
}

/// Like `thread::spawn`, but after [`spread_threads`] on another core. Once started, the thread is
/// free to run on any.
pub(crate) fn spawn_elsewhere<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    let thread = thread::Builder::new().spawn(work)?;
    #[cfg(target_os = "linux")]
    if IS_SPREADING.load(Ordering::Relaxed) {
        push_away(&thread);
    }
    Ok(thread)
}

#[cfg(target_os = "linux")]
fn affinity() -> Option<libc::cpu_set_t> {
    // SAFETY: all zeros is a valid set, and the call is given its true size.
    unsafe {
        let mut cores: libc::cpu_set_t = std::mem::zeroed();
        (libc::sched_getaffinity(0, size_of_val(&cores), &mut cores) == 0).then_some(cores)
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) fn allowed_cores() -> usize {
    // SAFETY: it only reads the set.
    affinity().map_or(usize::MAX, |cores| unsafe { libc::CPU_COUNT(&cores) } as usize)
}

#[cfg(target_os = "linux")]
fn push_away<T>(thread: &JoinHandle<T>) {
    use std::os::unix::thread::JoinHandleExt;

    let Some(allowed) = affinity() else { return };
    // SAFETY: the handle keeps the thread's id valid, the sets are live and of the size given,
    // and the core's number is within a set.
    unsafe {
        let here @ 0..libc::CPU_SETSIZE = libc::sched_getcpu() else { return };
        let mut others = allowed;
        libc::CPU_CLR(here as usize, &mut others);
        for cores in [&others, &allowed] {
            libc::pthread_setaffinity_np(thread.as_pthread_t() as _, size_of_val(cores), cores);
        }
    }
}
