//! Strings of brackets that may be astronomically long, with cheap joining and comparison.
//!
//! A string is a weight-balanced tree, found again by its length and a Karp-Rabin fingerprint
//! modulo 2^127 - 1. The base is drawn afresh on each run, so that whatever the input, two
//! different strings are confused with probability under 2^-63. Recursion here follows a tree's
//! height, which is at most 155.

use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;

use crate::cfl::budget::{Bounded, Budget, Lease, Stop};

const MODULUS: u128 = (1 << 127) - 1;

/// A string of kinds of bracket. Equal strings have equal handles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Stack(u32);

impl Stack {
    pub(super) const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy)]
struct Node {
    fingerprint: u128,
    /// The base to the power of the length.
    shift: u128,
    length: u64,
    halves: [Stack; 2],
}

pub(super) struct Stacks {
    nodes: Vec<Node>,
    table: HashTable<Stack>,
    base: u128,
    lease: Lease,
}

impl Stacks {
    pub(super) fn new(budget: &Budget) -> Self {
        let random = RandomState::new();
        let base = u128::from(random.hash_one(0)) << 64 | u128::from(random.hash_one(1));
        let empty = Node { fingerprint: 0, shift: 1, length: 0, halves: [Stack::EMPTY; 2] };
        Self {
            nodes: vec![empty],
            table: HashTable::new(),
            base: reduce(base),
            lease: budget.lease(),
        }
    }

    pub(super) fn length(&self, stack: Stack) -> u64 {
        self.node(stack).length
    }

    pub(super) fn single(&mut self, kind: u32) -> Bounded<Stack> {
        let (fingerprint, halves) = (u128::from(kind), [Stack::EMPTY; 2]);
        self.intern(Node { fingerprint, shift: self.base, length: 1, halves })
    }

    pub(super) fn join(&mut self, left: Stack, right: Stack) -> Bounded<Stack> {
        if left == Stack::EMPTY || right == Stack::EMPTY {
            return Ok(left.max(right));
        }
        let whole = self.over(left, right)?;
        let (left_length, right_length) = (self.length(left), self.length(right));
        if in_balance(left_length, right_length) || self.find(&whole).is_some() {
            return self.intern(whole);
        }
        // The light side sinks into the heavy one. `heavy` indexes the halves, so that one
        // text serves both mirror images.
        let heavy = usize::from(left_length < right_length);
        let ordered = |far, near| if heavy == 0 { [far, near] } else { [near, far] };
        let far_and_near = |this: &Self, stack| {
            let halves = this.node(stack).halves;
            (halves[heavy], halves[1 - heavy])
        };
        let pair = |this: &mut Self, far, near| {
            let [left, right] = ordered(far, near);
            this.intern(this.over(left, right)?)
        };
        let (far, near) = far_and_near(self, [left, right][heavy]);
        let [first, second] = ordered(near, [left, right][1 - heavy]);
        let sunk = self.join(first, second)?;
        if in_balance(self.length(far), self.length(sunk)) {
            return pair(self, far, sunk);
        }
        let (middle, end) = far_and_near(self, sunk);
        let [far_length, middle_length, end_length] = [far, middle, end].map(|it| self.length(it));
        let (far, near) = if in_balance(far_length + middle_length, end_length) {
            (pair(self, far, middle)?, end)
        } else {
            let (middle_far, middle_near) = far_and_near(self, middle);
            (pair(self, far, middle_far)?, pair(self, middle_near, end)?)
        };
        pair(self, far, near)
    }

    /// What is left of each string without the front that they share, if one begins the other.
    pub(super) fn cancel(&mut self, a: Stack, b: Stack) -> Bounded<Option<(Stack, Stack)>> {
        if a == b {
            return Ok(Some((Stack::EMPTY, Stack::EMPTY)));
        }
        let shared = self.length(a).min(self.length(b));
        let (rest_of_a, rest_of_b) =
            (self.without_front(a, shared)?, self.without_front(b, shared)?);
        let (a_then_b, b_then_a) = (self.over(a, rest_of_b)?, self.over(b, rest_of_a)?);
        Ok((a_then_b.fingerprint == b_then_a.fingerprint).then_some((rest_of_a, rest_of_b)))
    }

    fn without_front(&mut self, stack: Stack, count: u64) -> Bounded<Stack> {
        let Node { length, halves: [left, right], .. } = *self.node(stack);
        if count == 0 {
            Ok(stack)
        } else if count == length {
            Ok(Stack::EMPTY)
        } else if count >= self.length(left) {
            self.without_front(right, count - self.length(left))
        } else {
            let rest = self.without_front(left, count)?;
            self.join(rest, right)
        }
    }

    fn node(&self, stack: Stack) -> &Node {
        &self.nodes[stack.0 as usize]
    }

    /// The node that would have these halves.
    fn over(&self, left: Stack, right: Stack) -> Bounded<Node> {
        self.lease.budget().spend(1)?;
        let (first, second) = (self.node(left), self.node(right));
        Ok(Node {
            fingerprint: reduce(first.fingerprint + multiply(first.shift, second.fingerprint)),
            shift: multiply(first.shift, second.shift),
            length: first.length.checked_add(second.length).ok_or(Stop::Nesting)?,
            halves: [left, right],
        })
    }

    fn find(&self, wanted: &Node) -> Option<Stack> {
        let same = |&stack: &Stack| {
            let node = self.node(stack);
            (node.fingerprint, node.length) == (wanted.fingerprint, wanted.length)
        };
        self.table.find(hash(wanted), same).copied()
    }

    fn intern(&mut self, node: Node) -> Bounded<Stack> {
        if let Some(stack) = self.find(&node) {
            return Ok(stack);
        }
        self.lease.grow(size_of::<Node>() + 16)?;
        let stack = Stack(self.nodes.len() as u32);
        self.nodes.push(node);
        self.table.insert_unique(hash(&node), stack, |stack| hash(&self.nodes[stack.0 as usize]));
        Ok(stack)
    }
}

fn hash(node: &Node) -> u64 {
    rustc_hash::FxBuildHasher.hash_one((node.fingerprint, node.length))
}

fn in_balance(a: u64, b: u64) -> bool {
    a.max(b) <= a.min(b).saturating_mul(3)
}

fn reduce(value: u128) -> u128 {
    let folded = (value & MODULUS) + (value >> 127);
    if folded >= MODULUS { folded - MODULUS } else { folded }
}

/// Both factors are below the modulus, by which 2^128 is 2.
fn multiply(a: u128, b: u128) -> u128 {
    let halves = |value: u128| (value >> 64, value & u128::from(u64::MAX));
    let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
    let (middle_high, middle_low) = halves(a_high * b_low + a_low * b_high);
    let high = reduce(2 * (a_high * b_high + middle_high));
    let low = reduce(reduce(a_low * b_low) + reduce(middle_low << 64));
    reduce(high + low)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cfl::Limits;

    #[test]
    fn multiplication_agrees_with_repeated_doubling() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..200 {
            let a = if round == 0 { MODULUS - 1 } else { random.u128(..MODULUS) };
            let b = if round < 2 { MODULUS - 1 } else { random.u128(..MODULUS) };
            let slow = (0..127)
                .rev()
                .fold(0, |sum: u128, bit| (2 * sum % MODULUS + a * (b >> bit & 1)) % MODULUS);
            assert_eq!(multiply(a, b), slow);
        }
    }

    #[test]
    fn stacks_behave_as_vectors_and_stay_in_balance() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut stacks = Stacks::new(&Budget::new(Limits::default()));
        let mut made: Vec<_> =
            (0..2).map(|kind| (stacks.single(kind).unwrap(), vec![kind])).collect();
        for _ in 0..3000 {
            let [(a, a_kinds), (b, b_kinds)] =
                [0, 1].map(|_| made[random.usize(..made.len())].clone());
            let shared = a_kinds.len().min(b_kinds.len());
            let cancelled = stacks.cancel(a, b).unwrap();
            assert_eq!(cancelled.is_some(), a_kinds[..shared] == b_kinds[..shared]);
            assert_eq!(a == b, a_kinds == b_kinds);
            if let Some((rest, _)) = cancelled.filter(|_| a_kinds.len() > shared) {
                made.push((rest, a_kinds[shared..].to_vec()));
            }
            if a_kinds.len() + b_kinds.len() < 300 {
                made.push((stacks.join(a, b).unwrap(), [a_kinds, b_kinds].concat()));
            }
        }
        for &Node { halves: [left, right], .. } in &stacks.nodes {
            assert!(in_balance(stacks.length(left), stacks.length(right)));
        }
    }
}
