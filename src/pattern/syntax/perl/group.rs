//! Everything that starts with `(` in a Perl pattern, and references to groups.

use super::{Flags, Item, Parser, ahead};
use crate::pattern::chars::Encoding;
use crate::pattern::error::{Parsed, fault};
use crate::pattern::tree::Node;

const NO_SUCH_GROUP: &str = "reference to non-existent subpattern";
const MAX_NAME_LEN: usize = 32;

impl<'a> Parser<'a> {
    /// Reads what follows a `(`.
    pub(super) fn group(&mut self, open: usize) -> Parsed<Item> {
        if matches!(self.cursor.rest(), [b'*', next, ..] if next.is_ascii_alphabetic() || *next == b':')
        {
            return self.verb(open);
        }
        let node = if !self.cursor.eat("?") {
            if self.flags.no_capture { self.plain_group(open, false)? } else { self.capture(open)? }
        } else if let Some(look) = self.look_around(open)? {
            look
        } else if self.cursor.eat("|") {
            self.plain_group(open, true)?
        } else if self.cursor.eat(">") {
            Node::Atomic(Box::new(self.plain_group(open, false)?))
        } else if self.cursor.eat("(") {
            self.conditional(open)?
        } else if self.cursor.eat("P<") || self.cursor.eat("<") {
            self.named_capture(open, ">")?
        } else if self.cursor.eat("'") {
            self.named_capture(open, "'")?
        } else if self.cursor.eat("P=") {
            let group = self.group_by_name(")")?;
            self.back_reference(group)
        } else if self.cursor.eat("P>") || self.cursor.eat("&") {
            Node::Call(self.group_by_name(")")?)
        } else if self.cursor.eat("R)") || self.cursor.eat("0)") {
            Node::Call(0)
        } else if let Some(group) = self.group_by_number()? {
            self.close(open)?;
            Node::Call(group)
        } else {
            return self.flag_group(open);
        };
        Ok(Item::Repeatable(node))
    }

    fn verb(&mut self, open: usize) -> Parsed<Item> {
        Ok(Item::Assertion(match self.cursor.until(")") {
            Some(b"*F" | b"*FAIL") => Node::FAIL,
            Some(b"*SKIP") if !self.in_look_around => Node::Skip,
            Some(b"*UTF" | b"*UTF8") if open == 0 && self.cursor.encoding == Encoding::Utf8 => {
                Node::EMPTY
            }
            _ => return fault(open, "this (*VERB) is not supported"),
        }))
    }

    fn plain_group(&mut self, open: usize, share_numbers: bool) -> Parsed<Node> {
        Ok(Node::alternation(self.body(open, self.flags, share_numbers)?))
    }

    fn capture(&mut self, open: usize) -> Parsed<Node> {
        self.groups.count += 1;
        let number = self.groups.count;
        Ok(Node::Group { number, sub: Box::new(self.plain_group(open, false)?) })
    }

    fn named_capture(&mut self, open: usize, end: &str) -> Parsed<Node> {
        let (at, number) = (self.cursor.at, self.groups.count + 1);
        let name = self.name(end)?;
        if *self.groups.names.entry(name).or_insert(number) != number {
            return fault(at, "two named subpatterns have the same name");
        }
        self.capture(open)
    }

    /// `(?i)`, which lasts to the end of the group around it, or `(?i:...)`.
    fn flag_group(&mut self, open: usize) -> Parsed<Item> {
        let (mut flags, mut on) = (self.flags, true);
        let reset = self.cursor.eat("^");
        if reset {
            flags = Flags { ungreedy: flags.ungreedy, ..Flags::default() };
        }
        loop {
            let at = self.cursor.at;
            match self.next_character() {
                Some('i') => flags.ignore_case = on,
                Some('m') => flags.multi_line = on,
                Some('s') => flags.dot_all = on,
                Some('n') => flags.no_capture = on,
                Some('U') => flags.ungreedy = on,
                Some('x') => {
                    (flags.spaced, flags.spaced_classes) = (on, self.cursor.eat("x") && on)
                }
                Some('-') if on && !reset => on = false,
                Some(':') => {
                    return Ok(Item::Repeatable(Node::alternation(self.body(open, flags, false)?)));
                }
                Some(')') => {
                    self.flags = flags;
                    return Ok(Item::Assertion(Node::EMPTY));
                }
                Some(_) => {
                    return fault(at, "unrecognized or unsupported character after (? or (?-");
                }
                None => return fault(open, "missing closing parenthesis"),
            }
        }
    }

    /// A look-around, if one follows the `(?`.
    fn look_around(&mut self, open: usize) -> Parsed<Option<Node>> {
        let Some(kind) = ["=", "!", "<=", "<!"].into_iter().find(|kind| self.cursor.eat(kind))
        else {
            return Ok(None);
        };
        let negated = kind.ends_with('!');
        let outer = std::mem::replace(&mut self.in_look_around, true);
        let branches = self.body(open, self.flags, false)?;
        self.in_look_around = outer;
        if !kind.starts_with('<') {
            return Ok(Some(ahead(Node::alternation(branches), negated)));
        }
        let measured = branches
            .into_iter()
            .map(|branch| Some((fixed_length(&branch, self.cursor.encoding)?, branch)));
        match measured.collect() {
            Some(branches) => Ok(Some(Node::Behind { branches, negated })),
            None => fault(open, "lookbehind assertion is not fixed length"),
        }
    }

    /// `(?(condition)yes|no)`, after its second `(`.
    fn conditional(&mut self, open: usize) -> Parsed<Node> {
        let condition = self.condition(open)?;
        let mut branches = self.body(open, self.flags, false)?.into_iter();
        let [yes, no] = [(); 2].map(|()| branches.next().unwrap_or(Node::EMPTY));
        if branches.next().is_some() {
            return fault(open, "conditional subpattern contains more than two branches");
        }
        let opposite = ahead(condition.clone(), true);
        Ok(Node::Alternation(vec![Node::concat([condition, yes]), Node::concat([opposite, no])]))
    }

    fn condition(&mut self, open: usize) -> Parsed<Node> {
        let (at, mark) = (self.cursor.at, self.budget.size());
        if self.cursor.eat("?") {
            let look = self.look_around(open)?;
            // Both branches hold a copy.
            self.budget.repeat(mark, 2, None, open)?;
            return look.map_or(fault(at, "assertion expected after (?("), Ok);
        }
        if self.cursor.eat("DEFINE)") {
            return Ok(Node::FAIL);
        }
        let group = if let Some(group) = self.group_by_number()? {
            self.close(open)?;
            group
        } else if self.cursor.eat("<") {
            self.group_by_name(">)")?
        } else if self.cursor.eat("'") {
            self.group_by_name("')")?
        } else {
            self.group_by_name(")")?
        };
        Ok(Node::Captured(group))
    }

    pub(super) fn back_reference(&self, group: usize) -> Node {
        Node::BackReference { group, ignore_case: self.flags.ignore_case }
    }

    fn name(&mut self, end: &str) -> Parsed<&'a [u8]> {
        let at = self.cursor.at;
        let is_name_byte = |b: &u8| b.is_ascii_alphanumeric() || *b == b'_' || !b.is_ascii();
        match self.cursor.until(end) {
            Some(name @ [first, ..])
                if !first.is_ascii_digit()
                    && name.len() <= MAX_NAME_LEN
                    && name.iter().all(is_name_byte) =>
            {
                Ok(name)
            }
            _ => fault(at, "subpattern name expected"),
        }
    }

    /// The group named here, up to `end`.
    pub(super) fn group_by_name(&mut self, end: &str) -> Parsed<usize> {
        let at = self.cursor.at;
        let name = self.name(end)?;
        self.has_references = true;
        let Some(groups) = self.all_groups else { return Ok(0) };
        groups.names.get(name).copied().map_or(fault(at, NO_SUCH_GROUP), Ok)
    }

    /// The group that `2`, `-1` or `+1` means here, if one of these comes next.
    pub(super) fn group_by_number(&mut self) -> Parsed<Option<usize>> {
        let at = self.cursor.at;
        let sign = ["-", "+"].into_iter().find(|sign| self.cursor.eat(sign));
        let Some(number) = self.cursor.decimal().map(|number| number as usize) else {
            self.cursor.at = at;
            return Ok(None);
        };
        let group = match sign {
            Some("-") => (self.groups.count + 1).saturating_sub(number),
            Some(_) => self.groups.count.saturating_add(number),
            None => number,
        };
        self.has_references = true;
        if number == 0 || group == 0 || self.all_groups.is_some_and(|all| group > all.count) {
            return fault(at, NO_SUCH_GROUP);
        }
        Ok(Some(group))
    }
}

/// The number of characters in every match of `node`, if they all have the same.
fn fixed_length(node: &Node, encoding: Encoding) -> Option<usize> {
    let length = |node| fixed_length(node, encoding);
    match node {
        Node::Literal(bytes) if encoding == Encoding::Utf8 => {
            Some(str::from_utf8(bytes).ok()?.chars().count())
        }
        Node::Literal(bytes) => Some(bytes.len()),
        Node::Set(_) => Some(1),
        Node::Concat(items) => items.iter().map(length).sum(),
        Node::Alternation(branches) => {
            let mut lengths = branches.iter().map(length);
            let first = lengths.next().unwrap_or(Some(0));
            first.filter(|_| lengths.all(|other| other == first))
        }
        Node::Repeat { sub, min, max, .. } => {
            length(sub).filter(|_| *max == Some(*min))?.checked_mul(*min as usize)
        }
        Node::Group { sub, .. } | Node::Atomic(sub) => length(sub),
        Node::BackReference { .. } | Node::Call(_) => None,
        _ => Some(0),
    }
}
