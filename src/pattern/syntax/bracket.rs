//! POSIX bracket expressions.

use std::sync::Arc;

use super::Shared;
use super::cursor::Cursor;
use crate::pattern::PatternOptions;
use crate::pattern::chars::{Set, set_of};
use crate::pattern::error::{Parsed, fault};
use crate::system::Collation;

const UNMATCHED: &str = "Unmatched [, [^, [:, [., or [=";
const BAD_RANGE: &str = "Invalid range end";

/// What a bracket lists.
enum Element<'a> {
    /// A character, bare or as `[.c.]`: it may be an end of a range.
    Character(char),
    Range(char, char),
    /// `[=c=]`
    Equivalent(char),
    /// `[:name:]`
    Class(&'a [u8]),
    /// An encoding error, which matches nothing here.
    Stray,
}

/// Reads a bracket expression whose `[` has been passed.
pub(super) fn parse(
    cursor: &mut Cursor,
    options: &PatternOptions,
    shared: &mut Shared,
) -> Parsed<Arc<Set>> {
    let open = cursor.at - 1;
    let negated = cursor.eat("^");
    let elements = elements(cursor, open)?;
    if let Some(set) = shared.sets.get(cursor.since(open)) {
        return Ok(set.clone());
    }
    // GNU grep's own matcher takes a bracket of characters and digits. It leaves others to glibc.
    let is_simple = !negated
        && elements.iter().all(|(_, element)| match *element {
            Element::Range(start, end) => start == end || is_digit_range(start, end),
            Element::Class(name) => name == b"digit",
            Element::Equivalent(_) => false,
            Element::Character(_) | Element::Stray => true,
        });
    let names_element = |&(at, _): &(usize, _)| matches!(cursor.since(at), [b'[', b'=' | b'.', ..]);
    shared.is_left_to_glibc |= elements.iter().any(names_element);
    let mut members = Members { options, shared, is_simple, listed: Vec::new(), named: Vec::new() };
    elements.into_iter().try_for_each(|(at, element)| members.add(element, at))?;
    let set = members.finish(open)?;
    let set = Arc::new(if negated { options.encoding().complement(&set) } else { set });
    shared.budget.spend_on_new_set(&set, open)?;
    shared.sets.insert(cursor.since(open).into(), set.clone());
    Ok(set)
}

fn is_digit_range(start: char, end: char) -> bool {
    start.is_ascii_digit() && end.is_ascii_digit()
}

/// The elements up to the `]`, each with its place.
fn elements<'a>(cursor: &mut Cursor<'a>, open: usize) -> Parsed<Vec<(usize, Element<'a>)>> {
    if cursor.peek().is_none() {
        return fault(open, "Invalid regular expression: unmatched [");
    }
    let (first, mut elements, mut only_characters) = (cursor.at, Vec::new(), true);
    while cursor.at == first || !cursor.sees("]") {
        let at = cursor.at;
        let mut read = element(cursor, open)?;
        if at != first && cursor.since(at) == b"-" && !cursor.sees("]") {
            return fault(at, BAD_RANGE);
        }
        only_characters &= !matches!(cursor.since(at), [b'[', _, ..]);
        if !cursor.sees("-]") && cursor.eat("-") {
            only_characters = false;
            read = match (read, element(cursor, open)?) {
                (Element::Character(start), Element::Character(end)) => Element::Range(start, end),
                (Element::Character(_) | Element::Stray, Element::Stray) => Element::Stray,
                _ => return fault(at, BAD_RANGE),
            };
        }
        elements.push((at, read));
    }
    if let [b':', inside @ .., b':'] = cursor.since(first)
        && only_characters
        && inside.iter().any(|&byte| byte != b':')
    {
        return fault(open, "character class syntax is [[:space:]], not [:space:]");
    }
    cursor.at += 1;
    Ok(elements)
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

/// Gathers the characters that a bracket's elements stand for.
struct Members<'a> {
    options: &'a PatternOptions,
    shared: &'a mut Shared,
    is_simple: bool,
    /// Their case is still to be folded.
    listed: Vec<(char, char)>,
    named: Vec<(&'a [u8], Set)>,
}

impl<'a> Members<'a> {
    fn add(&mut self, element: Element<'a>, at: usize) -> Parsed<()> {
        match element {
            Element::Character(c) => self.listed.push((c, c)),
            Element::Range(start, end) if start == end => self.listed.push((start, end)),
            Element::Range(start, end) => {
                if !self.add_collated_range(start, end, at)? {
                    self.add_range_of_code_points(start, end, at)?;
                }
            }
            Element::Equivalent(c) => match self.options.collation.and_then(Collation::order) {
                Some(order) => {
                    self.shared.budget.spend_on_equivalents(at)?;
                    self.add_as_glibc(order.equivalents(self.upper(c)));
                }
                None => self.listed.push((c, c)),
            },
            Element::Class(name) if self.named.iter().any(|&(seen, _)| seen == name) => {}
            Element::Class(name) => {
                let is_folded = self.options.ignore_case && matches!(name, b"upper" | b"lower");
                match self.options.encoding().named_class(if is_folded { b"alpha" } else { name }) {
                    Some(class) => self.named.push((name, class)),
                    None => return fault(at, "Invalid character class name"),
                }
            }
            Element::Stray => {}
        }
        Ok(())
    }

    /// To ignore case, glibc puts pattern and text in upper case. So `[Z-a]` runs backwards.
    fn upper(&self, c: char) -> char {
        self.options.case().map_or(c, |case| case.upper(c))
    }

    /// Adds those of `members` that glibc could meet in the text.
    fn add_as_glibc(&mut self, mut members: Vec<char>) {
        members.retain(|&c| self.upper(c) == c);
        self.listed.extend(members.into_iter().map(|c| (c, c)));
    }

    /// False if the locale has no order of its own, or none in which this range is valid.
    fn add_collated_range(&mut self, start: char, end: char, at: usize) -> Parsed<bool> {
        let Some(order) = self.options.collation.and_then(Collation::order) else {
            return Ok(false);
        };
        // For glibc, `[0-9]` holds `²` and `½` too.
        if self.is_simple && !self.shared.read_as_glibc {
            self.shared.disputed = true;
            return Ok(false);
        }
        self.shared.budget.spend_on_collated_range(at)?;
        let members = order.range(self.upper(start), self.upper(end));
        Ok(members.map(|members| self.add_as_glibc(members)).is_some())
    }

    fn add_range_of_code_points(&mut self, start: char, end: char, at: usize) -> Parsed<()> {
        let is_upper_cased = self.options.ignore_case && start.is_ascii() && end.is_ascii();
        let [low, high] =
            [start, end].map(|c| if is_upper_cased { c.to_ascii_uppercase() } else { c });
        if low > high {
            return fault(at, BAD_RANGE);
        }
        let is_utf8 = self.options.utf8;
        self.shared.disputed |= is_upper_cased && !is_utf8 && (low == start) != (high == end);
        if is_upper_cased && (is_utf8 || self.shared.read_as_glibc) {
            self.add_as_glibc((low..=high).collect());
        } else if start <= end {
            self.listed.push((start, end));
        }
        Ok(())
    }

    fn finish(self, open: usize) -> Parsed<Set> {
        let mut set = set_of(self.listed);
        if let Some(case) = self.options.case() {
            self.shared.budget.spend_on_folding(&set, open)?;
            case.fold(&mut set);
        }
        self.named.iter().for_each(|(_, class)| set.union(class));
        Ok(set)
    }
}
