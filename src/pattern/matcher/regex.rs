//! Searches for a regular expression in three stages, each slower and more exact than the last:
//! required strings, the filter's automaton, and the backtracker.

use std::ops::Range;
use std::sync::OnceLock;

use regex_automata::hybrid::dfa::Cache;
use regex_syntax::hir::{Hir, Look};

use super::automaton::{Automaton, Scan};
use super::lines::Lines;
use super::required::Required;
use super::spans::SpanFinder;
use crate::error::{Error, Result};
use crate::pattern::backtrack::Program;
use crate::pattern::tree::Node;
use crate::pattern::words::WordRule;
use crate::pattern::{Filter, PatternOptions};

/// After this many false alarms, the required strings must have paid their way.
const TRIAL_ALARMS: usize = 64;
/// They have if they let the automaton skip this many bytes for each alarm.
const WORTHWHILE_SKIP: usize = 24;
/// If they have not, they are left out for this many bytes.
const REST_BYTES: usize = 256 << 10;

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
    alarms: usize,
    skipped: usize,
    /// The bytes still to be searched without the required strings.
    resting: usize,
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
            alarms: 0,
            skipped: 0,
            resting: 0,
        }
    }

    pub(super) fn spans(&mut self, line: &[u8], spans: &mut Vec<Range<usize>>) -> Result<()> {
        self.span_finder
            .get_or_insert_with(|| SpanFinder::new(self.regex.program(true)))
            .spans(line, spans)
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
        Ok(automaton.scan(cache, text, span, anchored))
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
                .get_or_insert_with(|| SpanFinder::new(self.regex.program(false)))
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
        self.skipped += from;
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
                Some(required) if self.resting == 0 => {
                    let Some(found) = required.finder.find(text, (from..text.len()).into()) else {
                        self.skipped += text.len() - from;
                        break;
                    };
                    let line = self.lines.around(text, from, found.start);
                    let found = found.start - line.start..found.end - line.start;
                    let matches = self.matches_around(
                        self.lines.content(&text[line.clone()]),
                        found,
                        required,
                    )?;
                    if !(required.sufficient && matches) {
                        self.note_alarm(line.start - from);
                    }
                    (line, matches)
                }
                _ => {
                    let candidate = self.next_candidate(text, from)?;
                    let end = candidate.as_ref().map_or(text.len(), |(line, _)| line.end + 1);
                    self.resting = self.resting.saturating_sub(end - from);
                    let Some(candidate) = candidate else { break };
                    candidate
                }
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
        if self.plan.anchored || self.regex.options.crlf {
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

    fn note_alarm(&mut self, skipped: usize) {
        (self.alarms, self.skipped) = (self.alarms + 1, self.skipped + skipped);
        if self.alarms == TRIAL_ALARMS {
            if self.skipped < TRIAL_ALARMS * WORTHWHILE_SKIP {
                self.resting = REST_BYTES;
            }
            (self.alarms, self.skipped) = (0, 0);
        }
    }
}
