//! How many threads to use.

use std::sync::atomic::{AtomicUsize, Ordering};

/// More threads than this would only use up memory.
const MAX_THREADS: usize = 256;

/// How many threads to use when the user does not say.
pub(crate) fn core_count() -> usize {
    // To find out takes longer than to search a small file.
    static CORES: AtomicUsize = AtomicUsize::new(0);
    if CORES.load(Ordering::Relaxed) == 0 {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        CORES.store(cores.min(MAX_THREADS), Ordering::Relaxed);
    }
    CORES.load(Ordering::Relaxed)
}

/// How many threads to use when the user asks for `asked`, where 0 is one for each core.
pub(crate) fn thread_count(asked: usize) -> usize {
    if asked == 0 { core_count() } else { asked.min(MAX_THREADS) }
}
