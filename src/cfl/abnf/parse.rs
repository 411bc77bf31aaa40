//! The notation.

use std::fmt::Display;

use rustc_hash::FxHashMap;

use super::{Element, Rule};
use crate::bom;
use crate::cfl::syntax::{Parsed, SyntaxError, blank_len, describe_next};

/// Brackets are read by recursion.
const MAX_NESTING: usize = 200;

const TAB_WIDTH: usize = 8;
const FORM_FEED: u8 = 0x0c;

/// Whether a file begins, after any comments, with a name and `=`.
pub(crate) fn looks_like_abnf(source: &[u8]) -> bool {
    let text = bom::decode(source);
    let mut parser = Parser::new(&text);
    parser.skip_blanks();
    parser.is_at_rule()
}

/// A file's rules by their names in lower case, and the name of the first.
pub(super) fn rules(text: &[u8]) -> Parsed<(FxHashMap<String, Rule>, String)> {
    let mut parser = Parser::new(text);
    let (mut rules, mut first) = (FxHashMap::default(), None);
    parser.skip_blanks();
    while first.is_none() || !parser.rest().is_empty() {
        let offset = parser.position;
        let (name, extends, alternatives) = parser.rule()?;
        let rule = rules.entry(name.to_ascii_lowercase()).or_insert_with(|| Rule {
            name: name.clone(),
            alternatives: Vec::new(),
            only_extended_at: Some(offset),
            is_unicode: false,
        });
        if !extends && rule.only_extended_at.take().is_none() {
            let cause = format_args!("`{name}` is defined twice; `=/` adds alternatives");
            return Err(SyntaxError::at(text, offset, cause));
        }
        rule.alternatives.extend(alternatives);
        first.get_or_insert(name);
    }
    rules.values_mut().for_each(|rule| rule.is_unicode = parser.greatest_value > 0xff);
    Ok((rules, first.unwrap_or_default()))
}

/// Whether the first line is the header or the footer of an RFC's page.
fn is_page_edge(text: &[u8]) -> bool {
    let line = text.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
    let has_number_after = |word: &[u8], at: usize| {
        line[at..].strip_prefix(word).and_then(<[u8]>::first).is_some_and(u8::is_ascii_digit)
    };
    let last_bracket = line.iter().rposition(|&byte| byte == b'[').unwrap_or_default();
    (has_number_after(b"RFC ", 0) || has_number_after(b"[Page ", last_bracket))
        && !line.iter().any(|byte| b"=;\"".contains(byte))
}

#[derive(Clone)]
struct Parser<'a> {
    text: &'a [u8],
    position: usize,
    /// How far the next token is indented, if it is the first on its line.
    indent: Option<usize>,
    /// The same for the name of the rule being read. An RFC indents all its rules.
    margin: usize,
    nesting: usize,
    greatest_value: u32,
}

impl<'a> Parser<'a> {
    fn new(text: &'a [u8]) -> Self {
        Self { text, position: 0, indent: Some(0), margin: 0, nesting: 0, greatest_value: 0 }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text[self.position..]
    }

    fn fail<T>(&self, cause: impl Display) -> Parsed<T> {
        Err(SyntaxError::at(self.text, self.position, cause))
    }

    fn expected<T>(&self, wanted: &str) -> Parsed<T> {
        match self.rest() {
            [b'|', ..] => self.fail("ABNF has `/` between alternatives, not `|`"),
            [b'#', ..] => self.fail("`#` lists are an extension of ABNF; write them out with `*`"),
            rest => self.fail(format_args!("expected {wanted}, found {}", describe_next(rest))),
        }
    }

    fn take_while(&mut self, is_taken: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().take_while(|&&byte| is_taken(byte)).count();
        self.position += length;
        self.indent = self.indent.filter(|_| length == 0);
        &rest[..length]
    }

    fn eat(&mut self, wanted: u8) -> bool {
        let found = self.rest().first().is_some_and(|byte| byte.eq_ignore_ascii_case(&wanted));
        if found {
            (self.position, self.indent) = (self.position + 1, None);
        }
        found
    }

    fn skip_blanks(&mut self) {
        loop {
            let length = blank_len(self.rest());
            self.indent = match self.rest() {
                rest if rest.starts_with(b";")
                    || (self.indent == Some(0) && is_page_edge(rest)) =>
                {
                    self.take_while(|byte| !b"\r\n".contains(&byte));
                    continue;
                }
                _ if length == 0 => return,
                [b'\r' | b'\n' | FORM_FEED, ..] => Some(0),
                [b'\t', ..] => self.indent.map(|indent| (indent + 1).next_multiple_of(TAB_WIDTH)),
                _ => self.indent.map(|indent| indent + 1),
            };
            self.position += length;
        }
    }

    fn name(&mut self) -> Option<String> {
        self.rest().first().filter(|byte| byte.is_ascii_alphabetic())?;
        let name = self.take_while(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
        Some(String::from_utf8_lossy(name).into_owned())
    }

    fn is_at_rule(&self) -> bool {
        let mut ahead = self.clone();
        let is_named = self.indent.is_some() && ahead.name().is_some();
        ahead.skip_blanks();
        is_named && ahead.eat(b'=')
    }

    /// Its name, whether it has `=/`, and its alternatives.
    fn rule(&mut self) -> Parsed<(String, bool, Vec<Element>)> {
        let margin = self.indent;
        let Some((margin, name)) = margin.and_then(|margin| Some((margin, self.name()?))) else {
            return self.expected("an element, `/`, or a rule on a new line");
        };
        self.margin = margin;
        self.skip_blanks();
        if !self.eat(b'=') {
            return self.expected("`=` (a line that continues a rule must be indented)");
        }
        Ok((name, self.eat(b'/'), self.alternatives()?))
    }

    fn rule_has_ended(&self) -> bool {
        let is_at_margin = self.indent.is_some_and(|indent| indent <= self.margin);
        (is_at_margin && self.nesting == 0) || self.is_at_rule()
    }

    fn alternatives(&mut self) -> Parsed<Vec<Element>> {
        let mut alternatives = Vec::new();
        loop {
            let mut sequence = Vec::new();
            self.skip_blanks();
            while !self.rule_has_ended()
                && let Some(element) = self.repetition()?
            {
                sequence.push(element);
                self.skip_blanks();
            }
            if sequence.is_empty() {
                return self.expected("an element");
            }
            alternatives.push(Element::Sequence(sequence));
            if !self.eat(b'/') {
                return Ok(alternatives);
            }
        }
    }

    fn repetition(&mut self) -> Parsed<Option<Element>> {
        let least = self.number(10)?;
        let most = match (self.eat(b'*'), least) {
            (true, _) => self.number(10)?,
            (false, Some(_)) => least,
            (false, None) => return self.element(),
        };
        let least = least.unwrap_or(0);
        if most.is_some_and(|most| most < least) {
            return self.fail("this repetition's least count is above its greatest");
        }
        match self.element()? {
            Some(element) => Ok(Some(Element::Repetition { least, most, of: element.into() })),
            None => self.expected("an element right after the count"),
        }
    }

    fn number(&mut self, radix: u32) -> Parsed<Option<u64>> {
        let digits = self.take_while(|byte| char::from(byte).is_digit(radix));
        match u64::from_str_radix(&String::from_utf8_lossy(digits), radix) {
            Err(_) if !digits.is_empty() => self.fail("this number is too large"),
            number => Ok(number.ok()),
        }
    }

    fn element(&mut self) -> Parsed<Option<Element>> {
        let offset = self.position;
        Ok(Some(if let Some(name) = self.name() {
            Element::Rule { name, offset }
        } else if self.eat(b'(') {
            self.group(b')')?
        } else if self.eat(b'[') {
            Element::Repetition { least: 0, most: Some(1), of: self.group(b']')?.into() }
        } else if self.eat(b'<') {
            while !self.eat(b'>') {
                if self.rest().is_empty() || self.is_at_rule() {
                    return Err(SyntaxError::at(self.text, offset, "this `<` has no closing `>`"));
                }
                self.take_while(|byte| !b">\r\n".contains(&byte));
                self.skip_blanks();
            }
            Element::Prose { offset }
        } else if self.eat(b'%') {
            self.after_percent()?
        } else if self.rest().starts_with(b"\"") {
            self.string(false)?
        } else {
            return Ok(None);
        }))
    }

    fn group(&mut self, closer: u8) -> Parsed<Element> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return self.fail(format_args!("brackets nest over {MAX_NESTING} deep"));
        }
        let alternatives = self.alternatives()?;
        self.nesting -= 1;
        if !self.eat(closer) {
            return self.expected(&format!("`{}`", char::from(closer)));
        }
        Ok(Element::Choice(alternatives))
    }

    fn string(&mut self, minds_case: bool) -> Parsed<Element> {
        if !self.eat(b'"') {
            return self.expected("a quoted string");
        }
        let characters = self.take_while(|byte| matches!(byte, b' '..=b'~') && byte != b'"');
        if !self.eat(b'"') {
            return self
                .expected("`\"` (a string holds printable ASCII; write the rest with `%x`)");
        }
        let element = |&byte: &u8| match byte.is_ascii_alphabetic() && !minds_case {
            true => Element::Letter(byte),
            false => Element::Values { least: byte.into(), most: byte.into() },
        };
        Ok(Element::Sequence(characters.iter().map(element).collect()))
    }

    fn after_percent(&mut self) -> Parsed<Element> {
        let radix = match b"sibdx".iter().find(|&&letter| self.eat(letter)) {
            Some(&letter @ (b's' | b'i')) => return self.string(letter == b's'),
            Some(b'b') => 2,
            Some(b'd') => 10,
            Some(_) => 16,
            None => return self.expected("`b`, `d`, `x`, `s` or `i` after `%`"),
        };
        let mut values = vec![self.value(radix)?];
        if self.eat(b'-') {
            let (least, most) = (values[0], self.value(radix)?);
            if most < least {
                return self.fail("this range runs backwards");
            }
            return Ok(Element::Values { least, most });
        }
        while self.eat(b'.') {
            values.push(self.value(radix)?);
        }
        let single = |value| Element::Values { least: value, most: value };
        Ok(Element::Sequence(values.into_iter().map(single).collect()))
    }

    fn value(&mut self, radix: u32) -> Parsed<u32> {
        let Some(value) = self.number(radix)? else { return self.expected("a digit") };
        let Some(value) = u32::try_from(value).ok().filter(|&value| value <= char::MAX.into())
        else {
            return self.fail("this value is above 10FFFF, the last code point");
        };
        self.greatest_value = self.greatest_value.max(value);
        Ok(value)
    }
}
