//! Bracketed classes in a Perl pattern.

use regex_syntax::hir::Look;

use super::escape::Member;
use super::{Item, Parser};
use crate::pattern::chars::{Encoding, Set, set_of};
use crate::pattern::error::{Parsed, fault};
use crate::pattern::tree::Node;

const UNTERMINATED: &str = "missing terminating ] for character class";

impl<'a> Parser<'a> {
    /// Reads what follows a `[`.
    pub(super) fn class(&mut self, open: usize) -> Parsed<Item> {
        for (rest, look) in [("[:<:]]", Look::WordStartAscii), ("[:>:]]", Look::WordEndAscii)] {
            if self.cursor.eat(rest) {
                return Ok(Item::Assertion(Node::Look(look)));
            }
        }
        if self.posix_name(open)?.is_some() {
            return fault(open, "POSIX named classes are supported only within a class");
        }
        let negated = self.eat_in_class("^");
        let (mut ranges, mut named) = (Vec::new(), Set::empty());
        loop {
            let at = self.cursor.at;
            match (self.member(open)?, self.range_end(open)?) {
                (Member::Set(set), None) => {
                    named.union(&set);
                    self.budget.spend(&Node::Set(set), at)?;
                }
                (Member::Character(c), None) => ranges.push((c, c)),
                (Member::Character(start), Some(Member::Character(end))) if start <= end => {
                    ranges.push((start, end));
                }
                _ => return fault(at, "invalid range in character class"),
            }
            if self.eat_in_class("]") {
                break;
            }
        }
        let mut set = set_of(ranges);
        if self.flags.ignore_case {
            self.budget.spend_on_folding(&set, open)?;
            self.fold_case(&mut set);
        }
        set.union(&named);
        Ok(Item::Repeatable(Node::Set(if negated {
            self.cursor.encoding.complement(&set)
        } else {
            set
        })))
    }

    fn skip_ignored_in_class(&mut self) {
        while self.skip_quote_mark()
            || !self.quoting
                && self.flags.spaced_classes
                && (self.cursor.eat(" ") || self.cursor.eat("\t"))
        {}
    }

    fn eat_in_class(&mut self, operator: &str) -> bool {
        self.skip_ignored_in_class();
        !self.quoting && self.cursor.eat(operator)
    }

    /// The member after a `-`, unless that is the class's last character.
    fn range_end(&mut self, open: usize) -> Parsed<Option<Member>> {
        let before = (self.cursor.at, self.quoting);
        if self.eat_in_class("-") && !self.eat_in_class("]") {
            return self.member(open).map(Some);
        }
        (self.cursor.at, self.quoting) = before;
        Ok(None)
    }

    fn member(&mut self, open: usize) -> Parsed<Member> {
        self.skip_ignored_in_class();
        let at = self.cursor.at;
        match self.next_character() {
            None => fault(open, UNTERMINATED),
            Some('\\') if !self.quoting => self.escaped_member(at),
            Some('[') if !self.quoting => match self.posix_name(at)? {
                Some(name) => self.posix_class(name, at).map(Member::Set),
                None => Ok(Member::Character('[')),
            },
            Some(c) => Ok(Member::Character(c)),
        }
    }

    /// The name in `[:name:]`, if the `[` just read begins one.
    fn posix_name(&mut self, at: usize) -> Parsed<Option<&'a [u8]>> {
        let [mark @ (b':' | b'.' | b'='), rest @ ..] = self.cursor.rest() else { return Ok(None) };
        let stop = rest
            .windows(2)
            .position(|pair| pair[0] == b']' || pair == [b'[', *mark] || pair == [*mark, b']']);
        let Some(len) = stop.filter(|&len| rest[len] == *mark) else { return Ok(None) };
        if *mark != b':' {
            return fault(at, "POSIX collating elements are not supported");
        }
        self.cursor.at += len + 3;
        Ok(Some(&rest[..len]))
    }

    fn posix_class(&self, name: &[u8], at: usize) -> Parsed<Set> {
        let set = match name.strip_prefix(b"^").unwrap_or(name) {
            b"word" => Some(Encoding::Bytes.word_class()),
            b"ascii" => Some(set_of([('\0', '\x7f')])),
            b"upper" | b"lower" if self.flags.ignore_case => Encoding::Bytes.named_class(b"alpha"),
            name => Encoding::Bytes.named_class(name),
        };
        let Some(set) = set else { return fault(at, "unknown POSIX class name") };
        Ok(if name.starts_with(b"^") { self.cursor.encoding.complement(&set) } else { set })
    }
}
