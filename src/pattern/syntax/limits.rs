//! The limits on a pattern's size and depth, enforced while it is read.

use crate::pattern::case::LAST_CASED;
use crate::pattern::chars::Set;
use crate::pattern::error::{Parsed, fault};
use crate::pattern::tree::Node;

/// The largest count in an interval, as in GNU grep.
pub(super) const MAX_COUNT: u32 = 32_767;
/// The size of a list of plain strings, with a newline after each.
pub(crate) const MAX_STRING_BYTES: usize = 1 << 30;
/// Groups and repetitions inside one another. Everything that walks a tree recurses.
const MAX_DEPTH: usize = 250;
/// Units in all the patterns, with intervals written out.
const MAX_SIZE: u64 = 4_000_000;
/// The part of those units that intervals add.
const MAX_GROWTH: u64 = 500_000;
/// The units of an operator or a set. A literal byte is one.
const NODE_SIZE: u64 = 4;
/// The units of a set with multibyte members: about its states in an automaton over bytes.
const MULTIBYTE_SET_SIZE: u64 = 8;
/// The work of building the distinct sets, where a range that one holds counts as 1. `\w` has 800.
const MAX_SET_WORK: u64 = 10_000_000;
const WORK_TO_FOLD_CHARACTER: u64 = 4;
const WORK_TO_FIND_PROPERTY: u64 = 2_000;
const WORK_TO_COLLATE_RANGE: u64 = 1_000;
const WORK_TO_FIND_EQUIVALENTS: u64 = 80_000;

/// What the patterns read so far have used.
#[derive(Default)]
pub(super) struct Budget {
    size: u64,
    growth: u64,
    set_work: u64,
}

impl Budget {
    pub(super) fn size(&self) -> u64 {
        self.size
    }

    /// Accounts for a node, apart from those below it.
    pub(super) fn spend(&mut self, node: &Node, at: usize) -> Parsed<()> {
        self.size += match node {
            Node::Literal(bytes) => bytes.len() as u64,
            Node::Set(set) => {
                let multibyte = set.ranges().last().is_some_and(|last| last.end() > '\u{17f}');
                if multibyte { MULTIBYTE_SET_SIZE } else { NODE_SIZE }
            }
            _ => NODE_SIZE,
        };
        self.check(at)
    }

    pub(super) fn spend_on_new_set(&mut self, set: &Set, at: usize) -> Parsed<()> {
        self.spend_on_sets(set.ranges().len() as u64, at)
    }

    /// Accounts for folding the case of a set, which visits its members one by one.
    pub(super) fn spend_on_folding(&mut self, set: &Set, at: usize) -> Parsed<()> {
        let members = set.iter().map(|range| (range.start()..=range.end().min(LAST_CASED)).count());
        self.spend_on_sets(WORK_TO_FOLD_CHARACTER * members.sum::<usize>() as u64, at)
    }

    pub(super) fn spend_on_property(&mut self, at: usize) -> Parsed<()> {
        self.spend_on_sets(WORK_TO_FIND_PROPERTY, at)
    }

    pub(super) fn spend_on_collated_range(&mut self, at: usize) -> Parsed<()> {
        self.spend_on_sets(WORK_TO_COLLATE_RANGE, at)
    }

    pub(super) fn spend_on_equivalents(&mut self, at: usize) -> Parsed<()> {
        self.spend_on_sets(WORK_TO_FIND_EQUIVALENTS, at)
    }

    fn spend_on_sets(&mut self, work: u64, at: usize) -> Parsed<()> {
        self.set_work += work;
        self.check(at)
    }

    pub(super) fn is_spent(&self) -> bool {
        self.check(0).is_err()
    }

    /// Accounts for repeating all that was read since [`Self::size`] returned `mark`.
    pub(super) fn repeat(
        &mut self,
        mark: u64,
        min: u32,
        max: Option<u32>,
        at: usize,
    ) -> Parsed<()> {
        let added = (self.size - mark).max(1) * u64::from(max.unwrap_or(min).saturating_sub(1));
        self.growth += added;
        self.size += added + NODE_SIZE;
        self.check(at)
    }

    fn check(&self, at: usize) -> Parsed<()> {
        if self.growth > MAX_GROWTH {
            fault(at, "Regular expression too big: its intervals add over 500,000 units")
        } else if self.set_work > MAX_SET_WORK {
            fault(at, "Regular expression too big: too many large character classes")
        } else if self.size > MAX_SIZE {
            fault(at, "Regular expression too big: over 4,000,000 units")
        } else {
            Ok(())
        }
    }
}

/// One level more than `depth`, if that is allowed.
pub(super) fn deeper(depth: usize, at: usize) -> Parsed<usize> {
    if depth >= MAX_DEPTH {
        return fault(at, "Regular expression nested too deeply: over 250 levels");
    }
    Ok(depth + 1)
}

/// For a caller who has no way but HIR, where every use of a set is a copy.
pub(super) fn fit_for_hir(tree: Node) -> Parsed<Node> {
    if tree.weight() as u64 > MAX_SIZE / 2 {
        return fault(0, "Regular expression too big: too many large character classes");
    }
    Ok(tree)
}
