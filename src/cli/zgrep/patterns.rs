//! The patterns of a run, gathered from arguments and files.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;

use crate::bom;
use crate::escape::Escaped;
use crate::pattern::{
    Condition, MAX_STRING_BYTES, Pattern, PatternError, PatternOptions, Syntax, split_lines,
};

#[derive(Debug, Default)]
pub(super) struct PatternList {
    /// Each pattern, and a newline after it.
    text: Vec<u8>,
    count: usize,
    conditions: Vec<Condition>,
    /// Each file's name, and the numbers that its patterns have in the list, from 1.
    files: Vec<(OsString, Range<usize>)>,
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
        self.count += split_lines(patterns).count();
    }

    /// Adds one pattern for each line of a file. An empty file has none.
    pub(super) fn add_file(&mut self, name: &OsStr, mut text: Vec<u8>) {
        if text.is_empty() {
            return;
        }
        text.extend((!text.ends_with(b"\n")).then_some(b'\n'));
        let first_number = self.count + 1;
        for (number, line) in (1..).zip(split_lines(&text[..text.len() - 1])) {
            self.count += 1;
            let first = match line {
                [] => &mut self.blank_lines[0],
                [b'\r'] => &mut self.blank_lines[1],
                [.., b'\r'] => &mut self.line_with_cr,
                _ => continue,
            };
            first.get_or_insert_with(|| (name.to_owned(), number));
        }
        self.files.push((name.to_owned(), first_number..self.count + 1));
        // A list may be a gigabyte, which is not to be copied.
        if self.text.is_empty() { self.text = text } else { self.text.append(&mut text) }
    }

    /// Adds the value of an `--and`, or of a `--not`.
    pub(super) fn add_condition(&mut self, patterns: &[u8], is_wanted: bool) {
        self.conditions.push(Condition { patterns: patterns.into(), is_wanted });
    }

    /// In bytes.
    pub(super) fn len(&self) -> usize {
        self.text.len()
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
        split_lines(&self.text).take(self.count)
    }

    pub(super) fn compile(&self, options: &PatternOptions) -> Result<Pattern, PatternError> {
        let without_cr = |pattern| <[u8]>::strip_suffix(pattern, b"\r").unwrap_or(pattern);
        if !options.crlf {
            let patterns = self.text.strip_suffix(b"\n");
            return Pattern::with_conditions(patterns.as_slice(), &self.conditions, options);
        }
        let conditions = self.conditions.iter().map(|condition| {
            let patterns =
                Vec::from_iter(split_lines(&condition.patterns).map(without_cr)).join(&b'\n');
            Condition { patterns, ..*condition }
        });
        let patterns = Vec::from_iter(self.patterns().map(without_cr));
        Pattern::with_conditions(&patterns, &Vec::from_iter(conditions), options)
    }

    /// A message for each bad pattern. One that came from a file is named by its line.
    pub(super) fn messages(&self, error: &PatternError) -> impl Iterator<Item = String> {
        error.faults().iter().cloned().map(|mut bad| {
            let number = bad.number.unwrap_or(1);
            match self
                .files
                .iter()
                .find(|(_, numbers)| bad.role.is_none() && numbers.contains(&number))
            {
                Some((name, numbers)) => {
                    bad.number = None;
                    format!("{}:{}: {bad}", Escaped::name(name), number - numbers.start + 1)
                }
                None => bad.to_string(),
            }
        })
    }

    /// The cases in which grep sees that no line can be selected, and reads no input.
    pub(super) fn selects_nothing(&self, options: &PatternOptions, invert: bool) -> bool {
        if self.text.is_empty() {
            return !invert;
        }
        invert
            && self.conditions.is_empty()
            && !options.whole_line
            && !options.whole_word
            && self.patterns().all(<[u8]>::is_empty)
    }

    pub(super) fn has_crlf(&self) -> bool {
        self.patterns().any(|pattern| pattern.ends_with(b"\r"))
    }

    /// Whether a match may have to end where its line does. It errs towards yes.
    pub(super) fn looks_at_line_end(&self, options: &PatternOptions) -> bool {
        let wanted = self.conditions.iter().filter(|condition| condition.is_wanted);
        let mut bytes = self.text.iter().chain(wanted.flat_map(|condition| &condition.patterns));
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
    // UTF-16 may take twice the room. Reading stops there, so that an endless file is refused.
    let (most, mut bytes) = (2 * MAX_STRING_BYTES as u64 + 2, Vec::new());
    if name == "-" {
        io::stdin().take(most + 1).read_to_end(&mut bytes)?;
    } else {
        let file = File::open(name)?;
        bytes.try_reserve_exact(file.metadata()?.len().min(most) as usize + 1)?;
        file.take(most + 1).read_to_end(&mut bytes)?;
    }
    if bytes.len() as u64 > most {
        return Err(io::Error::other("the list is too big: over 1 GiB of strings"));
    }
    Ok(match honour_bom.then(|| bom::decode(&bytes)) {
        Some(decoded) if matches!(decoded, Cow::Owned(_)) || decoded.len() < bytes.len() => {
            decoded.into_owned()
        }
        _ => bytes,
    })
}
