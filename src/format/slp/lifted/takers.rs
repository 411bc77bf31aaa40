//! Counts the values that a stretch of the skeleton takes from each column, without expanding it.
//!
//! Each short symbol has a list of the columns of its holes. The lists of a stretch are copied one
//! after another, as the `Expander` copies text, and then counted in one loop.

use super::Lifted;
use crate::grammar::{FIRST_RULE, Symbol};

/// Lists move in units of this many bytes, and so may overrun their end by as many.
const WIDE: usize = 32;
/// Longer lists are not kept; counting descends into their rules.
const MAX_LIST: usize = 4 * WIDE;
/// Lists are counted about this many bytes at a time.
const BATCH: usize = 4096;

#[derive(Clone, Copy)]
struct List {
    start: u32,
    len: u32,
}

impl List {
    const TOO_LONG: Self = Self { start: 0, len: MAX_LIST as u32 + 1 };

    #[inline(always)]
    fn is_kept(self) -> bool {
        self.len <= MAX_LIST as u32
    }
}

pub(super) struct Takers<'g, S> {
    rules: &'g [[S; 2]],
    lists: Vec<List>,
    pool: Vec<u8>,
    batch: Vec<u8>,
    pending: Vec<S>,
}

impl<'g, S: Symbol> Takers<'g, S> {
    pub(super) fn new(lifted: &Lifted, rules: &'g [[S; 2]]) -> Self {
        let mut lists = vec![List { start: 0, len: 0 }; FIRST_RULE];
        for (hole, _) in lifted.holes().iter().filter(|(hole, _)| !hole.is_echo) {
            lists[usize::from(hole.byte)] = List { start: hole.column as u32, len: 1 };
        }
        let (mut pool, mut used): (Vec<u8>, usize) = ((0..=u8::MAX).collect(), 256);
        lists.reserve(rules.len());
        for rule in rules {
            let [left, right] = rule.map(|half| lists[half.index()]);
            let mut both = List { start: used as u32, len: left.len + right.len };
            if left.len == 0 || right.len == 0 {
                both = List { start: if left.len == 0 { right.start } else { left.start }, ..both };
            } else if both.is_kept() {
                if pool.len() < used + MAX_LIST + WIDE {
                    pool.resize(2 * used + MAX_LIST + WIDE, 0);
                }
                for half in [left, right] {
                    for done in (0..half.len as usize).step_by(WIDE) {
                        let from = half.start as usize + done;
                        pool.copy_within(from..from + WIDE, used + done);
                    }
                    used += half.len as usize;
                }
            }
            lists.push(if both.is_kept() { both } else { List::TOO_LONG });
        }
        pool.resize(used + WIDE, 0);
        Self { rules, lists, pool, batch: vec![0; BATCH + MAX_LIST + WIDE], pending: Vec::new() }
    }

    /// Adds to `ranks` the values that `symbols` take.
    pub(super) fn count(&mut self, symbols: &[S], ranks: &mut [u32; 256]) {
        let Self { rules, lists, pool, batch, pending } = self;
        let mut add = |columns: &[u8]| {
            columns.iter().for_each(|&column| {
                ranks[usize::from(column)] = ranks[usize::from(column)].wrapping_add(1);
            })
        };
        let (mut symbols, mut len) = (symbols.iter().copied(), 0);
        while let Some(symbol) = pending.pop().or_else(|| symbols.next()) {
            let list = lists[symbol.index()];
            if !list.is_kept() {
                pending.extend(rules[symbol.index() - FIRST_RULE]);
                continue;
            }
            let mut done = 0;
            loop {
                batch[len + done..][..WIDE]
                    .copy_from_slice(&pool[list.start as usize + done..][..WIDE]);
                done += WIDE;
                if done >= list.len as usize {
                    break;
                }
            }
            len += list.len as usize;
            if len >= BATCH {
                add(&batch[..std::mem::take(&mut len)]);
            }
        }
        add(&batch[..len]);
    }
}
