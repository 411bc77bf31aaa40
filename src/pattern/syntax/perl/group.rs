//! Everything that starts with `(` in a Perl pattern, and references to groups.

use super::{Flags, Item, Parser, not_understood};
use crate::pattern::chars::Encoding;
use crate::pattern::error::Parsed;
use crate::pattern::tree::Node;

/// The verbs that can only take matches away. A mark may leave out its name.
const PRUNING_VERBS: [&[u8]; 6] = [b"SKIP", b"PRUNE", b"COMMIT", b"THEN", b"MARK", b""];

impl<'a> Parser<'a> {
    /// Passes the settings that may open a pattern, such as `(*UCP)`.
    pub(super) fn settings(&mut self) {
        let is_part = |byte: u8| byte.is_ascii_uppercase() || b"_=0123456789".contains(&byte);
        let mut end = 0;
        while self.cursor.eat("(*")
            && let Some(name) = self.cursor.until(")")
            && name.iter().copied().all(is_part)
            && !(PRUNING_VERBS.contains(&name) || matches!(name, b"F" | b"FAIL" | b"ACCEPT"))
        {
            end = self.cursor.at;
            self.is_opaque |=
                !(matches!(name, b"UTF" | b"UTF8") && self.cursor.encoding == Encoding::Utf8);
        }
        self.cursor.at = end;
    }

    /// Reads what follows a `(`.
    pub(super) fn group(&mut self, open: usize) -> Parsed<Item> {
        let node = if self.cursor.eat("*") {
            return self.verb();
        } else if !self.cursor.eat("?") {
            if self.flags.no_capture { self.plain_group()? } else { self.capture()? }
        } else if let Some(look) = self.look_around()? {
            look
        } else if self.cursor.eat("|") {
            self.groups.are_ambiguous = true;
            self.plain_group()?
        } else if self.cursor.eat(">") {
            Node::Atomic(Box::new(self.plain_group()?))
        } else if self.cursor.eat("(") {
            self.conditional()?
        } else if self.cursor.eat("P<") || self.cursor.eat("<") {
            self.named_capture(">")?
        } else if self.cursor.eat("'") {
            self.named_capture("'")?
        } else if self.cursor.eat("P=") {
            self.named_reference(")")?
        } else if self.cursor.eat("C") {
            // A callout does nothing here. One with a string may hold any character.
            self.cursor.decimal();
            return if self.cursor.eat(")") {
                Ok(Item::Assertion(Node::Doubt))
            } else {
                not_understood()
            };
        } else if self.sees_call() {
            self.until(")")?;
            Node::Anything
        } else {
            return self.flag_group(open);
        };
        Ok(Item::Repeatable(node))
    }

    fn sees_call(&self) -> bool {
        matches!(
            self.cursor.rest(),
            [b'R' | b'&' | b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..] | [b'P', b'>', ..]
        )
    }

    /// Reads what follows `(*`.
    fn verb(&mut self) -> Parsed<Item> {
        // Such as `(*atomic:...)` and `(*script_run:...)`.
        if self.cursor.peek().is_some_and(|byte| byte.is_ascii_lowercase()) {
            self.is_opaque = true;
            self.until(":")?;
            return self.plain_group().map(Item::Repeatable);
        }
        let name = self.until(")")?.split(|&byte| byte == b':').next().unwrap_or_default();
        if matches!(name, b"F" | b"FAIL") {
            return Ok(Item::Assertion(Node::FAIL));
        }
        self.must_try_every_start = true;
        self.is_opaque |= !PRUNING_VERBS.contains(&name);
        Ok(Item::Repeatable(Node::Doubt))
    }

    fn plain_group(&mut self) -> Parsed<Node> {
        Ok(Node::alternation(self.body(self.flags)?))
    }

    fn capture(&mut self) -> Parsed<Node> {
        self.groups.count += 1;
        let number = self.groups.count;
        Ok(Node::Group { number, sub: Box::new(self.plain_group()?) })
    }

    fn named_capture(&mut self, end: &str) -> Parsed<Node> {
        let name = self.until(end)?;
        self.groups.names.insert(name, self.groups.count + 1);
        self.capture()
    }

    /// `(?i)`, which lasts to the end of the group around it, or `(?i:...)`.
    fn flag_group(&mut self, open: usize) -> Parsed<Item> {
        let (mut flags, mut on) = (self.flags, true);
        if self.cursor.eat("^") {
            flags = Flags { ungreedy: flags.ungreedy, ..Flags::default() };
        }
        loop {
            match self.next_character()? {
                'i' => flags.ignore_case = on,
                'm' => flags.multi_line = on,
                's' => flags.dot_all = on,
                'n' => flags.no_capture = on,
                'U' => flags.ungreedy = on,
                // An earlier reference by name may come to mean a later group too.
                'J' => self.is_opaque = true,
                'x' => {
                    // How a second mention combines with the first is left to PCRE2.
                    self.is_opaque |=
                        self.cursor.since(open).iter().filter(|&&byte| byte == b'x').count() > 1;
                    (flags.spaced, flags.spaced_classes) = (on, self.cursor.eat("x") && on)
                }
                '-' => on = false,
                ':' => return Ok(Item::Repeatable(Node::alternation(self.body(flags)?))),
                ')' => {
                    self.flags = flags;
                    return Ok(Item::Assertion(Node::EMPTY));
                }
                _ => return not_understood(),
            }
        }
    }

    /// A look-around, if one follows the `(?`.
    fn look_around(&mut self) -> Parsed<Option<Node>> {
        let kinds = ["=", "!", "*", "<=", "<!", "<*"];
        let Some(kind) = kinds.into_iter().find(|kind| self.cursor.eat(kind)) else {
            return Ok(None);
        };
        let sub = Box::new(self.plain_group()?);
        Ok(Some(match kind {
            "=" => Node::Ahead(sub),
            "<=" => Node::Behind(sub),
            _ => Node::Doubt,
        }))
    }

    /// `(?(condition)yes|no)`, after its second `(`. Either branch may be taken.
    fn conditional(&mut self) -> Parsed<Node> {
        let is_definition = self.cursor.sees("DEFINE)");
        if self.cursor.eat("?") {
            self.look_around()?.map_or_else(not_understood, Ok)?;
        } else if self.cursor.eat("*") {
            self.verb()?;
        } else {
            self.until(")")?;
        }
        let mut branches = self.body(self.flags)?;
        if is_definition {
            return Ok(Node::Doubt);
        }
        branches.resize(2, Node::EMPTY);
        Ok(Node::concat([Node::Doubt, Node::Alternation(branches)]))
    }

    /// A back-reference to the group of this number, if that is surely the one.
    pub(super) fn reference(&self, group: Option<usize>) -> Node {
        match group.filter(|&group| group <= self.groups.count && !self.groups.are_ambiguous) {
            // The group may have been matched in one case, and is now wanted in any.
            Some(group) if !self.flags.ignore_case => Node::BackReference { group, case: None },
            _ => Node::Anything,
        }
    }

    pub(super) fn named_reference(&mut self, end: &str) -> Parsed<Node> {
        let name = self.until(end)?;
        Ok(self.reference(self.groups.names.get(name).copied()))
    }
}
