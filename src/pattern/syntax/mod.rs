//! The dialects, each read into a [`Node`].

mod bracket;
mod cursor;
mod limits;
mod posix;

use self::cursor::Cursor;
use self::limits::Budget;
use super::chars::Encoding;
use super::error::{Parsed, PatternError};
use super::tree::Node;
use super::{PatternOptions, Syntax};

/// What the patterns of one list have in common while they are read.
#[derive(Default)]
struct Shared {
    budget: Budget,
    /// Groups are numbered through the whole list.
    groups: usize,
    warnings: Vec<String>,
    refuse_back_references: bool,
}

/// The tree that matches where any of the patterns does, and GNU's warnings about them.
pub(super) fn parse_list(
    patterns: &[&[u8]],
    options: &PatternOptions,
) -> Result<(Node, Vec<String>), PatternError> {
    let mut shared = Shared::default();
    let mut branches = Vec::with_capacity(patterns.len());
    for (index, &pattern) in patterns.iter().enumerate() {
        let parsed = match options.syntax {
            Syntax::Fixed => parse_fixed(pattern, options, &mut shared.budget),
            Syntax::Perl => super::error::fault(0, "Perl syntax is not supported yet"),
            _ => posix::parse(pattern, options, &mut shared),
        };
        let number = (patterns.len() > 1).then_some(index + 1);
        branches.push(parsed.map_err(|fault| PatternError::new(fault, pattern, number))?);
    }
    Ok((Node::alternation(branches), shared.warnings))
}

/// One extended pattern without back-references.
pub(super) fn parse_regular(
    pattern: &[u8],
    options: &PatternOptions,
) -> Result<Node, PatternError> {
    let mut shared = Shared { refuse_back_references: true, ..Shared::default() };
    posix::parse(pattern, options, &mut shared)
        .map_err(|fault| PatternError::new(fault, pattern, None))
}

fn parse_fixed(pattern: &[u8], options: &PatternOptions, budget: &mut Budget) -> Parsed<Node> {
    let mut cursor = Cursor::new(pattern, options.encoding());
    let mut items = Vec::new();
    while let Some(next) = cursor.next() {
        let item = literal(next, cursor.encoding, options.ignore_case);
        budget.spend(&item, cursor.at)?;
        items.push(item);
    }
    Ok(Node::concat(items))
}

/// A character of the pattern as itself. A byte that is not part of a character matches that byte.
fn literal(next: Result<char, u8>, encoding: Encoding, ignore_case: bool) -> Node {
    match next {
        Ok(c) => Node::character(c, encoding, ignore_case),
        Err(byte) => Node::Literal(vec![byte]),
    }
}
