//! The patterns of a run, gathered from arguments and files.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{self, Read};

use crate::bom;
use crate::pattern::{Pattern, PatternError, PatternOptions, Syntax};

#[derive(Debug, Default)]
pub(super) struct PatternList {
    /// Each pattern, and a newline after it.
    text: Vec<u8>,
    /// The first line of a file that has a CR after other text.
    line_with_cr: Option<FileLine>,
    /// The first line of a file that is empty, and the first that is so but for a CR.
    blank_lines: [Option<FileLine>; 2],
}

/// A pattern file's name, and the number of one of its lines.
pub(super) type FileLine = (OsString, usize);

impl PatternList {
    /// Adds one pattern for each line of an argument.
    pub(super) fn add(&mut self, patterns: &[u8]) {
        self.text.extend_from_slice(patterns);
        self.text.push(b'\n');
    }

    /// Adds one pattern for each line of a file. An empty file has none.
    pub(super) fn add_file(&mut self, name: &OsStr, text: &[u8]) {
        if text.is_empty() {
            return;
        }
        let lines = text.strip_suffix(b"\n").unwrap_or(text);
        self.add(lines);
        for (number, line) in (1..).zip(lines.split(|&byte| byte == b'\n')) {
            let first = match line {
                [] => &mut self.blank_lines[0],
                [b'\r'] => &mut self.blank_lines[1],
                [.., b'\r'] => &mut self.line_with_cr,
                _ => continue,
            };
            first.get_or_insert_with(|| (name.to_owned(), number));
        }
    }

    pub(super) fn line_with_cr(&self) -> Option<&FileLine> {
        self.line_with_cr.as_ref()
    }

    /// A line of a file that matches every line, and so makes the other patterns pointless.
    pub(super) fn stray_blank_line(&self, options: &PatternOptions) -> Option<&FileLine> {
        let [empty, only_cr] = &self.blank_lines;
        let blank = empty.as_ref().or(only_cr.as_ref().filter(|_| options.crlf));
        let has_others = || self.patterns().any(|pattern| !matches!(pattern, [] | [b'\r']));
        blank.filter(|_| !options.whole_line && !options.whole_word && has_others())
    }

    fn patterns(&self) -> impl Iterator<Item = &[u8]> {
        self.text.split_inclusive(|&byte| byte == b'\n').map(|line| &line[..line.len() - 1])
    }

    pub(super) fn compile(&self, options: &PatternOptions) -> Result<Pattern, PatternError> {
        let patterns = self.patterns().map(|pattern| match pattern {
            [rest @ .., b'\r'] if options.crlf => rest,
            _ => pattern,
        });
        Pattern::new(&patterns.collect::<Vec<_>>(), options)
    }

    /// The cases in which grep sees that no line can be selected, and reads no input.
    pub(super) fn selects_nothing(&self, options: &PatternOptions, invert: bool) -> bool {
        if self.text.is_empty() {
            return !invert;
        }
        invert
            && !options.whole_line
            && !options.whole_word
            && self.patterns().all(<[u8]>::is_empty)
    }

    pub(super) fn has_crlf(&self) -> bool {
        self.patterns().any(|pattern| pattern.ends_with(b"\r"))
    }

    /// Whether a match may have to end where its line does. It errs towards yes.
    pub(super) fn looks_at_line_end(&self, options: &PatternOptions) -> bool {
        let mut bytes = self.text.iter();
        let mut anchors = std::iter::from_fn(|| match bytes.next()? {
            b'\\' => Some(matches!(bytes.next()?, b'\'' | b'z' | b'Z')),
            &byte => Some(byte == b'$'),
        });
        options.whole_line || (options.syntax != Syntax::Fixed && anchors.any(|anchor| anchor))
    }
}

/// Reads a file of patterns or wildcards; `-` is standard input.
///
/// With `honour_bom`, a byte-order mark is dropped, and UTF-16 becomes UTF-8.
pub(super) fn read_list(name: &OsStr, honour_bom: bool) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if name == "-" {
        io::stdin().read_to_end(&mut bytes)?;
    } else {
        bytes = fs::read(name)?;
    }
    Ok(if honour_bom { bom::decode(&bytes).into_owned() } else { bytes })
}
