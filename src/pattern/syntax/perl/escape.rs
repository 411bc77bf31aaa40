//! Backslash sequences in a Perl pattern.

use regex_syntax::hir::Look;

use super::{Item, Parser, not_understood};
use crate::pattern::chars::{Encoding, Set, set_of};
use crate::pattern::error::Parsed;
use crate::pattern::tree::Node;

/// `\h`, apart from U+2000 to U+200A.
const HORIZONTAL_SPACE: &str = "\t \u{a0}\u{1680}\u{180e}\u{202f}\u{205f}\u{3000}";

/// What an escape that is valid both inside and outside a class stands for.
pub(super) enum Member {
    Character(char),
    Set(Set),
}

impl Parser<'_> {
    /// Reads what follows a backslash outside a class.
    pub(super) fn escape(&mut self, at: usize) -> Parsed<Item> {
        let assertion = |node| Ok(Item::Assertion(node));
        let node = match self.next_character()? {
            'b' => return assertion(Node::Look(Look::WordAscii)),
            'B' => return assertion(Node::Look(Look::WordAsciiNegate)),
            'A' => return assertion(Node::Look(Look::Start)),
            'Z' if self.newlines_in_text => return assertion(Node::Doubt),
            'z' | 'Z' => return assertion(Node::Look(Look::End)),
            'G' => {
                self.must_try_every_start = true;
                return assertion(Node::Doubt);
            }
            'K' => {
                self.moves_start = true;
                return assertion(Node::EMPTY);
            }
            'N' if !self.cursor.sees("{") || self.sees_quantifier() => self.not_newline(),
            'R' => {
                let branches =
                    vec![Node::Literal(b"\r\n".to_vec()), Node::set(self.vertical_space())];
                Node::Atomic(Box::new(Node::Alternation(branches)))
            }
            'C' if self.cursor.encoding == Encoding::Bytes => Node::set(Encoding::Bytes.any()),
            // What follows it may start inside a character.
            'C' => {
                self.is_opaque = true;
                Node::Anything
            }
            'X' => Node::Anything,
            'g' => self.g_reference()?,
            'k' => match self.next_character()? {
                '<' => self.named_reference(">")?,
                '{' => self.named_reference("}")?,
                _ => self.named_reference("'")?,
            },
            _ => self.numbered_reference_or_member(at)?,
        };
        Ok(Item::Repeatable(node))
    }

    fn numbered_reference_or_member(&mut self, at: usize) -> Parsed<Node> {
        self.cursor.at = at + 1;
        // `\11` is a back-reference only if that many groups have opened; otherwise it is octal.
        if let Some(first @ b'1'..=b'9') = self.cursor.peek()
            && let Some(number) = self.cursor.decimal().map(|number| number as usize)
            && (number < 10 || first >= b'8' || number <= self.groups.count)
        {
            return Ok(self.reference(Some(number)));
        }
        self.cursor.at = at + 1;
        Ok(match self.escaped_member(at)? {
            Member::Character(c) => self.literal(c),
            Member::Set(set) => Node::set(set),
        })
    }

    /// `\g1` and `\g{name}` refer back; `\g<1>` and `\g'name'` call.
    fn g_reference(&mut self) -> Parsed<Node> {
        for (start, end) in [("<", ">"), ("'", "'")] {
            if self.cursor.eat(start) {
                return self.until(end).map(|_| Node::Anything);
            }
        }
        let is_braced = self.cursor.eat("{");
        let sign = ["-", "+"].into_iter().find(|sign| self.cursor.eat(sign));
        let group = match (sign, self.cursor.decimal().map(|number| number as usize)) {
            (None, None) if is_braced => return self.named_reference("}"),
            (_, None) => return not_understood(),
            (None, number) => number,
            (Some("-"), Some(back)) => (self.groups.count + 1).checked_sub(back),
            _ => None,
        };
        if is_braced && !self.cursor.eat("}") {
            not_understood()
        } else {
            Ok(self.reference(group))
        }
    }

    /// Reads what follows the backslash at `at`, as a character or a class.
    pub(super) fn escaped_member(&mut self, at: usize) -> Parsed<Member> {
        if let Some(code) = self.cursor.digits(8, 3) {
            return self.code_point(code);
        }
        let c = self.next_character()?;
        let set = match c.to_ascii_lowercase() {
            'd' => set_of([('0', '9')]),
            's' => Encoding::Bytes.space_class(),
            'w' => Encoding::Bytes.word_class(),
            'h' => self.encodable(set_of(
                HORIZONTAL_SPACE.chars().map(|c| (c, c)).chain([('\u{2000}', '\u{200a}')]),
            )),
            'v' => self.vertical_space(),
            'p' => return self.property(at, c == 'P').map(Member::Set),
            _ => return self.escaped_character(c, at),
        };
        let negated = c.is_ascii_uppercase();
        Ok(Member::Set(if negated { self.cursor.encoding.complement(&set) } else { set }))
    }

    fn escaped_character(&mut self, c: char, at: usize) -> Parsed<Member> {
        let code = match c {
            'a' => 0x07,
            'b' => 0x08,
            'e' => 0x1b,
            'f' => 0x0c,
            'g' => 'g' as u32,
            'n' => 0x0a,
            'r' => 0x0d,
            't' => 0x09,
            'c' => self.next_character()?.to_ascii_uppercase() as u32 ^ 0x40,
            'o' if self.cursor.eat("{") => self.braced_number(8)?,
            'x' if self.cursor.eat("{") => self.braced_number(16)?,
            'x' => self.cursor.digits(16, 2).unwrap_or_else(|| {
                // From 10.45 on, it must have a digit.
                self.respelling.replace(at..self.cursor.at, r"\x00");
                0
            }),
            'N' if self.cursor.encoding == Encoding::Utf8 && self.cursor.eat("{U+") => {
                self.braced_number(16)?
            }
            _ if c.is_ascii_alphabetic() => return not_understood(),
            _ => c as u32,
        };
        self.code_point(code)
    }

    fn braced_number(&mut self, radix: u32) -> Parsed<u32> {
        let number = self.cursor.digits(radix, usize::MAX).filter(|_| self.cursor.eat("}"));
        number.map_or_else(not_understood, Ok)
    }

    fn code_point(&self, code: u32) -> Parsed<Member> {
        match char::from_u32(code) {
            Some(c) if code <= 0xff || self.cursor.encoding == Encoding::Utf8 => {
                Ok(Member::Character(c))
            }
            _ => not_understood(),
        }
    }

    fn vertical_space(&self) -> Set {
        self.encodable(set_of([('\n', '\r'), ('\u{85}', '\u{85}'), ('\u{2028}', '\u{2029}')]))
    }

    /// Outside UTF-8, PCRE2 gives bytes the properties of Latin-1.
    pub(super) fn encodable(&self, mut set: Set) -> Set {
        set.intersect(&self.cursor.encoding.any());
        set
    }
}
