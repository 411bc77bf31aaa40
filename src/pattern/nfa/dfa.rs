//! The minimal DFA of a small NFA, built only as long as it stays small itself.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Answer, ByteClasses, Nfa, StateId};
use crate::intern::Interner;

/// The subset construction gives up here; minimising may still bring fewer within bounds.
const MAX_SUBSETS: usize = 400;
/// The same for the product of two DFAs.
const MAX_PAIRS: usize = 600;

type Subset = [u64; 4];

pub(crate) struct Dfa {
    classes: ByteClasses,
    /// Indexed by `state * classes + class`.
    next: Vec<u8>,
    at_end: Vec<Answer>,
}

impl Dfa {
    pub(crate) const START: u8 = 0;
    /// A state fits a byte, and leaves one value free.
    pub(crate) const MAX_STATES: usize = 255;

    pub(crate) fn new(nfa: &Nfa) -> Option<Self> {
        let (next, at_end) = determinise(nfa)?;
        Self::minimal(nfa.classes.clone(), &next, &at_end)
    }

    /// Gives every text the same answer.
    pub(crate) fn constant(answer: Answer) -> Self {
        let classes = ByteClasses { class_of: [0; 256], examples: vec![0] };
        Self { classes, next: vec![Self::START], at_end: vec![answer] }
    }

    /// Runs both at once, and answers yes if this does and `other` answers as `is_wanted` says.
    pub(crate) fn and(&self, other: &Self, is_wanted: bool) -> Option<Self> {
        let (mut class_pairs, mut examples) = (Interner::new(), Vec::new());
        let class_of = std::array::from_fn(|byte| {
            let pair = [self, other].map(|dfa| dfa.classes.class_of[byte]);
            let (class, is_new) = class_pairs.insert(&pair);
            examples.extend(is_new.then_some(byte as u8));
            class as u8
        });
        let (mut pairs, mut next, mut at_end) = (vec![[Self::START; 2]], Vec::new(), Vec::new());
        let mut ids = FxHashMap::from_iter([(pairs[0], 0)]);
        while let Some(&[own, others]) = pairs.get(at_end.len()) {
            let answer = if is_wanted { other.at_end(others) } else { !other.at_end(others) };
            at_end.push(self.at_end(own).min(answer));
            for classes in class_pairs.iter() {
                let target =
                    [self.next(own, classes[0].into()), other.next(others, classes[1].into())];
                next.push(*ids.entry(target).or_insert_with(|| {
                    pairs.push(target);
                    pairs.len() as u32 - 1
                }));
            }
            if pairs.len() > MAX_PAIRS {
                return None;
            }
        }
        Self::minimal(ByteClasses { class_of, examples }, &next, &at_end)
    }

    fn minimal(byte_classes: ByteClasses, next: &[u32], at_end: &[Answer]) -> Option<Self> {
        let classes = byte_classes.count();
        let (groups, group_count) = equivalent_states(next, at_end, classes);
        if group_count > Self::MAX_STATES {
            return None;
        }
        let mut dfa = Self { classes: byte_classes, next: Vec::new(), at_end: Vec::new() };
        for (state, row) in next.chunks(classes).enumerate() {
            if groups[state] as usize == dfa.at_end.len() {
                dfa.next.extend(row.iter().map(|&target| groups[target as usize] as u8));
                dfa.at_end.push(at_end[state]);
            }
        }
        Some(dfa)
    }

    pub(crate) fn classes(&self) -> &ByteClasses {
        &self.classes
    }

    pub(crate) fn state_count(&self) -> usize {
        self.at_end.len()
    }

    #[inline]
    pub(crate) fn next(&self, state: u8, class: usize) -> u8 {
        self.next[usize::from(state) * self.classes.count() + class]
    }

    pub(crate) fn at_end(&self, state: u8) -> Answer {
        self.at_end[usize::from(state)]
    }

    pub(crate) fn is_always_sure(&self) -> bool {
        !self.at_end.contains(&Answer::Maybe)
    }

    pub(crate) fn state_after(&self, text: &[u8]) -> u8 {
        text.iter().fold(Self::START, |state, &byte| self.next(state, self.classes.class_of(byte)))
    }

    /// A shortest text of `allowed` bytes that leads from the start to `goal`.
    pub(crate) fn shortest_text_to(
        &self,
        goal: u8,
        allowed: impl Fn(u8) -> bool,
    ) -> Option<Vec<u8>> {
        let mut seen = vec![false; self.state_count()];
        let mut queue = VecDeque::from([(Self::START, Vec::new())]);
        while let Some((state, text)) = queue.pop_front() {
            if state == goal {
                return Some(text);
            }
            for byte in (0..=u8::MAX).filter(|&byte| allowed(byte)) {
                let next = self.next(state, self.classes.class_of(byte));
                if !std::mem::replace(&mut seen[usize::from(next)], true) {
                    queue.push_back((next, [&text[..], &[byte]].concat()));
                }
            }
        }
        None
    }
}

fn subset_of(states: &[StateId]) -> Subset {
    let mut subset = Subset::default();
    for &state in states {
        subset[state as usize / 64] |= 1 << (state % 64);
    }
    subset
}

fn members(subset: Subset) -> impl Iterator<Item = StateId> {
    (0..).step_by(64).zip(subset).flat_map(|(base, mut word)| {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| word.trailing_zeros())?;
            word &= word - 1;
            Some(base + bit)
        })
    })
}

fn contains(subset: &Subset, state: StateId) -> bool {
    subset[state as usize / 64] >> (state % 64) & 1 != 0
}

fn determinise(nfa: &Nfa) -> Option<(Vec<u32>, Vec<Answer>)> {
    if nfa.state_count() > Subset::default().len() * 64 {
        return None;
    }
    let classes = nfa.classes.count();
    let states = 0..nfa.state_count() as StateId;
    let moves = states.clone().flat_map(|state| (0..classes).map(move |class| (state, class)));
    let moves: Vec<Subset> = moves.map(|(from, on)| subset_of(nfa.successors(from, on))).collect();
    let doubtful: Vec<_> = states.filter(|&s| nfa.sure_twins[s as usize].is_some()).collect();
    let doubtful = subset_of(&doubtful);

    let mut subsets = vec![subset_of(&[Nfa::START])];
    let mut ids = FxHashMap::from_iter([(subsets[0], 0)]);
    let (mut next, mut at_end) = (Vec::new(), Vec::new());
    let mut reached = vec![Subset::default(); classes];
    while let Some(&subset) = subsets.get(at_end.len()) {
        at_end.push(members(subset).map(|state| nfa.at_end(state)).max().unwrap_or(Answer::No));
        reached.fill(Subset::default());
        for state in members(subset) {
            for (sum, step) in reached.iter_mut().zip(&moves[state as usize * classes..]) {
                *sum = std::array::from_fn(|word| sum[word] | step[word]);
            }
        }
        for mut target in reached.iter().copied() {
            if let Some(matched) = nfa.matched.filter(|&matched| contains(&target, matched)) {
                target = subset_of(&[matched]);
            }
            for state in members(std::array::from_fn(|word| target[word] & doubtful[word])) {
                if nfa.sure_twins[state as usize].is_some_and(|twin| contains(&target, twin)) {
                    target[state as usize / 64] &= !(1 << (state % 64));
                }
            }
            next.push(*ids.entry(target).or_insert_with(|| {
                subsets.push(target);
                subsets.len() as u32 - 1
            }));
        }
        if subsets.len() > MAX_SUBSETS {
            return None;
        }
    }
    Some((next, at_end))
}

/// Moore's refinement. Groups are numbered in the order of their first state.
fn equivalent_states(next: &[u32], at_end: &[Answer], classes: usize) -> (Vec<u16>, usize) {
    let mut groups: Vec<u16> = at_end.iter().map(|&answer| answer as u16).collect();
    let (mut group_count, mut signature) = (0, Vec::new());
    loop {
        let mut signatures = Interner::new();
        let refined = next.chunks(classes).zip(&groups).map(|(row, &group)| {
            signature.clear();
            signature.push(group);
            signature.extend(row.iter().map(|&target| groups[target as usize]));
            signatures.intern(&signature) as u16
        });
        groups = refined.collect();
        if signatures.len() == group_count || signatures.len() == groups.len() {
            return (groups, signatures.len());
        }
        group_count = signatures.len();
    }
}
