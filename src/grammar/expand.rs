//! Symbols to text, by wide copies from a flat pool of the short rules' text.

use std::ops::ControlFlow;

use super::{FIRST_RULE, Grammar, Symbol};
use crate::error::{Error, Result};

/// The longest line that is ever held in memory as text.
pub(crate) const MAX_LINE: u64 = 1 << 32;

/// Text moves in units of this many bytes, and so may overrun its end by as much.
const WIDE: usize = 32;
/// Longer rules are not pooled; expansion descends into them.
const MAX_POOLED: usize = 256;
const POOL_BUDGET: usize = 64 << 20;
/// Room that is always enough for one more pooled symbol.
const SLACK: usize = MAX_POOLED + WIDE;
const PIECE: usize = 128 << 10;

/// Where a symbol's text lies in the pool.
#[derive(Clone, Copy, PartialEq)]
struct Slot {
    start: u32,
    len: u32,
}

impl Slot {
    const UNKNOWN: Self = Self { start: 0, len: 0 };
    const LONG: Self = Self { start: 1, len: 0 };
}

/// Expands symbols of one grammar. Rules enter the pool when they are first needed.
pub(crate) struct Expander<'g, S: Symbol> {
    rules: &'g [[S; 2]],
    slots: Vec<Slot>,
    pool: Vec<u8>,
    pool_len: usize,
    max_pooled: usize,
    /// What is left of a long symbol, last part first.
    pending: Vec<S>,
    unresolved: Vec<S>,
    piece: Vec<u8>,
}

impl<'g, S: Symbol> Expander<'g, S> {
    pub(crate) fn new(grammar: &'g Grammar<S>) -> Self {
        let symbols = grammar.symbol_count();
        let mut slots = vec![Slot::UNKNOWN; symbols];
        let mut pool = vec![0; 4096];
        for byte in 0..FIRST_RULE {
            slots[byte] = Slot { start: byte as u32, len: 1 };
            pool[byte] = byte as u8;
        }
        let addressable = u32::MAX as usize / symbols;
        Self {
            rules: grammar.rules(),
            slots,
            pool,
            pool_len: FIRST_RULE,
            max_pooled: (POOL_BUDGET / symbols).clamp(16, MAX_POOLED).min(addressable),
            pending: Vec::new(),
            unresolved: Vec::new(),
            piece: Vec::new(),
        }
    }

    /// Pools every short rule in one pass, which is cheaper when most will be needed.
    pub(crate) fn pool_all(&mut self) {
        for (index, &[left, right]) in self.rules.iter().enumerate() {
            if self.slots[FIRST_RULE + index] == Slot::UNKNOWN {
                self.slots[FIRST_RULE + index] =
                    self.join(self.slots[left.index()], self.slots[right.index()]);
            }
        }
    }

    /// Appends the text of `symbols`, which the caller knows to be of a size to hold.
    pub(crate) fn append(&mut self, mut symbols: &[S], text: &mut Vec<u8>) -> Result<()> {
        let start = text.len();
        let mut filled = start;
        while !(symbols.is_empty() && self.pending.is_empty()) {
            let room = (filled - start).max(symbols.len() * 8).min(16 << 20) + 2 * SLACK;
            if (filled - start) as u64 > MAX_LINE + (16 << 20) || text.try_reserve(room).is_err() {
                self.pending.clear();
                return Err(line_too_long());
            }
            text.resize(filled + room, 0);
            filled = self.fill(&mut symbols, text, filled);
        }
        text.truncate(filled);
        Ok(())
    }

    /// Hands over the text of `symbols`, which must be `len` bytes, in pieces until `emit` breaks.
    pub(crate) fn stream<B>(
        &mut self,
        mut symbols: &[S],
        mut len: u64,
        mut emit: impl FnMut(&[u8]) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        let mut piece = vec![0; len.min(PIECE as u64) as usize + 2 * SLACK];
        while !(symbols.is_empty() && self.pending.is_empty()) {
            let filled = self.fill(&mut symbols, &mut piece, 0);
            len = len.checked_sub(filled as u64).ok_or_else(super::wrong_length)?;
            if let stop @ ControlFlow::Break(_) = emit(&piece[..filled]) {
                self.pending.clear();
                return Ok(stop);
            }
        }
        if len == 0 { Ok(ControlFlow::Continue(())) } else { Err(super::wrong_length()) }
    }

    /// The next piece of the text of `symbols`, small enough to stay in the fastest cache.
    pub(crate) fn next_piece(&mut self, symbols: &mut &[S]) -> Option<&[u8]> {
        let mut piece = std::mem::take(&mut self.piece);
        piece.resize(PIECE / 4, 0);
        let filled = self.fill(symbols, &mut piece, 0);
        self.piece = piece;
        (filled > 0).then(|| &self.piece[..filled])
    }

    /// Writes from `at` until the symbols or the room run out, and returns the new end.
    fn fill(&mut self, symbols: &mut &[S], out: &mut [u8], mut at: usize) -> usize {
        let full = out.len() - SLACK;
        while at < full {
            let Some(symbol) = self.pending.pop() else {
                at = copy_pooled(&self.slots, &self.pool, symbols, out, at);
                match symbols.split_off_first() {
                    Some(&symbol) => self.pending.push(symbol),
                    None => break,
                }
                continue;
            };
            match self.resolve(symbol) {
                Slot::LONG => {
                    let [left, right] = self.rules[symbol.index() - FIRST_RULE];
                    self.pending.extend([right, left]);
                }
                slot => at = copy_wide(&self.pool, slot, out, at),
            }
        }
        at
    }

    #[inline]
    fn resolve(&mut self, symbol: S) -> Slot {
        let mut current = symbol;
        while self.slots[symbol.index()] == Slot::UNKNOWN {
            let [left, right] = self.rules[current.index() - FIRST_RULE];
            let halves = (self.slots[left.index()], self.slots[right.index()]);
            if halves.0 == Slot::UNKNOWN || halves.1 == Slot::UNKNOWN {
                self.unresolved.push(current);
                current = if halves.0 == Slot::UNKNOWN { left } else { right };
            } else {
                self.slots[current.index()] = self.join(halves.0, halves.1);
                current = self.unresolved.pop().unwrap_or(symbol);
            }
        }
        self.slots[symbol.index()]
    }

    #[inline(always)]
    fn join(&mut self, left: Slot, right: Slot) -> Slot {
        let len = (left.len + right.len) as usize;
        if left.len == 0 || right.len == 0 || len > self.max_pooled {
            return Slot::LONG;
        }
        let start = self.pool_len;
        if self.pool.len() < start + SLACK {
            self.pool.resize(start + start.min(64 << 10) + SLACK, 0);
        }
        let mut at = start;
        for half in [left, right] {
            let mut done = 0;
            while done < half.len as usize {
                let from = half.start as usize + done;
                self.pool.copy_within(from..from + WIDE, at + done);
                done += WIDE;
            }
            at += half.len as usize;
        }
        self.pool_len = at;
        Slot { start: start as u32, len: len as u32 }
    }
}

/// The hot loop: copies symbols up to the first that is not pooled, or until `out` is full.
#[inline(never)]
fn copy_pooled<S: Symbol>(
    slots: &[Slot],
    pool: &[u8],
    symbols: &mut &[S],
    out: &mut [u8],
    mut at: usize,
) -> usize {
    let full = out.len() - SLACK;
    let mut copied = 0;
    for symbol in *symbols {
        let slot = slots[symbol.index()];
        if slot.len == 0 || at >= full {
            break;
        }
        at = copy_wide(pool, slot, out, at);
        copied += 1;
    }
    *symbols = &symbols[copied..];
    at
}

#[inline(always)]
fn copy_wide(pool: &[u8], slot: Slot, out: &mut [u8], at: usize) -> usize {
    let (start, len) = (slot.start as usize, slot.len as usize);
    let mut done = 0;
    loop {
        out[at + done..][..WIDE].copy_from_slice(&pool[start + done..][..WIDE]);
        done += WIDE;
        if done >= len {
            return at + len;
        }
    }
}

pub(crate) fn line_too_long() -> Error {
    Error::on_line("a line is too long to expand (the limit is 4 GiB, or the memory there is)")
}
