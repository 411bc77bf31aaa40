//! Messages that point at the fault in a pattern.

use std::borrow::Cow;
use std::fmt::{self, Display, Write};
use std::sync::Arc;

use crate::error::Error;

/// How many characters of the pattern are shown on each side of the fault.
const EXCERPT_RADIUS: usize = 40;

/// What a parser found wrong, and at which byte of its pattern.
#[derive(Debug)]
pub(super) struct Fault {
    pub(super) at: usize,
    pub(super) cause: Cow<'static, str>,
}

pub(super) type Parsed<T> = Result<T, Fault>;

pub(super) fn fault<T>(at: usize, cause: impl Into<Cow<'static, str>>) -> Parsed<T> {
    Err(Fault { at, cause: cause.into() })
}

/// Why a list of patterns is invalid or past a limit. It shows as the first of its faults.
#[derive(Debug, Clone)]
pub struct PatternError(pub(super) Vec<BadPattern>);

impl PatternError {
    pub(crate) fn faults(&self) -> &[BadPattern] {
        &self.0
    }

    /// For patterns that are not the usual ones, but the value of the option `role`.
    pub(crate) fn in_role(mut self, role: &'static str) -> Self {
        self.0.iter_mut().for_each(|bad| bad.role = Some(role));
        self
    }
}

impl From<PatternError> for Error {
    fn from(error: PatternError) -> Self {
        let (pattern, at) = error.0.first().map_or((&[][..], 0), |bad| (&bad.pattern[..], bad.at));
        Self::in_pattern(&error, pattern, at)
    }
}

impl From<BadPattern> for PatternError {
    fn from(bad: BadPattern) -> Self {
        Self(vec![bad])
    }
}

impl Display for PatternError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.first().map_or(Ok(()), |first| first.fmt(formatter))
    }
}

impl std::error::Error for PatternError {}

/// The message has three lines: the cause, the pattern, and a caret under the fault.
#[derive(Debug, Clone)]
pub(crate) struct BadPattern {
    cause: Cow<'static, str>,
    /// The pattern's place in the list, from 1. It is left out if there is no other.
    pub(crate) number: Option<usize>,
    pub(crate) role: Option<&'static str>,
    pattern: Arc<[u8]>,
    at: usize,
}

impl BadPattern {
    pub(super) fn new(fault: Fault, pattern: &[u8], number: Option<usize>) -> Self {
        let at = fault.at.min(pattern.len());
        Self { cause: fault.cause, number, role: None, pattern: pattern.into(), at }
    }

    /// What is shown of the pattern before the fault, and from it on.
    fn excerpt(&self) -> [String; 2] {
        let (before, after) = self.pattern.split_at(self.at);
        let reach = 4 * (EXCERPT_RADIUS + 1);
        let mut before = printable(&before[before.len().saturating_sub(reach)..]);
        let mut after = printable(&after[..after.len().min(reach)]);
        if before.len() > EXCERPT_RADIUS {
            before.splice(..before.len() - EXCERPT_RADIUS, ["...".to_owned()]);
        }
        if after.len() > EXCERPT_RADIUS {
            after.splice(EXCERPT_RADIUS.., ["...".to_owned()]);
        }
        [before.concat(), after.concat()]
    }
}

/// Each character or stray byte in a form that is safe to show on a terminal.
fn printable(bytes: &[u8]) -> Vec<String> {
    let mut shown = Vec::new();
    for chunk in bytes.utf8_chunks() {
        shown.extend(chunk.valid().chars().map(|c| match c {
            '\\' | '\'' | '"' => c.to_string(),
            _ => c.escape_debug().to_string(),
        }));
        shown.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    shown
}

impl Display for BadPattern {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(role) = self.role {
            write!(formatter, "{role}: ")?;
        }
        formatter.write_str(&self.cause)?;
        if let Some(number) = self.number {
            write!(formatter, " in pattern {number}")?;
        }
        let [before, after] = self.excerpt();
        write!(formatter, "\n  {before}{after}\n  ")?;
        before.chars().try_for_each(|_| formatter.write_char(' '))?;
        formatter.write_char('^')
    }
}
