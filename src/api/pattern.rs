//! A compiled pattern, and the searches that it makes.

use std::fmt;
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use self_cell::self_cell;

use super::{Input, Lines, PatternBuilder};
use crate::error::Result;
use crate::pattern::{self, Matcher};
use crate::search::{self, Binary, Run, SearchOptions, Searcher, Sink};
use crate::time::Period;

/// Selects lines as `grep -a` does: only a newline ends a line, and no byte is special.
///
/// One pattern can serve any number of inputs and threads at once. It keeps the automata and tables
/// that its searches build, up to some tens of megabytes for each thread, so later searches start
/// sooner. A clone shares them.
#[derive(Clone)]
pub struct Pattern(Arc<Compiled>);

struct Question {
    pattern: pattern::Pattern,
    period: Option<Period>,
    invert: bool,
}

self_cell!(
    struct Compiled {
        owner: Question,
        #[not_covariant]
        dependent: Searcher,
    }
);

// A search that panics throws away the tables that it was changing.
impl UnwindSafe for Pattern {}
impl RefUnwindSafe for Pattern {}

impl Pattern {
    /// Compiles an extended regular expression over UTF-8 text, as `grep -E` reads it.
    ///
    /// ```
    /// let error = slpgrep::Pattern::new("a(b").unwrap_err();
    /// assert!(error.to_string().contains("Unmatched ("));
    /// ```
    pub fn new(pattern: impl AsRef<[u8]>) -> Result<Self> {
        Self::builder().build(pattern)
    }

    /// Starts from the settings of [`Pattern::new`].
    pub fn builder() -> PatternBuilder {
        PatternBuilder::new()
    }

    pub(super) fn from_parts(
        pattern: pattern::Pattern,
        period: Option<Period>,
        invert: bool,
    ) -> Self {
        let options = SearchOptions { invert, binary: Binary::Text, ..Default::default() };
        let compiled = Compiled::new(Question { pattern, period, invert }, |question| {
            Searcher::new(&question.pattern, options).within(question.period.as_ref())
        });
        Self(Arc::new(compiled))
    }

    /// Counts the selected lines. It gives the count of the whole text or an error, and never a
    /// count of part of it. [`Input`] says what damage is found.
    pub fn count(&self, Input { reader, threads }: Input) -> Result<u64> {
        let mut fault = None;
        let keep_first = |error| _ = fault.get_or_insert(error);
        let outcome =
            self.0.with_dependent(|_, it| it.count(reader, Run { threads }, None, keep_first));
        fault.map_or(Ok(outcome.selected), Err)
    }

    /// Calls `visit` with each selected line, in order, until it breaks.
    ///
    /// The calls come one at a time, but from any thread, and none comes after this returns. If an
    /// archive is damaged, the lines of its sound blocks are visited, and then the first fault is
    /// returned. A panic in `visit` is passed on.
    pub fn for_each_line(
        &self,
        input: Input,
        visit: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        self.visit(input, &mut Visitor(visit))
    }

    /// The selected lines in order, with the places of their matches.
    ///
    /// The search runs on threads of its own, and stays a bounded distance ahead of the iterator.
    pub fn lines(&self, input: Input) -> Lines {
        Lines::start(self.clone(), input)
    }

    pub(super) fn visit(
        &self,
        Input { reader, threads }: Input,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let mut fault = None;
        let keep_first = |error| _ = fault.get_or_insert(error);
        self.0.with_dependent(|_, it| it.visit(reader, Run { threads }, sink, keep_first));
        fault.map_or(Ok(()), Err)
    }

    /// Finds the matches in selected lines. `None` if it is the others that have them.
    pub(super) fn matcher(&self) -> Option<Matcher<'_>> {
        let Question { pattern, invert, .. } = self.0.borrow_owner();
        (!invert).then(|| pattern.matcher())
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Pattern").finish_non_exhaustive()
    }
}

/// A selected line, lent for one call.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a>(search::Line<'a>);

impl<'a> Line<'a> {
    /// Its number, from 1.
    pub fn number(&self) -> u64 {
        self.0.number
    }

    /// How many bytes of text come before it.
    pub fn offset(&self) -> u64 {
        self.0.offset
    }

    /// Its bytes, without the newline.
    pub fn bytes(&self) -> &'a [u8] {
        self.0.text
    }
}

struct Visitor<F>(F);

impl<F: FnMut(Line<'_>) -> ControlFlow<()> + Send> Sink for Visitor<F> {
    fn line(&mut self, line: search::Line) -> ControlFlow<()> {
        self.0(Line(line))
    }
}
