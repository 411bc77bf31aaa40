//! Searches for a regular expression in three stages, each slower and more exact than the last:
//! required strings, the filter's automaton, and the search for a match itself.

use std::ops::Range;
use std::sync::OnceLock;

use regex_automata::hybrid::dfa::Cache;
use regex_syntax::hir::{Hir, Look};

use super::Failure;
use super::automaton::{Automaton, Scan, Stepper};
use super::choice::{COST_OF_BYTE, COST_OF_STOP, COST_OF_TRANSITION, Choice};
use super::lines::Lines;
use super::perl::{PerlFinder, PerlPlan};
use super::required::Required;
use super::spans::{SpanFinder, SpanPlan};
use super::starts::WINDOW_IN_MATCHES;
use super::sweep::Sweeper;
use crate::error::Result;
use crate::pattern::chars::is_ascii_word;
use crate::pattern::nfa::{Neighbour, Sieve};
use crate::pattern::syntax::ParsedList;
use crate::pattern::tree::Node;
use crate::pattern::words::WordRule;
use crate::pattern::{Filter, Literal, Need, PatternOptions, filter, literals};

/// Few lines can hold a match this long, so its large automaton is not built until one does.
const LONG_MATCH: usize = 1000;

/// A line is not read in parts shorter than this.
const SHORTEST_WINDOW: usize = 64;

/// The parts that all threads share, each built when it is first needed.
#[derive(Debug)]
pub(in crate::pattern) struct Regex {
    tree: Node,
    /// Another reading of the pattern, if GNU grep prints matches by that one.
    tree_for_spans: Option<Node>,
    options: PatternOptions,
    word_rule: WordRule,
    plan: OnceLock<Plan>,
    automaton: OnceLock<Option<Automaton>>,
    /// For `tree` and for `tree_for_spans`.
    span_plans: [OnceLock<SpanPlan>; 2],
    perl: Option<PerlPlan>,
    is_regular: bool,
}

#[derive(Debug)]
struct Plan {
    /// For lines whose CR has been taken off. `None` if the pattern is huge.
    hir: Option<Hir>,
    exact: bool,
    /// Every line is to be verified.
    is_useless: bool,
    required: Option<Required>,
    anchored: bool,
    ends_line: bool,
    shortest: usize,
    longest: Option<usize>,
}

impl Regex {
    pub(in crate::pattern) fn new(
        ParsedList { tree, tree_for_spans, perl, is_left_to_glibc, .. }: ParsedList,
        options: PatternOptions,
        word_rule: WordRule,
    ) -> Self {
        Self {
            is_regular: tree.is_regular(),
            tree,
            tree_for_spans,
            word_rule: if is_left_to_glibc { word_rule.in_glibc() } else { word_rule },
            options,
            plan: OnceLock::new(),
            automaton: OnceLock::new(),
            span_plans: Default::default(),
            perl: perl.map(PerlPlan::new),
        }
    }

    pub(in crate::pattern) fn filter(&self) -> Option<Filter> {
        let filter =
            (!self.tree.is_huge()).then(|| Filter::new(&self.tree, &self.options, self.word_rule));
        filter.filter(|filter| !filter.is_useless())
    }

    pub(in crate::pattern) fn need(&self) -> Option<Need<Literal>> {
        (!self.tree.is_huge()).then(|| literals::of_tree(&self.tree))
    }

    pub(in crate::pattern) fn sieve(&self) -> Option<Sieve> {
        let tree = self.tree_for_spans.as_ref().unwrap_or(&self.tree);
        // The retry of `-w` depends on where the last match was, but finds nothing inside a word.
        let may_leave_word = |node: &Node| match node {
            Node::Literal(bytes) => !bytes.iter().copied().all(is_ascii_word),
            Node::Set(set) => {
                let mut members = set.iter().flat_map(|range| range.start()..=range.end());
                !members.all(|c| c.is_ascii() && is_ascii_word(c as u8))
            }
            _ => false,
        };
        let is_local =
            !(tree.is_huge() || self.word_rule.retries() && tree.contains(may_leave_word));
        let hir = is_local.then(|| filter::text_around_matches(tree, &self.options))??;
        let has_word_look = hir.properties().look_set().contains_word();
        let PatternOptions { utf8, crlf, .. } = self.options;
        Sieve::new(&hir, |byte| match byte {
            b'\r' if crlf => Neighbour::Needed,
            0x80.. if utf8 => Neighbour::Needed,
            _ if has_word_look && is_ascii_word(byte) => Neighbour::Word,
            _ => Neighbour::Other,
        })
    }

    fn plan(&self) -> &Plan {
        self.plan.get_or_init(|| {
            if self.tree.is_huge() {
                return Plan {
                    hir: None,
                    exact: self.is_regular
                        && !self.word_rule.affects_selection(&self.tree, self.options.encoding()),
                    is_useless: false,
                    required: None,
                    anchored: false,
                    ends_line: false,
                    shortest: self.tree.least_len(),
                    longest: None,
                };
            }
            let filter = Filter::new(
                &self.tree,
                &PatternOptions { crlf: false, ..self.options },
                self.word_rule,
            );
            let (is_useless, Filter { hir, exact }) = (filter.is_useless(), filter);
            let properties = hir.properties();
            Plan {
                is_useless,
                required: Required::new(&hir),
                anchored: properties.look_set_prefix().contains(Look::Start),
                ends_line: properties.look_set_suffix().contains(Look::End),
                shortest: properties.minimum_len().unwrap_or(0),
                longest: properties.maximum_len(),
                hir: Some(hir),
                exact,
            }
        })
    }

    fn span_finder(&self, to_print: bool) -> SpanFinder<'_> {
        let (tree, plan) = match &self.tree_for_spans {
            Some(tree) if to_print => (tree, &self.span_plans[1]),
            _ => (&self.tree, &self.span_plans[0]),
        };
        SpanFinder::new(
            tree,
            plan.get_or_init(|| SpanPlan::new(tree, &self.options, self.word_rule)),
        )
    }

    /// `None` if it would be too large.
    fn automaton(&self) -> Option<&Automaton> {
        let build = || match &self.plan().hir {
            Some(hir) => Automaton::new(hir, self.options.terminator()),
            None => Automaton::of_huge(&self.tree, &self.options),
        };
        self.automaton.get_or_init(build).as_ref()
    }
}

pub(super) struct RegexMatcher<'a> {
    regex: &'a Regex,
    plan: &'a Plan,
    lines: Lines,
    automaton: Option<(&'a Automaton, Cache)>,
    verifier: Option<SpanFinder<'a>>,
    span_finder: Option<SpanFinder<'a>>,
    perl_finder: Option<PerlFinder<'a>>,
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
            perl_finder: None,
            sweeper: Sweeper::Unused,
            choice: Choice::default(),
        }
    }

    pub(super) fn spans(&mut self, line: &[u8], spans: &mut Vec<Range<usize>>) -> Result<()> {
        match self.perl_finder() {
            Some(finder) => finder.spans(line, spans),
            None => self
                .span_finder
                .get_or_insert_with(|| self.regex.span_finder(true))
                .spans(line, spans),
        }
    }

    #[inline]
    fn perl_finder(&mut self) -> Option<&mut PerlFinder<'a>> {
        let Regex { tree, perl, options, .. } = self.regex;
        let plan = perl.as_ref()?;
        Some(self.perl_finder.get_or_insert_with(|| PerlFinder::new(tree, plan, options)))
    }

    /// Whether a line that the filter lets through matches.
    fn verify(&mut self, line: &[u8]) -> Result<bool> {
        // Which lines a regular pattern selects does not depend on the dialect.
        let regex = self.regex;
        if !regex.is_regular
            && let Some(finder) = self.perl_finder()
        {
            let verdict = finder.is_match(line);
            // Our backtracker remembers its failures, so it may get through where PCRE2 cannot.
            if verdict.is_ok() || regex.tree.needs_pcre2() {
                return verdict;
            }
        }
        self.verifier.get_or_insert_with(|| regex.span_finder(false)).is_match(line)
    }

    #[inline]
    fn scan(&mut self, text: &[u8], span: Range<usize>, anchored: bool) -> Scan {
        let (automaton, cache) = match &mut self.automaton {
            Some(ready) => ready,
            unready => {
                let Some(automaton) = self.regex.automaton() else {
                    return Scan::Undecided(span.start);
                };
                unready.insert((automaton, automaton.cache()))
            }
        };
        let read_before = cache.search_total_len();
        let scan = automaton.scan(cache, text, span, anchored);
        let read = cache.search_total_len().saturating_sub(read_before);
        self.choice.cost += COST_OF_STOP + COST_OF_BYTE * read;
        scan
    }

    /// The verdict on a line, given what the automaton found in it.
    #[inline]
    fn confirm(&mut self, scan: Scan, line: &[u8]) -> Result<bool> {
        let loose =
            self.automaton.as_ref().is_some_and(|(automaton, _)| automaton.loose_beyond_ascii);
        match scan {
            Scan::Nothing => Ok(false),
            Scan::Match(_) if self.plan.exact && (!loose || line.is_ascii()) => Ok(true),
            _ => self.verify(line),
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
        let window = reach.saturating_mul(WINDOW_IN_MATCHES).saturating_add(SHORTEST_WINDOW);
        let mut at = found.start.min(line.len());
        // In a long line, only the text around the required strings is read.
        while line.len() - at > window && !self.plan.anchored && !self.plan.ends_line {
            match self.scan(line, at.saturating_sub(reach)..at + window, false) {
                Scan::Nothing => {}
                scan => return self.confirm(scan, line),
            }
            match required.finder.find(line, (at + window - reach..line.len()).into()) {
                Some(next) => at = next.start,
                None => return Ok(false),
            }
        }
        self.matches_from(line, at.saturating_sub(reach))
    }

    /// Whether a line matches, given that no match starts before `from`.
    #[inline]
    fn matches_from(&mut self, line: &[u8], from: usize) -> Result<bool> {
        if line.len() < self.plan.shortest {
            return Ok(false);
        }
        if self.plan.is_useless {
            return self.verify(line);
        }
        let reach = self.plan.longest.filter(|_| self.plan.ends_line).unwrap_or(usize::MAX);
        let from = from.max(line.len().saturating_sub(reach));
        let scan = self.scan(line, from..line.len(), self.plan.anchored);
        self.confirm(scan, line)
    }

    #[inline]
    pub(super) fn find_line(
        &mut self,
        text: &[u8],
        mut from: usize,
    ) -> Result<Option<Range<usize>>, Failure> {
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
                    );
                    self.choice.cost += COST_OF_STOP;
                    (line, matches)
                }
                None => match self.next_candidate(text, from) {
                    Some(candidate) => candidate,
                    None => break,
                },
            };
            if matches.map_err(Failure::at(line.start))? {
                return Ok(Some(line));
            }
            from = line.end + 1;
        }
        Ok(None)
    }

    /// The next line that the automaton does not rule out, or simply the next, and if it matches.
    #[inline]
    fn next_candidate(&mut self, text: &[u8], from: usize) -> Option<(Range<usize>, Result<bool>)> {
        // An anchored search gives up early in most lines, and a CR must be taken off first.
        if self.plan.anchored
            || self.plan.is_useless
            || self.regex.options.crlf
            || self.plan.shortest > LONG_MATCH
        {
            let line = self.lines.starting_at(text, from);
            let matches = self.matches_from(self.lines.content(&text[line.clone()]), 0);
            return Some((line, matches));
        }
        let scan = self.scan(text, from..self.lines.last_end(text), false);
        let (Scan::Match(at) | Scan::Undecided(at)) = scan else { return None };
        let line = self.lines.around(text, from, at);
        let matches = self.confirm(scan, &text[line.clone()]);
        Some((line, matches))
    }

    /// Marks the lines of a batch, unless skipping most of their bytes does better.
    pub(super) fn sweep(&mut self, batch: &[u8], marks: &mut Vec<u8>) -> bool {
        if self.plan.is_useless || !self.choice.should_sweep(batch.len()) {
            return false;
        }
        let stepper =
            || Some(Stepper::new(self.regex.automaton()?, self.plan.anchored, self.plan.exact));
        let transitions = self.sweeper.sweep(batch, marks, &self.regex.options, stepper);
        self.choice.cost += COST_OF_TRANSITION * transitions.unwrap_or(0);
        transitions.is_some()
    }
}
