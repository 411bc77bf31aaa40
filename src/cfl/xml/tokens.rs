//! The lexer as a transducer, which writes a token for each tag and each piece of text.
//!
//! It writes every terminal that it reads as well, so that a witness can be told in the user's
//! terminals. The tokens are numbered after those.

use super::lexed::{Hearing, Lexed, Listener, Name};
use super::scanner::{Event, Role};
use crate::cfl::balanced::Bracket;
use crate::cfl::budget::Bounded;
use crate::cfl::dtd::{Child, Dtd};
use crate::cfl::grammar::Alphabet;
use crate::cfl::product::Transducer;
use crate::cfl::triples::Machine;
use crate::intern::Interner;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Token {
    /// `name` numbers the names in the grammar, and `element` those in the DTD.
    Open {
        name: u32,
        element: Option<u32>,
    },
    Close {
        name: u32,
    },
    Leaf(Child),
}

pub(super) struct Tokens<'d> {
    dtd: Option<&'d Dtd>,
    terminal_count: u32,
    names: Interner<u8>,
    tokens: Interner<Token>,
    /// For the terminal being read.
    written: Option<Vec<u32>>,
}

impl<'d> Tokens<'d> {
    pub(super) fn new(alphabet: &Alphabet, dtd: Option<&'d Dtd>) -> Self {
        let (names, tokens) = (Interner::new(), Interner::new());
        Self { dtd, terminal_count: alphabet.len() as u32, names, tokens, written: None }
    }

    /// `None` for one of the user's terminals.
    pub(super) fn token(&self, terminal: u32) -> Option<Token> {
        terminal.checked_sub(self.terminal_count).map(|token| self.tokens[token][0])
    }

    pub(super) fn brackets(&self) -> Vec<Bracket> {
        let bracket = |terminal| match self.token(terminal) {
            Some(Token::Open { name, .. }) => Bracket::Open(name),
            Some(Token::Close { name }) => Bracket::Close(name),
            _ => Bracket::None,
        };
        (0..self.terminal_count + self.tokens.len() as u32).map(bracket).collect()
    }

    fn write(&mut self, token: Token) {
        if let Some(written) = &mut self.written {
            written.push(self.terminal_count + self.tokens.intern(&[token]));
        }
    }

    fn write_tag(&mut self, spelling: &[u8], opens: bool, closes: bool) {
        let name = self.names.intern(spelling);
        if opens {
            self.write(Token::Open { name, element: self.dtd.and_then(|it| it.element(spelling)) });
        }
        if closes {
            self.write(Token::Close { name });
        }
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Tag {
    name: Name,
    is_being_named: bool,
}

impl Listener for Tokens<'_> {
    type State = Tag;

    fn hear(&mut self, mut tag: Tag, event: Event<'_>, hearing: &mut Hearing<Tag>) -> Bounded<()> {
        let checks_content = self.dtd.is_some();
        match event {
            Event::Name(Role::StartTag | Role::EndTag) => tag.is_being_named = true,
            Event::NameByte(byte) if tag.is_being_named => tag.name.push(byte),
            Event::NameEnd(Role::StartTag) => tag.is_being_named = false,
            // It is balanced whatever its name.
            Event::StartTagEnd { is_childless: true } if !checks_content => tag = Tag::default(),
            Event::StartTagEnd { .. } | Event::NameEnd(Role::EndTag) => {
                let Some(name) = hearing.whole(&tag.name) else { return Ok(()) };
                let closes = event != Event::StartTagEnd { is_childless: false };
                self.write_tag(name, event != Event::NameEnd(Role::EndTag), closes);
                tag = Tag::default();
            }
            Event::Text if checks_content => self.write(Token::Leaf(Child::Text)),
            Event::Blank if checks_content => self.write(Token::Leaf(Child::Blank)),
            Event::Reference => self.write(Token::Leaf(Child::Reference)),
            _ => {}
        }
        hearing.next.push(tag);
        Ok(())
    }

    fn name(tag: &mut Tag) -> Option<&mut Name> {
        Some(&mut tag.name)
    }

    fn accepts(_: &Tag) -> bool {
        true
    }
}

impl Transducer for Lexed<'_, Tokens<'_>> {
    fn writes(&mut self, state: u32, terminal: u32) -> Bounded<Vec<u32>> {
        self.listener.written = Some(vec![terminal]);
        self.targets(state, terminal)?;
        Ok(self.listener.written.take().unwrap_or_default())
    }
}
