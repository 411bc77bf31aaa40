//! Compiling a pattern, and searching with it.

use std::fmt;
use std::ops::ControlFlow;

use super::Input;
use crate::error::{Error, Result};
pub use crate::pattern::Syntax;
use crate::pattern::{self, PatternOptions};
use crate::search::{self, Binary, Run, SearchOptions, Searcher, Sink};
use crate::threads::core_count;

/// Selects lines as `grep -a` does: only a newline ends a line, and no byte is special.
///
/// Searches run on all cores. One pattern can serve many inputs and threads.
pub struct Pattern {
    compiled: pattern::Pattern,
    invert: bool,
}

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
        let options = PatternOptions { syntax: Syntax::Extended, utf8: true, ..Default::default() };
        PatternBuilder { options, invert: false }
    }

    /// Counts the selected lines. Any damage in the input is an error.
    pub fn count(&self, input: Input) -> Result<u64> {
        let mut fault = None;
        let keep_first = |error| _ = fault.get_or_insert(error);
        let outcome =
            self.searcher().count(input.0, Run { threads: core_count() }, None, keep_first);
        fault.map_or(Ok(outcome.selected), Err)
    }

    /// Calls `visit` with each selected line, in order, until it breaks.
    ///
    /// The calls come one at a time, but from any thread. If an archive is damaged, the lines of
    /// its sound blocks are visited, and then the first fault is returned.
    pub fn for_each_line(
        &self,
        input: Input,
        visit: impl FnMut(Line<'_>) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        let mut fault = None;
        let keep_first = |error| _ = fault.get_or_insert(error);
        self.searcher().visit(
            input.0,
            Run { threads: core_count() },
            &mut Visitor(visit),
            keep_first,
        );
        fault.map_or(Ok(()), Err)
    }

    fn searcher(&self) -> Searcher<'_> {
        let options =
            SearchOptions { invert: self.invert, binary: Binary::Text, ..Default::default() };
        Searcher::new(&self.compiled, options)
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Pattern").finish_non_exhaustive()
    }
}

/// The settings for a [`Pattern`].
///
/// ```
/// use slpgrep::{Input, Pattern, Syntax};
///
/// let pattern =
///     Pattern::builder().syntax(Syntax::Fixed).ignore_case(true).whole_word(true).build("a.b\nc")?;
/// assert_eq!(pattern.count(Input::from_bytes("A.B\naxb\nC\ncd\n")?)?, 2);
/// # Ok::<(), slpgrep::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PatternBuilder {
    options: PatternOptions,
    invert: bool,
}

impl PatternBuilder {
    /// The dialect.
    pub fn syntax(mut self, syntax: Syntax) -> Self {
        self.options.syntax = syntax;
        self
    }

    /// As `grep -i`.
    pub fn ignore_case(mut self, yes: bool) -> Self {
        self.options.ignore_case = yes;
        self
    }

    /// As `grep -w`.
    pub fn whole_word(mut self, yes: bool) -> Self {
        self.options.whole_word = yes;
        self
    }

    /// As `grep -x`.
    pub fn whole_line(mut self, yes: bool) -> Self {
        self.options.whole_line = yes;
        self
    }

    /// As `grep -v`.
    pub fn invert(mut self, yes: bool) -> Self {
        self.invert = yes;
        self
    }

    /// Whether pattern and text are UTF-8, as they are at first, or bytes, as in the C locale.
    pub fn utf8(mut self, yes: bool) -> Self {
        self.options.utf8 = yes;
        self
    }

    /// Compiles `patterns`: one, or as in grep, several with newlines between them.
    pub fn build(&self, patterns: impl AsRef<[u8]>) -> Result<Pattern> {
        let compiled = pattern::Pattern::new(&[patterns], &self.options).map_err(Error::refused)?;
        Ok(Pattern { compiled, invert: self.invert })
    }
}

/// A selected line.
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
