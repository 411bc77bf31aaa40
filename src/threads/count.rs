//! How many threads to use.

/// More threads than this would only use up memory.
const MAX_THREADS: usize = 256;

/// How many threads to use when the user does not say.
pub(crate) fn core_count() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS)
}

/// How many threads to use when the user asks for `asked`, where 0 is one for each core.
pub(crate) fn thread_count(asked: usize) -> usize {
    if asked == 0 { core_count() } else { asked.min(MAX_THREADS) }
}
