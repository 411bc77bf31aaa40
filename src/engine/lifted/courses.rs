//! What a value does to the DFA, from just the states in which its hole can be reached.
//!
//! A *course* lists where each of those states has got to. Courses are the states of a second
//! automaton, built on demand, which reads a value once for all of them.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::engine::monoid::Exhausted;
use crate::format::slp::lifted::ends_no_line;
use crate::intern::Interner;
use crate::pattern::nfa::Dfa;

pub(super) type Course = u16;

/// The course of the empty text. No other text has it, so every other course has an example.
pub(super) const UNREAD: Course = 0;
pub(super) const MAX_COURSES: usize = 2048;

/// A text that takes some course.
pub(super) type Example = SmallVec<[u8; 24]>;

pub(super) struct Courses {
    dfa: Arc<Dfa>,
    entries: Vec<u8>,
    /// Course `n + 1` is list `n`.
    lists: Interner<u8>,
    /// By course and byte class. `UNREAD` where it is not yet known.
    next: Vec<Course>,
    /// For each list, the course and the byte that first led to it.
    origins: Vec<(Course, u8)>,
}

impl Courses {
    pub(super) fn new(dfa: Arc<Dfa>, entries: Vec<u8>) -> Self {
        let next = vec![UNREAD; dfa.classes().count()];
        Self { dfa, entries, lists: Interner::new(), next, origins: Vec::new() }
    }

    pub(super) fn dfa(&self) -> &Dfa {
        &self.dfa
    }

    pub(super) fn len(&self) -> usize {
        self.lists.len() + 1
    }

    pub(super) fn states(&self, course: Course) -> &[u8] {
        course.checked_sub(1).map_or(&self.entries, |list| self.lists.get(list.into()))
    }

    #[inline]
    pub(super) fn step(&mut self, course: Course, byte: u8) -> Result<Course, Exhausted> {
        let classes = self.dfa.classes();
        let slot = usize::from(course) * classes.count() + classes.class_of(byte);
        if self.next[slot] == UNREAD {
            self.next[slot] = self.work_out(course, byte)?;
        }
        Ok(self.next[slot])
    }

    #[inline(never)]
    fn work_out(&mut self, course: Course, byte: u8) -> Result<Course, Exhausted> {
        // Only a false value holds a line end. In an example, it would spoil later, sound blocks.
        if self.len() == MAX_COURSES || !ends_no_line(byte) {
            return Err(Exhausted);
        }
        let class = self.dfa.classes().class_of(byte);
        let states: Vec<u8> =
            self.states(course).iter().map(|&it| self.dfa.next(it, class)).collect();
        let (list, is_new) = self.lists.insert(&states);
        if is_new {
            self.origins.push((course, byte));
            self.next.resize(self.len() * self.dfa.classes().count(), UNREAD);
        }
        Ok(list as Course + 1)
    }

    pub(super) fn read(&mut self, course: Course, text: &[u8]) -> Result<Course, Exhausted> {
        text.iter().try_fold(course, |course, &byte| self.step(course, byte))
    }

    pub(super) fn example(&self, mut course: Course) -> Example {
        let mut text = Example::new();
        while let Some(list) = course.checked_sub(1) {
            let byte;
            (course, byte) = self.origins[usize::from(list)];
            text.push(byte);
        }
        text.reverse();
        text
    }
}
