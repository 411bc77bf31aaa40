//! Starts helper threads.

use crate::system::spawn_elsewhere;

/// In a pool of its own, a paused task never holds up another that it waits for.
pub(super) fn private_pool(threads: usize) -> Option<rayon::ThreadPool> {
    let spawn = |helper: rayon::ThreadBuilder| spawn_elsewhere(|| helper.run()).map(drop);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).spawn_handler(spawn);
    (threads > 0).then(|| pool.build().ok()).flatten()
}
