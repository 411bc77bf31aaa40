//! Keeps workers between inputs, so that their cached products are used again.

use std::ops::{Deref, DerefMut};
use std::sync::Mutex;

use crate::engine::{Query, Worker};
use crate::threads::lock;

#[derive(Default)]
pub(super) struct Pool<'p>(Mutex<Vec<Worker<'p>>>);

impl<'p> Pool<'p> {
    pub(super) fn lease(&self, query: &Query<'p>) -> Lease<'_, 'p> {
        let idle = lock(&self.0).pop();
        Lease { pool: self, worker: Some(idle.unwrap_or_else(|| Worker::new(query))) }
    }
}

/// A worker that goes back to its pool when dropped.
pub(super) struct Lease<'a, 'p> {
    pool: &'a Pool<'p>,
    worker: Option<Worker<'p>>,
}

impl<'p> Deref for Lease<'_, 'p> {
    type Target = Worker<'p>;

    fn deref(&self) -> &Worker<'p> {
        self.worker.as_ref().expect("the worker stays until the lease is dropped")
    }
}

impl DerefMut for Lease<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.worker.as_mut().expect("the worker stays until the lease is dropped")
    }
}

impl Drop for Lease<'_, '_> {
    fn drop(&mut self) {
        // A panic may have left its tables half changed.
        lock(&self.pool.0).extend(self.worker.take().filter(|_| !std::thread::panicking()));
    }
}
