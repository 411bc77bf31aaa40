//! Makes items on one thread while another consumes them.

use super::pool::private_pool;

/// Has `consume` take the `items`: if `in_parallel`, on another thread while they are made here.
pub(crate) fn pipelined<Item: Send, Output: Send>(
    in_parallel: bool,
    mut items: impl Iterator<Item = Item>,
    consume: impl FnOnce(&mut dyn Iterator<Item = Item>) -> Output + Send,
) -> Output {
    const ITEMS_AHEAD: usize = 16;
    let Some(pool) = private_pool(in_parallel.into()) else { return consume(&mut items) };
    let mut output = None;
    pool.in_place_scope(|scope| {
        let (sender, receiver) = crossbeam_channel::bounded(ITEMS_AHEAD);
        scope.spawn(|_| output = Some(consume(&mut receiver.into_iter())));
        let _ = items.try_for_each(|item| sender.send(item));
    });
    output.expect("a scope waits for its tasks")
}
