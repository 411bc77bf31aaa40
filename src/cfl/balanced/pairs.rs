//! Which bytes are brackets.

use std::str::FromStr;

use super::forms::Bracket;
use crate::cfl::grammar::Alphabet;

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

impl Pairs {
    /// What each terminal does. Only a single byte is a bracket.
    pub(crate) fn brackets_in(&self, alphabet: &Alphabet) -> Vec<Bracket> {
        let bracket = |terminal: &[u8]| match *terminal {
            [byte] => self.brackets[usize::from(byte)],
            _ => Bracket::None,
        };
        alphabet.iter().map(bracket).collect()
    }

    /// A terminal that counts as text although its author may have meant it to nest.
    pub(crate) fn find_buried<'a>(&self, alphabet: &'a Alphabet) -> Option<&'a [u8]> {
        let is_bracket = |&byte: &u8| self.brackets[usize::from(byte)] != Bracket::None;
        alphabet.iter().find(|terminal| terminal.len() > 1 && terminal.iter().any(is_bracket))
    }
}
