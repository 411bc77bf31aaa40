//! Searches for a long list of plain strings.

use std::cmp::Reverse;
use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use aho_corasick::automaton::{Automaton, StateID};
use aho_corasick::nfa::contiguous::NFA;
use aho_corasick::{Anchored, Input};
use rustc_hash::FxHashSet;

use super::string_table::{Sieve, StringSet};
use super::sweep::{Machine, Progress, Sweeper};
use crate::pattern::case::Case;
use crate::pattern::chars::{Encoding, is_ascii_word, look_holds};
use crate::pattern::list::StringList;
use crate::pattern::nfa::Answer;
use crate::pattern::tree::Node;
use crate::pattern::words::{self, WordRule};
use crate::pattern::{Filter, MAX_STRING_BYTES_IN_FILTER, PatternOptions, Syntax, syntax};

/// The automaton of a longer list is slow to build, and too large for the processor's caches.
const MAX_BYTES_IN_AUTOMATON: usize = 64 << 10;
/// Where the text keeps repeating the start of long strings, hashing reads it again and again. A
/// list of up to this size then gets the automaton after all.
const MAX_BYTES_IN_LATE_AUTOMATON: usize = 32 << 20;
/// Hashing may take so many steps for each byte of text, and in all so many more for each byte of
/// the list, which is about what building the automaton takes.
const STEPS_PER_BYTE: [usize; 2] = [8, 32];

#[derive(Debug)]
pub(in crate::pattern) struct Strings {
    /// In upper case if case is ignored.
    list: StringList,
    has_empty: bool,
    options: PatternOptions,
    word_rule: WordRule,
    automaton: OnceLock<Option<NFA>>,
    sieve: OnceLock<Sieve>,
    set: OnceLock<StringSet>,
    /// What hashing may yet take beyond its share. At 0, the automaton is used.
    spare_steps: AtomicUsize,
}

impl Strings {
    pub(in crate::pattern) fn new(
        mut list: StringList,
        options: PatternOptions,
        word_rule: WordRule,
    ) -> Self {
        if let Some(case) = options.case() {
            push_upper_case(&std::mem::take(&mut list.text), case, &mut list.text, |_, _| {});
        }
        let has_empty =
            list.text.starts_with(b"\n") || memchr::memmem::find(&list.text, b"\n\n").is_some();
        let spare_steps = AtomicUsize::new(match list.text.len() {
            ..=MAX_BYTES_IN_AUTOMATON => 0,
            len @ ..=MAX_BYTES_IN_LATE_AUTOMATON => STEPS_PER_BYTE[1] * len,
            _ => usize::MAX,
        });
        let (automaton, sieve, set) = Default::default();
        Self { list, has_empty, options, word_rule, automaton, sieve, set, spare_steps }
    }

    /// The list as a regular expression, unless it is too long or would give other answers.
    pub(in crate::pattern) fn filter(&self) -> Option<Filter> {
        if self.list.text.len() > MAX_STRING_BYTES_IN_FILTER {
            return None;
        }
        let options = PatternOptions { syntax: Syntax::Fixed, ..self.options };
        // A stray byte would match inside a character, which folding the text's case has changed.
        if options.ignore_case && options.utf8 && str::from_utf8(&self.list.text).is_err() {
            return None;
        }
        let parsed = syntax::parse_list(self.list.iter(), &options).ok()?;
        Some(Filter::new(&parsed.tree, &options, self.word_rule))
    }

    /// `None` while the strings are found by hashing.
    fn automaton(&self) -> Option<&NFA> {
        let build = || {
            // The automaton would report a string once for each time that it is listed.
            let mut seen = FxHashSet::from_iter([&b""[..]]);
            NFA::new(self.list.iter().filter(|&string| seen.insert(string))).ok()
        };
        (self.spare_steps.load(Ordering::Relaxed) == 0)
            .then(|| self.automaton.get_or_init(build).as_ref())?
    }

    fn contains(&self, string: &[u8]) -> bool {
        self.set.get_or_init(|| StringSet::new(&self.list)).contains(&self.list, string)
    }

    /// Reports where the strings, but for the empty one, lie in a line, some perhaps twice. If
    /// `only_words`, it leaves out those that `-w` would.
    #[inline]
    fn find_all(
        &self,
        line: &[u8],
        only_words: bool,
        mut report: impl FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let fits = |side, at| !only_words || self.is_edge(side, line, at);
        while self.automaton().is_none() {
            let spare = Some(self.spare_steps.load(Ordering::Relaxed))
                .filter(|&spare| spare > 0)
                .unwrap_or(usize::MAX);
            let mut left = spare.saturating_add(STEPS_PER_BYTE[0] * line.len());
            let check = |span: Range<usize>| match fits(1, span.end)
                && self.contains(&line[span.clone()])
            {
                true => report(span),
                false => ControlFlow::Continue(()),
            };
            let sieve = self.sieve.get_or_init(|| Sieve::new(&self.list));
            let flow = sieve.sift(line, &mut left, |start| fits(0, start), check);
            if flow.is_none() || left < spare && spare != usize::MAX {
                self.spare_steps.fetch_min(flow.map_or(0, |_| left), Ordering::Relaxed);
            }
            if let Some(flow) = flow {
                return flow;
            }
        }
        let automaton = self.automaton().expect("the loop has waited for it");
        automaton
            .try_find_overlapping_iter(Input::new(line))
            .expect("it was built for overlapping searches")
            .filter(|found| fits(0, found.start()) && fits(1, found.end()))
            .try_for_each(|found| report(found.range()))
    }

    /// Whether `-w` lets a match start (side 0) or end (side 1) at `at`.
    fn is_edge(&self, side: usize, line: &[u8], at: usize) -> bool {
        self.options.edges().is_none_or(|looks| look_holds(looks[side], line, at))
    }

    /// Whether the empty string counts as a match in this line.
    fn matches_empty(&self, line: &[u8]) -> bool {
        // The retry overlooks it where another string starts.
        let mut others = Vec::new();
        if self.word_rule == WordRule::Retry {
            self.occurrences(line, &mut others);
        }
        let inside_characters = self.word_rule.looks_inside_characters(&Node::EMPTY, &self.options);
        (0..=line.len()).any(|at| {
            (inside_characters || !self.options.encoding().splits_character(line, at))
                && self.is_edge(0, line, at)
                && self.is_edge(1, line, at)
                && others.binary_search_by_key(&at, |other| other.start).is_err()
        })
    }

    fn is_match(&self, line: &[u8]) -> bool {
        if self.options.whole_line {
            return self.contains(line);
        }
        self.has_empty && self.matches_empty(line)
            || self.find_all(line, self.options.whole_word, |_| ControlFlow::Break(())).is_break()
    }

    /// Every occurrence of a string, by its start and then longest first.
    fn occurrences(&self, line: &[u8], found: &mut Vec<Range<usize>>) {
        found.clear();
        if self.options.whole_line {
            return found
                .extend((!line.is_empty() && self.contains(line)).then_some(0..line.len()));
        }
        _ = self.find_all(line, false, |span| {
            found.push(span);
            ControlFlow::Continue(())
        });
        found.sort_unstable_by_key(|span| (span.start, Reverse(span.end)));
        found.dedup();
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
    case: Case,
    output: &mut Vec<u8>,
    mut on_shift: impl FnMut(usize, usize),
) {
    if case == Case::Ascii || case == Case::Unicode && text.is_ascii() {
        return output.extend(text.iter().map(u8::to_ascii_uppercase));
    }
    let (encoding, mut at) = (Encoding::Utf8, 0);
    while at < text.len() {
        let Some((c, len)) = encoding.decode(&text[at..]) else {
            output.push(text[at]);
            at += 1;
            continue;
        };
        let upper = case.upper(c);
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
    fn needs_decoding(&self, byte: u8) -> bool {
        self.options.case().is_some_and(|case| !case.folds_byte_alone(byte))
    }

    fn folded(&self, byte: u8) -> u8 {
        if self.options.ignore_case { byte.to_ascii_uppercase() } else { byte }
    }
}

impl Machine for Stepper<'_> {
    type State = StateID;

    fn byte_key(&self, byte: u8) -> u16 {
        if byte.is_ascii() && self.needs_decoding(byte) {
            return u16::MAX;
        }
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
        let whole_word = self.options.whole_word;
        Some(if self.automaton.is_match(state) && !(whole_word && is_ascii_word(byte)) {
            Progress::Decided(self.at_end(state)?)
        } else if self.needs_decoding(byte) {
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
    pub(super) fn sweep(&mut self, batch: &[u8], marks: &mut Vec<u8>) -> bool {
        let Strings { list, options, has_empty, .. } = self.strings;
        let stepper = || {
            let automaton = self.strings.automaton()?;
            let mut in_list = [false; 256];
            list.text.iter().for_each(|&byte| in_list[usize::from(byte)] = true);
            Some(Stepper { automaton, options: *options, in_list })
        };
        !options.whole_line
            && !has_empty
            && self.strings.automaton().is_some()
            && self.sweeper.sweep(batch, marks, options, stepper).is_some()
    }

    pub(super) fn is_match(&mut self, line: &[u8]) -> bool {
        let Some(case) = self.strings.options.case() else { return self.strings.is_match(line) };
        self.upper_case.clear();
        push_upper_case(line, case, &mut self.upper_case, |_, _| {});
        self.strings.is_match(&self.upper_case)
    }

    pub(super) fn spans(&mut self, line: &[u8], spans: &mut Vec<Range<usize>>) {
        match self.strings.options.case() {
            Some(case) => self.find_in_upper_case(line, case),
            None => self.strings.occurrences(line, &mut self.occurrences),
        }
        self.strings.choose(line, &self.occurrences, spans);
    }

    fn find_in_upper_case(&mut self, line: &[u8], case: Case) {
        let mut shifts = vec![(0, 0)];
        self.upper_case.clear();
        let on_shift = |upper, original| shifts.push((upper, original));
        push_upper_case(line, case, &mut self.upper_case, on_shift);
        self.strings.occurrences(&self.upper_case, &mut self.occurrences);
        let in_line = |at: usize| {
            let (upper, original) = shifts[shifts.partition_point(|shift| shift.0 <= at) - 1];
            (original + at - upper).min(line.len())
        };
        self.occurrences.iter_mut().for_each(|span| *span = in_line(span.start)..in_line(span.end));
        self.occurrences.retain(|span| !span.is_empty());
    }
}
