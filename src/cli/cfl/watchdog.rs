//! Holds the whole process to the limits.
//!
//! The procedures watch the clock and count their tables, but a read from a pipe does neither, and
//! nor does a decoder or the allocator. So the work is done on another thread, which ends with the
//! process if it is given up.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fs, thread};

use super::Failure;
use crate::cfl::Limits;
use crate::cfl::budget::{Budget, Stop};

const INTERVAL: Duration = Duration::from_millis(20);

/// What the program needs besides a question's tables.
const BASE_MEMORY: usize = 16 << 20;

/// Patterns are compiled by recursion, within limits that suit a main thread's stack.
const STACK_SIZE: usize = 8 << 20;

pub(super) fn run<T: Send + 'static>(
    limits: Limits,
    work: impl FnOnce(&Budget) -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    let began = Instant::now();
    let (sender, receiver) = mpsc::channel();
    let worker = thread::Builder::new().stack_size(STACK_SIZE);
    worker
        .spawn(move || sender.send(work(&Budget::new(limits))).ok())
        .map_err(|error| Failure::Error(format!("cannot start a thread: {error}")))?;
    loop {
        let time_left = limits.time.checked_sub(began.elapsed()).ok_or(Stop::Time)?;
        match receiver.recv_timeout(time_left.min(INTERVAL)) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Failure::Error("internal error".to_owned()));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if memory_in_use().is_some_and(|used| used.saturating_sub(BASE_MEMORY) > limits.memory) {
            return Err(Stop::Memory.into());
        }
    }
}

/// Resident memory that no file backs, where the system tells it.
fn memory_in_use() -> Option<usize> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let amount = status.lines().find_map(|line| line.strip_prefix("RssAnon:"))?;
    amount.trim().strip_suffix(" kB")?.parse::<usize>().ok()?.checked_mul(1024)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn memory_that_no_table_counts_is_noticed() {
        let (_keep_waiting, never) = mpsc::channel::<()>();
        let result = run(Limits::new(Duration::from_secs(60), 0), move |_| {
            let hoard = std::hint::black_box(vec![1u8; 2 * BASE_MEMORY]);
            Ok((never.recv(), hoard))
        });
        assert!(matches!(result, Err(Failure::Stopped(Stop::Memory))));
    }
}
