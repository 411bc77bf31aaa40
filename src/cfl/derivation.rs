//! Derivation trees with shared subtrees, so that a word of any length takes little room.

use rustc_hash::FxHashSet;

use super::budget::{Bounded, Budget, Lease, Stop};
use super::grammar::{Body, Grammar, START, Symbol};
use super::witness::Witness;

#[derive(Clone, Copy)]
struct Node {
    nonterminal: u32,
    /// Its operands are earlier nodes.
    body: Body,
    length: u64,
}

/// Derivations in the normal form of a grammar.
pub(crate) struct Forest {
    nodes: Vec<Node>,
    lease: Lease,
}

impl Forest {
    pub(crate) fn new(budget: &Budget) -> Self {
        Self { nodes: Vec::new(), lease: budget.lease() }
    }

    pub(crate) fn add(&mut self, nonterminal: u32, body: Body) -> Bounded<u32> {
        self.lease.grow(2 * size_of::<Node>())?;
        self.nodes.push(Node { nonterminal, body, length: self.length_of(body) });
        Ok(self.nodes.len() as u32 - 1)
    }

    /// How many terminals a node derives, or `u64::MAX` if it is more.
    pub(crate) fn length(&self, node: u32) -> u64 {
        self.nodes[node as usize].length
    }

    pub(crate) fn length_of(&self, body: Body) -> u64 {
        let own = u64::from(matches!(body, Body::Terminal(_)));
        body.operands().fold(own, |sum, node| sum.saturating_add(self.length(node)))
    }

    /// The word that `root` derives, once each step is found among the rules as they were written.
    pub(crate) fn witness(&self, root: u32, grammar: &Grammar) -> Bounded<Witness> {
        let used = self.below(root);
        if self.nodes[root as usize].nonterminal != START || !self.follows(&used, grammar)? {
            return Err(Stop::FalseWitness);
        }
        let mut witness = Witness::new(&grammar.alphabet, Vec::new());
        let mut symbols = vec![None; root as usize + 1];
        for &node in &used {
            let symbol = |node: u32| symbols[node as usize];
            symbols[node as usize] = match self.nodes[node as usize].body {
                Body::Empty => None,
                Body::Terminal(terminal) => Some(Symbol::Terminal(terminal)),
                Body::Unit(only) => symbol(only),
                Body::Pair(left, right) => witness.join(symbol(left), symbol(right)),
            };
        }
        witness.extend(symbols[root as usize]);
        Ok(witness)
    }

    /// The nodes of the tree at `root`, each after its operands.
    fn below(&self, root: u32) -> Vec<u32> {
        let mut used = vec![false; root as usize + 1];
        used[root as usize] = true;
        for node in (0..used.len()).rev() {
            if used[node] {
                self.nodes[node].body.operands().for_each(|operand| used[operand as usize] = true);
            }
        }
        (0..=root).filter(|&node| used[node as usize]).collect()
    }

    fn follows(&self, nodes: &[u32], grammar: &Grammar) -> Bounded<bool> {
        let written: FxHashSet<(u32, &[Symbol])> = (0..)
            .zip(&grammar.alternatives)
            .flat_map(|(left, all)| all.iter().map(move |right| (left, &right[..])))
            .collect();
        let is_helper = |node: &Node| grammar.is_helper(node.nonterminal);
        let (mut right, mut pending) = (Vec::new(), Vec::new());
        for top in nodes.iter().map(|&node| &self.nodes[node as usize]) {
            if is_helper(top) {
                continue;
            }
            right.clear();
            pending.push(top);
            while let Some(node) = pending.pop() {
                self.lease.budget().spend(1)?;
                if !std::ptr::eq(node, top) && !is_helper(node) {
                    right.push(Symbol::Nonterminal(node.nonterminal));
                } else if let Body::Terminal(terminal) = node.body {
                    right.push(Symbol::Terminal(terminal));
                } else {
                    pending.extend(node.body.operands().rev().map(|at| &self.nodes[at as usize]));
                }
            }
            if !written.contains(&(top.nonterminal, &right[..])) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
