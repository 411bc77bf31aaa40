//! GNU grep's patterns: what they mean, and how to match them in plain text.
//!
//! Every dialect is parsed to one tree. From it come a [`Filter`], the regular expression that the
//! engine runs on grammars, and a [`Matcher`], which has the last word on a line.

mod chars;
mod error;
mod filter;
mod locale;
mod matcher;
pub(crate) mod nfa;
mod syntax;
mod tree;

use std::sync::OnceLock;

use regex_syntax::hir::{Hir, Look};

use self::chars::{Encoding, ascii_look};
pub(crate) use self::error::PatternError;
pub(crate) use self::filter::Filter;
pub(crate) use self::locale::locale_is_utf8;
pub(crate) use self::matcher::Matcher;
use self::tree::Node;

/// The dialect of a pattern.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Syntax {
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
    tree: Node,
    filter: OnceLock<Filter>,
    regex: OnceLock<Option<regex_automata::meta::Regex>>,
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
        let (mut tree, warnings) = syntax::parse_list(&patterns, options)?;
        if let Some([before, after]) = options.edges() {
            tree = Node::concat([Node::Look(before), tree, Node::Look(after)]);
        }
        Ok(Self {
            options: *options,
            warnings,
            tree,
            filter: OnceLock::new(),
            regex: OnceLock::new(),
        })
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
        Some(self.filter.get_or_init(|| Filter::new(&self.tree, &self.options)))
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
