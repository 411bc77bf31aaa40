//! The triples of Bar-Hillel's construction: `(p, A, q)` holds if some word of `A` leads an
//! automaton from `p` to `q`.
//!
//! A pair `(p, A)` is looked at only once a derivation from the start symbol calls for it, so the
//! automaton can be built as it is explored. Triples are settled in order of their shortest word.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::budget::{Bounded, Budget, Lease};
use super::derivation::Forest;
use super::grammar::{Body, Normal, START};
use super::witness::Witness;

/// An automaton that reads a grammar's terminals and makes no silent moves.
pub(crate) trait Machine {
    fn starts(&self) -> Vec<u32>;
    fn targets(&mut self, state: u32, terminal: u32) -> Bounded<Vec<u32>>;
    fn accepts(&self, state: u32) -> bool;

    /// For a machine with endless states, when it knows where every word of a nonterminal leads.
    fn shortcut(&mut self, _state: u32, _nonterminal: u32) -> Bounded<Option<Shortcut>> {
        Ok(None)
    }
}

pub(crate) struct Shortcut {
    pub(crate) to: u32,
    /// A state that every terminal leaves as it is. A shortest word is read from there instead.
    pub(crate) resting: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Triple {
    pub(crate) from: u32,
    pub(crate) nonterminal: u32,
    pub(crate) to: u32,
}

/// A nonterminal to be read from a state.
struct Call {
    from: u32,
    nonterminal: u32,
    /// The states where it can end, with a shortest derivation for each.
    ends: Vec<(u32, u32)>,
    callers: Vec<Caller>,
    is_root: bool,
}

#[derive(Clone, Copy)]
struct Caller {
    call: u32,
    then: Then,
    /// Where it goes on from, if a shortcut said so.
    shortcut_to: Option<u32>,
}

impl Caller {
    fn resumed(self, (state, node): (u32, u32)) -> Task {
        let state = self.shortcut_to.unwrap_or(state);
        Task::Resume { caller: self.call, then: self.then, state, node }
    }
}

/// What a caller does with each end of a call.
#[derive(Clone, Copy)]
enum Then {
    /// It was a unit rule's operand.
    Return,
    /// It was the left of a pair, whose right is this nonterminal.
    Read(u32),
    /// It was the right of a pair, whose left has this derivation.
    Join(u32),
}

enum Task {
    Expand(u32),
    Resume { caller: u32, then: Then, state: u32, node: u32 },
}

#[derive(Clone, Copy)]
enum Progress {
    Offered(u64),
    Settled,
}

pub(crate) struct Triples<'a, M> {
    normal: &'a Normal<'a>,
    pub(crate) machine: &'a mut M,
    calls: Vec<Call>,
    call_numbers: FxHashMap<(u32, u32), u32>,
    progress: FxHashMap<(u32, u32), Progress>,
    tasks: Vec<Task>,
    agenda: BinaryHeap<Reverse<(u64, u32, u32, Body)>>,
    forest: Forest,
    lease: Lease,
}

impl<'a, M: Machine> Triples<'a, M> {
    pub(crate) fn new(
        normal: &'a Normal<'a>,
        machine: &'a mut M,
        budget: &Budget,
    ) -> Bounded<Self> {
        let starts = machine.starts();
        let mut triples = Self {
            normal,
            machine,
            calls: Vec::new(),
            call_numbers: FxHashMap::default(),
            progress: FxHashMap::default(),
            tasks: Vec::new(),
            agenda: BinaryHeap::new(),
            forest: Forest::new(budget),
            lease: budget.lease(),
        };
        for start in starts {
            let root = triples.call(start, START)?;
            triples.calls[root as usize].is_root = true;
        }
        Ok(triples)
    }

    /// A shortest word of the grammar that the automaton accepts.
    pub(crate) fn shortest_word(mut self) -> Bounded<Option<Witness>> {
        let found = self.next_accepted()?;
        found.map(|(_, node)| self.forest.witness(node, self.normal.source)).transpose()
    }

    /// Settles every triple, and gives those that take the start symbol to acceptance.
    pub(crate) fn saturate(&mut self) -> Bounded<Vec<Triple>> {
        let accepted = std::iter::from_fn(|| self.next_accepted().transpose());
        accepted.map(|found| found.map(|(triple, _)| triple)).collect()
    }

    /// The states in which a call that was made can end.
    pub(crate) fn ends(&self, from: u32, nonterminal: u32) -> impl Iterator<Item = u32> {
        let call = self.call_numbers.get(&(from, nonterminal));
        call.into_iter().flat_map(|&call| &self.calls[call as usize].ends).map(|&(to, _)| to)
    }

    pub(crate) fn holds(&self, triple: Triple) -> bool {
        let call = self.call_numbers.get(&(triple.from, triple.nonterminal));
        call.is_some_and(|&call| self.progress.contains_key(&(call, triple.to)))
    }

    fn next_accepted(&mut self) -> Bounded<Option<(Triple, u32)>> {
        loop {
            while let Some(task) = self.tasks.pop() {
                self.perform(task)?;
            }
            let Some(Reverse((_, number, to, body))) = self.agenda.pop() else { return Ok(None) };
            if let Some(Progress::Settled) = self.progress.insert((number, to), Progress::Settled) {
                continue;
            }
            let call = &mut self.calls[number as usize];
            let node = self.forest.add(call.nonterminal, body)?;
            call.ends.push((to, node));
            self.tasks.extend(call.callers.iter().map(|caller| caller.resumed((to, node))));
            if call.is_root && self.machine.accepts(to) {
                return Ok(Some((Triple { from: call.from, nonterminal: START, to }, node)));
            }
        }
    }

    fn perform(&mut self, task: Task) -> Bounded<()> {
        self.lease.budget().spend(1)?;
        match task {
            Task::Expand(call) => self.expand(call),
            Task::Resume { caller, then, state, node } => match then {
                Then::Return => self.offer(caller, state, Body::Unit(node)),
                Then::Read(right) => self.wait(caller, Then::Join(node), state, right),
                Then::Join(left) => self.offer(caller, state, Body::Pair(left, node)),
            },
        }
    }

    fn expand(&mut self, call: u32) -> Bounded<()> {
        let Call { from, nonterminal, .. } = self.calls[call as usize];
        for body in self.normal.bodies(nonterminal) {
            match body {
                Body::Empty => self.offer(call, from, body)?,
                Body::Terminal(terminal) => {
                    for to in self.machine.targets(from, terminal)? {
                        self.offer(call, to, body)?;
                    }
                }
                Body::Unit(only) => self.wait(call, Then::Return, from, only)?,
                Body::Pair(left, right) => self.wait(call, Then::Read(right), from, left)?,
            }
        }
        Ok(())
    }

    fn call(&mut self, from: u32, nonterminal: u32) -> Bounded<u32> {
        let fresh = self.calls.len() as u32;
        let number = *self.call_numbers.entry((from, nonterminal)).or_insert(fresh);
        if number == fresh {
            self.lease.grow(256)?;
            let (ends, callers) = (Vec::new(), Vec::new());
            self.calls.push(Call { from, nonterminal, ends, callers, is_root: false });
            self.tasks.push(Task::Expand(number));
        }
        Ok(number)
    }

    fn wait(&mut self, caller: u32, then: Then, from: u32, nonterminal: u32) -> Bounded<()> {
        self.lease.grow(32)?;
        let shortcut = self.machine.shortcut(from, nonterminal)?;
        let number = self.call(shortcut.as_ref().map_or(from, |it| it.resting), nonterminal)?;
        let caller = Caller { call: caller, then, shortcut_to: shortcut.map(|it| it.to) };
        let call = &mut self.calls[number as usize];
        call.callers.push(caller);
        self.tasks.extend(call.ends.iter().map(|&end| caller.resumed(end)));
        Ok(())
    }

    fn offer(&mut self, call: u32, to: u32, body: Body) -> Bounded<()> {
        let length = self.forest.length_of(body);
        match self.progress.get(&(call, to)) {
            Some(Progress::Settled) => return Ok(()),
            Some(&Progress::Offered(best)) if best <= length => return Ok(()),
            _ => self.lease.grow(112)?,
        }
        self.progress.insert((call, to), Progress::Offered(length));
        self.agenda.push(Reverse((length, call, to, body)));
        Ok(())
    }
}
