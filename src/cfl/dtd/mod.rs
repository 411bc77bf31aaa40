//! The element declarations of an XML document type definition, as a hedge grammar.

mod input;
mod model;

use std::borrow::Cow;

use encoding_rs::Encoding;

use super::hedge::{HedgeGrammar, Tree};
use super::syntax::{Excerpt, Parsed};
use crate::bom;
use crate::intern::Interner;
use input::{Entity, Input, Name};
use model::Model;

#[derive(Default)]
pub(crate) struct Dtd {
    elements: Interner<u8>,
    /// For each element.
    models: Vec<Model>,
    /// The root element, if the declarations came in a `<!DOCTYPE>`.
    root: Option<Name>,
    /// The first part that lies in another file, and so may hold declarations missing here.
    pub(crate) unread: Option<String>,
}

impl Dtd {
    pub(crate) fn parse(source: &[u8]) -> Parsed<Self> {
        let mut input = Input::new(&decode(source));
        let mut dtd = Self::default();
        let mut open_sections = 0_usize;
        loop {
            while let Some(entity) = input.skip_to_external()? {
                input.skip(entity.len() + 2);
                dtd.unread.get_or_insert_with(|| format!("`%{};`", Excerpt(&entity)));
            }
            let closes_doctype = dtd.root.is_some() && input.rest().starts_with(b"]");
            if open_sections == 0 && (closes_doctype || input.rest().is_empty()) {
                break;
            } else if open_sections > 0 && input.eat("]]>") {
                open_sections -= 1;
            } else if input.eat("<![") {
                open_sections += usize::from(enter_section(&mut input)?);
            } else {
                dtd.read_declaration(&mut input)?;
            }
        }
        match &dtd.unread {
            _ if !dtd.models.is_empty() => Ok(dtd),
            None => Err(input.error("no element is declared")),
            Some(unread) => Err(input.error(format_args!(
                "no element is declared, and {unread} lies in another file, which is never read"
            ))),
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
            read_entity(input)
        } else if input.eat("<!ATTLIST") || input.eat("<!NOTATION") {
            skip_through(input, b'>')
        } else if self.root.is_none() && input.eat("<!DOCTYPE") {
            self.root = Some(input.name("the root element's name")?);
            if !input.peek_name()?.is_empty() {
                self.unread = Some("the external subset".to_owned());
            }
            skip_through(input, b'[')
        } else if input.eat("<!") {
            Err(input.expected("`ELEMENT`, `ATTLIST`, `ENTITY` or `NOTATION`"))
        } else {
            Err(input.expected("a declaration"))
        }
    }

    fn read_element(&mut self, input: &mut Input) -> Parsed<()> {
        let name = input.peek_name()?;
        if !self.elements.insert(&name).1 {
            return Err(input.error(format_args!("`{}` is declared twice", Excerpt(&name))));
        }
        input.name("an element's name")?;
        self.models.push(Model::read(input)?);
        input.require(">")
    }

    /// The documents whose root is `root`, or else the one that the DTD names, or else any
    /// declared element. The error is the name of a root that is not declared.
    pub(crate) fn documents<'a>(
        &'a self,
        root: Option<&'a [u8]>,
    ) -> Result<HedgeGrammar, &'a [u8]> {
        let mut grammar = HedgeGrammar::new("document");
        let contents: Vec<u32> = self.models.iter().map(|_| grammar.fresh()).collect();
        let trees: Vec<Tree> = (self.elements.iter().zip(&contents))
            .map(|(name, &content)| Tree::Element { tag: grammar.tag(name), content })
            .collect();
        let element = |name: &[u8]| self.elements.find(name).map(|index| trees[index as usize]);

        let (start, end, anything) = (0, grammar.fresh(), grammar.fresh());
        let roots = match root.or(self.root.as_deref()) {
            Some(name) => vec![element(name).ok_or(name)?],
            None => trees.clone(),
        };
        roots.into_iter().for_each(|root| grammar.add_rule(start, Some(root), end));
        grammar.add_rule(start, Some(Tree::Blank), start);
        add_loops(&mut grammar, end, [Tree::Blank]);
        add_loops(&mut grammar, anything, trees.iter().copied().chain(TEXT));
        for (model, &content) in self.models.iter().zip(&contents) {
            match model {
                Model::Empty => grammar.allow_end(content),
                Model::Any => grammar.add_rule(content, None, anything),
                Model::Mixed(names) => {
                    let elements = names.iter().filter_map(|name| element(name));
                    add_loops(&mut grammar, content, elements.chain(TEXT));
                }
                Model::Children(particles) => {
                    model::add_children(&mut grammar, content, particles, element);
                }
            }
        }
        Ok(grammar)
    }
}

const TEXT: [Tree; 2] = [Tree::Text, Tree::Blank];

/// Lets `state` derive every sequence of the trees.
fn add_loops(grammar: &mut HedgeGrammar, state: u32, trees: impl IntoIterator<Item = Tree>) {
    grammar.allow_end(state);
    trees.into_iter().for_each(|tree| grammar.add_rule(state, Some(tree), state));
}

/// Honours a byte-order mark, or else the encoding that `<?xml ... ?>` declares.
fn decode(source: &[u8]) -> Cow<'_, [u8]> {
    let declared = || {
        let declaration = source.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
        let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
        Encoding::for_label(after.split(|byte| b"\"'".contains(byte)).nth(1)?)
    };
    match declared().filter(|encoding| encoding.is_ascii_compatible()) {
        Some(encoding) => encoding.decode(source).0.into_owned().into_bytes().into(),
        None => bom::decode(source),
    }
}

fn read_entity(input: &mut Input) -> Parsed<()> {
    input.skip_blanks()?;
    if !input.eat("%") {
        return skip_through(input, b'>');
    }
    let name = input.name("an entity's name")?;
    let entity = match &*input.peek_name()? {
        b"SYSTEM" | b"PUBLIC" => skip_through(input, b'>').map(|()| Entity::External)?,
        _ => {
            let literal = input.literal()?.ok_or_else(|| input.expected("a quoted value"))?;
            let entity = input.evaluate(&literal)?;
            input.require(">")?;
            entity
        }
    };
    input.declare(name, entity);
    Ok(())
}

/// Skips the rest of a declaration that says nothing about elements' content.
fn skip_through(input: &mut Input, end: u8) -> Parsed<()> {
    loop {
        while input.literal()?.is_some() || input.leave_finished_entity() {}
        match *input.rest() {
            [next, ..] if next == end => {
                input.skip(1);
                return Ok(());
            }
            [] | [b'<' | b'>', ..] => return Err(input.expected(&format!("`{}`", char::from(end)))),
            _ => input.skip(1),
        }
    }
}

/// Reads the head of a conditional section. If it is to be ignored, skips it and gives `false`.
fn enter_section(input: &mut Input) -> Parsed<bool> {
    input.skip_blanks()?;
    let included = input.eat("INCLUDE");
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
