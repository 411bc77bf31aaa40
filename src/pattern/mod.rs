//! GNU grep's patterns: what they mean, and how to match them in plain text.
//!
//! Every dialect is parsed to one tree. From it come a [`Filter`], the regular expression that the
//! engine runs on grammars, and a [`Matcher`], which has the last word on a line.

mod backtrack;
mod chars;
mod error;
mod filter;
mod matcher;
pub(crate) mod nfa;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;
mod words;

use std::borrow::Cow;
use std::sync::OnceLock;

use regex_syntax::hir::{Hir, Look};

use self::chars::{Encoding, ascii_look};
pub(crate) use self::error::PatternError;
pub(crate) use self::filter::Filter;
pub(crate) use self::matcher::Matcher;
use self::matcher::{Regex, Strings};
use self::syntax::ParsedList;
use self::words::WordRule;

/// A list of more plain strings than this is not treated as a regular expression.
const MAX_STRINGS_IN_REGEX: usize = 64;
/// Nor is one of more bytes than this, and it has no filter.
const MAX_STRING_BYTES_IN_FILTER: usize = 16 << 10;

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
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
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
    /// `-z`: NUL ends a line, and a newline in the text is an ordinary byte.
    pub(crate) null_data: bool,
    /// A CR at the end of a line is no part of it.
    pub(crate) crlf: bool,
}

impl PatternOptions {
    /// The byte that ends a line.
    pub(crate) fn terminator(&self) -> u8 {
        if self.null_data { 0 } else { b'\n' }
    }

    fn encoding(&self) -> Encoding {
        if self.utf8 { Encoding::Utf8 } else { Encoding::Bytes }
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
    filter: OnceLock<Option<Filter>>,
}

#[derive(Debug)]
enum Compiled {
    Regex(Box<Regex>),
    Strings(Box<Strings>),
}

impl Pattern {
    /// A line matches if any of the patterns does, so an empty list matches nothing.
    /// A newline inside an item separates two patterns.
    pub(crate) fn new(
        patterns: &[impl AsRef<[u8]>],
        options: &PatternOptions,
    ) -> Result<Self, PatternError> {
        let patterns: Vec<&[u8]> =
            patterns.iter().flat_map(|item| item.as_ref().split(|&byte| byte == b'\n')).collect();
        let strings = syntax::plain_strings(&patterns, options.syntax);
        let word_rule = WordRule::new(strings.as_deref(), options);
        let is_long = |strings: &[Cow<[u8]>]| {
            strings.len() > MAX_STRINGS_IN_REGEX
                || strings.iter().map(|string| string.len()).sum::<usize>()
                    > MAX_STRING_BYTES_IN_FILTER
        };
        let (compiled, warnings) = if let Some(strings) = strings.filter(|strings| is_long(strings))
        {
            syntax::check_strings(&patterns)?;
            (Compiled::Strings(Box::new(Strings::new(&strings, *options, word_rule))), Vec::new())
        } else {
            let ParsedList { tree, tree_for_spans, warnings } =
                syntax::parse_list(&patterns, options)?;
            (
                Compiled::Regex(Box::new(Regex::new(tree, tree_for_spans, *options, word_rule))),
                warnings,
            )
        };
        Ok(Self { options: *options, warnings, compiled, filter: OnceLock::new() })
    }

    pub(crate) fn options(&self) -> &PatternOptions {
        &self.options
    }

    /// What GNU grep would print after `grep: warning: `.
    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// `None` for a long list of strings, which only the matcher searches well.
    pub(crate) fn filter(&self) -> Option<&Filter> {
        let build = || match &self.compiled {
            Compiled::Regex(regex) => Some(regex.filter()),
            Compiled::Strings(strings) => strings.filter(),
        };
        self.filter.get_or_init(build).as_ref()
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
    Ok(filter::regular_hir(&syntax::parse_regular(ere, &options)?, &options))
}
