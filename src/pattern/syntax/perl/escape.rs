//! Backslash sequences in a Perl pattern.

use regex_syntax::hir::Look;

use super::{Item, Parser, ahead, newline};
use crate::pattern::chars::{Encoding, Set, set_of, unicode_set};
use crate::pattern::error::{Parsed, fault};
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
        let node = match self.next_character() {
            Some('b') => return assertion(Node::Look(Look::WordAscii)),
            Some('B') => return assertion(Node::Look(Look::WordAsciiNegate)),
            Some('A') => return assertion(Node::Look(Look::Start)),
            Some('Z') if self.newlines_in_text => {
                let end = Node::concat([newline().repeat(0, Some(1)), Node::Look(Look::End)]);
                return assertion(ahead(end, false));
            }
            Some('z' | 'Z') => return assertion(Node::Look(Look::End)),
            Some('G') => return assertion(Node::SearchStart),
            Some('K') if self.in_look_around => {
                return fault(at, "\\K is not allowed in lookarounds");
            }
            Some('K') => return assertion(Node::Keep),
            Some('N') if !self.cursor.sees("{") || self.sees_quantifier() => self.not_newline(),
            Some('R') => {
                let branches =
                    vec![Node::Literal(b"\r\n".to_vec()), Node::Set(self.vertical_space())];
                Node::Atomic(Box::new(Node::Alternation(branches)))
            }
            Some('C') if self.cursor.encoding == Encoding::Bytes => {
                Node::Set(Encoding::Bytes.any())
            }
            Some('C' | 'X') => return fault(at, "\\X, and \\C in UTF-8, are not supported"),
            Some('g') => self.g_reference(at)?,
            Some('k') => {
                let delimiters = [("<", ">"), ("{", "}"), ("'", "'")];
                let Some((_, end)) = delimiters.iter().find(|(start, _)| self.cursor.eat(start))
                else {
                    return fault(
                        at,
                        "\\k is not followed by a braced, angle-bracketed, or quoted name",
                    );
                };
                let group = self.group_by_name(end)?;
                self.back_reference(group)
            }
            _ => self.numbered_reference_or_member(at)?,
        };
        Ok(Item::Repeatable(node))
    }

    fn numbered_reference_or_member(&mut self, at: usize) -> Parsed<Node> {
        self.cursor.at = at + 1;
        // `\11` is a back-reference only if that many groups have opened; otherwise it is octal.
        let is_reference =
            self.cursor.peek().filter(|d| (b'1'..=b'9').contains(d)).is_some_and(|d| {
                let number = self.cursor.decimal().unwrap_or(0) as usize;
                number < 10 || d >= b'8' || number <= self.groups.count
            });
        self.cursor.at = at + 1;
        if is_reference && let Some(group) = self.group_by_number()? {
            return Ok(self.back_reference(group));
        }
        Ok(match self.escaped_member(at)? {
            Member::Character(c) => self.literal(c),
            Member::Set(set) => Node::Set(set),
        })
    }

    /// `\g1` and `\g{name}` refer back; `\g<1>` and `\g'name'` call.
    fn g_reference(&mut self, at: usize) -> Parsed<Node> {
        let delimiters = [("{", "}"), ("<", ">"), ("'", "'")];
        let end =
            delimiters.iter().find(|(start, _)| self.cursor.eat(start)).map_or("", |pair| pair.1);
        let is_call = matches!(end, ">" | "'");
        let number =
            if is_call && self.cursor.eat("0") { Some(0) } else { self.group_by_number()? };
        let group = match number {
            Some(group) if self.cursor.eat(end) => group,
            None if !end.is_empty() => self.group_by_name(end)?,
            _ => return fault(at, "\\g is not followed by a group's name or number"),
        };
        Ok(if is_call { Node::Call(group) } else { self.back_reference(group) })
    }

    /// Reads what follows the backslash at `at`, as a character or a class.
    pub(super) fn escaped_member(&mut self, at: usize) -> Parsed<Member> {
        if let Some(code) = self.cursor.digits(8, 3) {
            return self.code_point(code, at);
        }
        let Some(c) = self.next_character() else { return fault(at, "\\ at end of pattern") };
        let set = match c.to_ascii_lowercase() {
            'd' => set_of([('0', '9')]),
            's' => Encoding::Bytes.space_class(),
            'w' => Encoding::Bytes.word_class(),
            'h' => self.encodable(set_of(
                HORIZONTAL_SPACE.chars().map(|c| (c, c)).chain([('\u{2000}', '\u{200a}')]),
            )),
            'v' => self.vertical_space(),
            'p' => self.property(at)?,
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
            'c' => match self.next_character() {
                Some(c @ ' '..='~') => c.to_ascii_uppercase() as u32 ^ 0x40,
                _ => return fault(at, "\\c must be followed by a printable ASCII character"),
            },
            'o' if self.cursor.eat("{") => self.braced_number(8, at)?,
            'x' if self.cursor.eat("{") => self.braced_number(16, at)?,
            'x' => self.cursor.digits(16, 2).unwrap_or(0),
            'N' if self.cursor.encoding == Encoding::Utf8 && self.cursor.eat("{U+") => {
                self.braced_number(16, at)?
            }
            _ if c.is_ascii_alphabetic() => return fault(at, "unrecognized character follows \\"),
            _ => c as u32,
        };
        self.code_point(code, at)
    }

    fn braced_number(&mut self, radix: u32, at: usize) -> Parsed<u32> {
        let number = self.cursor.digits(radix, usize::MAX).filter(|_| self.cursor.eat("}"));
        number.map_or(fault(at, "digits and a closing brace expected"), Ok)
    }

    fn code_point(&self, code: u32, at: usize) -> Parsed<Member> {
        match char::from_u32(code) {
            Some(c) if code <= 0xff || self.cursor.encoding == Encoding::Utf8 => {
                Ok(Member::Character(c))
            }
            _ => fault(at, "character code point value is too large or not allowed"),
        }
    }

    fn vertical_space(&self) -> Set {
        self.encodable(set_of([('\n', '\r'), ('\u{85}', '\u{85}'), ('\u{2028}', '\u{2029}')]))
    }

    /// Outside UTF-8, PCRE2 gives bytes the properties of Latin-1.
    fn encodable(&self, mut set: Set) -> Set {
        set.intersect(&self.cursor.encoding.any());
        set
    }

    /// `L`, `{Greek}` or `{^Lu}`, after `\p`.
    fn property(&mut self, at: usize) -> Parsed<Set> {
        self.budget.spend_on_property(at)?;
        let name = if self.cursor.eat("{") {
            self.cursor.until("}")
        } else {
            self.next_character().map(|_| self.cursor.since(at + 2))
        };
        let name = String::from_utf8_lossy(name.unwrap_or_default()).to_ascii_lowercase();
        let Some(set) = property_set(name.strip_prefix('^').unwrap_or(&name)) else {
            return fault(at, "unknown property after \\P or \\p");
        };
        let negated = name.starts_with('^');
        Ok(if negated { self.cursor.encoding.complement(&set) } else { self.encodable(set) })
    }
}

fn property_set(name: &str) -> Option<Set> {
    match name {
        "l&" => unicode_set(r"\p{LC}"),
        "xan" => unicode_set(r"[\pL\pN]"),
        "xwd" => unicode_set(r"[\pL\pN_]"),
        "xsp" | "xps" => unicode_set(r"[\s\u180E]"),
        _ if !name.bytes().all(|b| b.is_ascii_alphanumeric() || b" _-:=".contains(&b)) => None,
        // A bare script takes in the characters that it shares with other scripts.
        _ => unicode_set(&format!(r"[\p{{scx={name}}}\p{{sc={name}}}]"))
            .or_else(|| unicode_set(&format!(r"\p{{{name}}}"))),
    }
}
