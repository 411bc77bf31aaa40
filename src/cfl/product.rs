//! The product of a grammar and a machine (Bar-Hillel): a grammar for what the machine writes as it
//! reads the words that it accepts.
//!
//! Its nonterminals are triples. They are made from the top down, out of those known to derive a
//! word, so each is useful and the grammar is reduced as it stands. Empty rules pass through as
//! triples `(p, A, p)`, which covers the empty word.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::budget::{Bounded, Budget, Lease};
use super::grammar::{Body, Grammar, Normal, START, Symbol};
use super::triples::{Machine, Triple, Triples};
use crate::intern::Interner;

pub(crate) trait Transducer: Machine {
    /// The terminals that stand in the product for one that is read from `state`.
    fn writes(&mut self, _state: u32, terminal: u32) -> Bounded<Vec<u32>> {
        Ok(vec![terminal])
    }

    /// What the user calls the states, if they are the user's.
    fn state_names(&self) -> Option<&[String]> {
        None
    }

    /// A last say on a state in which some word is accepted.
    fn confirm(&self, _state: u32) -> Bounded<()> {
        Ok(())
    }
}

/// `None` if the machine accepts no word of the grammar.
pub(crate) fn product<M: Transducer>(
    normal: &Normal<'_>,
    machine: &mut M,
    budget: &Budget,
) -> Bounded<Option<Grammar>> {
    let mut triples = Triples::new(normal, machine, budget)?;
    let roots = triples.saturate()?;
    if roots.is_empty() {
        return Ok(None);
    }
    roots.iter().try_for_each(|root| triples.machine.confirm(root.to))?;
    let mut writer = Writer {
        normal,
        triples,
        numbers: FxHashMap::default(),
        named: Vec::new(),
        names: Interner::new(),
        lease: budget.lease(),
    };
    // The start symbol takes the rules of every root, which is the union over accepting states.
    writer.names.intern(&normal.source.names[START]);
    let mut alternatives = vec![Vec::new()];
    for &root in &roots {
        alternatives[0].extend(match writer.triples.machine.state_names() {
            // In a graph, which vertices are joined is half of the answer.
            Some(_) => vec![vec![writer.symbol(root)?]],
            None => writer.alternatives(root)?,
        });
    }
    while let Some(&triple) = writer.named.get(alternatives.len() - 1) {
        alternatives.push(writer.alternatives(triple)?);
    }
    for rights in &mut alternatives {
        rights.sort_unstable();
        rights.dedup();
    }
    let alphabet = Arc::clone(&normal.source.alphabet);
    Ok(Some(Grammar { alphabet, names: writer.names, alternatives }))
}

struct Writer<'a, M> {
    normal: &'a Normal<'a>,
    triples: Triples<'a, M>,
    numbers: FxHashMap<Triple, u32>,
    /// Nonterminal `k + 1` of the result is `named[k]`.
    named: Vec<Triple>,
    names: Interner<u8>,
    lease: Lease,
}

impl<M: Transducer> Writer<'_, M> {
    fn alternatives(&mut self, triple: Triple) -> Bounded<Vec<Vec<Symbol>>> {
        let mut alternatives = Vec::new();
        for body in self.normal.bodies(triple.nonterminal) {
            if let Body::Terminal(terminal) = body {
                if self.triples.machine.targets(triple.from, terminal)?.contains(&triple.to) {
                    alternatives.push(self.written(triple.from, terminal)?.collect());
                }
                continue;
            }
            for parts in self.splits(triple, body)? {
                alternatives.push(self.spell(parts)?);
            }
        }
        Ok(alternatives)
    }

    fn written(&mut self, state: u32, terminal: u32) -> Bounded<impl Iterator<Item = Symbol>> {
        let terminals = self.triples.machine.writes(state, terminal)?;
        self.lease.grow(8 * terminals.len())?;
        Ok(terminals.into_iter().map(Symbol::Terminal))
    }

    /// Each way to lead the automaton through the operands of a rule.
    fn splits(&self, triple: Triple, body: Body) -> Bounded<Vec<Vec<Triple>>> {
        let mut splits = match body {
            Body::Empty if triple.from == triple.to => vec![Vec::new()],
            Body::Empty | Body::Terminal(_) => Vec::new(),
            Body::Unit(nonterminal) => vec![vec![Triple { nonterminal, ..triple }]],
            Body::Pair(left, right) => {
                let through = |middle| {
                    let first = Triple { nonterminal: left, to: middle, ..triple };
                    vec![first, Triple { nonterminal: right, from: middle, ..triple }]
                };
                self.triples.ends(triple.from, left).map(through).collect()
            }
        };
        self.lease.budget().spend(1 + 2 * splits.len())?;
        splits.retain(|parts| parts.iter().all(|&part| self.triples.holds(part)));
        Ok(splits)
    }

    /// A right side. Helpers of the normal form that have just one rule are written out in place,
    /// so that the result looks like the grammar it came from.
    fn spell(&mut self, mut pending: Vec<Triple>) -> Bounded<Vec<Symbol>> {
        self.lease.grow(80)?;
        pending.reverse();
        let mut right = Vec::new();
        while let Some(triple) = pending.pop() {
            self.lease.grow(16)?;
            let is_helper = self.normal.source.is_helper(triple.nonterminal);
            match self.normal.bodies(triple.nonterminal).next().filter(|_| is_helper) {
                Some(Body::Terminal(terminal)) => {
                    right.extend(self.written(triple.from, terminal)?)
                }
                Some(body) => match &self.splits(triple, body)?[..] {
                    [only] => pending.extend(only.iter().rev()),
                    _ => right.push(self.symbol(triple)?),
                },
                None => right.push(self.symbol(triple)?),
            }
        }
        Ok(right)
    }

    fn symbol(&mut self, triple: Triple) -> Bounded<Symbol> {
        if let Some(&number) = self.numbers.get(&triple) {
            return Ok(Symbol::Nonterminal(number));
        }
        let source = self.normal.source;
        let mut name = match triple.nonterminal {
            helper if source.is_helper(helper) => format!("Part{helper}").into_bytes(),
            written => source.names[written].to_vec(),
        };
        let [from, to] = [triple.from, triple.to].map(|state| {
            let names = self.triples.machine.state_names();
            names.map_or_else(|| state.to_string(), |names| names[state as usize].clone())
        });
        name.extend(format!("_{from}_{to}").bytes());
        while self.names.find(&name).is_some() {
            name.push(b'_');
        }
        self.lease.grow(128 + name.len())?;
        let number = self.names.intern(&name);
        self.numbers.insert(triple, number);
        self.named.push(triple);
        Ok(Symbol::Nonterminal(number))
    }
}
