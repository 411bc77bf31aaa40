//! Searches for a long list of plain strings.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::OnceLock;

use aho_corasick::automaton::{Automaton, StateID};
use aho_corasick::nfa::contiguous::NFA;
use aho_corasick::{Anchored, Input, Match};
use rustc_hash::FxHashSet;

use super::sweep::{Machine, Progress, Sweeper};
use crate::error::{Error, Result};
use crate::pattern::chars::{is_ascii_word, look_holds};
use crate::pattern::nfa::Answer;
use crate::pattern::tree::Node;
use crate::pattern::words::{self, WordRule};
use crate::pattern::{Filter, MAX_STRING_BYTES_IN_FILTER, PatternOptions, Syntax, syntax};

#[derive(Debug)]
pub(in crate::pattern) struct Strings {
    /// Each string followed by a newline, in upper case if case is ignored.
    list: Vec<u8>,
    has_empty: bool,
    options: PatternOptions,
    word_rule: WordRule,
    automaton: OnceLock<Result<NFA, String>>,
    whole_lines: OnceLock<FxHashSet<Box<[u8]>>>,
}

impl Strings {
    pub(in crate::pattern) fn new(
        strings: &[impl AsRef<[u8]>],
        options: PatternOptions,
        word_rule: WordRule,
    ) -> Self {
        let mut list = Vec::new();
        for string in strings.iter().map(AsRef::as_ref) {
            if options.ignore_case {
                push_upper_case(string, &options, &mut list, |_, _| {});
            } else {
                list.extend_from_slice(string);
            }
            list.push(b'\n');
        }
        let has_empty = strings.iter().any(|string| string.as_ref().is_empty());
        Self {
            list,
            has_empty,
            options,
            word_rule,
            automaton: OnceLock::new(),
            whole_lines: OnceLock::new(),
        }
    }

    /// The list as a regular expression, unless it is too long or would give other answers.
    pub(in crate::pattern) fn filter(&self) -> Option<Filter> {
        if self.list.len() > MAX_STRING_BYTES_IN_FILTER {
            return None;
        }
        let options = PatternOptions { syntax: Syntax::Fixed, ..self.options };
        // A stray byte would match inside a character, which folding the text's case has changed.
        if options.ignore_case && options.utf8 && str::from_utf8(&self.list).is_err() {
            return None;
        }
        let parsed = syntax::parse_list(&Vec::from_iter(self.iter()), &options).ok()?;
        Some(Filter::new(&parsed.tree, &options, self.word_rule))
    }

    fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.list.split_inclusive(|&byte| byte == b'\n').map(|line| &line[..line.len() - 1])
    }

    fn automaton(&self) -> Result<&NFA> {
        let built = self.automaton.get_or_init(|| {
            let strings = self.iter().filter(|string| !string.is_empty());
            NFA::builder().build(strings).map_err(|error| error.to_string())
        });
        built.as_ref().map_err(Error::refused)
    }

    fn overlapping_matches(&self, line: &[u8]) -> Result<impl Iterator<Item = Match>> {
        self.automaton()?.try_find_overlapping_iter(Input::new(line)).map_err(Error::refused)
    }

    fn is_whole_line(&self, line: &[u8]) -> bool {
        self.whole_lines.get_or_init(|| self.iter().map(Box::from).collect()).contains(line)
    }

    /// Whether `-w` lets a match start (side 0) or end (side 1) at `at`.
    fn is_edge(&self, side: usize, line: &[u8], at: usize) -> bool {
        self.options.edges().is_none_or(|looks| look_holds(looks[side], line, at))
    }

    /// Whether the empty string counts as a match in this line.
    fn matches_empty(&self, line: &[u8]) -> Result<bool> {
        // The retry overlooks it where another string starts.
        let mut others = Vec::new();
        if self.word_rule == WordRule::Retry {
            self.occurrences(line, &mut others)?;
        }
        let inside_characters = self.word_rule.looks_inside_characters(&Node::EMPTY, &self.options);
        Ok((0..=line.len()).any(|at| {
            (inside_characters || !self.options.encoding().splits_character(line, at))
                && self.is_edge(0, line, at)
                && self.is_edge(1, line, at)
                && others.binary_search_by_key(&at, |other| other.start).is_err()
        }))
    }

    fn is_match(&self, line: &[u8]) -> Result<bool> {
        if self.options.whole_line {
            return Ok(self.is_whole_line(line));
        }
        let fits = |found: Match| {
            self.is_edge(0, line, found.start()) && self.is_edge(1, line, found.end())
        };
        Ok(self.has_empty && self.matches_empty(line)? || self.overlapping_matches(line)?.any(fits))
    }

    /// Every occurrence of a string, by its start and then longest first.
    fn occurrences(&self, line: &[u8], found: &mut Vec<Range<usize>>) -> Result<()> {
        found.clear();
        if self.options.whole_line {
            found.extend((!line.is_empty() && self.is_whole_line(line)).then_some(0..line.len()));
        } else {
            found.extend(self.overlapping_matches(line)?.map(|found| found.range()));
            found.sort_unstable_by_key(|span| (span.start, Reverse(span.end)));
        }
        Ok(())
    }

    /// The occurrences that grep prints.
    fn choose(&self, line: &[u8], occurrences: &[Range<usize>], spans: &mut Vec<Range<usize>>) {
        let mut from = 0;
        for rivals in occurrences.chunk_by(|a, b| a.start == b.start) {
            let (start, mut rivals) = (rivals[0].start, rivals.iter().cloned());
            let resumes = start == from && self.word_rule == WordRule::Resume;
            if start < from || !resumes && !self.is_edge(0, line, start) {
                continue;
            }
            let chosen = match self.word_rule {
                WordRule::Retry => words::retry(rivals, from, |end| self.is_edge(1, line, end)),
                _ => rivals.find(|found| self.is_edge(1, line, found.end)),
            };
            from = chosen.as_ref().map_or(from, |span| span.end);
            spans.extend(chosen);
        }
    }
}

/// Appends `text` in upper case. Where a character changes length, tells `on_shift` where it ends
/// in the output and in `text`.
fn push_upper_case(
    text: &[u8],
    options: &PatternOptions,
    output: &mut Vec<u8>,
    mut on_shift: impl FnMut(usize, usize),
) {
    if !options.utf8 || text.is_ascii() {
        return output.extend(text.iter().map(u8::to_ascii_uppercase));
    }
    let (encoding, mut at) = (options.encoding(), 0);
    while at < text.len() {
        let Some((c, len)) = encoding.decode(&text[at..]) else {
            output.push(text[at]);
            at += 1;
            continue;
        };
        let upper = encoding.upper(c);
        encoding.encode(upper, output);
        at += len;
        if upper.len_utf8() != len {
            on_shift(output.len(), at);
        }
    }
}

/// The strings' automaton, a byte at a time. Of `-w` it checks only the end of the word.
struct Stepper<'a> {
    automaton: &'a NFA,
    options: PatternOptions,
    in_list: [bool; 256],
}

impl Stepper<'_> {
    fn folded(&self, byte: u8) -> u8 {
        if self.options.ignore_case { byte.to_ascii_uppercase() } else { byte }
    }
}

impl Machine for Stepper<'_> {
    type State = StateID;

    fn byte_key(&self, byte: u8) -> u16 {
        let byte = self.folded(byte);
        if self.in_list[usize::from(byte)] {
            byte.into()
        } else {
            256 + u16::from(byte.is_ascii()) + u16::from(is_ascii_word(byte))
        }
    }

    fn start(&mut self) -> Option<StateID> {
        self.automaton.start_state(Anchored::No).ok()
    }

    fn step(&mut self, state: StateID, byte: u8) -> Option<Progress<StateID>> {
        let PatternOptions { whole_word, ignore_case, utf8, .. } = self.options;
        Some(if self.automaton.is_match(state) && !(whole_word && is_ascii_word(byte)) {
            Progress::Decided(self.at_end(state)?)
        } else if ignore_case && utf8 && !byte.is_ascii() {
            Progress::Decided(Answer::Maybe)
        } else {
            Progress::Reading(self.automaton.next_state(Anchored::No, state, self.folded(byte)))
        })
    }

    fn at_end(&mut self, state: StateID) -> Option<Answer> {
        let worth = if self.options.whole_word { Answer::Maybe } else { Answer::Yes };
        Some(worth.min(self.automaton.is_match(state).into()))
    }
}

pub(super) struct StringsMatcher<'a> {
    sweeper: Sweeper<Stepper<'a>>,
    strings: &'a Strings,
    upper_case: Vec<u8>,
    occurrences: Vec<Range<usize>>,
}

impl<'a> StringsMatcher<'a> {
    pub(super) fn new(strings: &'a Strings) -> Self {
        Self { strings, sweeper: Sweeper::Unused, upper_case: Vec::new(), occurrences: Vec::new() }
    }

    /// Marks the lines of a batch, unless they are better looked at one by one.
    pub(super) fn sweep(&mut self, batch: &[u8], marks: &mut Vec<u8>) -> Result<bool> {
        let Strings { list, options, has_empty, .. } = self.strings;
        if options.whole_line || *has_empty {
            return Ok(false);
        }
        let swept = self.sweeper.sweep(batch, marks, options, || {
            let mut in_list = [false; 256];
            list.iter().for_each(|&byte| in_list[usize::from(byte)] = true);
            Ok(Stepper { automaton: self.strings.automaton()?, options: *options, in_list })
        });
        Ok(swept?.is_some())
    }

    pub(super) fn is_match(&mut self, line: &[u8]) -> Result<bool> {
        if !self.strings.options.ignore_case {
            return self.strings.is_match(line);
        }
        self.upper_case.clear();
        push_upper_case(line, &self.strings.options, &mut self.upper_case, |_, _| {});
        self.strings.is_match(&self.upper_case)
    }

    pub(super) fn spans(&mut self, line: &[u8], spans: &mut Vec<Range<usize>>) -> Result<()> {
        if self.strings.options.ignore_case {
            self.find_in_upper_case(line)?;
        } else {
            self.strings.occurrences(line, &mut self.occurrences)?;
        }
        self.strings.choose(line, &self.occurrences, spans);
        Ok(())
    }

    fn find_in_upper_case(&mut self, line: &[u8]) -> Result<()> {
        let mut shifts = vec![(0, 0)];
        self.upper_case.clear();
        let on_shift = |upper, original| shifts.push((upper, original));
        push_upper_case(line, &self.strings.options, &mut self.upper_case, on_shift);
        self.strings.occurrences(&self.upper_case, &mut self.occurrences)?;
        let in_line = |at: usize| {
            let (upper, original) = shifts[shifts.partition_point(|shift| shift.0 <= at) - 1];
            (original + at - upper).min(line.len())
        };
        self.occurrences.iter_mut().for_each(|span| *span = in_line(span.start)..in_line(span.end));
        self.occurrences.retain(|span| !span.is_empty());
        Ok(())
    }
}
