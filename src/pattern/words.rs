//! How GNU grep applies `-w`. Its matchers differ in the corners, and the output shows it.

use std::ops::Range;

use super::case::Case;
use super::chars::{Encoding, is_ascii_word};
use super::list::StringList;
use super::tree::{Edge, Node};
use super::{PatternOptions, Syntax};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum WordRule {
    /// Nothing more than what [`PatternOptions::edges`] demands.
    Plain,
    /// For strings: a word may also start where the previous one ended, whatever came before.
    Resume,
    /// For regular expressions: see [`retry`].
    Retry,
    /// The same, for one that GNU grep leaves to glibc even in the C locale, such as `[[=a=]]`.
    RetryInGlibc,
}

impl WordRule {
    /// `strings` are what the patterns stand for, if they are all plain.
    pub(super) fn new(strings: Option<&StringList>, options: &PatternOptions) -> Self {
        if !options.whole_word || options.whole_line || options.syntax == Syntax::Perl {
            return Self::Plain;
        }
        let Some(strings) = strings else { return Self::Retry };
        let mut strings = strings.iter();
        let first = strings.clone().next();
        let several = strings.clone().any(|string| Some(string) != first);
        let folds_bytewise = |string: &str, case: Case| {
            string.chars().all(|c| case.counterparts(c).is_none_or(|cases| cases.is_ascii()))
        };
        let is_searched_bytewise = |string| {
            str::from_utf8(string)
                .is_ok_and(|string| options.case().is_none_or(|case| folds_bytewise(string, case)))
        };
        let as_strings = match options.encoding() {
            Encoding::Bytes => several,
            Encoding::Utf8 => {
                (several || options.syntax == Syntax::Fixed) && strings.all(is_searched_bytewise)
            }
        };
        if as_strings { Self::Resume } else { Self::Retry }
    }

    pub(super) fn in_glibc(self) -> Self {
        if self.retries() { Self::RetryInGlibc } else { self }
    }

    pub(super) fn retries(self) -> bool {
        matches!(self, Self::Retry | Self::RetryInGlibc)
    }

    /// Whether the retry, which overlooks an empty match where a longer one starts, could change
    /// which lines are selected. GNU grep selects by it when its own automaton cannot.
    pub(super) fn affects_selection(self, tree: &Node, encoding: Encoding) -> bool {
        if !self.retries() || !tree.may_be_empty() {
            return false;
        }
        let mut first_bytes = [false; 256];
        tree.mark_edge(Edge::First, encoding, &mut first_bytes);
        (0..=u8::MAX).any(|b| first_bytes[usize::from(b)] && !is_ascii_word(b))
            && (encoding == Encoding::Utf8
                || self == Self::RetryInGlibc
                || tree.has_back_reference())
    }

    /// Whether an empty word can be found inside a character that is no part of a word, as happens
    /// when GNU grep sees nothing in the pattern that needs decoding.
    pub(super) fn looks_inside_characters(self, tree: &Node, options: &PatternOptions) -> bool {
        let needs_decoding = |node: &Node| match node {
            Node::Set(set) => **set != Encoding::Utf8.any(),
            Node::Look(look) => regex_syntax::hir::LookSet::singleton(*look).contains_word(),
            _ => false,
        };
        self == Self::Resume
            || self == Self::Retry && !options.ignore_case && !tree.contains(needs_decoding)
    }
}

/// The word that GNU grep picks from the matches at one place, given longest first.
///
/// It takes the longest match, and while that does not end a word, the longest in a shortened line.
/// This misses some words. An empty match counts only if it is the longest, and the line is
/// shortened by a further byte for each byte before `search_start`.
pub(super) fn retry(
    matches: impl IntoIterator<Item = Range<usize>>,
    search_start: usize,
    ends_word: impl Fn(usize) -> bool,
) -> Option<Range<usize>> {
    let mut cut = None;
    for found in matches {
        if cut.is_none_or(|cut| found.end < cut && !found.is_empty()) {
            if ends_word(found.end) {
                return Some(found);
            }
            cut = Some(found.end.saturating_sub(search_start));
        }
    }
    None
}
