//! The settings from which a pattern is compiled.

use super::Pattern;
use crate::error::{Error, Result};
pub use crate::pattern::Syntax;
use crate::pattern::{self, Condition, PatternOptions};
use crate::time::{Layout, Limit, Period};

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
    conditions: Vec<Condition>,
    since: Option<String>,
    until: Option<String>,
    time_format: Option<String>,
}

impl PatternBuilder {
    pub(super) fn new() -> Self {
        let options = PatternOptions { syntax: Syntax::Extended, utf8: true, ..Default::default() };
        Self {
            options,
            invert: false,
            conditions: Vec::new(),
            since: None,
            until: None,
            time_format: None,
        }
    }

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

    /// As `grep -v`: selects the lines that would not be, within any range of time.
    pub fn invert(mut self, yes: bool) -> Self {
        self.invert = yes;
        self
    }

    /// Whether pattern and text are UTF-8, as they are at first, or bytes, as in the C locale.
    pub fn utf8(mut self, yes: bool) -> Self {
        self.options.utf8 = yes;
        self
    }

    /// A line must also match `patterns`. Each call adds a condition, to which the dialect and the
    /// other settings apply.
    ///
    /// ```
    /// use slpgrep::{Input, Pattern};
    ///
    /// let pattern = Pattern::builder().and("disk").not("retry").build("ERROR")?;
    /// let text = "ERROR disk\nERROR disk, retry\nERROR network\n";
    /// assert_eq!(pattern.count(Input::from_bytes(text)?)?, 1);
    /// # Ok::<(), slpgrep::Error>(())
    /// ```
    pub fn and(mut self, patterns: impl AsRef<[u8]>) -> Self {
        self.conditions.push(Condition { patterns: patterns.as_ref().into(), is_wanted: true });
        self
    }

    /// A line must not match `patterns`. Each call adds a condition.
    pub fn not(mut self, patterns: impl AsRef<[u8]>) -> Self {
        self.conditions.push(Condition { patterns: patterns.as_ref().into(), is_wanted: false });
        self
    }

    /// Selects only lines from `time` on, as `zgrep --since` does.
    ///
    /// It is a date, a date and time, or an age such as `2h`, which counts back from when the
    /// pattern is built. Without a zone, it is compared with the clock that each line shows. A line
    /// has the time of its first timestamp, or else that of the line before. A text with no
    /// timestamp at all is an error of kind [`Refused`](crate::ErrorKind::Refused).
    ///
    /// ```
    /// use slpgrep::{Input, Pattern};
    ///
    /// let pattern = Pattern::builder().since("2026-03-01T12:00").until("2026-03-02").build("up")?;
    /// let text = "2026-03-01 11:59:59 up\n2026-03-01 12:00:00 up\n2026-03-02 00:00:00 up\n";
    /// assert_eq!(pattern.count(Input::from_bytes(text)?)?, 1);
    /// # Ok::<(), slpgrep::Error>(())
    /// ```
    pub fn since(self, time: impl Into<String>) -> Self {
        Self { since: Some(time.into()), ..self }
    }

    /// Selects only lines from before `time`, which is read as for [`since`](Self::since).
    pub fn until(self, time: impl Into<String>) -> Self {
        Self { until: Some(time.into()), ..self }
    }

    /// Reads the lines' times by strftime fields with literal text around them, as
    /// `zgrep --time-format` does. It has no effect without `since` or `until`.
    pub fn time_format(self, format: impl Into<String>) -> Self {
        Self { time_format: Some(format.into()), ..self }
    }

    /// Compiles `patterns`: one, or as in grep, several with newlines between them.
    ///
    /// An error is of kind [`Pattern`](crate::ErrorKind::Pattern) or [`Time`](crate::ErrorKind::Time).
    pub fn build(&self, patterns: impl AsRef<[u8]>) -> Result<Pattern> {
        let compiled =
            pattern::Pattern::with_conditions(&[patterns], &self.conditions, &self.options)?;
        let (since, until) =
            (parsed(&self.since, Limit::parse)?, parsed(&self.until, Limit::parse)?);
        let layout = parsed(&self.time_format, Layout::new)?;
        let period = since.or(until).map(|_| Period::new(since, until, layout));
        Ok(Pattern::from_parts(compiled, period, self.invert))
    }
}

fn parsed<T, E: std::fmt::Display>(
    text: &Option<String>,
    parse: fn(&str) -> Result<T, E>,
) -> Result<Option<T>> {
    let parse =
        |text: &str| parse(text).map_err(|cause| Error::in_time(format_args!("{text:?}: {cause}")));
    text.as_deref().map(parse).transpose()
}
