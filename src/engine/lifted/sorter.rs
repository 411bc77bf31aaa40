//! Sorts the values that one hole might hold by the difference that they make to a line.
//!
//! Two values are of one *sort* if the DFA, from any state in which it can reach the hole, is in
//! the same state after either and the text that always follows. One may then stand for the other.
//!
//! For the pattern `took 9`, a hole after `size ` is reached in just two states: idle and matched.
//! No digits change either, so all numbers are of one sort. After `took ` there are two sorts.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::courses::{Course, Courses, Example, MAX_COURSES, UNREAD};
use crate::engine::monoid::Exhausted;
use crate::format::slp::lifted::{ANY_DIGIT, ByteSet, Run, Shape, Side, Surroundings};
use crate::pattern::nfa::Dfa;

pub(super) type Sort = u8;

const UNSORTED: Sort = Sort::MAX;
/// With more sets of entry states than this, all are forgotten.
const MOST_KEPT: usize = 256;

/// The courses from each set of entry states that has been met. They serve any number of blocks.
#[derive(Default)]
pub(super) struct Atlas(FxHashMap<ByteSet, Courses>);

impl Atlas {
    pub(super) fn sorter<'a>(&'a mut self, dfa: &Arc<Dfa>, around: &'a Surroundings) -> Sorter<'a> {
        if self.0.len() > MOST_KEPT {
            self.0.clear();
        }
        let new = |entries: &ByteSet| Courses::new(dfa.clone(), entries.iter().collect());
        let courses = self.0.entry(entry_states(dfa, &around.before)).or_insert_with_key(new);
        Sorter { courses, after: &around.after, sorts: SmallVec::new(), examples: SmallVec::new() }
    }
}

/// The states that the DFA can be in after this side of a hole, whatever came earlier.
fn entry_states(dfa: &Dfa, before: &Side) -> ByteSet {
    let step = |state: u8, byte: u8| match byte {
        b'\n' => Dfa::START,
        _ => dfa.next(state, dfa.classes().class_of(byte)),
    };
    let step_all = |states: ByteSet, bytes: ByteSet| -> ByteSet {
        bytes.iter().flat_map(|byte| states.iter().map(move |state| step(state, byte))).collect()
    };
    let all: ByteSet = (0..dfa.state_count() as u8).collect();
    let earlier = if before.beyond.is_empty() { all } else { step_all(all, before.beyond) };
    before.text.iter().rev().fold(earlier, |states, &byte| match byte {
        ANY_DIGIT => step_all(states, ByteSet::DIGITS),
        _ => states.iter().map(|state| step(state, byte)).collect(),
    })
}

pub(super) struct Sorter<'a> {
    pub(super) courses: &'a mut Courses,
    after: &'a Side,
    /// By course.
    sorts: SmallVec<[Sort; 64]>,
    /// For each sort, a course of it.
    examples: SmallVec<[Course; 8]>,
}

impl Sorter<'_> {
    #[inline]
    pub(super) fn sort_of(&mut self, course: Course) -> Result<Sort, Exhausted> {
        match self.sorts.get(usize::from(course)) {
            Some(&sort) if sort != UNSORTED => Ok(sort),
            _ => self.find_sort(course),
        }
    }

    fn find_sort(&mut self, course: Course) -> Result<Sort, Exhausted> {
        let states = self.courses.states(course);
        let is_alike = |&other: &Course| {
            states
                .iter()
                .zip(self.courses.states(other))
                .all(|(&a, &b)| a == b || self.converge(a, b))
        };
        let sort = self.examples.iter().position(is_alike).unwrap_or(self.examples.len());
        if sort == usize::from(UNSORTED) {
            return Err(Exhausted);
        }
        if sort == self.examples.len() {
            self.examples.push(course);
        }
        self.sorts.resize(self.courses.len(), UNSORTED);
        self.sorts[usize::from(course)] = sort as Sort;
        Ok(sort as Sort)
    }

    /// Whether the text after the hole always brings two states together.
    fn converge(&self, first: u8, second: u8) -> bool {
        let (dfa, Side { text, beyond }) = (self.courses.dfa(), self.after);
        let step = |states: [u8; 2], byte: u8| match byte {
            b'\n' => states.map(|state| dfa.at_end(state) as u8),
            _ => states.map(|state| dfa.next(state, dfa.classes().class_of(byte))),
        };
        let are_equal = |[first, second]: [u8; 2]| first == second;
        let states = text.iter().copied().fold([first, second], step);
        are_equal(states)
            || !beyond.is_empty() && beyond.iter().all(|byte| are_equal(step(states, byte)))
    }

    /// The sort of all the texts of `shape`, if they have only one.
    pub(super) fn only_sort(&mut self, shape: &Shape) -> Result<Option<Sort>, Exhausted> {
        let mut reached = CourseList::from_slice(&[UNREAD]);
        for run in &shape.0 {
            self.follow_run(&mut reached, run)?;
        }
        let mut only = None;
        for course in reached {
            let sort = self.sort_of(course)?;
            if *only.get_or_insert(sort) != sort {
                return Ok(None);
            }
        }
        Ok(only)
    }

    /// Replaces `courses` with all those that `run` can lead to from them.
    fn follow_run(&mut self, courses: &mut CourseList, run: &Run) -> Result<(), Exhausted> {
        let (mut seen_classes, classes) = (ByteSet::default(), self.courses.dfa().classes());
        let is_new_class = |&byte: &u8| {
            let class = classes.class_of(byte) as u8;
            let is_new = !seen_classes.contains(class);
            seen_classes.insert(class);
            is_new
        };
        let bytes: SmallVec<[u8; 32]> = run.bytes.iter().filter(is_new_class).collect();
        for _ in 0..run.least {
            let (mut next, mut seen) = (CourseList::new(), CourseSet::default());
            for &course in courses.iter() {
                for &byte in &bytes {
                    next.extend(seen.insert(self.courses.step(course, byte)?));
                }
            }
            // Once a byte leads nowhere new, no later one does.
            if next.len() == courses.len()
                && courses.iter().all(|&course| seen.insert(course).is_none())
            {
                return Ok(());
            }
            *courses = next;
        }
        let (mut seen, mut followed) = (CourseSet::default(), 0);
        courses.iter().for_each(|&course| _ = seen.insert(course));
        for _ in run.least..run.most {
            let newest = std::mem::replace(&mut followed, courses.len())..courses.len();
            for index in newest {
                for &byte in &bytes {
                    let next = self.courses.step(courses[index], byte)?;
                    courses.extend(seen.insert(next));
                }
            }
        }
        Ok(())
    }

    pub(super) fn sort_count(&self) -> usize {
        self.examples.len()
    }

    /// A text that may stand for any value of this sort.
    pub(super) fn example(&self, sort: Sort) -> Example {
        self.courses.example(self.examples[usize::from(sort)])
    }
}

type CourseList = SmallVec<[Course; 32]>;

#[derive(Default)]
struct CourseSet([u64; MAX_COURSES / 64]);

impl CourseSet {
    /// Gives `course` back if it is new.
    #[inline]
    fn insert(&mut self, course: Course) -> Option<Course> {
        let (word, bit) = (&mut self.0[usize::from(course / 64)], 1 << (course % 64));
        (std::mem::replace(word, *word | bit) & bit == 0).then_some(course)
    }
}
