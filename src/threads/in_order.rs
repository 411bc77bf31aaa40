//! Runs jobs on several threads and delivers their outputs in job order, in bounded memory.
//!
//! No thread is set aside for delivery: whichever worker holds the next output delivers it. The
//! calling thread is one of the workers, so a short run never waits for another to wake.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use super::lock;
use super::pool::private_pool;

/// Bytes of output, for each thread, that may wait for their turn before workers pause.
const WAITING_PER_THREAD: usize = 12 << 20;
/// What a waiting output or job is taken to weigh, besides its stated size.
const OVERHEAD: usize = 256;

/// Calls `work` on each job and `deliver` on each output, until the jobs end or `deliver` breaks.
///
/// Each thread makes its own state with `new_state`, when it gets its first job. `jobs` is
/// advanced by one thread at a time, and no further ahead than there are threads.
pub(crate) fn in_order<Job, State, Output: Send>(
    threads: usize,
    jobs: impl Iterator<Item = Job> + Send,
    new_state: impl Fn() -> State + Sync,
    work: impl Fn(&mut State, Job, &Outlet<'_, Output>) + Sync,
    mut deliver: impl FnMut(Output) -> ControlFlow<()> + Send,
) {
    let jobs = Mutex::new(jobs.fuse().enumerate());
    let exchange = Exchange {
        queue: Mutex::new(Queue {
            jobs: VecDeque::new(),
            first: 0,
            weight: 0,
            sleepers: 0,
            deliver: Some(&mut deliver),
        }),
        progress: Condvar::new(),
        stopped: AtomicBool::new(false),
        max_weight: WAITING_PER_THREAD.saturating_mul(threads),
    };
    let worker = || {
        let _stop_on_panic = StopOnPanic(&exchange);
        let mut state = None;
        while !exchange.is_stopped() {
            let Some((number, job)) = lock(&jobs).next() else { break };
            let outlet = Outlet { exchange: &exchange, job: number };
            work(state.get_or_insert_with(&new_state), job, &outlet);
            exchange.post(number, None, 0);
        }
    };
    match private_pool(threads.saturating_sub(1)) {
        Some(pool) => pool.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, _| worker());
            worker();
        }),
        None => worker(),
    }
}

/// Where one job puts its outputs.
pub(crate) struct Outlet<'a, Output> {
    exchange: &'a dyn Post<Output>,
    job: usize,
}

impl<Output> Outlet<'_, Output> {
    /// `bytes` is the memory that `output` holds. On `Break`, nothing more is wanted.
    pub(crate) fn send(&self, output: Output, bytes: usize) -> ControlFlow<()> {
        self.exchange.post(self.job, Some(output), bytes);
        if self.is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.exchange.is_stopped()
    }
}

trait Post<Output>: Sync {
    /// `None` ends the job.
    fn post(&self, job: usize, output: Option<Output>, bytes: usize);
    fn is_stopped(&self) -> bool;
}

struct Exchange<'d, Output> {
    queue: Mutex<Queue<'d, Output>>,
    progress: Condvar,
    stopped: AtomicBool,
    max_weight: usize,
}

struct Queue<'d, Output> {
    /// From job `first` on, what each has posted that is not yet delivered, with its weight.
    jobs: VecDeque<VecDeque<(Option<Output>, usize)>>,
    first: usize,
    weight: usize,
    sleepers: usize,
    /// Away while a thread is delivering.
    deliver: Option<&'d mut (dyn FnMut(Output) -> ControlFlow<()> + Send)>,
}

impl<Output: Send> Post<Output> for Exchange<'_, Output> {
    fn post(&self, job: usize, output: Option<Output>, bytes: usize) {
        let mut queue = lock(&self.queue);
        let place = job - queue.first;
        if queue.jobs.len() <= place {
            queue.jobs.resize_with(place + 1, VecDeque::new);
        }
        queue.jobs[place].push_back((output, bytes + OVERHEAD));
        queue.weight += bytes + OVERHEAD;

        if let Some(deliver) = queue.deliver.take() {
            while !self.is_stopped()
                && let Some((output, weight)) = queue.jobs.front_mut().and_then(VecDeque::pop_front)
            {
                if let Some(output) = output {
                    drop(queue);
                    if deliver(output).is_break() {
                        self.stopped.store(true, Ordering::Relaxed);
                    }
                    queue = lock(&self.queue);
                } else {
                    queue.jobs.pop_front();
                    queue.first += 1;
                }
                queue.weight -= weight;
                if queue.sleepers > 0 {
                    self.progress.notify_all();
                }
            }
            queue.deliver = Some(deliver);
        }

        // The first job goes on as soon as it is drained, so the others' wait always ends.
        while queue.weight > self.max_weight
            && !self.is_stopped()
            && job.checked_sub(queue.first).is_some_and(|place| !queue.jobs[place].is_empty())
        {
            queue.sleepers += 1;
            queue = self.progress.wait(queue).unwrap_or_else(PoisonError::into_inner);
            queue.sleepers -= 1;
        }
    }

    fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }
}

/// Wakes the other workers, which would otherwise wait for ever for the job that panicked.
struct StopOnPanic<'a, 'd, Output>(&'a Exchange<'d, Output>);

impl<Output> Drop for StopOnPanic<'_, '_, Output> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let _queue = lock(&self.0.queue);
            self.0.stopped.store(true, Ordering::Relaxed);
            self.0.progress.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Job `n` sends `n % 5` outputs, each of `weight`.
    fn run(threads: usize, jobs: usize, weight: usize, wanted: usize) -> Vec<(usize, usize)> {
        let mut delivered = Vec::new();
        in_order(
            threads,
            0..jobs,
            || (),
            |(), job, outlet| {
                let _ = (0..job % 5).try_for_each(|part| outlet.send((job, part), weight));
            },
            |output| {
                delivered.push(output);
                if delivered.len() == wanted {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            },
        );
        delivered
    }

    #[test]
    fn outputs_arrive_in_order_however_heavy() {
        let all: Vec<_> =
            (0..500).flat_map(|job| (0..job % 5).map(move |part| (job, part))).collect();
        for threads in [1, 2, 5] {
            for weight in [0, 10 << 20, 1 << 30] {
                assert_eq!(run(threads, 500, weight, usize::MAX), all);
                assert_eq!(run(threads, usize::MAX, weight, 77), all[..77]);
            }
        }
    }
}
