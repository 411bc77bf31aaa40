//! Runs jobs ahead of a caller who takes their outputs in order, and may give the rest up.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use crossbeam_channel::{Receiver, bounded};

use super::pool::private_pool;

/// A job gives any number of pieces, and then its end.
pub(crate) enum Step<Piece, End> {
    Piece(Piece),
    End(End),
}

pub(crate) struct Ahead<Piece, End> {
    pool: rayon::ThreadPool,
    jobs: VecDeque<Receiver<Step<Piece, End>>>,
    most_pieces: usize,
}

impl<Piece: Send + 'static, End: Send + 'static> Ahead<Piece, End> {
    /// A job pauses while `most_pieces` of its own wait. `None` if threads cannot be had.
    pub(crate) fn new(threads: usize, most_pieces: usize) -> Option<Self> {
        Some(Self { pool: private_pool(threads)?, jobs: VecDeque::new(), most_pieces })
    }

    /// Whether a thread could soon run out of work.
    pub(crate) fn wants_job(&self) -> bool {
        self.jobs.len() < self.pool.current_num_threads() + 2
    }

    /// Jobs start in order, so the first never waits for a thread that a paused one holds.
    pub(crate) fn start(
        &mut self,
        job: impl FnOnce(&mut dyn FnMut(Piece) -> ControlFlow<()>) -> End + Send + 'static,
    ) {
        let (sender, receiver) = bounded(self.most_pieces);
        self.jobs.push_back(receiver);
        self.pool.spawn_fifo(move || {
            let end = job(&mut |piece| match sender.send(Step::Piece(piece)) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            });
            let _ = sender.send(Step::End(end));
        });
    }

    /// The next step of the first job; `None` if there is no job.
    pub(crate) fn next_step(&mut self) -> Option<Step<Piece, End>> {
        let step = self.jobs.front()?.recv().expect("a job sends its end");
        if matches!(step, Step::End(_)) {
            self.jobs.pop_front();
        }
        Some(step)
    }

    pub(crate) fn give_up_jobs(&mut self) {
        self.jobs.clear();
    }
}
