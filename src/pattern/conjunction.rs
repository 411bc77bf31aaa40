//! A pattern with conditions: `--and` and `--not`.

use std::sync::OnceLock;

use super::{Compiled, Filter, Literal, Need, Pattern, PatternError, PatternOptions, Syntax};

/// A list of patterns that a line must also match, or must not.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    /// With newlines between them.
    pub(crate) patterns: Vec<u8>,
    pub(crate) is_wanted: bool,
}

/// One of the patterns of a conjunction.
#[derive(Debug)]
pub(crate) struct Term {
    pub(crate) pattern: Pattern,
    pub(crate) is_wanted: bool,
}

#[derive(Debug)]
pub(super) struct Conjunction {
    /// The usual patterns come first.
    pub(super) terms: Vec<Term>,
    /// The wanted terms as one list, if there are several and they can be one.
    union: Option<Pattern>,
}

impl Conjunction {
    fn wanted(&self) -> impl Iterator<Item = &Pattern> {
        self.terms.iter().filter(|term| term.is_wanted).map(|term| &term.pattern)
    }

    /// The patterns whose matches are shown.
    pub(super) fn shown(&self) -> Vec<&Pattern> {
        self.union.as_ref().map_or_else(|| self.wanted().collect(), |union| vec![union])
    }

    /// One regular expression cannot say "and", so this is only a wanted term's.
    pub(super) fn filter(&self) -> Option<Filter> {
        let filter = self.wanted().find_map(Pattern::filter)?;
        Some(Filter { hir: filter.hir.clone(), exact: false })
    }

    pub(super) fn need(&self) -> Need<Literal> {
        let need_of = |pattern: &Pattern| match pattern.needs_of_strings() {
            Some(needs) => Some(Need::Any(needs.collect())),
            None => pattern.need(),
        };
        Need::All(self.wanted().filter_map(need_of).collect())
    }
}

impl Pattern {
    /// Matches the lines that match one of `patterns`, and meet all the `conditions`.
    pub(crate) fn with_conditions(
        patterns: &[impl AsRef<[u8]>],
        conditions: &[Condition],
        options: &PatternOptions,
    ) -> Result<Self, PatternError> {
        let usual = Self::new(patterns, options)?;
        if conditions.is_empty() {
            return Ok(usual);
        }
        let mut terms = vec![Term { pattern: usual, is_wanted: true }];
        let mut shown = Vec::from_iter(patterns.iter().map(AsRef::as_ref));
        for &Condition { ref patterns, is_wanted } in conditions {
            let role = if is_wanted { "--and" } else { "--not" };
            let pattern = Self::new(&[patterns], options).map_err(|error| error.in_role(role))?;
            terms.push(Term { pattern, is_wanted });
            shown.extend(is_wanted.then_some(&patterns[..]));
        }
        let can_unite = shown.len() > patterns.len() && options.syntax != Syntax::Perl;
        let union = can_unite.then(|| Self::new(&shown, options).ok()).flatten();
        Ok(Self {
            options: *options,
            warnings: terms.iter().flat_map(|term| term.pattern.warnings.clone()).collect(),
            compiled: Compiled::Conjunction(Box::new(Conjunction { terms, union })),
            strings: None,
            filter: OnceLock::new(),
        })
    }

    /// The usual patterns and then the conditions, or nothing if there are no conditions.
    pub(crate) fn terms(&self) -> &[Term] {
        match &self.compiled {
            Compiled::Conjunction(conjunction) => &conjunction.terms,
            _ => &[],
        }
    }
}
