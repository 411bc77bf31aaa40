//! A grammar for the words that match (Bar-Hillel).
//!
//! Its nonterminals are triples. They are made from the top down, out of those known to derive a
//! word, so each is useful and the grammar is reduced as it stands. Empty rules pass through as
//! triples `(p, A, p)`, which covers the empty word.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Regex;
use crate::cfl::budget::{Bounded, Budget, Lease};
use crate::cfl::grammar::{Alphabet, Body, Grammar, Normal, START, Symbol};
use crate::cfl::triples::{Machine, Triple, Triples};
use crate::intern::Interner;

/// `None` if no word matches.
pub(crate) fn intersect(
    normal: &Normal<'_>,
    regex: &Regex,
    budget: &Budget,
) -> Bounded<Option<Grammar>> {
    let alphabet = &normal.source.alphabet;
    let mut triples = Triples::new(normal, Joined { regex, alphabet }, budget)?;
    let roots = triples.saturate()?;
    if roots.is_empty() {
        return Ok(None);
    }
    roots.iter().try_for_each(|root| regex.verdict(&[root.to]).map(drop))?;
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
        alternatives[0].extend(writer.alternatives(root)?);
    }
    while let Some(&triple) = writer.named.get(alternatives.len() - 1) {
        alternatives.push(writer.alternatives(triple)?);
    }
    for rights in &mut alternatives {
        rights.sort_unstable();
        rights.dedup();
    }
    Ok(Some(Grammar { alphabet: Arc::clone(alphabet), names: writer.names, alternatives }))
}

/// The expression's automaton, reading a terminal at a time.
struct Joined<'a> {
    regex: &'a Regex,
    alphabet: &'a Alphabet,
}

impl Machine for Joined<'_> {
    fn starts(&self) -> Vec<u32> {
        self.regex.automaton.starts().to_vec()
    }

    fn targets(&mut self, state: u32, terminal: u32) -> Bounded<Vec<u32>> {
        self.regex.automaton.after(vec![state], self.regex.labels(&self.alphabet[terminal]))
    }

    fn accepts(&self, state: u32) -> bool {
        self.regex.verdict(&[state]) != Ok(false)
    }
}

struct Writer<'a> {
    normal: &'a Normal<'a>,
    triples: Triples<'a, Joined<'a>>,
    numbers: FxHashMap<Triple, u32>,
    /// Nonterminal `k + 1` of the result is `named[k]`.
    named: Vec<Triple>,
    names: Interner<u8>,
    lease: Lease,
}

impl Writer<'_> {
    fn alternatives(&mut self, triple: Triple) -> Bounded<Vec<Vec<Symbol>>> {
        let mut alternatives = Vec::new();
        for body in self.normal.bodies(triple.nonterminal) {
            if let Body::Terminal(terminal) = body {
                if self.triples.reads(triple.from, terminal, triple.to)? {
                    alternatives.push(vec![Symbol::Terminal(terminal)]);
                }
                continue;
            }
            for parts in self.splits(triple, body)? {
                alternatives.push(self.spell(parts)?);
            }
        }
        Ok(alternatives)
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
                Some(Body::Terminal(terminal)) => right.push(Symbol::Terminal(terminal)),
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
        name.extend(format!("_{}_{}", triple.from, triple.to).bytes());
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
