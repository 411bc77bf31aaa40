//! Opens the files that a question names, and words what is wrong with them.

use std::fmt::Display;
use std::path::Path;

use super::Failure;
use super::args::{Source, Words};
use super::blocks::{LiftedAs, blocks};
use crate::cfl::budget::Lease;
use crate::cfl::grammar::{Grammar, parse_all};
use crate::cfl::syntax::Parsed;
use crate::cfl::text::TextError;
use crate::error::Result;
use crate::escape::Escaped;
use crate::format::{Format, Reader};
use crate::grammar::Block;

/// About how many bytes of memory it takes to parse a byte of a file.
const PARSING_COST: usize = 12;

pub(super) struct File<'a> {
    path: &'a Path,
    reader: Box<Reader>,
}

/// What a question about words is asked of.
pub(super) enum Language<'a> {
    Grammar(Grammar),
    Text(File<'a>),
}

impl<'a> File<'a> {
    /// `-` is standard input.
    pub(super) fn open(path: &'a Path, format: Option<Format>) -> Result<Self, Failure> {
        let reader = if path == "-" { Reader::stdin(format) } else { Reader::open(path, format) };
        Ok(Self { path, reader: reader.map_err(|error| fault(path, error))?.into() })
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
        parsed.map_err(|error| Failure::Error(format!("{}:{error}", name(self.path))))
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

impl Source {
    pub(super) fn read(&self, lease: &mut Lease) -> Result<Grammar, Failure> {
        self.choose(File::open(&self.file, None)?.parse(lease, parse_all)?)
    }

    fn choose(&self, mut grammars: Vec<Grammar>) -> Result<Grammar, Failure> {
        let count = grammars.len();
        let cause = match self.grammar.map(usize::from) {
            None if count == 1 => return Ok(grammars.swap_remove(0)),
            Some(number) if number <= count => return Ok(grammars.swap_remove(number - 1)),
            None => format!("it has {count} grammars; choose one with --grammar N"),
            Some(number) => format!("it has no grammar {number}; the last is {count}"),
        };
        Err(fault(&self.file, cause))
    }
}

impl Words {
    pub(super) fn read(&self, lease: &mut Lease) -> Result<Language<'_>, Failure> {
        let file = File::open(&self.source.file, self.format)?;
        if self.format.is_some() || file.reader.format() != Format::Plain {
            return Ok(Language::Text(file));
        }
        self.source.choose(file.parse(lease, parse_all)?).map(Language::Grammar)
    }
}

pub(super) fn name(path: &Path) -> Escaped<'_> {
    if path == "-" { Escaped(b"(standard input)") } else { Escaped::name(path) }
}

pub(super) fn fault(path: &Path, cause: impl Display) -> Failure {
    Failure::Error(format!("{}: {cause}", name(path)))
}
