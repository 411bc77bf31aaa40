//! The normal form: useful symbols only, and at most two on a right side.
//!
//! Empty and unit rules stay. Removing them can square a grammar's size, and a fixed point takes
//! them in its stride.

use rustc_hash::FxHashMap;

use super::{Grammar, START, Symbol};
use crate::cfl::budget::{Bounded, Budget, Lease};

/// The right side of a rule. In a derivation, the operands are nodes and not nonterminals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Body {
    Empty,
    Terminal(u32),
    Unit(u32),
    Pair(u32, u32),
}

impl Body {
    pub(crate) fn operands(self) -> impl DoubleEndedIterator<Item = u32> {
        let operands = match self {
            Self::Empty | Self::Terminal(_) => [None, None],
            Self::Unit(only) => [Some(only), None],
            Self::Pair(left, right) => [Some(left), Some(right)],
        };
        operands.into_iter().flatten()
    }

    pub(crate) fn map(self, mut replace: impl FnMut(u32) -> u32) -> Self {
        match self {
            Self::Empty | Self::Terminal(_) => self,
            Self::Unit(only) => Self::Unit(replace(only)),
            Self::Pair(left, right) => Self::Pair(replace(left), replace(right)),
        }
    }
}

/// A grammar's nonterminals keep their numbers, and helpers follow them. One that is useless has
/// no rules and is in none; if the language is empty, that includes the start symbol.
pub(crate) struct Normal<'g> {
    pub(crate) source: &'g Grammar,
    /// Sorted by left side.
    rules: Vec<(u32, Body)>,
    first_rules: Vec<usize>,
    uses: Vec<Vec<u32>>,
    _lease: Lease,
}

impl<'g> Normal<'g> {
    pub(crate) fn new(source: &'g Grammar, budget: &Budget) -> Bounded<Self> {
        let mut lease = budget.lease();
        let mut splitter = Splitter {
            rules: Vec::new(),
            count: source.alternatives.len() as u32,
            wrappers: FxHashMap::default(),
        };
        for (left, right) in useful_rules(source) {
            lease.grow(96 * right.len().max(1))?;
            splitter.add(left, right);
        }
        let Splitter { mut rules, count, .. } = splitter;
        rules.sort_by_key(|&(left, _)| left);
        let first_rules = (0..=count).map(|id| rules.partition_point(|&(left, _)| left < id));
        let first_rules = first_rules.collect();
        let mut uses = vec![Vec::new(); count as usize];
        for (index, (_, body)) in (0..).zip(&rules) {
            for operand in body.operands() {
                if uses[operand as usize].last() != Some(&index) {
                    uses[operand as usize].push(index);
                }
            }
        }
        Ok(Self { source, rules, first_rules, uses, _lease: lease })
    }

    pub(crate) fn nonterminal_count(&self) -> usize {
        self.uses.len()
    }

    pub(crate) fn rules(&self) -> &[(u32, Body)] {
        &self.rules
    }

    pub(crate) fn bodies(&self, left: u32) -> impl Iterator<Item = Body> {
        let range = self.first_rules[left as usize]..self.first_rules[left as usize + 1];
        self.rules[range].iter().map(|&(_, body)| body)
    }

    /// The rules that have `operand` on their right side.
    pub(crate) fn uses(&self, operand: u32) -> impl Iterator<Item = (u32, Body)> {
        self.uses[operand as usize].iter().map(|&rule| self.rules[rule as usize])
    }

    /// The sets of mutually recursive nonterminals, each after those that it uses (Kosaraju).
    pub(crate) fn components(&self) -> Vec<Vec<u32>> {
        let mut finished = Vec::new();
        let mut seen = vec![false; self.nonterminal_count()];
        let mut pending = vec![(START, false)];
        while let Some((nonterminal, leaving)) = pending.pop() {
            if leaving {
                finished.push(nonterminal);
            } else if !std::mem::replace(&mut seen[nonterminal as usize], true) {
                pending.push((nonterminal, true));
                let operands = self.bodies(nonterminal).flat_map(Body::operands);
                pending.extend(operands.map(|operand| (operand, false)));
            }
        }
        let mut components = Vec::new();
        for &root in finished.iter().rev() {
            let (mut members, mut pending) = (Vec::new(), vec![root]);
            while let Some(member) = pending.pop() {
                if std::mem::take(&mut seen[member as usize]) {
                    members.push(member);
                    pending.extend(self.uses(member).map(|(user, _)| user));
                }
            }
            components.extend((!members.is_empty()).then_some(members));
        }
        components.reverse();
        components
    }
}

/// Cuts long rules into pairs.
struct Splitter {
    rules: Vec<(u32, Body)>,
    count: u32,
    /// The helper that derives each terminal.
    wrappers: FxHashMap<u32, u32>,
}

impl Splitter {
    fn add(&mut self, left: u32, right: &[Symbol]) {
        let body = match *right {
            [] => Body::Empty,
            [Symbol::Terminal(terminal)] => Body::Terminal(terminal),
            [Symbol::Nonterminal(only)] => Body::Unit(only),
            _ => self.halves(right),
        };
        self.rules.push((left, body));
    }

    /// Cutting in the middle keeps the parts' values small in total, and this recursion shallow.
    fn halves(&mut self, symbols: &[Symbol]) -> Body {
        let (front, back) = symbols.split_at(symbols.len() / 2);
        let [left, right] = [front, back].map(|half| match *half {
            [only] => self.operand(only),
            _ => {
                let body = self.halves(half);
                self.helper(body)
            }
        });
        Body::Pair(left, right)
    }

    fn operand(&mut self, symbol: Symbol) -> u32 {
        match symbol {
            Symbol::Nonterminal(nonterminal) => nonterminal,
            Symbol::Terminal(terminal) => {
                self.wrappers.get(&terminal).copied().unwrap_or_else(|| {
                    let wrapper = self.helper(Body::Terminal(terminal));
                    self.wrappers.insert(terminal, wrapper);
                    wrapper
                })
            }
        }
    }

    fn helper(&mut self, body: Body) -> u32 {
        self.rules.push((self.count, body));
        self.count += 1;
        self.count - 1
    }
}

/// The rules that take part in deriving some word from the start symbol.
fn useful_rules(grammar: &Grammar) -> Vec<(u32, &[Symbol])> {
    let generating = generating(grammar);
    let mut reached = vec![false; generating.len()];
    let (mut rules, mut pending) = (Vec::new(), vec![START]);
    while let Some(left) = pending.pop() {
        if std::mem::replace(&mut reached[left as usize], true) {
            continue;
        }
        for right in &grammar.alternatives[left as usize] {
            if nonterminals(right).all(|used| generating[used as usize]) {
                rules.push((left, &right[..]));
                pending.extend(nonterminals(right));
            }
        }
    }
    rules
}

/// Whether each nonterminal derives a word.
pub(super) fn generating(grammar: &Grammar) -> Vec<bool> {
    let mut waiting = vec![Vec::new(); grammar.alternatives.len()];
    let (mut missing, mut ready) = (Vec::new(), Vec::new());
    for (left, alternatives) in grammar.alternatives.iter().enumerate() {
        for right in alternatives {
            nonterminals(right).for_each(|used| waiting[used as usize].push(missing.len()));
            let count = nonterminals(right).count();
            missing.push((left, count));
            ready.extend((count == 0).then_some(left));
        }
    }
    let mut generating = vec![false; waiting.len()];
    while let Some(nonterminal) = ready.pop() {
        generating[nonterminal] = true;
        for rule in std::mem::take(&mut waiting[nonterminal]) {
            let (left, count) = &mut missing[rule];
            *count -= 1;
            ready.extend((*count == 0).then_some(*left));
        }
    }
    generating
}

fn nonterminals(right: &[Symbol]) -> impl Iterator<Item = u32> {
    right.iter().filter_map(|symbol| symbol.nonterminal())
}
