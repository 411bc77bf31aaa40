//! The lexer: from bytes to events, with the DTD's entities replaced.
//!
//! It reads only text that `syntax` accepts, so a mode need only know how its construct ends.

use rustc_hash::FxHashSet;

use super::number::Number;
use super::syntax::Syntax;
use crate::bom;
use crate::cfl::budget::{Bounded, Stop};
use crate::cfl::dtd::{Dtd, General, PREDEFINED};

/// The most replacement text for one terminal, and how deep its references may nest.
const MAX_REPLACEMENT: usize = 1 << 20;
const MAX_NESTING: usize = 64;

/// How many unfinished character references are told apart in the values that are checked.
const MAX_EXACT_NUMBERS: usize = 1 << 10;

/// The quote of a value that only the end of its text ends.
const NO_QUOTE: u8 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    StartTag,
    EndTag,
    Attribute,
    Doctype,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event<'d> {
    /// A name begins. Its bytes follow, and then `NameEnd`.
    Name(Role),
    NameByte(u8),
    NameEnd(Role),
    /// With references replaced, and each line end or tab as a space.
    ValueByte(u8),
    /// A character of a value, of which it is only known that XML allows it.
    UnknownCharacter,
    ValueEnd,
    StartTagEnd {
        is_childless: bool,
    },
    Text,
    /// White space, a comment, a processing instruction or a declaration.
    Blank,
    /// A declared entity's text follows.
    Reference,
    /// The answer may depend on what the document declares in its own `<!DOCTYPE>`.
    OwnDeclaration,
    /// A reference that is not allowed.
    Fault,
    Unreadable(&'d str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Mode {
    /// So many bytes of a byte-order mark have been read.
    Start(usize),
    Content,
    /// After `<`, `<!` and `<!-`.
    Angle,
    Bang,
    BangDash,
    /// Until `>` comes after `needed` of the byte `closer`.
    Until {
        closer: u8,
        needed: u8,
        seen: u8,
    },
    Name(Role),
    Tag {
        has_slash: bool,
    },
    Value {
        quote: u8,
        is_after_cr: bool,
    },
    DoctypeKeyword,
    BeforeDoctypeName,
    /// The rest of `<!DOCTYPE`, or a declaration in it.
    Declaration {
        quote: Option<u8>,
    },
    Subset,
}

/// What has come since `&`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Reference {
    /// It begins the name of an entity that matters.
    Name(Vec<u8>),
    OtherName,
    Number(Number),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Position {
    mode: Mode,
    is_in_subset: bool,
    has_declarations: bool,
    reference: Option<Reference>,
}

impl Position {
    pub(super) const START: Self = Self::at(Mode::Start(0));
    pub(super) const IN_VALUE: Self = Self::at(Mode::Value { quote: NO_QUOTE, is_after_cr: false });

    const fn at(mode: Mode) -> Self {
        Self { mode, is_in_subset: false, has_declarations: false, reference: None }
    }
}

pub(super) struct Scanner<'s, 'd> {
    dtd: Option<&'d Dtd>,
    syntax: &'s mut Syntax,
    position: Position,
    events: Vec<Event<'d>>,
    /// The entities being replaced, and the length of all that have been.
    replacing: Vec<Vec<u8>>,
    replaced: usize,
    exact_numbers: FxHashSet<Number>,
}

impl<'s, 'd> Scanner<'s, 'd> {
    pub(super) fn new(dtd: Option<&'d Dtd>, syntax: &'s mut Syntax) -> Self {
        Self {
            dtd,
            syntax,
            position: Position::START,
            events: Vec::new(),
            replacing: Vec::new(),
            replaced: 0,
            exact_numbers: FxHashSet::default(),
        }
    }

    pub(super) fn scan(
        &mut self,
        from: Position,
        text: &[u8],
    ) -> Bounded<(Position, Vec<Event<'d>>)> {
        (self.position, self.replaced) = (from, 0);
        text.iter().try_for_each(|&byte| self.read(byte))?;
        if let Some(Reference::Number(number)) = self.position.reference
            && !self.keeps_exact(number)
        {
            self.position.reference = Some(Reference::Number(number.rounded()));
        }
        Ok((self.position.clone(), std::mem::take(&mut self.events)))
    }

    /// A grammar can spell a million numbers, and each would be a state. Which character one stands
    /// for matters only in a value that is checked.
    fn keeps_exact(&mut self, number: Number) -> bool {
        let matters =
            self.position.mode != Mode::Content && self.dtd.is_some_and(Dtd::has_attributes);
        if matters && !number.is_rounded && self.exact_numbers.len() < MAX_EXACT_NUMBERS {
            self.exact_numbers.insert(number);
        }
        matters && self.exact_numbers.contains(&number)
    }

    fn read(&mut self, byte: u8) -> Bounded<()> {
        match self.position.reference.take() {
            Some(reference) if byte == b';' => return self.replace(reference),
            Some(reference) => self.position.reference = Some(self.extended(reference, byte)),
            None => self.position.mode = self.step(self.position.mode, byte),
        }
        Ok(())
    }

    fn emit(&mut self, event: Event<'d>, next: Mode) -> Mode {
        if !matches!(event, Event::Text | Event::Blank) || self.events.last() != Some(&event) {
            self.events.push(event);
        }
        next
    }

    /// Emits an event, and leaves the byte to the next mode.
    fn pass(&mut self, event: Event<'d>, next: Mode, byte: u8) -> Mode {
        self.emit(event, next);
        self.step(next, byte)
    }

    fn step(&mut self, mode: Mode, byte: u8) -> Mode {
        let is_space = byte.is_ascii_whitespace();
        let between = if self.position.is_in_subset { Mode::Subset } else { Mode::Content };
        let until = |closer, needed| Mode::Until { closer, needed, seen: 0 };
        let (tag, declaration) =
            (Mode::Tag { has_slash: false }, Mode::Declaration { quote: None });
        match (mode, byte) {
            (Mode::Start(seen), _) if bom::UTF8.get(seen) == Some(&byte) => Mode::Start(seen + 1),
            (Mode::Start(1 | 2), _) => self.emit(Event::Text, Mode::Content),
            (Mode::Start(_), _) => self.step(Mode::Content, byte),

            (Mode::Content | Mode::Subset, b'<') => Mode::Angle,
            (Mode::Content, b'&') => self.begin_reference(mode),
            (Mode::Content, _) => {
                self.emit(if is_space { Event::Blank } else { Event::Text }, mode)
            }

            (Mode::Angle, b'!') => Mode::Bang,
            (Mode::Angle, b'?') => self.emit(Event::Blank, until(b'?', 1)),
            (Mode::Angle, b'/') => self.emit(Event::Name(Role::EndTag), Mode::Name(Role::EndTag)),
            (Mode::Angle, _) => self.begin_name(Role::StartTag, byte),
            (Mode::Bang, b'-') => Mode::BangDash,
            (Mode::Bang, b'[') => self.emit(Event::Text, until(b']', 2)),
            (Mode::Bang, b'D') => Mode::DoctypeKeyword,
            (Mode::Bang, _) => self.note_declaration(declaration),
            (Mode::BangDash, _) => self.emit(Event::Blank, until(b'-', 2)),
            (Mode::Until { needed, seen, .. }, b'>') if seen == needed => between,
            (Mode::Until { closer, needed, seen }, _) => {
                let seen = if byte == closer { needed.min(seen + 1) } else { 0 };
                Mode::Until { closer, needed, seen }
            }

            (Mode::Name(role), _) if is_space || b"/>=[".contains(&byte) => {
                let next = match role {
                    Role::StartTag | Role::Attribute => tag,
                    Role::EndTag => until(b'>', 0),
                    Role::Doctype => declaration,
                };
                self.pass(Event::NameEnd(role), next, byte)
            }
            (Mode::Name(_), _) => self.emit(Event::NameByte(byte), mode),
            (Mode::Tag { has_slash }, b'>') => {
                self.emit(Event::StartTagEnd { is_childless: has_slash }, Mode::Content)
            }
            (Mode::Tag { .. }, b'/') => Mode::Tag { has_slash: true },
            (Mode::Tag { .. }, b'"' | b'\'') => Mode::Value { quote: byte, is_after_cr: false },
            (Mode::Tag { .. }, _) if is_space || byte == b'=' => mode,
            (Mode::Tag { .. }, _) => self.begin_name(Role::Attribute, byte),
            (Mode::Value { quote, is_after_cr }, _) => {
                // An entity's line ends were settled when it was declared.
                let may_begin_line_end = byte == b'\r' && self.replacing.is_empty();
                let next = Mode::Value { quote, is_after_cr: may_begin_line_end };
                match byte {
                    b'&' => self.begin_reference(next),
                    b'\n' if is_after_cr => next,
                    _ if byte == quote => self.emit(Event::ValueEnd, tag),
                    _ => self.emit(Event::ValueByte(if is_space { b' ' } else { byte }), next),
                }
            }

            (Mode::DoctypeKeyword | Mode::BeforeDoctypeName, _) if is_space => {
                Mode::BeforeDoctypeName
            }
            (Mode::BeforeDoctypeName, _) => self.begin_name(Role::Doctype, byte),
            (Mode::Declaration { quote: Some(quote) }, _) if byte == quote => declaration,
            (Mode::Declaration { quote: None }, b'"' | b'\'') => {
                Mode::Declaration { quote: Some(byte) }
            }
            (Mode::Declaration { quote: None }, b'>') => between,
            (Mode::Declaration { quote: None }, b'[') if between == Mode::Content => {
                self.position.is_in_subset = true;
                Mode::Subset
            }
            (Mode::Subset, b'%') => self.note_declaration(mode),
            (Mode::Subset, b']') => {
                self.position.is_in_subset = false;
                declaration
            }
            (Mode::DoctypeKeyword | Mode::Declaration { .. } | Mode::Subset, _) => mode,
        }
    }

    /// Without a DTD for it to change, a declaration matters only to references.
    fn note_declaration(&mut self, next: Mode) -> Mode {
        self.position.has_declarations = true;
        if self.dtd.is_some() { self.emit(Event::OwnDeclaration, next) } else { next }
    }

    fn begin_name(&mut self, role: Role, byte: u8) -> Mode {
        self.pass(Event::Name(role), Mode::Name(role), byte)
    }

    fn begin_reference(&mut self, mode: Mode) -> Mode {
        self.position.reference = Some(Reference::Name(Vec::new()));
        mode
    }

    fn extended(&self, reference: Reference, byte: u8) -> Reference {
        match reference {
            Reference::Name(_) if byte == b'#' => Reference::Number(Number::EMPTY),
            Reference::Name(mut name) => {
                name.push(byte);
                let matters = match self.dtd {
                    Some(dtd) => dtd.has_entity_beginning(&name),
                    None => {
                        self.position.has_declarations
                            && predefined().any(|it| it.starts_with(&name))
                    }
                };
                match matters {
                    true => Reference::Name(name),
                    false => Reference::OtherName,
                }
            }
            Reference::OtherName => reference,
            Reference::Number(number) => Reference::Number(number.extended(byte)),
        }
    }

    fn replace(&mut self, reference: Reference) -> Bounded<()> {
        match reference {
            Reference::Number(number) => match number.character() {
                Some(character) => self.character(Some(character).filter(|_| !number.is_rounded)),
                None => self.events.push(Event::Fault),
            },
            Reference::Name(name) => match self.dtd.and_then(|dtd| dtd.entity(&name)) {
                Some(General::Text { text, is_external }) => {
                    self.expand(name, text, *is_external)?
                }
                Some(General::Unparsed) => self.events.push(Event::Fault),
                Some(General::Unreadable(message)) => self.events.push(Event::Unreadable(message)),
                None if predefined().any(|it| it == name) => self.character(None),
                None => self.other_entity(),
            },
            Reference::OtherName => self.other_entity(),
        }
        Ok(())
    }

    fn other_entity(&mut self) {
        if self.dtd.is_some_and(Dtd::has_attributes) {
            self.events.push(Event::Fault);
        } else if self.position.has_declarations {
            self.events.push(Event::OwnDeclaration);
        } else {
            self.character(None);
        }
    }

    /// Even a space is text when it is written as a reference.
    fn character(&mut self, known: Option<char>) {
        match known {
            _ if self.position.mode == Mode::Content => self.events.push(Event::Text),
            Some(character) => {
                self.events
                    .extend(character.encode_utf8(&mut [0; 4]).bytes().map(Event::ValueByte));
            }
            None => self.events.push(Event::UnknownCharacter),
        }
    }

    fn expand(&mut self, name: Vec<u8>, text: &[u8], is_external: bool) -> Bounded<()> {
        self.replaced += text.len() + 1;
        if self.replaced > MAX_REPLACEMENT || self.replacing.len() >= MAX_NESTING {
            return Err(Stop::Replacement);
        }
        let (around, first_event) = (self.position.clone(), self.events.len());
        let is_allowed = match around.mode {
            _ if self.replacing.contains(&name) => false,
            Mode::Content => self.syntax.is_content(text)?,
            _ => !is_external && self.syntax.is_value(text)?,
        };
        if is_allowed {
            match around.mode {
                Mode::Content => self.events.push(Event::Reference),
                _ => self.position = Position::IN_VALUE,
            }
            self.replacing.push(name);
            text.iter().try_for_each(|&byte| self.read(byte))?;
            self.replacing.pop();
            self.position = around;
        }
        if !is_allowed || !closes_what_it_opens(&self.events[first_event..]) {
            self.events.push(Event::Fault);
        }
        Ok(())
    }
}

fn predefined() -> impl Iterator<Item = &'static [u8]> {
    PREDEFINED.into_iter().map(|(name, _)| name.as_bytes())
}

fn closes_what_it_opens(events: &[Event<'_>]) -> bool {
    let depth = events.iter().try_fold(0_usize, |depth, event| match event {
        Event::StartTagEnd { is_childless: false } => Some(depth + 1),
        Event::Name(Role::EndTag) => depth.checked_sub(1),
        _ => Some(depth),
    });
    depth == Some(0)
}
