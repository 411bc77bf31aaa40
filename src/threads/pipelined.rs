//! Makes items on one thread while another consumes them.

use std::ops::ControlFlow;

use super::pool::private_pool;

/// Has `consume` take the `items`: if `in_parallel`, on another thread while they are made here.
pub(crate) fn pipelined<Item: Send, Output: Send>(
    in_parallel: bool,
    mut items: impl Iterator<Item = Item>,
    consume: impl FnOnce(&mut dyn Iterator<Item = Item>) -> Output + Send,
) -> Output {
    match in_parallel.then(Pipeline::new).flatten() {
        Some(pipeline) => pipeline.run(|send| items.try_for_each(send), consume).1,
        None => consume(&mut items),
    }
}

/// A second thread.
pub(crate) struct Pipeline(rayon::ThreadPool);

impl Pipeline {
    /// `None` if no thread can be had.
    pub(crate) fn new() -> Option<Self> {
        private_pool(1).map(Self)
    }

    /// Runs `produce` here and `consume` there. Sending breaks once `consume` has returned.
    pub(crate) fn run<Item: Send, Produced, Consumed: Send>(
        self,
        produce: impl FnOnce(&mut dyn FnMut(Item) -> ControlFlow<()>) -> Produced,
        consume: impl FnOnce(&mut dyn Iterator<Item = Item>) -> Consumed + Send,
    ) -> (Produced, Consumed) {
        const ITEMS_AHEAD: usize = 16;
        let mut consumed = None;
        let produced = self.0.in_place_scope(|scope| {
            let (sender, receiver) = crossbeam_channel::bounded(ITEMS_AHEAD);
            scope.spawn(|_| consumed = Some(consume(&mut receiver.into_iter())));
            produce(&mut |item| {
                sender.send(item).map_or(ControlFlow::Break(()), ControlFlow::Continue)
            })
        });
        (produced, consumed.expect("a scope waits for its tasks"))
    }
}
