//! The backtracker's instructions, and their compilation from the tree.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use regex_syntax::hir::Look;

use crate::pattern::chars::{self, Encoding, Set, look_holds};
use crate::pattern::tree::{Edge, Node};
use crate::pattern::words::WordRule;
use crate::pattern::{PatternOptions, Syntax};

/// An index into [`Program::steps`].
pub(super) type Address = usize;
/// An index into the backtracker's registers, whose changes are undone when it goes back.
pub(super) type Slot = usize;

/// Where the reported match starts.
pub(super) const MATCH_START: Slot = 0;
/// The record of the innermost subroutine call.
pub(super) const CURRENT_CALL: Slot = 1;
/// A group has three slots: its last match's start and end, and where its open attempt began.
const SLOTS_PER_GROUP: usize = 3;
pub(super) const FIRST_GROUP_SLOT: Slot = 2;

#[derive(Debug, Clone, Copy)]
pub(super) enum Step {
    Byte(u8),
    /// One character of the numbered class.
    One(usize),
    /// As many characters of the class as possible, then fewer.
    Many {
        class: usize,
        memoize: bool,
    },
    Look(Look),
    /// Goes to `first`, and should that fail to `second`.
    Fork {
        first: Address,
        second: Address,
        memoize: bool,
    },
    Jump(Address),
    Fail,
    SavePosition(Slot),
    RestorePosition(Slot),
    /// Leaves a loop whose round, begun at the saved position, took nothing.
    LeaveIfEmpty {
        began: Slot,
        to: Address,
    },
    CloseGroup(Slot),
    BackReference {
        group: Slot,
        ignore_case: bool,
    },
    Captured(Slot),
    /// Notes how many choices are open, for a later `Cut`.
    Mark(Slot),
    /// Forgets the choices opened since the `Mark`.
    Cut(Slot),
    /// Moves back by this many characters.
    Back(usize),
    SearchStart,
    Skip,
    Call {
        group: usize,
        entry: Address,
    },
    /// Ends a call, if the innermost one is to this group.
    Return(usize),
    Match,
}

/// A set, with a table for the characters that take one byte.
#[derive(Debug)]
pub(super) struct Class {
    single_bytes: [bool; 256],
    multibyte: Option<Set>,
}

impl Class {
    fn new(set: &Set, encoding: Encoding) -> Self {
        let last_single = if encoding == Encoding::Utf8 { 0x7f } else { 0xff };
        let mut single_bytes = [false; 256];
        for range in set.iter().take_while(|range| range.start() as usize <= last_single) {
            single_bytes[range.start() as usize..=last_single.min(range.end() as usize)].fill(true);
        }
        let has_multibyte = encoding == Encoding::Utf8 && !set.is_ascii();
        Self { single_bytes, multibyte: has_multibyte.then(|| set.clone()) }
    }

    /// The end of the character at `at`, if it is a member.
    #[inline]
    pub(super) fn take(&self, line: &[u8], at: usize) -> Option<usize> {
        let &byte = line.get(at)?;
        if self.single_bytes[usize::from(byte)] {
            return Some(at + 1);
        }
        let set = self.multibyte.as_ref().filter(|_| !byte.is_ascii())?;
        let (c, len) = Encoding::Utf8.decode(&line[at..])?;
        chars::contains(set, c).then_some(at + len)
    }
}

/// A pattern compiled for the backtracker.
#[derive(Debug)]
pub(in crate::pattern) struct Program {
    pub(super) steps: Vec<Step>,
    /// For each step, the most bytes that a match can take from there on.
    pub(super) reach: Vec<usize>,
    pub(super) classes: Vec<Class>,
    pub(super) slot_count: usize,
    /// The slots of the groups that something refers to. Other groups are not recorded.
    pub(super) group_slots: Range<Slot>,
    /// What `-x` or `-w` demands before and after a match.
    edges: Option<[Look; 2]>,
    pub(in crate::pattern) word_rule: WordRule,
    /// The retry of `-w` decides which lines are selected, and not only what is printed.
    pub(in crate::pattern) retry_selects: bool,
    may_start_inside_character: bool,
    /// The bytes that a match can start with, unless it can be empty.
    pub(super) first_bytes: Option<[bool; 256]>,
    /// The `Many` that the pattern opens with. If a match fails, so would any from within its run.
    pub(super) leading_run: Option<Address>,
    pub(super) encoding: Encoding,
    /// Perl takes the first match that it finds, POSIX the longest.
    pub(super) perl: bool,
    /// With the memo, the work is at most the program's size for each byte of the line.
    pub(super) linear: bool,
}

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

    /// Whether the step at `address` is seen at a glance to fail.
    #[inline]
    pub(super) fn rules_out(&self, address: Address, line: &[u8], at: usize) -> bool {
        match self.steps[address] {
            Step::Byte(byte) => line.get(at) != Some(&byte),
            Step::One(class) => self.classes[class].take(line, at).is_none(),
            _ => false,
        }
    }

    #[inline]
    pub(super) fn may_start(&self, line: &[u8], at: usize, resuming: bool) -> bool {
        (self.may_start_inside_character || !self.encoding.splits_character(line, at))
            && (resuming && self.word_rule == WordRule::Resume
                || self.edges.is_none_or(|[before, _]| look_holds(before, line, at)))
    }

    #[inline]
    pub(in crate::pattern) fn may_end(&self, line: &[u8], at: usize) -> bool {
        self.edges.is_none_or(|[_, after]| look_holds(after, line, at))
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
    class_numbers: BTreeMap<&'a [regex_syntax::hir::ClassUnicodeRange], usize>,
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
                let forks = Vec::from_iter((min..max).map(|_| (self.hole(), self.emit(sub)).0));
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
