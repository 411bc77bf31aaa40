//! What a process that lives for milliseconds asks of the operating system. All of it is advice:
//! where it fails or does not exist, only time is lost.

mod heap;
mod threads;

pub(crate) use heap::prepare_heap;
pub(crate) use threads::spawn_elsewhere;
