//! The tree that every dialect is parsed to. It says more than HIR can.

use std::sync::Arc;

use regex_syntax::hir::Look;

use super::case::Case;
use super::chars::{Encoding, Set};

/// A heavier tree is not made into HIR, whose nodes take some 200 bytes each.
const MAX_WEIGHT_AS_HIR: usize = 100_000;

/// A piece of a pattern. Case folding is already applied, except to back-references.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Node {
    Literal(Vec<u8>),
    /// One character of the set. Sets such as `\w` are large, so they are shared.
    Set(Arc<Set>),
    /// `Start` and `End` are the line's ends. Unicode word looks follow glibc, not Unicode.
    Look(Look),
    Concat(Vec<Node>),
    Alternation(Vec<Node>),
    Repeat {
        sub: Box<Node>,
        min: u32,
        max: Option<u32>,
        greedy: bool,
    },
    Group {
        number: usize,
        sub: Box<Node>,
    },
    BackReference {
        group: usize,
        /// `None` unless case is ignored.
        case: Option<Case>,
    },
    // The rest are Perl's. They only serve to make a filter, since PCRE2 does the matching.
    /// `(?=...)`
    Ahead(Box<Node>),
    /// `(?<=...)`
    Behind(Box<Node>),
    Atomic(Box<Node>),
    /// Takes no text, and may fail.
    Doubt,
    /// May take any text, and may fail.
    Anything,
}

impl Node {
    pub(super) const EMPTY: Self = Self::Concat(Vec::new());
    pub(super) const FAIL: Self = Self::Alternation(Vec::new());

    pub(super) fn set(set: Set) -> Self {
        Self::Set(Arc::new(set))
    }

    /// One character, or if case is ignored any of its counterparts.
    pub(super) fn character(c: char, encoding: Encoding, case: Option<Case>) -> Self {
        if let Some(set) = case.and_then(|case| case.shared_counterparts(c)) {
            return Self::Set(set);
        }
        let mut bytes = Vec::new();
        encoding.encode(c, &mut bytes);
        Self::Literal(bytes)
    }

    /// A sequence, with neighbouring literals joined.
    pub(super) fn concat(items: impl IntoIterator<Item = Self>) -> Self {
        let mut joined = Vec::new();
        items.into_iter().for_each(|item| item.append_to(&mut joined));
        if joined.len() == 1 { joined.remove(0) } else { Self::Concat(joined) }
    }

    /// Adds to a sequence. Joining as it grows spares a long literal a node for each character.
    pub(super) fn append_to(self, sequence: &mut Vec<Self>) {
        match (sequence.last_mut(), self) {
            (Some(Self::Literal(last)), Self::Literal(next)) => last.extend(next),
            (_, Self::Concat(inner)) => sequence.extend(inner),
            (_, item) => sequence.push(item),
        }
    }

    pub(super) fn alternation(mut branches: Vec<Self>) -> Self {
        if branches.len() == 1 { branches.remove(0) } else { Self::Alternation(branches) }
    }

    pub(super) fn repeat(self, min: u32, max: Option<u32>) -> Self {
        Self::Repeat { sub: Box::new(self), min, max, greedy: true }
    }

    /// Calls `visit` on this node and all below it, parents first.
    pub(super) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Concat(items) | Self::Alternation(items) => {
                items.iter().for_each(|item| item.walk(visit));
            }
            Self::Repeat { sub, .. }
            | Self::Group { sub, .. }
            | Self::Ahead(sub)
            | Self::Behind(sub)
            | Self::Atomic(sub) => sub.walk(visit),
            _ => {}
        }
    }

    pub(super) fn contains(&self, test: impl Fn(&Self) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |node| found |= test(node));
        found
    }

    /// A sequence without the repetitions that may be left out at its start and end, as `sides` allow.
    pub(super) fn without_optional_ends(mut items: &[Self], sides: [bool; 2]) -> &[Self] {
        while let ([Self::Repeat { min: 0, .. }, rest @ ..], [true, _])
        | ([rest @ .., Self::Repeat { min: 0, .. }], [_, true]) = (items, sides)
        {
            items = rest;
        }
        items
    }

    pub(super) fn has_back_reference(&self) -> bool {
        self.contains(|node| matches!(node, Self::BackReference { .. }))
    }

    /// Whether only PCRE2 can match it.
    pub(super) fn needs_pcre2(&self) -> bool {
        use Node::*;
        self.contains(|node| matches!(node, Ahead(_) | Behind(_) | Atomic(_) | Doubt | Anything))
    }

    pub(super) fn is_regular(&self) -> bool {
        !self.needs_pcre2() && !self.has_back_reference()
    }

    /// Roughly, its size as HIR, in nodes.
    pub(super) fn weight(&self) -> usize {
        let mut weight = 0;
        self.walk(&mut |node| {
            weight += match node {
                // One long literal is searched for as a string, with no automaton.
                Self::Literal(bytes) => 1 + bytes.len().min(1024) / 4,
                Self::Set(set) => 1 + set.ranges().len() / 24,
                Self::Group { .. } => 0,
                _ => 1,
            }
        });
        weight
    }

    pub(super) fn is_huge(&self) -> bool {
        self.weight() > MAX_WEIGHT_AS_HIR
    }

    /// No match has fewer bytes.
    pub(super) fn least_len(&self) -> usize {
        match self {
            Self::Literal(bytes) => bytes.len(),
            Self::Set(_) => 1,
            Self::Concat(items) => items.iter().map(Self::least_len).sum(),
            Self::Alternation(branches) => branches.iter().map(Self::least_len).min().unwrap_or(0),
            Self::Repeat { sub, min, .. } => sub.least_len() * *min as usize,
            Self::Group { sub, .. } | Self::Atomic(sub) => sub.least_len(),
            _ => 0,
        }
    }

    /// False only if every match takes at least one byte.
    pub(super) fn may_be_empty(&self) -> bool {
        match self {
            Self::Literal(bytes) => bytes.is_empty(),
            Self::Set(_) => false,
            Self::Concat(items) => items.iter().all(Self::may_be_empty),
            Self::Alternation(branches) => branches.iter().any(Self::may_be_empty),
            Self::Repeat { sub, min, .. } => *min == 0 || sub.may_be_empty(),
            Self::Group { sub, .. } | Self::Atomic(sub) => sub.may_be_empty(),
            _ => true,
        }
    }

    /// Marks every byte that a match may have at the given edge, and perhaps others.
    pub(super) fn mark_edge(&self, edge: Edge, encoding: Encoding, bytes: &mut [bool; 256]) {
        match self {
            Self::Literal(literal) => {
                let byte = if edge == Edge::First { literal.first() } else { literal.last() };
                byte.into_iter().for_each(|&byte| bytes[usize::from(byte)] = true);
            }
            Self::Set(set) => {
                for range in set.ranges() {
                    let (start, end) = (range.start() as usize, range.end() as usize);
                    if encoding == Encoding::Utf8 && end >= 0x80 {
                        bytes[start.min(0x80)..].fill(true);
                    } else {
                        bytes[start..=end].fill(true);
                    }
                }
            }
            Self::Concat(items) => {
                for step in 0..items.len() {
                    let item =
                        &items[if edge == Edge::First { step } else { items.len() - 1 - step }];
                    item.mark_edge(edge, encoding, bytes);
                    if !item.may_be_empty() {
                        break;
                    }
                }
            }
            Self::Alternation(branches) => {
                branches.iter().for_each(|branch| branch.mark_edge(edge, encoding, bytes));
            }
            Self::Repeat { sub, .. } | Self::Group { sub, .. } | Self::Atomic(sub) => {
                sub.mark_edge(edge, encoding, bytes);
            }
            Self::BackReference { .. } | Self::Anything => bytes.fill(true),
            _ => {}
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Edge {
    First,
    Last,
}
