//! From the tree to the backtracker's instructions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::program::{Address, Class, Program, SLOTS_PER_GROUP, Slot, Step};
use crate::pattern::chars::{Encoding, Set};
use crate::pattern::tree::{Edge, Node};

/// From this many alternatives on, the next byte chooses among those that it can tell apart.
const BRANCHES_FOR_SWITCH: usize = 5;

impl Program {
    /// `tree` must not need PCRE2.
    pub(in crate::pattern) fn new(tree: &Node, encoding: Encoding) -> Self {
        let mut referenced = BTreeSet::new();
        tree.walk(&mut |node| {
            if let Node::BackReference { group, .. } = node {
                referenced.insert(*group);
            }
        });
        let group_slots = SLOTS_PER_GROUP * referenced.len();
        let mut compiler = Compiler {
            steps: Vec::new(),
            classes: Vec::new(),
            switches: Vec::new(),
            class_numbers: FxHashMap::default(),
            slot_count: group_slots,
            group_slots: referenced.into_iter().zip((0..).step_by(SLOTS_PER_GROUP)).collect(),
            encoding,
        };
        compiler.emit(tree);
        compiler.steps.push(Step::Match);
        Self {
            reach: reach(&compiler.steps, &compiler.classes, &compiler.switches),
            steps: compiler.steps,
            classes: compiler.classes,
            switches: compiler.switches,
            slot_count: compiler.slot_count,
            leading_run: leading_run(tree).filter(|_| group_slots == 0),
            group_slots,
            encoding,
        }
    }
}

fn leading_run(node: &Node) -> Option<Address> {
    match node {
        Node::Concat(items) => leading_run(items.first()?),
        Node::Group { sub, .. } => leading_run(sub),
        Node::Repeat { sub, min, max: None, .. } => {
            matches!(**sub, Node::Set(_)).then_some(*min as Address)
        }
        _ => None,
    }
}

/// See [`Program::reach`]. `usize::MAX` stands for any number.
fn reach(steps: &[Step], classes: &[Class], switches: &[[u32; 256]]) -> Vec<usize> {
    // Steps are settled from the last, so a jump backwards finds no bound.
    let mut reach = vec![usize::MAX; steps.len()];
    for (address, step) in steps.iter().enumerate().rev() {
        let next = |bytes| reach[address + 1].saturating_add(bytes);
        reach[address] = match *step {
            Step::Match => 0,
            Step::Byte(_) => next(1),
            Step::One(class) => next(classes[class].longest_member()),
            Step::Few { class, most } => next(most * classes[class].longest_member()),
            Step::Switch(table) => {
                let targets = switches[table].iter().filter(|&&to| to != 0);
                targets.map(|&to| reach[to as usize]).max().unwrap_or(0)
            }
            Step::Look(_) | Step::CloseGroup(_) => next(0),
            Step::Fork { first, second } => reach[first].max(reach[second]),
            Step::Jump(to) => reach[to],
            _ => usize::MAX,
        };
    }
    reach
}

struct Compiler {
    steps: Vec<Step>,
    classes: Vec<Class>,
    switches: Vec<[u32; 256]>,
    /// By the set's address, which all uses of one spelling share.
    class_numbers: FxHashMap<*const Set, usize>,
    slot_count: usize,
    group_slots: BTreeMap<usize, Slot>,
    encoding: Encoding,
}

impl Compiler {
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
        self.steps[hole] = Step::Fork { first, second };
    }

    fn class(&mut self, set: &Arc<Set>) -> usize {
        *self.class_numbers.entry(Arc::as_ptr(set)).or_insert_with(|| {
            self.classes.push(Class::new(set, self.encoding));
            self.classes.len() - 1
        })
    }

    fn emit(&mut self, node: &Node) {
        let step = match node {
            Node::Literal(bytes) => return self.steps.extend(bytes.iter().map(|&b| Step::Byte(b))),
            Node::Concat(items) => return items.iter().for_each(|item| self.emit(item)),
            Node::Alternation(branches) => return self.alternation(branches),
            Node::Repeat { sub, min, max, .. } => return self.repeat(sub, *min, *max),
            Node::Group { number, sub } => return self.group(*number, sub),
            Node::Set(set) => Step::One(self.class(set)),
            Node::Look(look) => Step::Look(*look),
            Node::BackReference { group, case } => {
                Step::BackReference { group: self.group_slots[group], case: *case }
            }
            Node::Ahead(_) | Node::Behind(_) | Node::Atomic(_) | Node::Doubt | Node::Anything => {
                unreachable!("PCRE2 matches these")
            }
        };
        self.steps.push(step);
    }

    fn alternation(&mut self, branches: &[Node]) {
        let (mut owners, mut switched, mut tried) = ([None; 256], Vec::new(), Vec::new());
        for branch in branches {
            let mut first = [false; 256];
            if branches.len() >= BRANCHES_FOR_SWITCH && !branch.may_be_empty() {
                branch.mark_edge(Edge::First, self.encoding, &mut first);
            }
            let bytes = || (0..256).filter(|&byte| first[byte]);
            if first.contains(&true) && bytes().all(|byte| owners[byte].is_none()) {
                bytes().for_each(|byte| owners[byte] = Some(switched.len() as u8));
                switched.push(branch);
            } else {
                tried.push(branch);
            }
        }
        let mut exits = Vec::new();
        for (index, branch) in tried.iter().enumerate() {
            let has_others = index + 1 < tried.len() || !switched.is_empty();
            let fork = has_others.then(|| self.hole());
            self.emit(branch);
            exits.push(self.hole());
            fork.into_iter().for_each(|fork| self.fork_to_here(fork, true));
        }
        let (switch, mut starts) = (self.hole(), Vec::new());
        for branch in switched {
            starts.push(self.steps.len() as u32);
            self.emit(branch);
            exits.push(self.hole());
        }
        if !starts.is_empty() {
            self.steps[switch] = Step::Switch(self.switches.len());
            self.switches
                .push(owners.map(|owner| owner.map_or(0, |index| starts[usize::from(index)])));
        }
        let end = self.steps.len();
        exits.into_iter().for_each(|exit| self.steps[exit] = Step::Jump(end));
    }

    fn repeat(&mut self, sub: &Node, min: u32, max: Option<u32>) {
        match (sub, max) {
            (Node::Set(set), Some(max)) if max > min => {
                (0..min).for_each(|_| self.emit(sub));
                let class = self.class(set);
                self.steps.push(Step::Few { class, most: (max - min) as usize });
            }
            (_, Some(max)) => {
                (0..min).for_each(|_| self.emit(sub));
                let mut forks = Vec::new();
                for _ in min..max {
                    forks.push(self.hole());
                    self.emit(sub);
                }
                forks.into_iter().for_each(|fork| self.fork_to_here(fork, true));
            }
            (Node::Set(set), None) => {
                (0..min).for_each(|_| self.emit(sub));
                let class = self.class(set);
                self.steps.push(Step::Many(class));
            }
            (_, None) => {
                (1..min).for_each(|_| self.emit(sub));
                self.unbounded(sub, min == 0);
            }
        }
    }

    /// `sub+`, or if `optional` then `sub*`.
    fn unbounded(&mut self, sub: &Node, optional: bool) {
        let entry = optional.then(|| self.hole());
        let top = self.steps.len();
        let began = sub.may_be_empty().then(|| self.new_slot());
        self.steps.extend(began.map(Step::SavePosition));
        self.emit(sub);
        let to = self.steps.len() + 3;
        self.steps.extend(began.map(|began| Step::LeaveIfEmpty { began, to }));
        let again = self.hole();
        self.steps.push(Step::Jump(top));
        // Every way is tried, and leaving first keeps the fewest choices open.
        entry.into_iter().chain([again]).for_each(|fork| self.fork_to_here(fork, false));
    }

    fn group(&mut self, number: usize, sub: &Node) {
        let slot = self.group_slots.get(&number).copied();
        self.steps.extend(slot.map(|slot| Step::SavePosition(slot + 2)));
        self.emit(sub);
        self.steps.extend(slot.map(Step::CloseGroup));
    }
}
