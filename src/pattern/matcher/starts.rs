//! Finds the places in a line where a match may start.
//!
//! Trying a pattern at every place is quick while the tries fail early. `.{0,200}x` reads 200 bytes
//! before each failure, so there one pass of an automaton from right to left marks the true starts.

use std::ops::Range;
use std::sync::OnceLock;

use regex_automata::MatchKind;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::util::prefilter::Prefilter;
use regex_automata::util::start;
use regex_syntax::hir::{Hir, Look};

use super::automaton::backward_dfa;
use super::required::Required;
use crate::pattern::tree::{Edge, Node};
use crate::pattern::{PatternOptions, filter};

/// Where matches have a greatest length, a line is read this many times that length at once.
pub(super) const WINDOW_IN_MATCHES: usize = 4;
const SHORTEST_WINDOW: usize = 1024;
/// With more first bytes than this, most places in a text could start a match.
const FEW_FIRST_BYTES: usize = 8;
/// A try that reads no more bytes than this costs about as much as marking.
const SHORT_TRY: usize = 32;

/// What all threads know of where matches start.
#[derive(Debug)]
pub(super) struct StartPlan {
    /// It matches wherever a match of the pattern starts.
    hir: Hir,
    terminator: u8,
    is_anchored: bool,
    ends_line: bool,
    longest: Option<usize>,
    /// Finds strings of which every match starts with one.
    prefixes: Option<Prefilter>,
    /// Looked for only if there are no `prefixes`.
    required: Option<Required>,
    /// `None` if a match can be empty.
    first_bytes: Option<[bool; 256]>,
    backward: OnceLock<Option<DFA>>,
}

impl StartPlan {
    pub(super) fn new(tree: &Node, options: &PatternOptions) -> Self {
        let hir = filter::starts_of(tree, options);
        let mut first_bytes = [false; 256];
        tree.mark_edge(Edge::First, options.encoding(), &mut first_bytes);
        let prefixes = Prefilter::from_hir_prefix(MatchKind::LeftmostFirst, &hir);
        let prefixes = prefixes.filter(Prefilter::is_fast);
        Self {
            terminator: options.terminator(),
            is_anchored: hir.properties().look_set_prefix().contains(Look::Start),
            ends_line: hir.properties().look_set_suffix().contains(Look::End),
            longest: hir.properties().maximum_len(),
            required: prefixes.is_none().then(|| Required::new(&hir)).flatten(),
            prefixes,
            first_bytes: (!tree.may_be_empty()).then_some(first_bytes),
            backward: OnceLock::new(),
            hir,
        }
    }

    /// Whether most places could start a match, and a try may read far before it fails.
    pub(super) fn is_vague(&self) -> bool {
        let count = |bytes: [bool; 256]| bytes.into_iter().filter(|&is_first| is_first).count();
        !self.is_anchored
            && self.prefixes.is_none()
            && self.longest.is_none_or(|longest| longest > SHORT_TRY)
            && self.first_bytes.is_some_and(|bytes| count(bytes) > FEW_FIRST_BYTES)
    }
}

/// The state of one line's search. The places asked about must not go back.
pub(super) struct Starts<'a> {
    plan: &'a StartPlan,
    /// Whether to use the automaton.
    pub(super) is_marking: bool,
    cache: Option<Cache>,
    has_outgrown_cache: bool,
    /// The places that `marks` has a bit for.
    window: Range<usize>,
    marks: Vec<u64>,
    /// The required string found last.
    required_at: Option<usize>,
}

impl<'a> Starts<'a> {
    pub(super) fn new(plan: &'a StartPlan) -> Self {
        let marks = Vec::new();
        Self {
            plan,
            is_marking: false,
            cache: None,
            has_outgrown_cache: false,
            window: 0..0,
            marks,
            required_at: None,
        }
    }

    pub(super) fn begin_line(&mut self) {
        (self.window, self.required_at) = (0..0, None);
    }

    /// No match starts from `from` up to the place returned.
    #[inline]
    pub(super) fn next(&mut self, line: &[u8], mut from: usize) -> Option<usize> {
        let plan = self.plan;
        if plan.ends_line {
            from = from.max(line.len().saturating_sub(plan.longest.unwrap_or(usize::MAX)));
        }
        while from <= line.len() {
            if plan.is_anchored {
                return (from == 0).then_some(0);
            }
            if self.window.contains(&from) {
                match self.next_mark(from) {
                    None => from = self.window.end,
                    found => return found,
                }
                continue;
            }
            from = match &plan.prefixes {
                Some(prefixes) => prefixes.find(line, (from..line.len()).into())?.start,
                None => self.within_reach_of_required(line, from)?,
            };
            if !(self.is_marking && self.mark(line, from)) {
                let Some(first_bytes) = &plan.first_bytes else { return Some(from) };
                return Some(
                    from + line[from..].iter().position(|&b| first_bytes[usize::from(b)])?,
                );
            }
        }
        None
    }

    #[inline]
    fn within_reach_of_required(&mut self, line: &[u8], from: usize) -> Option<usize> {
        let Some(required) = &self.plan.required else { return Some(from) };
        let found = match self.required_at {
            Some(found) if found >= from => found,
            _ => required.finder.find(line, (from..line.len()).into())?.start,
        };
        self.required_at = Some(found);
        Some(from.max(found.saturating_sub(self.plan.longest.unwrap_or(usize::MAX))))
    }

    #[inline]
    fn next_mark(&self, from: usize) -> Option<usize> {
        let bit = from - self.window.start;
        let (mut index, mut word) = (bit / 64, self.marks[bit / 64] & u64::MAX << (bit % 64));
        while word == 0 {
            index += 1;
            word = *self.marks.get(index)?;
        }
        Some(self.window.start + 64 * index + word.trailing_zeros() as usize)
    }

    /// Marks a window of starts from `from` on. False if the automaton is or has grown too large.
    fn mark(&mut self, line: &[u8], from: usize) -> bool {
        let plan = self.plan;
        let backward = plan.backward.get_or_init(|| backward_dfa(&plan.hir, plan.terminator));
        let Some(dfa) = backward.as_ref().filter(|_| !self.has_outgrown_cache) else {
            return false;
        };
        let cache = self.cache.get_or_insert_with(|| dfa.create_cache());
        let reach = plan.longest.unwrap_or(usize::MAX);
        let len = reach.saturating_mul(WINDOW_IN_MATCHES).max(SHORTEST_WINDOW);
        let window = from..from.saturating_add(len).min(line.len() + 1);
        let end = window.end.saturating_add(reach).min(line.len());
        self.marks.clear();
        self.marks.resize(window.len().div_ceil(64), 0);
        let marked = read_backward(dfa, cache, line, from..end, |start| {
            if start < window.end {
                self.marks[(start - from) / 64] |= 1 << ((start - from) % 64);
            }
        });
        self.window = if marked.is_some() { window } else { 0..0 };
        self.has_outgrown_cache = marked.is_none();
        marked.is_some()
    }
}

/// Reports where the matches that lie within `span` start, last first.
fn read_backward(
    dfa: &DFA,
    cache: &mut Cache,
    line: &[u8],
    span: Range<usize>,
    mut report: impl FnMut(usize),
) -> Option<()> {
    let config = start::Config::new().look_behind(line.get(span.end).copied());
    let mut state = dfa.start_state(cache, &config).ok()?;
    // A match shows only after the byte before it has been read.
    let first = span.start.saturating_sub(1);
    for (offset, &byte) in line[first..span.end].iter().enumerate().rev() {
        state = dfa.next_state(cache, state, byte).ok()?;
        if state.is_match() {
            report(first + offset + 1);
        }
    }
    if span.start == 0 && dfa.next_eoi_state(cache, state).ok()?.is_match() {
        report(0);
    }
    Some(())
}
