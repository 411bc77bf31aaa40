//! Changes to a pattern's text on its way to PCRE2.
//!
//! Later versions read a few valid patterns differently from 10.42. Those parts are spelled so that
//! every version agrees, and the answers do not depend on which one is linked.

use std::ops::Range;

use regex_syntax::hir::ClassUnicodeRange;

use crate::pattern::chars::Set;

/// The members of a class that matches `set`.
pub(super) fn spell_ranges(set: &Set) -> String {
    let spell = |range: &ClassUnicodeRange| {
        format!(r"\x{{{:x}}}-\x{{{:x}}}", range.start() as u32, range.end() as u32)
    };
    set.iter().map(spell).collect()
}

#[derive(Default)]
pub(super) struct Respelling {
    /// In order, and not overlapping.
    changes: Vec<(Range<usize>, String)>,
}

impl Respelling {
    /// Earlier changes within `range` are dropped.
    pub(super) fn replace(&mut self, range: Range<usize>, text: impl Into<String>) {
        let start = self.changes.partition_point(|(earlier, _)| earlier.end <= range.start);
        let end = self.changes.partition_point(|(earlier, _)| earlier.end <= range.end);
        self.changes.splice(start..end, [(range, text.into())]);
    }

    pub(super) fn apply(&self, pattern: &[u8]) -> Vec<u8> {
        let (mut respelled, mut done) = (Vec::new(), 0);
        for (range, text) in &self.changes {
            respelled.extend([&pattern[done..range.start], text.as_bytes()].concat());
            done = range.end;
        }
        respelled.extend_from_slice(&pattern[done..]);
        respelled
    }

    /// The place in the pattern that became place `at` of the respelled one.
    pub(super) fn place_before(&self, mut at: usize) -> usize {
        for (range, text) in &self.changes {
            if at < range.start + text.len() {
                return at.min(range.start);
            }
            at = at + range.len() - text.len();
        }
        at
    }
}
