//! A thread that makes items a little ahead of whoever takes them.

use std::io;
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, bounded, never};

use crate::system::spawn_elsewhere;

/// Once this is dropped, the thread's next send fails, and that should end it.
pub(crate) struct Producer<Item> {
    items: Receiver<Item>,
    /// Waited for, so that the files it holds are closed before others are opened.
    thread: Option<JoinHandle<()>>,
}

impl<Item: Send + 'static> Producer<Item> {
    /// A thread that `may_block`, as on a silent pipe, is never waited for.
    pub(crate) fn start(
        items_ahead: usize,
        may_block: bool,
        produce: impl FnOnce(Sender<Item>) + Send + 'static,
    ) -> io::Result<Self> {
        let (sender, items) = bounded(items_ahead);
        let thread = spawn_elsewhere(|| produce(sender))?;
        Ok(Self { items, thread: (!may_block).then_some(thread) })
    }

    pub(crate) fn items(&self) -> &Receiver<Item> {
        &self.items
    }
}

impl<Item> Drop for Producer<Item> {
    fn drop(&mut self) {
        self.items = never();
        if let Some(Err(panic)) = self.thread.take().map(JoinHandle::join) {
            std::panic::resume_unwind(panic);
        }
    }
}
