//! Searches the values of a grammar's words for one that a monoid rejects.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::budget::{Bounded, Budget, Lease};
use super::derivation::Forest;
use super::grammar::{Body, Normal, START};
use super::monoid::{Monoid, OrderedMonoid};
use super::witness::Witness;

/// Which values to follow first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// Finds a shortest witness.
    Shortest,
    /// Can pass over exponentially many values that a harsher one covers.
    Harshest,
}

/// A word of the grammar whose value is not accepted.
pub(crate) fn find_rejected<M: OrderedMonoid>(
    normal: &Normal<'_>,
    monoid: &mut M,
    order: Order,
    budget: &Budget,
) -> Bounded<Option<Witness>> {
    let mut search = Search {
        monoid,
        order,
        forest: Forest::new(budget),
        values: Vec::new(),
        offered: FxHashMap::default(),
        agenda: BinaryHeap::new(),
        lease: budget.lease(),
    };
    // The nodes that hold each nonterminal's values.
    let mut found: Vec<Vec<u32>> = vec![Vec::new(); normal.nonterminal_count()];
    search.lease.grow(64 * found.len())?;
    for &(left, body) in normal.rules() {
        if body.operands().next().is_none() {
            search.offer(left, body)?;
        }
    }
    while let Some(Reverse(Offer { nonterminal, value, body, .. })) = search.agenda.pop() {
        let rivals = &mut found[nonterminal as usize];
        budget.spend(1 + 2 * rivals.len())?;
        let Search { monoid, values, .. } = &search;
        if rivals.iter().any(|&rival| monoid.covers(values[rival as usize], value)) {
            continue;
        }
        if order == Order::Harshest {
            rivals.retain(|&rival| !monoid.covers(value, values[rival as usize]));
        }
        let node = search.forest.add(nonterminal, body)?;
        if nonterminal == START && !search.monoid.accepts(value) {
            return search.forest.witness(node, normal.source).map(Some);
        }
        search.values.push(value);
        rivals.push(node);
        for (user, body) in normal.uses(nonterminal) {
            let Body::Pair(left, right) = body else {
                search.offer(user, Body::Unit(node))?;
                continue;
            };
            for &other in found[right as usize].iter().filter(|_| left == nonterminal) {
                search.offer(user, Body::Pair(node, other))?;
            }
            for &other in found[left as usize].iter().filter(|_| right == nonterminal) {
                search.offer(user, Body::Pair(other, node))?;
            }
        }
    }
    Ok(None)
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Offer<V> {
    leniency: usize,
    length: u64,
    body: Body,
    nonterminal: u32,
    value: V,
}

struct Search<'m, M: Monoid> {
    monoid: &'m mut M,
    order: Order,
    forest: Forest,
    /// The value of each node of the forest.
    values: Vec<M::Value>,
    /// The shortest length at which each nonterminal has been offered each value.
    offered: FxHashMap<(u32, M::Value), u64>,
    agenda: BinaryHeap<Reverse<Offer<M::Value>>>,
    lease: Lease,
}

impl<M: OrderedMonoid> Search<'_, M> {
    fn offer(&mut self, nonterminal: u32, body: Body) -> Bounded<()> {
        self.lease.budget().spend(2)?;
        let value = self.monoid.evaluate(body, |node| self.values[node as usize])?;
        let length = self.forest.length_of(body);
        if self.offered.get(&(nonterminal, value)).is_some_and(|&best| best <= length) {
            return Ok(());
        }
        self.lease.grow(128)?;
        self.offered.insert((nonterminal, value), length);
        let leniency = match self.order {
            Order::Shortest => 0,
            Order::Harshest => self.monoid.leniency(value),
        };
        self.agenda.push(Reverse(Offer { leniency, length, body, nonterminal, value }));
        Ok(())
    }
}
