//! Which terminals are brackets.

use std::str::FromStr;

use super::forms::Bracket;
use crate::cfl::grammar::Alphabet;
use crate::cfl::markup::Markup;
use crate::intern::Interner;

/// Bytes that pair up.
#[derive(Clone, Debug)]
pub(crate) struct Pairs {
    /// For each byte.
    pub(super) brackets: Vec<Bracket>,
}

impl FromStr for Pairs {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.is_empty() || text.len() % 2 == 1 || !text.is_ascii() {
            return Err("expected ASCII characters two by two, opening then closing: '()[]'".into());
        }
        let mut brackets = vec![Bracket::None; 256];
        for (index, byte) in (0..).zip(text.bytes()) {
            let role = if index % 2 == 0 { Bracket::Open } else { Bracket::Close };
            let slot = &mut brackets[usize::from(byte)];
            if std::mem::replace(slot, role(index / 2)) != Bracket::None {
                return Err(format!("`{}` is given twice", [byte].escape_ascii()));
            }
        }
        Ok(Self { brackets })
    }
}

/// What nests in a grammar's words.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Nesting<'a> {
    Tags,
    Bytes(&'a Pairs),
}

impl Nesting<'_> {
    pub(super) fn brackets(self, alphabet: &Alphabet) -> Vec<Bracket> {
        let mut names = Interner::default();
        let bracket = |terminal: &[u8]| match (self, terminal) {
            (Self::Bytes(pairs), &[byte]) => pairs.brackets[usize::from(byte)],
            (Self::Bytes(_), _) => Bracket::None,
            (Self::Tags, _) => match Markup::of(terminal) {
                Markup::Open(name) => Bracket::Open(names.intern(name)),
                Markup::Close(name) => Bracket::Close(names.intern(name)),
                _ => Bracket::None,
            },
        };
        alphabet.iter().map(bracket).collect()
    }

    /// A terminal that counts as text although its author may have meant it to nest.
    pub(crate) fn find_buried(self, alphabet: &Alphabet) -> Option<&[u8]> {
        alphabet.iter().find(|&terminal| match self {
            Self::Tags => Markup::buries_a_tag(terminal),
            Self::Bytes(pairs) => {
                let is_bracket = |&byte: &u8| pairs.brackets[usize::from(byte)] != Bracket::None;
                terminal.len() > 1 && terminal.iter().any(is_bracket)
            }
        })
    }
}
