//! POSIX bracket expressions.

use super::Shared;
use super::cursor::Cursor;
use crate::pattern::chars::{Encoding, Set, set_of};
use crate::pattern::error::{Parsed, fault};

const UNMATCHED: &str = "Unmatched [, [^, [:, [., or [=";
const BAD_RANGE: &str = "Invalid range end";

enum Element<'a> {
    /// A character, bare or as `[.c.]`: it may be an end of a range.
    Character(char),
    /// `[=c=]`
    Equivalent(char),
    /// `[:name:]`
    Class(&'a [u8]),
    /// An encoding error, which matches nothing here.
    Stray,
}

/// Reads a bracket expression whose `[` has been passed.
pub(super) fn parse(cursor: &mut Cursor, ignore_case: bool, shared: &mut Shared) -> Parsed<Set> {
    let (open, encoding) = (cursor.at - 1, cursor.encoding);
    let negated = cursor.eat("^");
    if cursor.peek().is_none() {
        return fault(open, "Invalid regular expression: unmatched [");
    }
    let first = cursor.at;
    let (mut ranges, mut classes) = (Vec::new(), Vec::new());
    let mut only_characters = true;
    while cursor.at == first || !cursor.sees("]") {
        let at = cursor.at;
        let start = element(cursor, open)?;
        if at != first && cursor.since(at) == b"-" && !cursor.sees("]") {
            return fault(at, BAD_RANGE);
        }
        only_characters &= !matches!(cursor.since(at), [b'[', _, ..]);
        if !cursor.sees("-]") && cursor.eat("-") {
            only_characters = false;
            match (start, element(cursor, open)?) {
                (Element::Character(start), Element::Character(end)) => {
                    ranges.extend(range(start, end, encoding, ignore_case, shared, at)?);
                }
                (Element::Character(_) | Element::Stray, Element::Stray) => {}
                _ => return fault(at, BAD_RANGE),
            }
            continue;
        }
        match start {
            Element::Character(c) | Element::Equivalent(c) => ranges.push((c, c)),
            Element::Class(name) if classes.iter().any(|&(seen, _)| seen == name) => {}
            Element::Class(name) => classes.push((name, class(name, encoding, ignore_case, at)?)),
            Element::Stray => {}
        }
    }
    if let [b':', inside @ .., b':'] = cursor.since(first)
        && only_characters
        && inside.iter().any(|&byte| byte != b':')
    {
        return fault(open, "character class syntax is [[:space:]], not [:space:]");
    }
    cursor.at += 1;

    let mut set = set_of(ranges);
    if ignore_case {
        shared.budget.spend_on_folding(&set, open)?;
        encoding.fold_case(&mut set);
    }
    classes.iter().for_each(|(_, class)| set.union(class));
    Ok(if negated { encoding.complement(&set) } else { set })
}

fn element<'a>(cursor: &mut Cursor<'a>, open: usize) -> Parsed<Element<'a>> {
    let at = cursor.at;
    for (opening, closing) in [("[:", ":]"), ("[.", ".]"), ("[=", "=]")] {
        if !cursor.eat(opening) {
            continue;
        }
        let Some(name) = cursor.until(closing) else { return fault(at, UNMATCHED) };
        return match (opening, cursor.encoding.decode(name)) {
            ("[:", _) => Ok(Element::Class(name)),
            ("[.", Some((c, len))) if len == name.len() => Ok(Element::Character(c)),
            ("[=", Some((c, len))) if len == name.len() => Ok(Element::Equivalent(c)),
            _ => fault(at, "Invalid collation character"),
        };
    }
    match cursor.next() {
        Some(next) => Ok(next.map_or(Element::Stray, Element::Character)),
        None => fault(open, UNMATCHED),
    }
}

fn class(name: &[u8], encoding: Encoding, ignore_case: bool, at: usize) -> Parsed<Set> {
    let name = if ignore_case && matches!(name, b"upper" | b"lower") { b"alpha" } else { name };
    encoding.named_class(name).map_or(fault(at, "Invalid character class name"), Ok)
}

/// The members of `start-end`, before case is folded.
fn range(
    start: char,
    end: char,
    encoding: Encoding,
    ignore_case: bool,
    shared: &mut Shared,
    at: usize,
) -> Parsed<Vec<(char, char)>> {
    // To ignore case glibc puts pattern and text in upper case, so `[Z-a]` runs backwards.
    let upper_cased = ignore_case && start.is_ascii() && end.is_ascii();
    let (low, high) =
        if upper_cased { (encoding.upper(start), encoding.upper(end)) } else { (start, end) };
    if low > high {
        return fault(at, BAD_RANGE);
    }
    shared.disputed |=
        upper_cased && encoding == Encoding::Bytes && (low == start) != (high == end);
    Ok(if upper_cased && (encoding == Encoding::Utf8 || shared.read_as_glibc) {
        (low..=high).filter(|c| !c.is_ascii_lowercase()).map(|c| (c, c)).collect()
    } else {
        Vec::from_iter((start <= end).then_some((start, end)))
    })
}
