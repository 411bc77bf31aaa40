//! From the tree to the backtracker's instructions.

use std::collections::{BTreeMap, BTreeSet};

use regex_syntax::hir::{ClassUnicodeRange, Look};

use super::program::{
    Address, Class, FIRST_GROUP_SLOT, MATCH_START, Program, SLOTS_PER_GROUP, Slot, Step,
};
use crate::pattern::chars::{Encoding, Set};
use crate::pattern::tree::{Edge, Node};
use crate::pattern::words::WordRule;
use crate::pattern::{PatternOptions, Syntax};

impl Program {
    pub(in crate::pattern) fn new(
        tree: &Node,
        options: &PatternOptions,
        word_rule: WordRule,
    ) -> Self {
        let (mut referenced, mut called, mut skips) = (BTreeSet::new(), BTreeMap::new(), false);
        tree.walk(&mut |node| match node {
            Node::BackReference { group, .. } | Node::Captured(group) => {
                _ = referenced.insert(*group)
            }
            Node::Call(group) => _ = called.insert(*group, None),
            Node::Skip => skips = true,
            _ => {}
        });
        let group_slots = FIRST_GROUP_SLOT..FIRST_GROUP_SLOT + SLOTS_PER_GROUP * referenced.len();
        let memoize = called.is_empty() && !skips;
        let mut compiler = Compiler {
            steps: Vec::new(),
            classes: Vec::new(),
            class_numbers: BTreeMap::new(),
            slot_count: group_slots.end,
            linear: memoize && referenced.is_empty(),
            group_slots: referenced
                .into_iter()
                .zip(group_slots.clone().step_by(SLOTS_PER_GROUP))
                .collect(),
            called,
            memoize,
            perl: options.syntax == Syntax::Perl,
            edges: options.edges(),
            encoding: options.encoding(),
        };
        compiler.pattern(tree);

        let mut first_bytes = [false; 256];
        tree.mark_edge(Edge::First, options.encoding(), &mut first_bytes);
        Self {
            reach: reach(&compiler.steps, &compiler.classes),
            steps: compiler.steps,
            classes: compiler.classes,
            slot_count: compiler.slot_count,
            leading_run: leading_run(tree).filter(|_| memoize && group_slots.is_empty()),
            group_slots,
            edges: options.edges(),
            word_rule,
            retry_selects: word_rule.affects_selection(tree, options.encoding()),
            // A match that takes something starts there only if the pattern has a stray byte.
            may_start_inside_character: !tree.may_be_empty()
                || word_rule.looks_inside_characters(tree, options),
            first_bytes: (!tree.may_be_empty() && !skips).then_some(first_bytes),
            encoding: options.encoding(),
            perl: compiler.perl,
            linear: compiler.linear,
        }
    }
}

fn leading_run(node: &Node) -> Option<Address> {
    match node {
        Node::Concat(items) => leading_run(items.first()?),
        Node::Group { sub, .. } => leading_run(sub),
        Node::Repeat { sub, min, max: None, greedy: true } => {
            matches!(**sub, Node::Set(_)).then_some(*min as Address)
        }
        _ => None,
    }
}

/// See [`Program::reach`]. `usize::MAX` stands for any number.
fn reach(steps: &[Step], classes: &[Class]) -> Vec<usize> {
    // Steps are settled from the last, so a jump backwards finds no bound.
    let mut reach = vec![usize::MAX; steps.len()];
    for (address, step) in steps.iter().enumerate().rev() {
        let next = |bytes| reach[address + 1].saturating_add(bytes);
        reach[address] = match *step {
            Step::Match => 0,
            Step::Byte(_) => next(1),
            Step::One(class) => next(if classes[class].multibyte.is_some() { 4 } else { 1 }),
            Step::Look(_) | Step::CloseGroup(_) => next(0),
            Step::Fork { first, second, .. } => reach[first].max(reach[second]),
            Step::Jump(to) => reach[to],
            _ => usize::MAX,
        };
    }
    reach
}

struct Compiler<'a> {
    steps: Vec<Step>,
    classes: Vec<Class>,
    class_numbers: BTreeMap<&'a [ClassUnicodeRange], usize>,
    slot_count: usize,
    group_slots: BTreeMap<usize, Slot>,
    /// The groups that are called, each with its address once it has one.
    called: BTreeMap<usize, Option<Address>>,
    /// False where having been at a step before does not prove that it fails.
    memoize: bool,
    linear: bool,
    perl: bool,
    edges: Option<[Look; 2]>,
    encoding: Encoding,
}

impl<'a> Compiler<'a> {
    fn pattern(&mut self, tree: &'a Node) {
        self.group(0, tree);
        self.steps.push(Step::Match);
        for step in &mut self.steps {
            if let Step::Call { group, entry } = step {
                *entry = self.called[group].expect("the parser checked the reference");
            }
        }
    }

    fn new_slot(&mut self) -> Slot {
        self.slot_count += 1;
        self.slot_count - 1
    }

    /// Reserves a step whose target is not known yet.
    fn hole(&mut self) -> Address {
        self.steps.push(Step::Fail);
        self.steps.len() - 1
    }

    /// Fills a hole with a choice between the step after it and the next step to be emitted.
    fn fork_to_here(&mut self, hole: Address, stay_first: bool) {
        let (stay, leave) = (hole + 1, self.steps.len());
        let (first, second) = if stay_first { (stay, leave) } else { (leave, stay) };
        self.steps[hole] = Step::Fork { first, second, memoize: self.memoize };
    }

    fn class(&mut self, set: &'a Set) -> usize {
        *self.class_numbers.entry(set.ranges()).or_insert_with(|| {
            self.classes.push(Class::new(set, self.encoding));
            self.classes.len() - 1
        })
    }

    fn emit(&mut self, node: &'a Node) {
        let step = match node {
            Node::Literal(bytes) => return self.steps.extend(bytes.iter().map(|&b| Step::Byte(b))),
            Node::Concat(items) => return items.iter().for_each(|item| self.emit(item)),
            Node::Alternation(branches) => return self.alternation(branches, Self::emit),
            Node::Repeat { sub, min, max, greedy } => return self.repeat(sub, *min, *max, *greedy),
            Node::Group { number, sub } => return self.group(*number, sub),
            Node::Atomic(sub) => return self.atomic(|this| this.emit(sub)),
            Node::Ahead { sub, negated } => {
                return self.look_around(*negated, |this| this.emit(sub));
            }
            Node::Behind { branches, negated } => {
                return self.look_around(*negated, |this| {
                    this.alternation(branches, |this, (length, branch)| {
                        this.steps.push(Step::Back(*length));
                        this.emit(branch);
                    });
                });
            }
            Node::Set(set) => Step::One(self.class(set)),
            Node::Look(look) => Step::Look(*look),
            Node::BackReference { group, ignore_case } => {
                Step::BackReference { group: self.group_slots[group], ignore_case: *ignore_case }
            }
            Node::Captured(group) => Step::Captured(self.group_slots[group]),
            Node::Keep => Step::SavePosition(MATCH_START),
            Node::SearchStart => Step::SearchStart,
            Node::Skip => Step::Skip,
            // PCRE2 makes `-x` and `-w` part of the whole pattern.
            Node::Call(0) => {
                let [before, after] =
                    [0, 1].map(|side| self.edges.map(|looks| Step::Look(looks[side])));
                let steps = [before, Some(Step::Call { group: 0, entry: 0 }), after];
                return self.steps.extend(steps.into_iter().flatten());
            }
            Node::Call(group) => Step::Call { group: *group, entry: 0 },
        };
        self.steps.push(step);
    }

    fn alternation<T>(&mut self, branches: &'a [T], emit: impl Fn(&mut Self, &'a T)) {
        let Some((last, others)) = branches.split_last() else {
            return self.steps.push(Step::Fail);
        };
        let mut exits = Vec::new();
        for branch in others {
            let fork = self.hole();
            emit(self, branch);
            exits.push(self.hole());
            self.fork_to_here(fork, true);
        }
        emit(self, last);
        let end = self.steps.len();
        exits.into_iter().for_each(|exit| self.steps[exit] = Step::Jump(end));
    }

    fn repeat(&mut self, sub: &'a Node, min: u32, max: Option<u32>, greedy: bool) {
        match (sub, max) {
            // Never entered from here, but a group in it may be called.
            (_, Some(0)) => {
                let jump = self.hole();
                self.emit(sub);
                self.steps[jump] = Step::Jump(self.steps.len());
            }
            (_, Some(max)) => {
                (0..min).for_each(|_| self.emit(sub));
                let mut forks = Vec::new();
                for _ in min..max {
                    forks.push(self.hole());
                    self.emit(sub);
                }
                forks.into_iter().for_each(|fork| self.fork_to_here(fork, greedy));
            }
            (Node::Set(set), None) if greedy => {
                (0..min).for_each(|_| self.emit(sub));
                let class = self.class(set);
                self.steps.push(Step::Many { class, memoize: self.memoize });
            }
            (_, None) => {
                (1..min).for_each(|_| self.emit(sub));
                // POSIX tries every way, and leaving first keeps the fewest choices open.
                self.unbounded(sub, min == 0, greedy && self.perl);
            }
        }
    }

    /// `sub+`, or if `optional` then `sub*`.
    fn unbounded(&mut self, sub: &'a Node, optional: bool, greedy: bool) {
        let entry = optional.then(|| self.hole());
        let top = self.steps.len();
        let began = sub.may_be_empty().then(|| self.new_slot());
        self.steps.extend(began.map(Step::SavePosition));
        self.emit(sub);
        let to = self.steps.len() + 3;
        self.steps.extend(began.map(|began| Step::LeaveIfEmpty { began, to }));
        let again = self.hole();
        self.steps.push(Step::Jump(top));
        entry.into_iter().chain([again]).for_each(|fork| self.fork_to_here(fork, greedy));
    }

    fn group(&mut self, number: usize, sub: &'a Node) {
        let slot = self.group_slots.get(&number).copied();
        self.steps.extend(slot.map(|slot| Step::SavePosition(slot + 2)));
        // The first copy of a group's body also serves its calls.
        let entry = (self.called.get(&number) == Some(&None)).then_some(self.steps.len());
        self.called.extend(entry.map(|entry| (number, Some(entry))));
        self.emit(sub);
        self.steps.extend(entry.map(|_| Step::Return(number)));
        self.steps.extend(slot.map(Step::CloseGroup));
    }

    fn atomic(&mut self, body: impl FnOnce(&mut Self)) {
        let mark = self.new_slot();
        self.steps.push(Step::Mark(mark));
        let outer = std::mem::replace(&mut self.memoize, false);
        body(self);
        (self.memoize, self.linear) = (outer, false);
        self.steps.push(Step::Cut(mark));
    }

    fn look_around(&mut self, negated: bool, body: impl FnOnce(&mut Self)) {
        if negated {
            // If the body matches, the cut removes the way round it.
            let mut fork = 0;
            self.atomic(|this| {
                fork = this.hole();
                body(this);
            });
            self.steps.push(Step::Fail);
            self.steps[fork] =
                Step::Fork { first: fork + 1, second: self.steps.len(), memoize: false };
        } else {
            let position = self.new_slot();
            self.steps.push(Step::SavePosition(position));
            self.atomic(body);
            self.steps.push(Step::RestorePosition(position));
        }
    }
}
