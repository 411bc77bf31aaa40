//! Searches for a regular expression in three stages, each slower and more exact than the last:
//! required strings, the filter's automaton, and the backtracker.

use std::ops::Range;
use std::sync::OnceLock;

use regex_automata::hybrid::dfa::Cache;
use regex_syntax::hir::{Hir, Look};

use super::automaton::{Automaton, Scan, Stepper};
use super::choice::{COST_OF_BYTE, COST_OF_STOP, COST_OF_TRANSITION, Choice};
use super::lines::Lines;
use super::required::Required;
use super::spans::SpanFinder;
use super::sweep::Sweeper;
use crate::error::{Error, Result};
use crate::pattern::backtrack::Program;
use crate::pattern::tree::Node;
use crate::pattern::words::WordRule;
use crate::pattern::{Filter, PatternOptions, Syntax};

/// Few lines can hold a match this long, so its large automaton is not built until one does.
const LONG_MATCH: usize = 1000;

/// The parts that all threads share, each built when it is first needed.
#[derive(Debug)]
pub(in crate::pattern) struct Regex {
    tree: Node,
    /// Another reading of the pattern, if GNU grep prints matches by that one.
    tree_for_spans: Option<Node>,
    options: PatternOptions,
    word_rule: WordRule,
    plan: OnceLock<Plan>,
    automaton: OnceLock<Result<Automaton, String>>,
    program: OnceLock<Program>,
    program_for_spans: OnceLock<Program>,
}

#[derive(Debug)]
struct Plan {
    /// For lines whose CR has been taken off.
    hir: Hir,
    exact: bool,
    required: Option<Required>,
    anchored: bool,
    shortest: usize,
    longest: Option<usize>,
}

impl Regex {
    pub(in crate::pattern) fn new(
        tree: Node,
        tree_for_spans: Option<Node>,
        options: PatternOptions,
        word_rule: WordRule,
    ) -> Self {
        Self {
            tree,
            tree_for_spans,
            word_rule,
            program_for_spans: OnceLock::new(),
            options,
            plan: OnceLock::new(),
            automaton: OnceLock::new(),
            program: OnceLock::new(),
        }
    }

    pub(in crate::pattern) fn filter(&self) -> Filter {
        Filter::new(&self.tree, &self.options, self.word_rule)
    }

    fn plan(&self) -> &Plan {
        self.plan.get_or_init(|| {
            let Filter { hir, exact } = Filter::new(
                &self.tree,
                &PatternOptions { crlf: false, ..self.options },
                self.word_rule,
            );
            let properties = hir.properties();
            Plan {
                required: Required::new(&hir),
                anchored: properties.look_set_prefix().contains(Look::Start),
                shortest: properties.minimum_len().unwrap_or(0),
                longest: properties.maximum_len(),
                hir,
                exact,
            }
        })
    }

    fn program(&self, for_spans: bool) -> &Program {
        let (tree, program) = match &self.tree_for_spans {
            Some(tree) if for_spans => (tree, &self.program_for_spans),
            _ => (&self.tree, &self.program),
        };
        program.get_or_init(|| Program::new(tree, &self.options, self.word_rule))
    }

    fn automaton(&self) -> Result<&Automaton> {
        let build = || Automaton::new(&self.plan().hir, self.options.terminator());
        let built = self.automaton.get_or_init(|| build().map_err(|error| error.to_string()));
        built.as_ref().map_err(Error::refused)
    }
}

pub(super) struct RegexMatcher<'a> {
    regex: &'a Regex,
    plan: &'a Plan,
    lines: Lines,
    automaton: Option<(&'a Automaton, Cache)>,
    verifier: Option<SpanFinder<'a>>,
    span_finder: Option<SpanFinder<'a>>,
    sweeper: Sweeper<Stepper<'a>>,
    choice: Choice,
}

impl<'a> RegexMatcher<'a> {
    pub(super) fn new(regex: &'a Regex) -> Self {
        Self {
            regex,
            plan: regex.plan(),
            lines: Lines::new(&regex.options),
            automaton: None,
            verifier: None,
            span_finder: None,
            sweeper: Sweeper::Unused,
            choice: Choice::default(),
        }
    }

    pub(super) fn spans(&mut self, line: &[u8], spans: &mut Vec<Range<usize>>) -> Result<()> {
        let finder = self.span_finder.get_or_insert_with(|| {
            // The filter starts before the match if it stands for a look-behind.
            let same_starts =
                self.regex.options.syntax != Syntax::Perl && self.regex.tree_for_spans.is_none();
            let starts =
                self.plan.required.as_ref().filter(|required| required.whole && same_starts);
            SpanFinder::new(self.regex.program(true), starts.map(|required| &required.finder))
        });
        finder.spans(line, spans)
    }

    #[inline]
    fn scan(&mut self, text: &[u8], span: Range<usize>, anchored: bool) -> Result<Scan> {
        let (automaton, cache) = match &mut self.automaton {
            Some(ready) => ready,
            unready => {
                let automaton = self.regex.automaton()?;
                unready.insert((automaton, automaton.cache()))
            }
        };
        let read_before = cache.search_total_len();
        let scan = automaton.scan(cache, text, span, anchored);
        let read = cache.search_total_len().saturating_sub(read_before);
        self.choice.cost += COST_OF_STOP + COST_OF_BYTE * read;
        Ok(scan)
    }

    /// The verdict on a line, given what the automaton found in it.
    #[inline]
    fn confirm(&mut self, scan: Scan, line: &[u8]) -> Result<bool> {
        let loose =
            self.automaton.as_ref().is_some_and(|(automaton, _)| automaton.loose_beyond_ascii);
        match scan {
            Scan::Nothing => Ok(false),
            Scan::Match(_) if self.plan.exact && (!loose || line.is_ascii()) => Ok(true),
            _ => self
                .verifier
                .get_or_insert_with(|| SpanFinder::new(self.regex.program(false), None))
                .is_match(line),
        }
    }

    pub(super) fn is_match(&mut self, line: &[u8]) -> Result<bool> {
        let Some(required) = &self.plan.required else { return self.matches_from(line, 0) };
        match required.finder.find(line, (0..line.len()).into()) {
            Some(found) => self.matches_around(line, found.range(), required),
            None => Ok(false),
        }
    }

    /// Whether a line matches, given the first required string found there or just beyond.
    #[inline]
    fn matches_around(
        &mut self,
        line: &[u8],
        found: Range<usize>,
        required: &Required,
    ) -> Result<bool> {
        if required.sufficient && self.plan.exact && found.end <= line.len() {
            return Ok(true);
        }
        let reach = self.plan.longest.unwrap_or(usize::MAX);
        let from = found.start.saturating_sub(reach).min(line.len());
        self.matches_from(line, from)
    }

    /// Whether a line matches, given that no match starts before `from`.
    #[inline]
    fn matches_from(&mut self, line: &[u8], from: usize) -> Result<bool> {
        if line.len() < self.plan.shortest {
            return Ok(false);
        }
        let scan = self.scan(line, from..line.len(), self.plan.anchored)?;
        self.confirm(scan, line)
    }

    #[inline]
    pub(super) fn find_line(
        &mut self,
        text: &[u8],
        mut from: usize,
    ) -> Result<Option<Range<usize>>> {
        while from < text.len() {
            let (line, matches) = match &self.plan.required {
                Some(required) => {
                    let Some(found) = required.finder.find(text, (from..text.len()).into()) else {
                        break;
                    };
                    let line = self.lines.around(text, from, found.start);
                    let found = found.start - line.start..found.end - line.start;
                    let matches = self.matches_around(
                        self.lines.content(&text[line.clone()]),
                        found,
                        required,
                    )?;
                    self.choice.cost += COST_OF_STOP;
                    (line, matches)
                }
                None => match self.next_candidate(text, from)? {
                    Some(candidate) => candidate,
                    None => break,
                },
            };
            if matches {
                return Ok(Some(line));
            }
            from = line.end + 1;
        }
        Ok(None)
    }

    /// The next line that the automaton does not rule out, or simply the next, and if it matches.
    #[inline]
    fn next_candidate(&mut self, text: &[u8], from: usize) -> Result<Option<(Range<usize>, bool)>> {
        // An anchored search gives up early in most lines, and a CR must be taken off first.
        if self.plan.anchored || self.regex.options.crlf || self.plan.shortest > LONG_MATCH {
            let line = self.lines.starting_at(text, from);
            let matches = self.matches_from(self.lines.content(&text[line.clone()]), 0)?;
            return Ok(Some((line, matches)));
        }
        let scan = self.scan(text, from..self.lines.last_end(text), false)?;
        let (Scan::Match(at) | Scan::Undecided(at)) = scan else { return Ok(None) };
        let line = self.lines.around(text, from, at);
        let matches = self.confirm(scan, &text[line.clone()])?;
        Ok(Some((line, matches)))
    }

    /// Marks the lines of a batch, unless skipping most of their bytes does better.
    pub(super) fn sweep(&mut self, batch: &[u8], marks: &mut Vec<u8>) -> Result<bool> {
        if !self.choice.should_sweep(batch.len()) {
            return Ok(false);
        }
        let stepper =
            || Ok(Stepper::new(self.regex.automaton()?, self.plan.anchored, self.plan.exact));
        let transitions = self.sweeper.sweep(batch, marks, &self.regex.options, stepper)?;
        self.choice.cost += COST_OF_TRANSITION * transitions.unwrap_or(0);
        Ok(transitions.is_some())
    }
}
