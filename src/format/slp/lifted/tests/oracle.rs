//! Searches an archive, and checks the answer against the matcher on each line of the plain text.

use std::fmt;
use std::ops::ControlFlow;

use bytes::Bytes;
use fastrand::Rng;

use super::value_patterns::value_pattern;
use crate::error::Error;
use crate::format::{Format, Reader};
use crate::pattern::{Pattern, PatternOptions, Syntax};
use crate::search::{Binary, Line, Run, SearchOptions, Searcher, Sink, Stats, Strategy};

pub(crate) const STRATEGIES: [Strategy; 4] =
    [Strategy::Auto, Strategy::Grammar, Strategy::Nfa, Strategy::Expand];

const ONE_THREAD: Run = Run { threads: 1 };

#[derive(Debug, PartialEq)]
pub(crate) struct SeenLine {
    number: u64,
    offset: u64,
    text: Bytes,
    selected: bool,
}

/// A pattern and the options of a search for it.
pub(crate) struct Question {
    source: String,
    pub(crate) pattern: Pattern,
    pub(crate) options: SearchOptions,
}

/// What a search gave. It has `lines` unless it only counted.
pub(super) struct Answer {
    pub(super) selected: u64,
    pub(super) lines: Option<Vec<SeenLine>>,
    pub(super) faults: Vec<String>,
    pub(super) stats: Stats,
}

struct Collect {
    lines: Vec<SeenLine>,
    limit: usize,
}

impl Sink for Collect {
    fn line(&mut self, Line { number, offset, text, selected, .. }: Line) -> ControlFlow<()> {
        self.lines.push(SeenLine { number, offset, text: Bytes::copy_from_slice(text), selected });
        if self.lines.len() < self.limit {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn binary(&mut self) {}
}

fn reader(archive: &[u8]) -> Result<Reader, Error> {
    Reader::from_bytes(Bytes::copy_from_slice(archive), Some(Format::Slp))
}

impl Answer {
    fn of(search: impl FnOnce(&mut Vec<String>) -> Result<Self, Error>) -> Self {
        let mut faults = Vec::new();
        let answer = search(&mut faults).unwrap_or_else(|fault| {
            faults.push(fault.to_string());
            Self { selected: 0, lines: None, faults: Vec::new(), stats: Stats::default() }
        });
        Self { faults, ..answer }
    }

    pub(super) fn of_count(searcher: &Searcher, archive: &[u8], limit: Option<u64>) -> Self {
        Self::of(|faults| {
            let note = |fault: Error| faults.push(fault.to_string());
            let outcome = searcher.count(reader(archive)?, ONE_THREAD, limit, note);
            let (selected, stats) = (outcome.selected, outcome.stats);
            Ok(Self { selected, lines: None, faults: Vec::new(), stats })
        })
    }

    /// It stops at `limit` lines.
    pub(super) fn of_lines(searcher: &Searcher, archive: &[u8], limit: usize) -> Self {
        Self::of(|faults| {
            let mut sink = Collect { lines: Vec::new(), limit };
            let note = |fault: Error| faults.push(fault.to_string());
            let outcome = searcher.visit(reader(archive)?, ONE_THREAD, &mut sink, note);
            let (selected, stats) = (outcome.selected, outcome.stats);
            Ok(Self { selected, lines: Some(sink.lines), faults: Vec::new(), stats })
        })
    }
}

impl Question {
    pub(crate) fn new(source: &str) -> Self {
        Self::with(source.to_owned(), PatternOptions::default(), SearchOptions::default())
    }

    fn with(source: String, pattern_options: PatternOptions, options: SearchOptions) -> Self {
        let pattern_options = PatternOptions { syntax: Syntax::Extended, ..pattern_options };
        Self { pattern: Pattern::new(&[&source], &pattern_options).unwrap(), source, options }
    }

    /// One whose answer depends on the values in `text`.
    pub(crate) fn random(rng: &mut Rng, text: &[u8]) -> Self {
        let pattern_options = PatternOptions {
            ignore_case: rng.u8(..8) == 0,
            whole_word: rng.u8(..8) == 0,
            whole_line: rng.u8(..16) == 0,
            utf8: rng.u8(..5) == 0,
            crlf: rng.u8(..5) == 0,
            ..PatternOptions::default()
        };
        let options = SearchOptions {
            invert: rng.u8(..4) == 0,
            binary: if rng.bool() { Binary::Text } else { Binary::Detect },
            before_context: rng.u64(..6).saturating_sub(3),
            after_context: rng.u64(..6).saturating_sub(3),
            ignores_offsets: rng.bool(),
            ..SearchOptions::default()
        };
        Self::with(value_pattern(rng, text), pattern_options, options)
    }

    pub(super) fn searcher(&self, strategy: Strategy) -> Searcher<'_> {
        Searcher::new(&self.pattern, SearchOptions { strategy, ..self.options })
    }

    /// Every line of `text`, with whether it is selected.
    pub(crate) fn judge(&self, text: &[u8]) -> Vec<SeenLine> {
        let (mut matcher, mut end) = (self.pattern.matcher(), 0);
        let whole = Bytes::copy_from_slice(text);
        let lines = (1..).zip(whole.split_inclusive(|&byte| byte == b'\n')).map(|(number, raw)| {
            let (offset, text) = (end, whole.slice_ref(raw.strip_suffix(b"\n").unwrap_or(raw)));
            end += raw.len() as u64;
            let selected = matcher.is_match(&text).unwrap() != self.options.invert;
            SeenLine { number, offset, text, selected }
        });
        lines.collect()
    }

    /// A search may hand over more context than was asked for, but every line must be true.
    pub(super) fn assert_right(&self, answer: &Answer, all: &[SeenLine], label: &str) {
        assert_eq!(answer.faults, [""; 0], "{label}, {self}");
        let selected = all.iter().filter(|line| line.selected).count() as u64;
        assert_eq!(answer.selected, selected, "{label}, {self}");
        let Some(given) = &answer.lines else { return };
        let mut given = given.iter().peekable();
        for (at, line) in all.iter().enumerate() {
            if let Some(given) = given.next_if(|given| given.number == line.number) {
                let offset = if self.options.ignores_offsets { line.offset } else { given.offset };
                let given = SeenLine { offset, text: given.text.clone(), ..*given };
                assert_eq!(given, *line, "{label}, {self}");
            } else {
                let from = at.saturating_sub(self.options.after_context as usize);
                let near = &all[from..all.len().min(at + 1 + self.options.before_context as usize)];
                assert!(!near.iter().any(|it| it.selected), "{label}, {self}: no {line:?}");
            }
        }
        assert_eq!(given.next(), None, "{label}, {self}");
    }

    /// Checks counts and lines of a sound archive, whose lines are `all`. Returns the count's work.
    pub(crate) fn check(
        &self,
        strategy: Strategy,
        archive: &[u8],
        all: &[SeenLine],
        label: &str,
    ) -> Stats {
        let (searcher, label) = (self.searcher(strategy), format!("{label}, {strategy:?}"));
        let count = Answer::of_count(&searcher, archive, None);
        self.assert_right(&count, all, &label);
        self.assert_right(&Answer::of_lines(&searcher, archive, usize::MAX), all, &label);
        let limited = Answer::of_count(&searcher, archive, Some(2));
        assert_eq!(limited.selected, count.selected.min(2), "{label}, {self}");
        count.stats
    }
}

impl fmt::Display for Question {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?}, {:?}, {:?}", self.source, self.pattern.options(), self.options)
    }
}
