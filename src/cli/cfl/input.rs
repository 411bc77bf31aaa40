//! Opens the files that a question names, and words what is wrong with them.

use std::fmt::Display;
use std::path::Path;

use super::Failure;
use super::blocks::{LiftedAs, blocks};
use super::warnings::Warnings;
use crate::bom;
use crate::cfl::automaton::Description;
use crate::cfl::budget::Lease;
use crate::cfl::grammar::Alphabet;
use crate::cfl::syntax::{Parsed, SyntaxError, find_non_utf8};
use crate::cfl::text::TextError;
use crate::error::Result;
use crate::escape::Escaped;
use crate::format::{Format, Reader};
use crate::grammar::Block;
use crate::system::Locale;

/// About how many bytes of memory it takes to parse a byte of a file.
const PARSING_COST: usize = 12;

pub(super) struct File<'a> {
    path: &'a Path,
    reader: Box<Reader>,
}

/// Reads the files that people write for one question.
pub(super) struct Files<'a> {
    /// For what is made of them.
    pub(super) lease: Lease,
    pub(super) warnings: &'a Warnings,
}

impl<'a> File<'a> {
    /// `-` is standard input.
    pub(super) fn open(path: &'a Path, format: Option<Format>) -> Result<Self, Failure> {
        let reader = if path == "-" { Reader::stdin(format) } else { Reader::open(path, format) };
        Ok(Self { path, reader: reader.map_err(|error| fault(path, error))?.into() })
    }

    pub(super) fn is_plain(&self) -> bool {
        self.reader.format() == Format::Plain
    }

    /// Reads a file that a person wrote. What `parse` makes of it is charged to `lease`.
    pub(super) fn parse<T>(
        self,
        lease: &mut Lease,
        parse: impl FnOnce(&[u8]) -> Parsed<T>,
    ) -> Result<T, Failure> {
        let format = self.reader.format();
        if format != Format::Plain {
            let cause = format_args!(
                "this is compressed text ({format}), which only `within`, `intersect` and \
                 `balanced --pairs` take"
            );
            return Err(fault(self.path, cause));
        }
        let (mut source, mut scratch) = (Vec::new(), lease.budget().lease());
        for part in self.reader {
            let block = part.and_then(|part| part.decode());
            let appended = block.and_then(|block| {
                block.try_expand(|piece| {
                    source.extend_from_slice(piece);
                    Ok(())
                })
            });
            appended.map_err(|error| fault(self.path, error))?;
            scratch.grow_to(PARSING_COST * source.len())?;
        }
        let parsed = parse(&source);
        drop(scratch);
        lease.grow(PARSING_COST / 2 * source.len())?;
        parsed.map_err(|error| located(self.path, error))
    }

    /// Asks `question` of the blocks of a text.
    pub(super) fn ask<T>(
        self,
        lifted_as: LiftedAs,
        question: impl FnOnce(&mut dyn Iterator<Item = Result<Block>>) -> Result<T, TextError>,
    ) -> Result<T, Failure> {
        let answer = question(&mut blocks(*self.reader, lifted_as));
        answer.map_err(|error| match error {
            TextError::Stopped(stop) => stop.into(),
            TextError::Unreadable(error) => fault(self.path, error),
        })
    }
}

impl Files<'_> {
    /// Also gives where the file is not UTF-8, if it is not and the locale is.
    pub(super) fn parse_text<T>(
        &mut self,
        file: File<'_>,
        parse: impl FnOnce(&[u8]) -> Parsed<T>,
    ) -> Result<(T, Option<SyntaxError>), Failure> {
        file.parse(&mut self.lease, |source| {
            let non_utf8 = is_utf8_locale().then(|| find_non_utf8(&bom::decode(source)));
            Ok((parse(source)?, non_utf8.flatten()))
        })
    }

    /// Reads an automaton file of either kind.
    pub(super) fn statements<T>(
        &mut self,
        path: &Path,
        parse: impl FnOnce(&[u8]) -> Parsed<T>,
    ) -> Result<T, Failure> {
        let (parsed, non_utf8) = self.parse_text(File::open(path, None)?, parse)?;
        self.warn_of_encoding(path, non_utf8);
        Ok(parsed)
    }

    pub(super) fn automaton(
        &mut self,
        path: &Path,
        labels: &mut Alphabet,
    ) -> Result<Description, Failure> {
        let description = self.statements(path, |source| Description::parse(source, labels))?;
        if !description.has_traces(self.lease.budget())? {
            self.warnings.add(name(path), "no path leads from a start to a final state");
        }
        Ok(description)
    }

    pub(super) fn warn_of_encoding(&self, path: &Path, non_utf8: Option<SyntaxError>) {
        if let Some(fault) = non_utf8 {
            let text = format_args!("at {fault}, so its bytes are taken as they are");
            self.warnings.add(name(path), text);
        }
    }
}

pub(super) fn is_utf8_locale() -> bool {
    Locale::of_environment().is_utf8
}

pub(super) fn name(path: &Path) -> Escaped<'_> {
    if path == "-" { Escaped(b"(standard input)") } else { Escaped::name(path) }
}

pub(super) fn fault(path: &Path, cause: impl Display) -> Failure {
    Failure::Error(format!("{}: {cause}", name(path)))
}

/// `error` begins with a line and a column.
pub(super) fn located(path: &Path, error: impl Display) -> Failure {
    Failure::Error(format!("{}:{error}", name(path)))
}
