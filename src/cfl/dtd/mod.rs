//! An XML document type definition, with all the files that it is made of.

mod attributes;
mod catalog;
mod contents;
mod declarations;
mod external;
mod input;
mod model;

use std::collections::BTreeMap;
use std::ops::Bound;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use attributes::{Attribute, Kind, Presence};
pub(crate) use catalog::Catalogs;
pub(crate) use contents::{Child, Contents};

use super::syntax::{Parsed, SyntaxError};
use crate::intern::Interner;
use input::{Input, Name};
use model::Model;

pub(crate) const PREDEFINED: [(&str, char); 5] =
    [("lt", '<'), ("gt", '>'), ("amp", '&'), ("apos", '\''), ("quot", '"')];

/// An entity that a document may refer to.
pub(crate) enum General {
    Text {
        text: Rc<[u8]>,
        is_external: bool,
    },
    /// Data such as a picture, which only an attribute can name.
    Unparsed,
    /// The message, which is an error only if the entity is used.
    Unreadable(String),
}

#[derive(Default)]
pub(crate) struct Dtd {
    elements: Interner<u8>,
    /// For each element.
    models: Vec<Model>,
    /// `None` if attributes and references are not to be checked.
    attributes: Option<FxHashMap<Name, Vec<Attribute>>>,
    entities: BTreeMap<Name, General>,
    /// Without one, any declared element may be the root.
    root: Option<Name>,
    /// The first of its files that is not UTF-8 and does not say what it is.
    pub(crate) non_utf8: Option<(Rc<Path>, SyntaxError)>,
}

impl Dtd {
    /// Other files are looked for beside `path`.
    pub(crate) fn parse(
        source: &[u8],
        path: &Path,
        catalogs: &mut Catalogs,
        with_attributes: bool,
    ) -> Parsed<Self> {
        let mut dtd =
            Self { attributes: with_attributes.then(Default::default), ..Self::default() };
        for (name, character) in PREDEFINED {
            let text = format!("&#{};", u32::from(character)).into_bytes().into();
            dtd.entities.insert(name.as_bytes().into(), General::Text { text, is_external: false });
        }
        let mut input = Input::new(source, path, catalogs);
        dtd.read(&mut input)?;
        if !with_attributes {
            // An entity that is not known counts as text, so the lexer need not tell these apart.
            dtd.entities.retain(|_, entity| !entity.is_plain_text());
        }
        Ok(Self { non_utf8: input.non_utf8, ..dtd })
    }

    /// Takes `root` in place of the one in `<!DOCTYPE>`. The error is a root that is not declared.
    pub(crate) fn choose_root(&mut self, root: Option<&[u8]>) -> Result<(), Name> {
        self.root = root.map(Name::from).or(self.root.take());
        self.root.clone().filter(|root| self.element(root).is_none()).map_or(Ok(()), Err)
    }

    pub(crate) fn element(&self, name: &[u8]) -> Option<u32> {
        self.elements.find(name)
    }

    pub(crate) fn has_attributes(&self) -> bool {
        self.attributes.is_some()
    }

    pub(crate) fn attributes(&self, element: u32) -> &[Attribute] {
        let list = self.attributes.as_ref().and_then(|lists| lists.get(&self.elements[element]));
        list.map_or(&[], Vec::as_slice)
    }

    pub(crate) fn entity(&self, name: &[u8]) -> Option<&General> {
        self.entities.get(name)
    }

    pub(crate) fn has_entity_beginning(&self, front: &[u8]) -> bool {
        let mut later = self.entities.range::<[u8], _>((Bound::Included(front), Bound::Unbounded));
        later.next().is_some_and(|(name, _)| name.starts_with(front))
    }

    pub(crate) fn unparsed_entities(&self) -> impl Iterator<Item = &[u8]> {
        let unparsed = self.entities.iter().filter(|(_, it)| matches!(it, General::Unparsed));
        unparsed.map(|(name, _)| &**name)
    }
}

impl General {
    fn is_plain_text(&self) -> bool {
        let Self::Text { text, is_external: false } = self else { return false };
        let is_plain = |it: char| it >= ' ' && !"<&]\u{fffe}\u{ffff}".contains(it);
        !text.trim_ascii().is_empty()
            && str::from_utf8(text).is_ok_and(|it| it.chars().all(is_plain))
    }
}
