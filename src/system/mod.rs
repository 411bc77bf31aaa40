//! What a process that lives for milliseconds asks of the system and the processor. All of it is
//! advice: where it fails or does not exist, only time is lost.

mod cpu;
mod heap;
mod threads;

pub(crate) use cpu::with_best_instructions;
pub(crate) use heap::prepare_heap;
pub(crate) use threads::spawn_elsewhere;
