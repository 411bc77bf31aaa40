//! GNU grep's patterns: what they mean, and how to match them in plain text.
//!
//! Every dialect is parsed to one tree. From it come a [`Filter`], the regular expression that the
//! engine runs on grammars, and a [`Matcher`], which has the last word on a line. For a Perl
//! pattern that is not regular, it asks PCRE2.

mod backtrack;
mod case;
mod chars;
mod conjunction;
mod error;
mod filter;
mod list;
mod literals;
mod matcher;
pub(crate) mod nfa;
mod pcre2;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;
mod words;

use std::sync::OnceLock;

use regex_syntax::hir::{Hir, Look};

use self::case::Case;
use self::chars::{Encoding, ascii_look};
use self::conjunction::Conjunction;
pub(crate) use self::conjunction::{Condition, Term};
pub(crate) use self::error::PatternError;
pub(crate) use self::filter::Filter;
use self::list::StringList;
pub(crate) use self::list::split_lines;
pub(crate) use self::literals::{Literal, Need};
pub(crate) use self::matcher::{Failure, Matcher};
use self::matcher::{Regex, Strings};
use self::nfa::Sieve;
pub(crate) use self::syntax::MAX_STRING_BYTES;
use self::words::WordRule;
use crate::system::{Collation, Locale};

/// A list of more plain strings than this is not treated as a regular expression.
const MAX_STRINGS_IN_REGEX: usize = 64;
/// Nor is one of more bytes than this, and it has no filter.
const MAX_STRING_BYTES_IN_FILTER: usize = 16 << 10;

/// To look up more bytes of strings in an index would take longer than to search the block.
const MAX_STRING_BYTES_IN_NEEDS: usize = 256 << 10;

/// The dialect of a pattern.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// POSIX basic regular expressions (`-G`).
    #[default]
    Basic,
    /// POSIX extended regular expressions (`-E`).
    Extended,
    /// Plain strings (`-F`).
    Fixed,
    /// Perl-compatible regular expressions (`-P`).
    Perl,
}

/// How patterns are read and matched. The default is grep's in the C locale.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct PatternOptions {
    pub(crate) syntax: Syntax,
    /// `-i`
    pub(crate) ignore_case: bool,
    /// `-w`
    pub(crate) whole_word: bool,
    /// `-x`, which overrides `-w`.
    pub(crate) whole_line: bool,
    /// Pattern and text are UTF-8, not bytes.
    pub(crate) utf8: bool,
    /// In UTF-8, the upper case of `i` is `İ`.
    pub(crate) turkish_case: bool,
    /// The order of characters in ranges, if it may not be that of their code points.
    pub(crate) collation: Option<&'static Collation>,
    /// `-z`: NUL ends a line, and a newline in the text is an ordinary byte.
    pub(crate) null_data: bool,
    /// A CR at the end of a line is no part of it.
    pub(crate) crlf: bool,
}

impl PatternOptions {
    pub(crate) fn in_locale(locale: Locale) -> Self {
        let Locale { is_utf8, has_turkish_case, collation } = locale;
        Self { utf8: is_utf8, turkish_case: has_turkish_case, collation, ..Self::default() }
    }

    /// The byte that ends a line.
    pub(crate) fn terminator(&self) -> u8 {
        if self.null_data { 0 } else { b'\n' }
    }

    fn encoding(&self) -> Encoding {
        if self.utf8 { Encoding::Utf8 } else { Encoding::Bytes }
    }

    /// `None` unless case is ignored.
    fn case(&self) -> Option<Case> {
        self.ignore_case.then_some(match (self.utf8, self.turkish_case) {
            (false, _) => Case::Ascii,
            (true, false) => Case::Unicode,
            (true, true) => Case::Turkish,
        })
    }

    /// What `-x` or `-w` demands before and after a match.
    fn edges(&self) -> Option<[Look; 2]> {
        let word = [Look::WordStartHalfUnicode, Look::WordEndHalfUnicode];
        if self.whole_line {
            Some([Look::Start, Look::End])
        } else if self.utf8 && self.syntax != Syntax::Perl {
            self.whole_word.then_some(word)
        } else {
            self.whole_word.then_some(word.map(ascii_look))
        }
    }
}

/// A list of patterns, checked and ready to share between threads.
#[derive(Debug)]
pub(crate) struct Pattern {
    options: PatternOptions,
    warnings: Vec<String>,
    compiled: Compiled,
    /// The strings as they were given, if the patterns are plain and not too many.
    strings: Option<StringList>,
    filter: OnceLock<Option<Filter>>,
}

#[derive(Debug)]
enum Compiled {
    Regex(Box<Regex>),
    Strings(Box<Strings>),
    Conjunction(Box<Conjunction>),
}

impl Pattern {
    /// A line matches if any of the patterns does, so an empty list matches nothing.
    /// A newline inside an item separates two patterns.
    pub(crate) fn new(
        patterns: &[impl AsRef<[u8]>],
        options: &PatternOptions,
    ) -> Result<Self, PatternError> {
        let patterns = patterns.iter().flat_map(|item| split_lines(item.as_ref()));
        let strings = syntax::plain_strings(patterns.clone(), options.syntax)?;
        let word_rule = WordRule::new(strings.as_ref(), options);
        let kept =
            strings.as_ref().filter(|list| list.text.len() <= MAX_STRING_BYTES_IN_NEEDS).cloned();
        let long_list = strings.filter(|list| {
            list.count > MAX_STRINGS_IN_REGEX || list.text.len() > MAX_STRING_BYTES_IN_FILTER
        });
        let (compiled, warnings) = if let Some(list) = long_list {
            (Compiled::Strings(Box::new(Strings::new(list, *options, word_rule))), Vec::new())
        } else {
            let mut parsed = syntax::parse_list(patterns, options)?;
            let warnings = std::mem::take(&mut parsed.warnings);
            (Compiled::Regex(Box::new(Regex::new(parsed, *options, word_rule))), warnings)
        };
        Ok(Self { options: *options, warnings, compiled, strings: kept, filter: OnceLock::new() })
    }

    pub(crate) fn options(&self) -> &PatternOptions {
        &self.options
    }

    /// What GNU grep would print after `grep: warning: `.
    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// `None` if only the matcher searches well: for a huge pattern, a long list of strings, or a
    /// pattern whose filter would let every line through.
    pub(crate) fn filter(&self) -> Option<&Filter> {
        let build = || match &self.compiled {
            Compiled::Regex(regex) => regex.filter(),
            Compiled::Strings(strings) => strings.filter(),
            Compiled::Conjunction(conjunction) => conjunction.filter(),
        };
        self.filter.get_or_init(build).as_ref()
    }

    /// What a matching line must hold, unless the pattern is huge or a long list of strings.
    pub(crate) fn need(&self) -> Option<Need<Literal>> {
        match &self.compiled {
            Compiled::Regex(regex) => regex.need(),
            Compiled::Strings(_) => None,
            Compiled::Conjunction(conjunction) => Some(conjunction.need()),
        }
    }

    /// The same for each string, if the patterns are plain and not too many.
    pub(crate) fn needs_of_strings(&self) -> Option<impl Iterator<Item = Need<Literal>>> {
        let strings = self.strings.as_ref()?.iter();
        Some(strings.map(|string| literals::of_string(string, self.options.ignore_case)))
    }

    /// A pattern of only the strings at these `places` of that list.
    pub(crate) fn narrowed(&self, places: &[usize]) -> Option<Self> {
        let strings = self.strings.as_ref()?.iter().enumerate();
        let chosen = strings.filter(|(place, _)| places.contains(place)).map(|(_, string)| string);
        Self::new(
            &Vec::from_iter(chosen),
            &PatternOptions { syntax: Syntax::Fixed, ..self.options },
        )
        .ok()
    }

    /// Finds the parts of a line in which [`Matcher::spans`] may find something. `None` if what it
    /// finds can depend on text far away.
    pub(crate) fn sieve(&self) -> Option<Sieve> {
        match &self.compiled {
            Compiled::Regex(regex) => regex.sieve(),
            Compiled::Strings(_) => None,
            Compiled::Conjunction(conjunction) => match conjunction.shown()[..] {
                [only] => only.sieve(),
                _ => None,
            },
        }
    }

    /// A matcher for one thread. What it needs is compiled on first use, once for all threads.
    pub(crate) fn matcher(&self) -> Matcher<'_> {
        Matcher::new(self)
    }
}

/// The language of an extended pattern, to be matched against a whole word: the HIR has no anchors
/// but the pattern's own. A newline is an ordinary byte, and back-references are refused.
pub(crate) fn whole_word_hir(ere: &[u8], utf8: bool) -> Result<Hir, PatternError> {
    let options = PatternOptions { syntax: Syntax::Extended, utf8, ..PatternOptions::default() };
    Ok(filter::matches_of(&syntax::parse_regular(ere, &options)?, &options))
}
