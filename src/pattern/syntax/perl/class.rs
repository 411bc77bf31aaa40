//! Bracketed classes in a Perl pattern.

use regex_syntax::hir::Look;

use super::escape::Member;
use super::respelling::spell_ranges;
use super::{Item, Parser, not_understood};
use crate::pattern::chars::{Encoding, Set, set_of};
use crate::pattern::error::Parsed;
use crate::pattern::tree::Node;

impl<'a> Parser<'a> {
    /// Reads what follows a `[`.
    pub(super) fn class(&mut self, open: usize) -> Parsed<Item> {
        for (rest, look) in [("[:<:]]", Look::WordStartAscii), ("[:>:]]", Look::WordEndAscii)] {
            if self.cursor.eat(rest) {
                return Ok(Item::Assertion(Node::Look(look)));
            }
        }
        let negated = self.eat_in_class("^");
        let (mut ranges, mut named) = (Vec::new(), Set::empty());
        let (first, is_quoted) = (self.cursor.at, self.quoting);
        let starts_with_bracket = !is_quoted && self.cursor.sees("]");
        self.is_in_class = true;
        while self.is_in_class {
            let at = self.cursor.at;
            let member = self.member()?;
            let is_apart = matches!(member, Member::Set(_)) && self.keep_hyphen_apart();
            match (member, if is_apart { None } else { self.range_end()? }) {
                (Member::Set(set), None) => {
                    named.union(&set);
                    self.budget.spend_on_new_set(&set, at)?;
                }
                (Member::Character(c), None) => ranges.push((c, c)),
                (Member::Character(start), Some(Member::Character(end))) if start <= end => {
                    ranges.push((start, end));
                }
                _ => return not_understood(),
            }
            self.is_in_class = !self.eat_in_class("]");
        }
        let mut set = set_of(ranges);
        if self.flags.ignore_case {
            self.budget.spend_on_folding(&set, open)?;
            self.fold_case(&mut set);
        }
        if self.has_folded_property {
            // PCRE2 will not fold the case of this class, so the other cases are added to it.
            let mut folded = set_of([('A', 'Z'), ('a', 'z')]);
            folded.intersect(&named);
            folded.union(&set);
            let escape = if starts_with_bracket { r"\" } else { "" };
            self.insert(first, is_quoted, &(spell_ranges(&folded) + escape));
        }
        set.union(&named);
        let set = if negated { self.cursor.encoding.complement(&set) } else { set };
        Ok(Item::Repeatable(Node::set(set)))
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

    /// Whether `\E` parts a set from a hyphen, which is then a member. From 10.45 on it is an error.
    fn keep_hyphen_apart(&mut self) -> bool {
        let set_end = self.cursor.at;
        self.skip_ignored_in_class();
        let at = self.cursor.at;
        let is_apart = at > set_end && !self.quoting && self.cursor.sees("-");
        if is_apart {
            self.respelling.replace(at..at + 1, r"\-");
        }
        is_apart
    }

    /// The member after a `-`, unless that is the class's last character.
    fn range_end(&mut self) -> Parsed<Option<Member>> {
        let before = (self.cursor.at, self.quoting);
        if self.eat_in_class("-") && !self.eat_in_class("]") {
            return self.member().map(Some);
        }
        (self.cursor.at, self.quoting) = before;
        Ok(None)
    }

    fn member(&mut self) -> Parsed<Member> {
        self.skip_ignored_in_class();
        let at = self.cursor.at;
        match self.next_character()? {
            '\\' if !self.quoting => self.escaped_member(at),
            '[' if !self.quoting && self.sees_posix_class() => self.posix_class().map(Member::Set),
            c => Ok(Member::Character(c)),
        }
    }

    /// Whether the `[` just read begins `[:name:]`.
    fn sees_posix_class(&self) -> bool {
        let Some(rest) = self.cursor.rest().strip_prefix(b":") else { return false };
        rest.iter().position(|&byte| byte == b']').is_some_and(|end| rest[..end].ends_with(b":"))
    }

    fn posix_class(&mut self) -> Parsed<Set> {
        self.cursor.eat(":");
        let negated = self.cursor.eat("^");
        let set = match self.until(":]")? {
            b"word" => Some(Encoding::Bytes.word_class()),
            b"ascii" => Some(set_of([('\0', '\x7f')])),
            b"upper" | b"lower" if self.flags.ignore_case => Encoding::Bytes.named_class(b"alpha"),
            name => Encoding::Bytes.named_class(name),
        };
        let Some(set) = set else { return not_understood() };
        Ok(if negated { self.cursor.encoding.complement(&set) } else { set })
    }
}
