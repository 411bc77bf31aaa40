//! Membership, by Earley's algorithm on the rules as they were written.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Grammar, START, Symbol};
use crate::cfl::budget::{Bounded, Budget, Lease};

/// A rule that has been read up to `dot`, starting at position `origin` of the word.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    left: u32,
    alternative: u32,
    dot: u32,
    origin: u32,
}

impl Item {
    fn advanced(self) -> Self {
        Self { dot: self.dot + 1, ..self }
    }
}

/// A nonterminal, and the position from which it is read.
type Call = (u32, u32);
type Waiting = FxHashMap<Call, Vec<Item>>;

impl Grammar {
    pub(crate) fn derives(&self, word: &[u32], budget: &Budget) -> Bounded<bool> {
        let predictions = |left: u32, origin: u32| {
            let alternatives = 0..self.alternatives[left as usize].len() as u32;
            alternatives.map(move |alternative| Item { left, alternative, dot: 0, origin })
        };
        let mut lease = budget.lease();
        let (mut waiting, mut tops) = (Waiting::default(), FxHashMap::default());
        let mut agenda: Vec<Item> = predictions(START, 0).collect();
        let (mut seen, mut completed) = (FxHashSet::default(), FxHashSet::default());
        for position in 0..=word.len() as u32 {
            let mut scanned = Vec::new();
            seen.clear();
            completed.clear();
            while let Some(item) = agenda.pop() {
                budget.spend(1)?;
                if !seen.insert(item) {
                    continue;
                }
                let right = &self.alternatives[item.left as usize][item.alternative as usize];
                match right.get(item.dot as usize) {
                    Some(Symbol::Terminal(terminal)) => {
                        let is_next = word.get(position as usize) == Some(terminal);
                        scanned.extend(is_next.then(|| item.advanced()));
                    }
                    Some(&Symbol::Nonterminal(wanted)) => {
                        let waiters = waiting.entry((wanted, position)).or_default();
                        lease.grow(if waiters.is_empty() { 160 } else { 32 })?;
                        if waiters.is_empty() {
                            agenda.extend(predictions(wanted, position));
                        }
                        waiters.push(item);
                        // It may have derived the empty word here before this item asked for it.
                        if completed.contains(&(wanted, position)) {
                            agenda.push(item.advanced());
                        }
                    }
                    None if completed.insert((item.left, item.origin)) => {
                        let mut call = (item.left, item.origin);
                        // Only an earlier position has all its waiters already.
                        if item.origin < position {
                            call = self.outermost(call, &waiting, &mut tops, &mut lease)?;
                            completed.insert(call);
                        }
                        let waiters = waiting.get(&call).into_iter().flatten();
                        agenda.extend(waiters.map(|waiter| waiter.advanced()));
                    }
                    None => {}
                }
            }
            agenda = scanned;
        }
        Ok(completed.contains(&(START, 0)))
    }

    /// The end of the chain of calls that can do nothing but end when `call` does. Skipping the
    /// chain keeps recursion on the right linear (Leo).
    fn outermost(
        &self,
        mut call: Call,
        waiting: &Waiting,
        tops: &mut FxHashMap<Call, Call>,
        lease: &mut Lease,
    ) -> Bounded<Call> {
        let mut chain = Vec::new();
        while call != (START, 0)
            && let Some(&[only]) = waiting.get(&call).map(Vec::as_slice)
            && self.alternatives[only.left as usize][only.alternative as usize].len()
                == only.dot as usize + 1
        {
            if let Some(&top) = tops.get(&call) {
                call = top;
                break;
            }
            lease.grow(48)?;
            chain.push(call);
            call = (only.left, only.origin);
        }
        tops.extend(chain.into_iter().map(|link| (link, call)));
        Ok(call)
    }
}
