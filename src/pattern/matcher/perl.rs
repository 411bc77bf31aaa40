//! The matches of a Perl pattern in a line, as GNU grep gets them from PCRE2.

use std::ops::Range;
use std::sync::OnceLock;

use memchr::memmem::Finder;
use regex_automata::Input;
use regex_automata::nfa::thompson::pikevm::{Cache, PikeVM};
use regex_automata::nfa::thompson::{self, WhichCaptures};

use super::automaton::compile_nfa;
use super::starts::{StartPlan, Starts};
use crate::error::{Error, Result};
use crate::pattern::pcre2::Search;
use crate::pattern::syntax::Perl;
use crate::pattern::tree::Node;
use crate::pattern::{PatternOptions, filter};

/// In a shorter line, PCRE2 cannot lose much time on places where no match starts.
const LONG_LINE: usize = 256;
/// PCRE2's work from one place: GNU grep's limit, for a pattern that we can then match ourselves.
const SHORT_WORK: u32 = 10_000_000;
/// The same for the others: a second or two.
const LONG_WORK: u32 = 400_000_000;

/// What all threads share. It is built when it is first needed.
#[derive(Debug)]
pub(super) struct PerlPlan {
    perl: Perl,
    starts: OnceLock<Option<StartPlan>>,
    stand_in: OnceLock<Result<PikeVM, String>>,
}

impl PerlPlan {
    pub(super) fn new(perl: Perl) -> Self {
        Self { perl, starts: OnceLock::new(), stand_in: OnceLock::new() }
    }
}

pub(super) struct PerlFinder<'a> {
    tree: &'a Node,
    plan: &'a PerlPlan,
    options: &'a PatternOptions,
    /// `None` if a regular pattern is too large or has proved too costly for PCRE2.
    search: Option<Search<'a>>,
    starts: Option<Starts<'a>>,
    /// Finds the text that every match follows, as in `(?<=id=)\d+`. PCRE2 would try each digit.
    lead: Option<Finder<'a>>,
    stand_in_cache: Option<Cache>,
}

impl<'a> PerlFinder<'a> {
    pub(super) fn new(tree: &'a Node, plan: &'a PerlPlan, options: &'a PatternOptions) -> Self {
        let work_limit = if plan.perl.is_regular { SHORT_WORK } else { LONG_WORK };
        let search = plan.perl.code.as_ref().map(|code| Search::new(code, work_limit));
        let lead = leading_look_behind(tree).filter(|_| !plan.perl.must_try_every_start);
        Self {
            tree,
            plan,
            options,
            search,
            lead: lead.map(Finder::new),
            starts: None,
            stand_in_cache: None,
        }
    }

    pub(super) fn is_match(&mut self, line: &[u8]) -> Result<bool> {
        self.begin_line(line);
        Ok(self.find(line, 0)?.is_some())
    }

    pub(super) fn spans(&mut self, line: &[u8], spans: &mut Vec<Range<usize>>) -> Result<()> {
        self.begin_line(line);
        let mut from = 0;
        while from < line.len()
            && let Some(Range { start, end }) = self.find(line, from)?
        {
            let found = start.max(from)..end;
            from = found.end.max(found.start + 1);
            if !found.is_empty() {
                spans.push(found);
            }
        }
        Ok(())
    }

    #[inline]
    fn begin_line(&mut self, line: &[u8]) {
        if line.len() < LONG_LINE {
            return;
        }
        if self.starts.is_none() {
            let plan = self.plan.starts.get_or_init(|| {
                let plan = StartPlan::new(self.tree, self.options);
                (plan.is_vague() && !self.plan.perl.must_try_every_start).then_some(plan)
            });
            self.starts = plan.as_ref().map(Starts::new);
        }
        if let Some(starts) = &mut self.starts {
            starts.begin_line();
            starts.is_marking = true;
        }
    }

    #[inline]
    fn find(&mut self, line: &[u8], search_start: usize) -> Result<Option<Range<usize>>> {
        let mut from = search_start;
        if let Some(starts) = self.starts.as_mut().filter(|_| line.len() >= LONG_LINE) {
            let Some(start) = starts.next(line, from) else { return Ok(None) };
            from = start;
        }
        if let Some(lead) = &self.lead {
            let earliest = from.saturating_sub(lead.needle().len());
            let Some(at) = lead.find(&line[earliest..]) else { return Ok(None) };
            from = earliest + at + lead.needle().len();
        }
        // After an empty match, grep moves on by a byte. If that leaves it inside a character, it
        // shows PCRE2 only the text after the character.
        let is_stray = |byte: &&u8| self.options.utf8 && matches!(byte, 0x80..=0xc1 | 0xfe..);
        let is_resumed = from > 0 && from == search_start;
        let strays = if is_resumed { line[from..].iter().take_while(is_stray).count() } else { 0 };
        from += strays;
        let hidden = if strays > 0 { from } else { 0 };
        if let Some(search) = &mut self.search {
            match search.find(&line[hidden..], from - hidden, hidden == 0) {
                Ok(found) => return Ok(found.map(|found| hidden + found.start..hidden + found.end)),
                Err(error) if !self.plan.perl.is_regular => return Err(error),
                Err(_) => self.search = None,
            }
        }
        self.find_without_pcre2(line, from)
    }

    #[cold]
    fn find_without_pcre2(&mut self, line: &[u8], from: usize) -> Result<Option<Range<usize>>> {
        let stand_in = self.plan.stand_in.get_or_init(|| {
            let config =
                thompson::Config::new().utf8(false).which_captures(WhichCaptures::Implicit);
            let hir = filter::in_perl_order(self.tree, self.options);
            PikeVM::new_from_nfa(compile_nfa(&hir, config)?).map_err(|error| error.to_string())
        });
        let stand_in = stand_in.as_ref().map_err(Error::refused)?;
        let cache = self.stand_in_cache.get_or_insert_with(|| stand_in.create_cache());
        Ok(stand_in.find(cache, Input::new(line).range(from..)).map(|found| found.range()))
    }
}

fn leading_look_behind(tree: &Node) -> Option<&[u8]> {
    match tree {
        Node::Concat(items) => leading_look_behind(items.first()?),
        Node::Behind(sub) if let Node::Literal(bytes) = &**sub => Some(bytes),
        _ => None,
    }
}
