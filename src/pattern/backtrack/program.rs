//! The backtracker's instructions.

use std::ops::Range;

use regex_syntax::hir::Look;

use crate::pattern::chars::{self, Encoding, Set, look_holds};
use crate::pattern::words::WordRule;

/// An index into [`Program::steps`].
pub(super) type Address = usize;
/// An index into the backtracker's registers, whose changes are undone when it goes back.
pub(super) type Slot = usize;

/// Where the reported match starts.
pub(super) const MATCH_START: Slot = 0;
/// The record of the innermost subroutine call.
pub(super) const CURRENT_CALL: Slot = 1;
/// A group has three slots: its last match's start and end, and where its open attempt began.
pub(super) const SLOTS_PER_GROUP: usize = 3;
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
    pub(super) multibyte: Option<Set>,
}

impl Class {
    pub(super) fn new(set: &Set, encoding: Encoding) -> Self {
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
    pub(super) edges: Option<[Look; 2]>,
    pub(in crate::pattern) word_rule: WordRule,
    /// The retry of `-w` decides which lines are selected, and not only what is printed.
    pub(in crate::pattern) retry_selects: bool,
    pub(super) may_start_inside_character: bool,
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
