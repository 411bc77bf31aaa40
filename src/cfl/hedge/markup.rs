//! What a terminal is, read by itself as a piece of XML.

use crate::cfl::balanced::Bracket;
use crate::cfl::grammar::Alphabet;
use crate::intern::Interner;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Markup<'a> {
    /// `<a>`, perhaps with attributes.
    Open(&'a [u8]),
    /// `</a>`.
    Close(&'a [u8]),
    /// `<a/>`, which is the two in one.
    Childless(&'a [u8]),
    /// White space, a comment, a processing instruction or a document type declaration.
    Blank,
    Text,
}

impl<'a> Markup<'a> {
    pub(super) fn of(terminal: &'a [u8]) -> Self {
        let trimmed = terminal.trim_ascii();
        let is_between = |open: &str, close: &str| {
            let inside = trimmed.strip_prefix(open.as_bytes());
            let end = inside.and_then(|inside| memchr::memmem::find(inside, close.as_bytes()));
            end.is_some_and(|end| open.len() + end + close.len() == trimmed.len())
        };
        let asides = [("<!--", "-->"), ("<?", "?>"), ("<!DOCTYPE", ">")];
        if trimmed.is_empty() || asides.iter().any(|(open, close)| is_between(open, close)) {
            Self::Blank
        } else {
            Self::tag(terminal).unwrap_or(Self::Text)
        }
    }

    fn tag(terminal: &'a [u8]) -> Option<Self> {
        let inside = terminal.strip_prefix(b"<")?.strip_suffix(b">")?;
        let (kind, inside): (fn(_) -> _, _) = match inside {
            [b'/', inside @ ..] => (Self::Close, inside),
            [inside @ .., b'/'] => (Self::Childless, inside),
            _ => (Self::Open, inside),
        };
        let (name, rest) = inside.split_at(name_len(inside));
        let ends_well = rest.first().is_none_or(u8::is_ascii_whitespace) && !rest.contains(&b'<');
        let mut quote = None;
        for &byte in rest {
            match (quote, byte) {
                (None, b'>') => return None,
                (None, b'"' | b'\'') => quote = Some(byte),
                _ if quote == Some(byte) => quote = None,
                _ => {}
            }
        }
        (!name.is_empty() && ends_well && quote.is_none()).then(|| kind(name))
    }
}

/// What each terminal does to the nesting.
pub(super) fn brackets(alphabet: &Alphabet) -> Vec<Bracket> {
    let mut names = Interner::default();
    let bracket = |terminal| match Markup::of(terminal) {
        Markup::Open(name) => Bracket::Open(names.intern(name)),
        Markup::Close(name) => Bracket::Close(names.intern(name)),
        _ => Bracket::None,
    };
    alphabet.iter().map(bracket).collect()
}

/// The length of the XML name at the front of `text`. All that is not ASCII counts as a letter.
fn name_len(text: &[u8]) -> usize {
    let in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"_:.-".contains(byte) || *byte > 127;
    text.iter().take_while(|byte| in_name(byte)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terminals_are_classified() {
        for (terminal, expected) in [
            ("<a>", Markup::Open(b"a")),
            ("<x:é-1 href=\"/>\" b='\"'>", Markup::Open("x:é-1".as_bytes())),
            ("</a >", Markup::Close(b"a")),
            ("<br/>", Markup::Childless(b"br")),
            ("<img src='a' />", Markup::Childless(b"img")),
            (" \n", Markup::Blank),
            ("<!-- <a> -->", Markup::Blank),
            ("<?xml version='1.0'?>\n", Markup::Blank),
            ("<!DOCTYPE html>", Markup::Blank),
            ("<!-- a -->b<!-- c -->", Markup::Text),
            ("<a>b</a>", Markup::Text),
            ("<a b>c>", Markup::Text),
            ("< a>", Markup::Text),
            ("<>", Markup::Text),
            ("</>", Markup::Text),
            ("<=>", Markup::Text),
        ] {
            assert_eq!(Markup::of(terminal.as_bytes()), expected, "{terminal}");
        }
    }
}
