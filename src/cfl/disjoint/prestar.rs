//! Incremental pre*: which nonterminals derive a word that leads from which state to which, kept
//! up to date while an automaton gains edges, and wound back when it loses them.

use crate::cfl::automaton::{Edge, SILENT};
use crate::cfl::budget::{Bounded, Budget, Lease};
use crate::cfl::grammar::{Body, Normal, START};

/// A grammar's rules, indexed by what sets them off.
///
/// One more nonterminal, `silence`, stands for a silent move. It may follow a terminal or the
/// empty word, and precede the start symbol, which accounts for every silent move of a path.
pub(super) struct Triggers {
    silence: u32,
    nullable: Vec<u32>,
    by_terminal: Vec<Vec<u32>>,
    by_only: Vec<Vec<u32>>,
    /// The left side and the other operand, for each operand.
    by_left: Vec<Vec<(u32, u32)>>,
    by_right: Vec<Vec<(u32, u32)>>,
    _lease: Lease,
}

impl Triggers {
    pub(super) fn new(normal: &Normal<'_>, budget: &Budget) -> Bounded<Self> {
        let count = normal.nonterminal_count() + 1;
        let terminals = normal.source.alphabet.len();
        let mut lease = budget.lease();
        lease.grow(72 * count + 24 * terminals + 96 * normal.rules().len())?;
        let silence = count as u32 - 1;
        let mut triggers = Self {
            silence,
            nullable: Vec::new(),
            by_terminal: vec![Vec::new(); terminals],
            by_only: vec![Vec::new(); count],
            by_left: vec![Vec::new(); count],
            by_right: vec![Vec::new(); count],
            _lease: lease,
        };
        triggers.add(START, Body::Pair(silence, START));
        for rules in normal.rules().chunk_by(|a, b| a.0 == b.0) {
            let owner = rules[0].0;
            rules.iter().for_each(|&(_, body)| triggers.add(owner, body));
            if rules.iter().any(|(_, body)| body.operands().next().is_none()) {
                triggers.add(owner, Body::Pair(owner, silence));
            }
        }
        Ok(triggers)
    }

    fn add(&mut self, owner: u32, body: Body) {
        match body {
            Body::Empty => self.nullable.push(owner),
            Body::Terminal(terminal) => self.by_terminal[terminal as usize].push(owner),
            Body::Unit(only) => self.by_only[only as usize].push(owner),
            Body::Pair(left, right) => {
                self.by_left[left as usize].push((owner, right));
                self.by_right[right as usize].push((owner, left));
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Fact {
    nonterminal: u32,
    from: u32,
    to: u32,
}

/// The facts for an automaton that starts in its first state and accepts in its last.
pub(super) struct PreStar<'a> {
    triggers: &'a Triggers,
    states: usize,
    /// For each nonterminal and state, a row of bits: where its words lead, and come from.
    forward: Vec<u64>,
    backward: Vec<u64>,
    /// Every fact, oldest first. Those from `settled` on have not been followed up yet.
    trail: Vec<Fact>,
    settled: usize,
    lease: Lease,
}

impl<'a> PreStar<'a> {
    /// Begins without edges.
    pub(super) fn new(triggers: &'a Triggers, states: usize, budget: &Budget) -> Bounded<Self> {
        let words = (triggers.by_only.len() * states).saturating_mul(states.div_ceil(64));
        let mut lease = budget.lease();
        lease.grow(words.saturating_mul(16))?;
        let (forward, backward) = (vec![0; words], vec![0; words]);
        let mut table =
            Self { triggers, states, forward, backward, trail: vec![], settled: 0, lease };
        for &nonterminal in &triggers.nullable {
            (0..states as u32).for_each(|state| table.note(nonterminal, state, state));
        }
        table.saturate()?;
        Ok(table)
    }

    /// Adds the edges, unless the automaton would then accept a word of the grammar.
    pub(super) fn try_add(&mut self, edges: &[Edge]) -> Bounded<bool> {
        let mark = self.mark();
        for &Edge { from, label, to } in edges {
            match label {
                SILENT => self.note(self.triggers.silence, from, to),
                _ => (self.triggers.by_terminal[label as usize].iter())
                    .for_each(|&owner| self.note(owner, from, to)),
            }
        }
        let apart = self.saturate()?;
        if !apart {
            self.undo(mark);
        }
        Ok(apart)
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Forgets the edges added since `mark` was taken.
    pub(super) fn undo(&mut self, mark: usize) {
        for index in mark..self.trail.len() {
            self.flip(self.trail[index]);
        }
        self.trail.truncate(mark);
        self.settled = self.settled.min(mark);
    }

    /// Draws every consequence. Stops, with `false`, as soon as a word is accepted.
    fn saturate(&mut self) -> Bounded<bool> {
        let triggers = self.triggers;
        while !self.holds(START, 0, self.states as u32 - 1) {
            let Some(&Fact { nonterminal, from, to }) = self.trail.get(self.settled) else {
                return Ok(true);
            };
            self.settled += 1;
            let operand = nonterminal as usize;
            let (as_left, as_right) = (&triggers.by_left[operand], &triggers.by_right[operand]);
            triggers.by_only[operand].iter().for_each(|&owner| self.note(owner, from, to));
            for word in 0..self.states.div_ceil(64) {
                for &(owner, right) in as_left {
                    let known = self.forward[self.row(owner, from) + word];
                    let new = self.forward[self.row(right, to) + word] & !known;
                    bits(new, word).for_each(|end| self.note(owner, from, end));
                }
                for &(owner, left) in as_right {
                    let known = self.backward[self.row(owner, to) + word];
                    let new = self.backward[self.row(left, from) + word] & !known;
                    bits(new, word).for_each(|start| self.note(owner, start, to));
                }
                self.lease.budget().spend((as_left.len() + as_right.len()) / 4)?;
            }
            self.lease.grow_to(16 * self.forward.len() + 24 * self.trail.len())?;
        }
        Ok(false)
    }

    fn row(&self, nonterminal: u32, state: u32) -> usize {
        (nonterminal as usize * self.states + state as usize) * self.states.div_ceil(64)
    }

    fn holds(&self, nonterminal: u32, from: u32, to: u32) -> bool {
        self.forward[self.row(nonterminal, from) + to as usize / 64] >> (to % 64) & 1 == 1
    }

    fn note(&mut self, nonterminal: u32, from: u32, to: u32) {
        if !self.holds(nonterminal, from, to) {
            let fact = Fact { nonterminal, from, to };
            self.flip(fact);
            self.trail.push(fact);
        }
    }

    fn flip(&mut self, Fact { nonterminal, from, to }: Fact) {
        let (forward, backward) = (self.row(nonterminal, from), self.row(nonterminal, to));
        self.forward[forward + to as usize / 64] ^= 1 << (to % 64);
        self.backward[backward + from as usize / 64] ^= 1 << (from % 64);
    }
}

/// The states whose bits are set in the `word`-th word of a row.
fn bits(mut set: u64, word: usize) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| word as u32 * 64 + set.trailing_zeros());
        set &= set.wrapping_sub(1);
        lowest
    })
}
