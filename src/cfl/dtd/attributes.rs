//! Attribute lists: which attributes an element may or must have, and with what values.

use super::input::{Input, Name};
use crate::cfl::syntax::Parsed;

pub(crate) struct Attribute {
    pub(crate) name: Name,
    pub(crate) kind: Kind,
    pub(crate) presence: Presence,
}

pub(crate) enum Kind {
    Text,
    OneOf(Vec<Name>),
    Token {
        is_list: bool,
    },
    /// `ID`, or a reference to one.
    Identifier {
        is_list: bool,
    },
    Entity {
        is_list: bool,
    },
}

pub(crate) enum Presence {
    Optional,
    Required,
    /// The value as it is written, here and below.
    Defaulted(Vec<u8>),
    Fixed(Vec<u8>),
}

/// Reads from after the element's name to after `>`.
pub(super) fn read_list(input: &mut Input) -> Parsed<Vec<Attribute>> {
    let mut list = Vec::new();
    while !input.accept(">")? {
        let name = input.name("an attribute's name or `>`")?;
        list.push(Attribute { name, kind: read_kind(input)?, presence: read_presence(input)? });
    }
    Ok(list)
}

fn read_kind(input: &mut Input) -> Parsed<Kind> {
    let keyword = input.peek_name()?;
    let is_list = keyword.ends_with(b"S");
    let kind = match &*keyword {
        b"CDATA" => Kind::Text,
        b"ID" | b"IDREF" | b"IDREFS" => Kind::Identifier { is_list },
        b"NMTOKEN" | b"NMTOKENS" => Kind::Token { is_list },
        b"ENTITY" | b"ENTITIES" => Kind::Entity { is_list },
        _ if input.eat("NOTATION") || input.rest().starts_with(b"(") => return read_choice(input),
        _ => return Err(input.expected("an attribute's type")),
    };
    input.skip(keyword.len());
    Ok(kind)
}

fn read_choice(input: &mut Input) -> Parsed<Kind> {
    input.require("(")?;
    let mut values = vec![input.name("a value")?];
    while !input.accept(")")? {
        input.require("|")?;
        values.push(input.name("a value")?);
    }
    Ok(Kind::OneOf(values))
}

fn read_presence(input: &mut Input) -> Parsed<Presence> {
    if input.accept("#REQUIRED")? {
        Ok(Presence::Required)
    } else if input.eat("#FIXED") {
        input.require_literal().map(Presence::Fixed)
    } else if input.eat("#IMPLIED") {
        Ok(Presence::Optional)
    } else if let Some(value) = input.literal()? {
        Ok(Presence::Defaulted(value))
    } else {
        Err(input.expected("`#REQUIRED`, `#IMPLIED`, `#FIXED` or a quoted value"))
    }
}
