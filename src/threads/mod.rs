//! Ways to share work among threads.

mod ahead;
mod count;
mod in_order;
mod pipelined;
mod pool;
mod producer;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use self::ahead::{Ahead, Step};
pub(crate) use self::count::{core_count, thread_count};
pub(crate) use self::in_order::{Outlet, in_order};
pub(crate) use self::pipelined::{Pipeline, pipelined};
pub(crate) use self::producer::Producer;

/// Ignores poisoning: the panic behind it is reported by its own thread.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
