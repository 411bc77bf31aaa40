//! The dialects, each read into a [`Node`].

mod bracket;
mod cursor;
mod limits;
mod perl;
mod posix;
mod prefixes;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::cursor::Cursor;
use self::limits::Budget;
pub(crate) use self::limits::MAX_STRING_BYTES;
pub(super) use self::perl::Perl;
use super::chars::Set;
use super::error::{BadPattern, Fault, Parsed, PatternError};
use super::list::StringList;
use super::tree::Node;
use super::{PatternOptions, Syntax};

/// What the patterns of one list have in common while they are read.
#[derive(Default)]
struct Shared {
    budget: Budget,
    /// Groups are numbered through the whole list.
    groups: usize,
    /// The sets read so far, by their spelling.
    sets: FxHashMap<Box<[u8]>, Arc<Set>>,
    warnings: Vec<String>,
    refuse_back_references: bool,
    /// GNU grep has two parsers. Its own selects lines, and glibc's finds what `-o` prints.
    read_as_glibc: bool,
    /// Something was met that the two read differently.
    disputed: bool,
    /// Something was met that only glibc's can match.
    is_left_to_glibc: bool,
}

pub(super) struct ParsedList {
    /// Matches where any of the patterns does.
    pub(super) tree: Node,
    /// glibc's reading, if it may differ.
    pub(super) tree_for_spans: Option<Node>,
    pub(super) perl: Option<Perl>,
    pub(super) is_left_to_glibc: bool,
    pub(super) warnings: Vec<String>,
}

pub(super) fn parse_list<'a>(
    patterns: impl Iterator<Item = &'a [u8]> + Clone,
    options: &PatternOptions,
) -> Result<ParsedList, PatternError> {
    if options.syntax == Syntax::Perl
        && let Some(first) = patterns.clone().next()
    {
        if let Some((index, other)) = patterns.enumerate().find(|&(_, other)| other != first) {
            let cause = "the -P option only supports a single pattern".into();
            return Err(BadPattern::new(Fault { at: 0, cause }, other, Some(index + 1)).into());
        }
        let (tree, perl) =
            perl::parse(first, options).map_err(|fault| BadPattern::new(fault, first, None))?;
        return Ok(ParsedList {
            tree,
            tree_for_spans: None,
            perl: Some(perl),
            is_left_to_glibc: false,
            warnings: Vec::new(),
        });
    }
    let mut shared = Shared::default();
    let tree = any_of(patterns.clone(), options, &mut shared)?;
    let mut glibc = Shared { read_as_glibc: true, ..Shared::default() };
    let tree_for_spans =
        shared.disputed.then(|| any_of(patterns, options, &mut glibc)).transpose()?;
    Ok(ParsedList {
        tree,
        tree_for_spans,
        perl: None,
        is_left_to_glibc: shared.is_left_to_glibc,
        warnings: shared.warnings,
    })
}

fn any_of<'a>(
    patterns: impl Iterator<Item = &'a [u8]> + Clone,
    options: &PatternOptions,
    shared: &mut Shared,
) -> Result<Node, PatternError> {
    let is_several = patterns.clone().nth(1).is_some();
    let (mut branches, mut faults) = (Vec::new(), Vec::new());
    for (number, pattern) in (1..).zip(patterns) {
        let parsed = match options.syntax {
            Syntax::Fixed => parse_fixed(pattern, options, &mut shared.budget),
            _ => posix::parse(pattern, options, shared),
        };
        match parsed {
            Ok(branch) => branches.push(branch),
            Err(fault) => {
                faults.push(BadPattern::new(fault, pattern, is_several.then_some(number)))
            }
        }
        if shared.budget.is_spent() {
            break;
        }
    }
    if !faults.is_empty() {
        return Err(PatternError(faults));
    }
    Ok(prefixes::alternation(branches))
}

/// The strings that the patterns stand for, if none of them uses an operator.
pub(super) fn plain_strings<'a>(
    patterns: impl Iterator<Item = &'a [u8]>,
    syntax: Syntax,
) -> Result<Option<StringList>, PatternError> {
    let (operators, escaped_operators): (&[u8], &[u8]) = match syntax {
        Syntax::Fixed => (b"", b""),
        Syntax::Basic => (b"\\$*.[^", b"<>`'(){+?|"),
        Syntax::Extended => (b"\\$*.[^({+?|", b"<>`'"),
        Syntax::Perl => return Ok(None),
    };
    let mut is_operator = [false; 256];
    operators.iter().for_each(|&byte| is_operator[usize::from(byte)] = true);
    let (mut list, mut room) = (StringList::default(), MAX_STRING_BYTES);
    for pattern in patterns {
        list.count += 1;
        room = room.checked_sub(pattern.len() + 1).ok_or_else(|| {
            let cause = "Pattern list too big: over 1 GiB of strings".into();
            BadPattern::new(Fault { at: room, cause }, pattern, Some(list.count))
        })?;
        let mut rest = pattern;
        while syntax != Syntax::Fixed
            && let Some(at) = rest.iter().position(|&byte| is_operator[usize::from(byte)])
        {
            let [b'\\', escaped, after @ ..] = &rest[at..] else { return Ok(None) };
            if escaped_operators.contains(escaped) || b"123456789bBsSwW".contains(escaped) {
                return Ok(None);
            }
            list.text.extend(rest[..at].iter().chain([escaped]));
            rest = after;
        }
        list.text.extend_from_slice(rest);
        list.text.push(b'\n');
    }
    Ok(Some(list))
}

/// One extended pattern without back-references.
pub(super) fn parse_regular(
    pattern: &[u8],
    options: &PatternOptions,
) -> Result<Node, PatternError> {
    let mut shared = Shared { refuse_back_references: true, ..Shared::default() };
    let parsed = posix::parse(pattern, options, &mut shared).and_then(limits::fit_for_hir);
    parsed.map_err(|fault| BadPattern::new(fault, pattern, None).into())
}

fn parse_fixed(pattern: &[u8], options: &PatternOptions, budget: &mut Budget) -> Parsed<Node> {
    let mut cursor = Cursor::new(pattern, options.encoding());
    let mut items = Vec::new();
    while let Some(next) = cursor.next() {
        let item = literal(next, options);
        budget.spend(&item, cursor.at)?;
        item.append_to(&mut items);
    }
    Ok(Node::concat(items))
}

/// A character of the pattern as itself. A byte that is not part of a character matches that byte.
fn literal(next: Result<char, u8>, options: &PatternOptions) -> Node {
    match next {
        Ok(c) => Node::character(c, options.encoding(), options.case()),
        Err(byte) => Node::Literal(vec![byte]),
    }
}
