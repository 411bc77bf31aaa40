//! The backtracker's instructions.

use std::sync::Arc;

use regex_syntax::hir::Look;

use crate::pattern::case::Case;
use crate::pattern::chars::{self, Encoding, Set};

/// An index into [`Program::steps`].
pub(super) type Address = usize;
/// An index into the backtracker's registers, whose changes are undone when it goes back.
pub(super) type Slot = usize;

/// A group has three slots: its last match's start and end, and where its open attempt began.
pub(super) const SLOTS_PER_GROUP: usize = 3;

#[derive(Debug, Clone, Copy)]
pub(super) enum Step {
    Byte(u8),
    /// One character of the numbered class.
    One(usize),
    /// As many characters of the class as possible, then fewer.
    Many(usize),
    /// The same, but no more than so many.
    Few {
        class: usize,
        most: usize,
    },
    /// Goes to the address that the numbered table has for the next byte.
    Switch(usize),
    Look(Look),
    /// Goes to `first`, and should that fail to `second`.
    Fork {
        first: Address,
        second: Address,
    },
    Jump(Address),
    Fail,
    SavePosition(Slot),
    /// Leaves a loop whose round, begun at the saved position, took nothing.
    LeaveIfEmpty {
        began: Slot,
        to: Address,
    },
    CloseGroup(Slot),
    BackReference {
        group: Slot,
        case: Option<Case>,
    },
    Match,
}

/// A set, with a table for the characters that take one byte.
#[derive(Debug)]
pub(super) struct Class {
    single_bytes: [bool; 256],
    multibyte: Option<Arc<Set>>,
}

impl Class {
    pub(super) fn new(set: &Arc<Set>, encoding: Encoding) -> Self {
        let last_single = if encoding == Encoding::Utf8 { 0x7f } else { 0xff };
        let mut single_bytes = [false; 256];
        for range in set.iter().take_while(|range| range.start() as usize <= last_single) {
            single_bytes[range.start() as usize..=last_single.min(range.end() as usize)].fill(true);
        }
        let has_multibyte = encoding == Encoding::Utf8 && !set.is_ascii();
        Self { single_bytes, multibyte: has_multibyte.then(|| set.clone()) }
    }

    pub(super) fn longest_member(&self) -> usize {
        if self.multibyte.is_some() { 4 } else { 1 }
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
    /// 0 stands for no address.
    pub(super) switches: Vec<[u32; 256]>,
    pub(super) slot_count: usize,
    /// This many slots, from the first, record the groups that something refers to.
    pub(super) group_slots: usize,
    /// The `Many` that the pattern opens with. If a match fails, so would any from within its run.
    pub(super) leading_run: Option<Address>,
    pub(super) encoding: Encoding,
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
}
