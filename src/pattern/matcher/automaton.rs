//! The lazy DFAs: the filter, which runs over many lines at once, and two that find matches in one.

use std::ops::{Range, RangeInclusive};
use std::panic::resume_unwind;
use std::thread;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, Config, DFA};
use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_automata::util::look::LookMatcher;
use regex_automata::util::prefilter::Prefilter;
use regex_automata::util::start;
use regex_automata::{Anchored, Input, MatchErrorKind, MatchKind};
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, Hir, HirKind, Look, LookSet, Repetition,
};

use super::huge::ascii_nfa;
use super::sweep::{Machine, Progress};
use crate::pattern::PatternOptions;
use crate::pattern::chars::{ascii_look, set_of, with_all_beyond_ascii};
use crate::pattern::filter::repeat;
use crate::pattern::nfa::Answer;
use crate::pattern::tree::Node;

/// Each thread's table of states grows on demand up to this size, and is then started afresh.
const CACHE_BYTES: usize = 24 << 20;
/// A larger NFA is not built to find matches in a line: the backtracker starts sooner.
const MAX_OPTIONAL_NFA_BYTES: usize = 4 << 20;
/// A class with more ranges than this is slow to compile and has many states.
const MAX_EXACT_RANGES: usize = 40;

/// The optional copies in an interval that [`interval`] rewrites. Its states grow with their number.
const GAP_LENGTHS: RangeInclusive<u32> = 4..=256;

/// What the automaton found.
pub(super) enum Scan {
    Nothing,
    /// A match ends here.
    Match(usize),
    /// It cannot go past this byte, which is not ASCII and may be part of a word.
    Undecided(usize),
}

#[derive(Debug)]
pub(super) struct Automaton {
    dfa: DFA,
    /// It may find too much in lines that are not ASCII.
    pub(super) loose_beyond_ascii: bool,
}

impl Automaton {
    pub(super) fn new(filter: &Hir, terminator: u8) -> Option<Self> {
        let mut loosener = Loosener { terminator, drops_word_looks: false, has_loosened: false };
        let hir = loosener.for_many_lines(filter);
        let nfa = compile_nfa(&hir, nfa_config(terminator));
        let prefixes = Prefilter::from_hir_prefix(MatchKind::LeftmostFirst, &hir);
        let config = DFA::config().prefilter(prefixes.filter(Prefilter::is_fast));
        let dfa = lazy_dfa(nfa.ok()?, config)?;
        Some(Self { dfa, loose_beyond_ascii: loosener.has_loosened })
    }

    pub(super) fn of_huge(tree: &Node, options: &PatternOptions) -> Option<Self> {
        let nfa = match (options.edges().map(|looks| looks.map(Node::Look)), tree) {
            (Some([before, after]), _) => ascii_nfa([&before, tree, &after].into_iter(), options),
            (None, Node::Concat(items)) => {
                ascii_nfa(Node::without_optional_ends(items, [true; 2]).iter(), options)
            }
            (None, _) => ascii_nfa([tree].into_iter(), options),
        };
        let dfa = lazy_dfa(nfa?, only_ascii(options))?;
        Some(Self { dfa, loose_beyond_ascii: false })
    }

    pub(super) fn cache(&self) -> Cache {
        self.dfa.create_cache()
    }

    /// Looks for the earliest end of a match in `text[span]`. The bytes around it are context.
    #[inline]
    pub(super) fn scan(
        &self,
        cache: &mut Cache,
        text: &[u8],
        span: Range<usize>,
        anchored: bool,
    ) -> Scan {
        let start = span.start;
        let anchored = if anchored { Anchored::Yes } else { Anchored::No };
        let input = Input::new(text).span(span).anchored(anchored).earliest(true);
        match self.dfa.try_search_fwd(cache, &input) {
            Ok(None) => Scan::Nothing,
            Ok(Some(found)) => Scan::Match(found.offset()),
            Err(error) => match *error.kind() {
                MatchErrorKind::Quit { offset, .. } => Scan::Undecided(offset),
                _ => Scan::Undecided(start),
            },
        }
    }
}

pub(super) fn compile_nfa(hir: &Hir, config: thompson::Config) -> Result<NFA, String> {
    let compile = || {
        let nfa = thompson::Compiler::new().configure(config).build_from_hir(hir);
        nfa.map_err(|error| error.to_string())
    };
    if !cfg!(debug_assertions) {
        return compile();
    }
    // Unoptimised, the compiler needs more than a thread's usual stack for the deepest patterns.
    thread::scope(|scope| {
        let compiler = thread::Builder::new().stack_size(16 << 20).spawn_scoped(scope, compile);
        compiler.map_err(|error| error.to_string())?.join().unwrap_or_else(|it| resume_unwind(it))
    })
}

fn nfa_config(terminator: u8) -> thompson::Config {
    let mut looks = LookMatcher::new();
    looks.set_line_terminator(terminator);
    thompson::Config::new().utf8(false).which_captures(WhichCaptures::None).look_matcher(looks)
}

/// Has every match of `hir` that starts at a given place. It gives up at a Unicode word look in
/// text that is not ASCII.
pub(super) fn anchored_dfa(hir: &Hir) -> Option<DFA> {
    optional_dfa(hir, nfa_config(b'\n'))
}

/// The same for a pattern of any size. In UTF-8, it gives up at any text that is not ASCII.
pub(super) fn anchored_dfa_for_ascii(tree: &Node, options: &PatternOptions) -> Option<DFA> {
    lazy_dfa(
        ascii_nfa([tree].into_iter(), options)?,
        only_ascii(options).match_kind(MatchKind::All),
    )
}

/// Reads a line backwards, and matches wherever a match of `hir` starts, and perhaps elsewhere.
pub(super) fn backward_dfa(hir: &Hir, terminator: u8) -> Option<DFA> {
    let mut loosener = Loosener { terminator, drops_word_looks: true, has_loosened: false };
    optional_dfa(&loosener.for_many_lines(hir), nfa_config(terminator).reverse(true))
}

/// It gives up for good once its states no longer fit.
fn optional_dfa(hir: &Hir, config: thompson::Config) -> Option<DFA> {
    let config = config.nfa_size_limit(Some(MAX_OPTIONAL_NFA_BYTES));
    let nfa = compile_nfa(hir, config).ok()?;
    lazy_dfa(nfa, DFA::config().match_kind(MatchKind::All).minimum_cache_clear_count(Some(0)))
}

fn only_ascii(options: &PatternOptions) -> Config {
    (0x80..=0xff)
        .filter(|_| options.utf8)
        .fold(DFA::config(), |config, byte| config.quit(byte, true))
}

fn lazy_dfa(nfa: NFA, config: Config) -> Option<DFA> {
    let config = config
        .cache_capacity(CACHE_BYTES + nfa.memory_usage())
        .skip_cache_capacity_check(true)
        .unicode_word_boundary(true);
    DFA::builder().configure(config).build_from_nfa(nfa).ok()
}

/// The automaton, a byte at a time.
pub(super) struct Stepper<'a> {
    automaton: &'a Automaton,
    cache: Cache,
    anchored: bool,
    /// The filter is exact.
    exact: bool,
}

impl<'a> Stepper<'a> {
    pub(super) fn new(automaton: &'a Automaton, anchored: bool, exact: bool) -> Self {
        Self { automaton, cache: automaton.cache(), anchored, exact }
    }

    /// A state, unless making it has emptied the cache and so voided all the others.
    fn valid<E>(&self, state: Result<LazyStateID, E>) -> Option<LazyStateID> {
        state.ok().filter(|_| self.cache.clear_count() == 0)
    }
}

impl Machine for Stepper<'_> {
    /// With what a match would be worth.
    type State = (LazyStateID, Answer);

    fn byte_key(&self, byte: u8) -> u16 {
        2 * u16::from(self.automaton.dfa.byte_classes().get(byte)) + u16::from(byte.is_ascii())
    }

    fn start(&mut self) -> Option<Self::State> {
        let anchored = if self.anchored { Anchored::Yes } else { Anchored::No };
        let state = self
            .automaton
            .dfa
            .start_state(&mut self.cache, &start::Config::new().anchored(anchored));
        Some((self.valid(state)?, if self.exact { Answer::Yes } else { Answer::Maybe }))
    }

    fn step(&mut self, (state, worth): Self::State, byte: u8) -> Option<Progress<Self::State>> {
        let worth = if self.automaton.loose_beyond_ascii && !byte.is_ascii() {
            Answer::Maybe
        } else {
            worth
        };
        let next = self.automaton.dfa.next_state(&mut self.cache, state, byte);
        Some(match self.valid(next)? {
            next if next.is_match() => Progress::Decided(worth),
            next if next.is_dead() => Progress::Decided(Answer::No),
            next if next.is_quit() => Progress::Decided(Answer::Maybe),
            next => Progress::Reading((next, worth)),
        })
    }

    fn at_end(&mut self, (state, worth): Self::State) -> Option<Answer> {
        let last = self.automaton.dfa.next_eoi_state(&mut self.cache, state);
        Some(if self.valid(last)?.is_match() { worth } else { Answer::No })
    }
}

struct Loosener {
    terminator: u8,
    /// If not, the automaton stops at text that is not ASCII.
    drops_word_looks: bool,
    /// The result may match more of such text.
    has_loosened: bool,
}

impl Loosener {
    /// The filter, made to stay within one line of a buffer and to be cheap to compile.
    fn for_many_lines(&mut self, hir: &Hir) -> Hir {
        let terminator = self.terminator;
        match hir.kind() {
            HirKind::Literal(literal) if literal.0.contains(&terminator) => Hir::fail(),
            HirKind::Class(Class::Bytes(set)) => {
                let mut set = set.clone();
                set.difference(&ClassBytes::new([ClassBytesRange::new(terminator, terminator)]));
                Hir::class(Class::Bytes(set))
            }
            HirKind::Class(Class::Unicode(set)) => {
                let is_large = set.ranges().len() > MAX_EXACT_RANGES && !set.is_ascii();
                self.has_loosened |= is_large;
                let mut set = if is_large { with_all_beyond_ascii(set) } else { set.clone() };
                set.difference(&set_of([(terminator.into(), terminator.into())]));
                Hir::class(Class::Unicode(set))
            }
            HirKind::Look(Look::Start) => Hir::look(Look::StartLF),
            HirKind::Look(Look::End) => Hir::look(Look::EndLF),
            HirKind::Look(half @ (Look::WordStartHalfUnicode | Look::WordEndHalfUnicode)) => {
                self.has_loosened = true;
                Hir::look(ascii_look(*half))
            }
            &HirKind::Look(look)
                if self.drops_word_looks && LookSet::singleton(look).contains_word_unicode() =>
            {
                Hir::empty()
            }
            HirKind::Repetition(repetition) => {
                interval(self.for_many_lines(&repetition.sub), repetition.min, repetition.max)
            }
            HirKind::Concat(items) => {
                Hir::concat(items.iter().map(|item| self.for_many_lines(item)).collect())
            }
            HirKind::Alternation(branches) => Hir::alternation(
                branches.iter().map(|branch| self.for_many_lines(branch)).collect(),
            ),
            _ => hir.clone(),
        }
    }
}

/// Writes a gap such as `.{0,20}` as `(.??){20}`. A state then tells only how far the latest match
/// has come, where it would list every match under way: 20 states in place of a million.
fn interval(sub: Hir, min: u32, max: Option<u32>) -> Hir {
    let gap = max.map_or(0, |max| max.saturating_sub(min));
    if !GAP_LENGTHS.contains(&gap) || !matches!(sub.kind(), HirKind::Class(_)) {
        return repeat(sub, min, max);
    }
    let optional = Repetition { min: 0, max: Some(1), greedy: false, sub: Box::new(sub.clone()) };
    Hir::concat(vec![
        repeat(sub, min, Some(min)),
        repeat(Hir::repetition(optional), gap, Some(gap)),
    ])
}
