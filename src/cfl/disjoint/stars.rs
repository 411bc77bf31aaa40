//! The automaton of a word with stars around some of its ranges.
//!
//! This is Glushkov's: state `k` means that the `k`-th symbol was just read. A new star only adds
//! edges to it, which suits an incremental pre*. Stars made of silent moves on the word's own
//! states would let `(a*b)*` accept `a`.

use std::cmp::Reverse;

use crate::cfl::automaton::{Edge, SILENT};

/// A range of the word: the symbols from index `.0` up to but not including `.1`.
pub(super) type Range = (u32, u32);

/// Whether two ranges overlap with neither inside the other.
pub(super) fn cross(a: Range, b: Range) -> bool {
    (a.0 < b.0 && b.0 < a.1 && a.1 < b.1) || (b.0 < a.0 && a.0 < b.1 && b.1 < a.1)
}

/// The edges, for stars of which none cross. State `word.len() + 1` is the one that accepts.
pub(super) fn edges(word: &[u32], stars: &[Range]) -> Vec<Edge> {
    let accepting = word.len() as u32 + 1;
    let mut edges = Vec::new();
    let mut join = |lasts: &[u32], firsts: &[u32]| {
        for (&from, &to) in lasts.iter().flat_map(|from| firsts.iter().map(move |to| (from, to))) {
            let label = if to == accepting { SILENT } else { word[to as usize - 1] };
            edges.push(Edge { from, label, to });
        }
    };
    let mut stars = stars.to_vec();
    stars.sort_unstable_by_key(|&(start, end)| (Reverse(start), end));
    // The innermost open star, and those around it with where each of the inner ones ends.
    let mut current = Fragment::state(0);
    let mut outer: Vec<(Fragment, u32)> = Vec::new();
    for position in 1..accepting {
        while let Some((_, end)) = stars.pop_if(|star| star.0 + 1 == position) {
            outer.push((std::mem::replace(&mut current, Fragment::EMPTY), end));
        }
        current.append(Fragment::state(position), &mut join);
        while let Some((around, _)) = outer.pop_if(|(_, end)| *end == position) {
            let starred = Fragment { nullable: true, ..std::mem::replace(&mut current, around) };
            join(&starred.lasts, &starred.firsts);
            current.append(starred, &mut join);
        }
    }
    join(&current.lasts, &[accepting]);
    edges
}

/// A subexpression, by the states that can begin and end it.
struct Fragment {
    nullable: bool,
    firsts: Vec<u32>,
    lasts: Vec<u32>,
}

impl Fragment {
    const EMPTY: Self = Self { nullable: true, firsts: Vec::new(), lasts: Vec::new() };

    fn state(state: u32) -> Self {
        Self { nullable: false, firsts: vec![state], lasts: vec![state] }
    }

    fn append(&mut self, next: Self, join: &mut impl FnMut(&[u32], &[u32])) {
        join(&self.lasts, &next.firsts);
        if self.nullable {
            self.firsts.extend(next.firsts);
        }
        if !next.nullable {
            self.lasts.clear();
        }
        self.lasts.extend(next.lasts);
        self.nullable &= next.nullable;
    }
}
