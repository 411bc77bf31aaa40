//! Reads a DTD's declarations one after another.

use super::attributes::read_list;
use super::external::{Identifier, sgml};
use super::input::{Input, Parameter};
use super::model::Model;
use super::{Dtd, General};
use crate::cfl::names::name_len;
use crate::cfl::syntax::{Excerpt, Parsed};

impl Dtd {
    pub(super) fn read(&mut self, input: &mut Input) -> Parsed<()> {
        if let Some(external_subset) = self.read_subset(input)? {
            input.enter_external_subset(&external_subset)?;
            self.read_subset(input)?;
        }
        if self.models.is_empty() { Err(input.error("no element is declared")) } else { Ok(()) }
    }

    /// Reads to the end of the text, or of a `<!DOCTYPE>`, and gives the file that this names.
    fn read_subset(&mut self, input: &mut Input) -> Parsed<Option<Identifier>> {
        let (mut open_sections, mut doctype) = (0_usize, None);
        loop {
            input.skip_blanks()?;
            let has_ended = match doctype {
                Some(_) => input.rest().starts_with(b"]"),
                None => input.rest().is_empty(),
            };
            if open_sections == 0 && has_ended {
                return Ok(doctype.flatten());
            } else if open_sections > 0 && input.eat("]]>") {
                open_sections -= 1;
            } else if input.eat("<![") {
                open_sections += usize::from(enter_section(input)?);
            } else if self.root.is_none() && input.eat("<!DOCTYPE") {
                self.root = Some(input.name("the root element's name")?);
                let external_subset = input.identifier()?;
                if !input.accept("[")? {
                    return input.require(">").map(|()| external_subset);
                }
                doctype = Some(external_subset);
            } else {
                self.read_declaration(input)?;
            }
        }
    }

    fn read_declaration(&mut self, input: &mut Input) -> Parsed<()> {
        if input.eat("<!--") {
            input.take_through(b"-->", "comment").map(drop)
        } else if input.eat("<?") {
            input.take_through(b"?>", "processing instruction").map(drop)
        } else if input.eat("<!ELEMENT") {
            self.read_element(input)
        } else if input.eat("<!ENTITY") {
            self.read_entity(input)
        } else if let Some(lists) = &mut self.attributes
            && input.eat("<!ATTLIST")
        {
            let list = lists.entry(input.name("an element's name")?).or_default();
            for attribute in read_list(input)? {
                // The first declaration is the one that holds.
                if !list.iter().any(|earlier| earlier.name == attribute.name) {
                    list.push(attribute);
                }
            }
            Ok(())
        } else if input.eat("<!ATTLIST") || input.eat("<!NOTATION") {
            skip_declaration(input)
        } else if input.eat("<!") {
            Err(input.expected("`ELEMENT`, `ATTLIST`, `ENTITY` or `NOTATION`"))
        } else {
            Err(input.expected("a declaration"))
        }
    }

    fn read_element(&mut self, input: &mut Input) -> Parsed<()> {
        let name = input.peek_name()?;
        if input.rest().starts_with(b"(") {
            return Err(input.error(sgml("declaring a group of elements at once")));
        }
        if !self.elements.insert(&name).1 {
            return Err(input.error(format_args!("`{}` is declared twice", Excerpt(&name))));
        }
        input.name("an element's name")?;
        self.models.push(Model::read(input)?);
        input.require(">")
    }

    fn read_entity(&mut self, input: &mut Input) -> Parsed<()> {
        let is_parameter = input.accept("%")?;
        let name = input.name("an entity's name")?;
        let unreadable = |input: &Input, cause| {
            let cause = format_args!("`&{};`: {cause}", Excerpt(&name));
            General::Unreadable(input.error(cause).to_string())
        };
        let general = if let Some(identifier) = input.identifier()? {
            if is_parameter {
                input.declare(name, Parameter::External(identifier.into()));
                return input.require(">");
            } else if input.accept("NDATA")? {
                input.name("a notation's name").map(|_| General::Unparsed)?
            } else {
                match input.external_text(&identifier) {
                    Ok(text) => General::Text { text, is_external: true },
                    Err(cause) => unreadable(input, cause),
                }
            }
        } else {
            let literal = input.require_literal()?;
            match input.evaluate(&literal) {
                Err(cause) if input.is_spent() => return Err(input.error(cause)),
                value if is_parameter => {
                    let broken = |cause: String| Parameter::Broken(cause.into());
                    input.declare(name, value.map_or_else(broken, Parameter::Text));
                    return input.require(">");
                }
                Ok(text) => General::Text { text, is_external: false },
                Err(cause) => unreadable(input, cause),
            }
        };
        self.entities.entry(name).or_insert(general);
        input.require(">")
    }
}

/// Skips the rest of a declaration that does not bear on the question.
fn skip_declaration(input: &mut Input) -> Parsed<()> {
    loop {
        while input.literal()?.is_some() || input.leave_finished_entity() {}
        match *input.rest() {
            [b'>', ..] => return input.require(">"),
            [] | [b'<', ..] | [b'-', b'-', ..] => return Err(input.expected("`>`")),
            [byte, ..] => match name_len(input.rest()) {
                0 if !byte.is_ascii() => return Err(input.expected("a name")),
                length => input.skip(length.max(1)),
            },
        }
    }
}

/// Reads the head of a conditional section. If it is to be ignored, skips it and gives `false`.
fn enter_section(input: &mut Input) -> Parsed<bool> {
    let included = input.accept("INCLUDE")?;
    if !included && !input.eat("IGNORE") {
        return Err(input.expected("`INCLUDE` or `IGNORE`"));
    }
    input.require("[")?;
    let mut depth = usize::from(!included);
    while depth > 0 {
        let skipped = input.take_through(b"]]>", "ignored section")?;
        depth = depth + memchr::memmem::find_iter(&skipped, b"<![").count() - 1;
    }
    Ok(included)
}
