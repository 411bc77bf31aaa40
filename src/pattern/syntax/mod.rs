//! The dialects, each read into a [`Node`].

mod bracket;
mod cursor;
mod limits;
mod perl;
mod posix;
mod prefixes;

use std::borrow::Cow;

use self::cursor::Cursor;
use self::limits::{Budget, MAX_STRING_BYTES};
use super::chars::Encoding;
use super::error::{Parsed, PatternError, fault};
use super::tree::Node;
use super::{PatternOptions, Syntax};

/// From this many patterns on, their common beginnings are shared.
const LONG_LIST: usize = 8;

/// What the patterns of one list have in common while they are read.
#[derive(Default)]
struct Shared {
    budget: Budget,
    /// Groups are numbered through the whole list.
    groups: usize,
    warnings: Vec<String>,
    refuse_back_references: bool,
    /// GNU grep has two parsers. Its own selects lines, and glibc's finds what `-o` prints.
    read_as_glibc: bool,
    /// Something was met that the two read differently.
    disputed: bool,
}

pub(super) struct ParsedList {
    /// Matches where any of the patterns does.
    pub(super) tree: Node,
    /// glibc's reading, if it may differ.
    pub(super) tree_for_spans: Option<Node>,
    pub(super) warnings: Vec<String>,
}

pub(super) fn parse_list(
    patterns: &[&[u8]],
    options: &PatternOptions,
) -> Result<ParsedList, PatternError> {
    let mut shared = Shared::default();
    let tree = any_of(patterns, options, &mut shared)?;
    let mut glibc = Shared { read_as_glibc: true, ..Shared::default() };
    let tree_for_spans =
        shared.disputed.then(|| any_of(patterns, options, &mut glibc)).transpose()?;
    Ok(ParsedList { tree, tree_for_spans, warnings: shared.warnings })
}

fn any_of(
    patterns: &[&[u8]],
    options: &PatternOptions,
    shared: &mut Shared,
) -> Result<Node, PatternError> {
    let mut branches = Vec::with_capacity(patterns.len());
    for (index, &pattern) in patterns.iter().enumerate() {
        let parsed = match options.syntax {
            Syntax::Fixed => parse_fixed(pattern, options, &mut shared.budget),
            Syntax::Perl if pattern != patterns[0] => {
                fault(0, "the -P option only supports a single pattern")
            }
            Syntax::Perl if index > 0 => continue,
            Syntax::Perl => perl::parse(pattern, options),
            _ => posix::parse(pattern, options, shared),
        };
        let number = (patterns.len() > 1).then_some(index + 1);
        branches.push(parsed.map_err(|fault| PatternError::new(fault, pattern, number))?);
    }
    let is_long = branches.len() >= LONG_LIST;
    Ok(if is_long { prefixes::shared(branches) } else { Node::alternation(branches) })
}

/// The strings that the patterns stand for, if none of them uses an operator.
pub(super) fn plain_strings<'a>(
    patterns: &[&'a [u8]],
    syntax: Syntax,
) -> Option<Vec<Cow<'a, [u8]>>> {
    let (operators, escaped_operators): (&[u8], &[u8]) = match syntax {
        Syntax::Fixed => (b"", b""),
        Syntax::Basic => (b"\\$*.[^", b"<>`'(){+?|"),
        Syntax::Extended => (b"\\$*.[^({+?|", b"<>`'"),
        Syntax::Perl => return None,
    };
    let plain = |pattern: &'a [u8]| {
        if !pattern.iter().any(|byte| operators.contains(byte)) {
            return Some(Cow::Borrowed(pattern));
        }
        let mut bytes = pattern.iter();
        let unescaped = std::iter::from_fn(|| {
            Some(match bytes.next()? {
                b'\\' => bytes
                    .next()
                    .filter(|b| !escaped_operators.contains(b) && !b"123456789bBsSwW".contains(b)),
                byte => Some(byte).filter(|byte| !operators.contains(byte)),
            })
        });
        unescaped.map(Option::<&u8>::copied).collect::<Option<Vec<u8>>>().map(Cow::Owned)
    };
    patterns.iter().copied().map(plain).collect()
}

/// Refuses a list of plain strings that is past the limit.
pub(super) fn check_strings(patterns: &[&[u8]]) -> Result<(), PatternError> {
    let mut room = MAX_STRING_BYTES;
    for (index, &pattern) in patterns.iter().enumerate() {
        let left = room.checked_sub(pattern.len() + 1);
        let left = left.map_or(fault(room, "Pattern list too big: over 32 MiB of strings"), Ok);
        room = left.map_err(|fault| PatternError::new(fault, pattern, Some(index + 1)))?;
    }
    Ok(())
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
        item.append_to(&mut items);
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
