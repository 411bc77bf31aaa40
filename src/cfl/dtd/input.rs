//! The text of a DTD, with its parameter entities replaced as they are met.
//!
//! XML pads a replacement with spaces, so no name, literal or comment runs from one text into
//! another, and each can be read from a slice.

use std::fmt::Display;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cfl::markup::name_len;
use crate::cfl::syntax::{Excerpt, NUL_CAUSE, Parsed, SyntaxError};

/// The most replacement text in all. A few nested entities could stand for terabytes.
const MAX_EXPANSION: usize = 16 << 20;

pub(super) type Name = Rc<[u8]>;

#[derive(Clone)]
pub(super) enum Entity {
    Text(Rc<[u8]>),
    /// It lies in another file, or uses an entity that does.
    External,
}

struct Frame {
    text: Rc<[u8]>,
    position: usize,
    /// Empty for the file.
    entity: Name,
}

pub(super) struct Input {
    current: Frame,
    /// The file first. Each position is after the reference that is being replaced.
    suspended: Vec<Frame>,
    active: FxHashSet<Name>,
    entities: FxHashMap<Name, Entity>,
    expanded: usize,
}

impl Input {
    pub(super) fn new(text: &[u8]) -> Self {
        Self {
            current: Frame { text: text.into(), position: 0, entity: Rc::default() },
            suspended: Vec::new(),
            active: FxHashSet::default(),
            entities: FxHashMap::default(),
            expanded: 0,
        }
    }

    /// An error here or, within an entity, at the reference in the file that led here.
    pub(super) fn error(&self, cause: impl Display) -> SyntaxError {
        let (Some(file), outermost) = (self.suspended.first(), self.suspended.get(1)) else {
            return SyntaxError::at(&self.current.text, self.current.position, cause);
        };
        let reference = file.position - outermost.unwrap_or(&self.current).entity.len() - 2;
        let entity = Excerpt(&self.current.entity);
        SyntaxError::at(&file.text, reference, format_args!("in `%{entity};`: {cause}"))
    }

    pub(super) fn expected(&self, wanted: &str) -> SyntaxError {
        let rest = self.rest();
        let found = Excerpt(&rest[..name_len(rest).max(1).min(rest.len())]);
        match rest {
            [] => self.error(format_args!("expected {wanted}, found the end of the text")),
            [0, ..] | [_, 0, ..] => self.error(NUL_CAUSE),
            _ => self.error(format_args!("expected {wanted}, found `{found}`")),
        }
    }

    pub(super) fn rest(&self) -> &[u8] {
        &self.current.text[self.current.position..]
    }

    pub(super) fn skip(&mut self, count: usize) {
        self.current.position += count;
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token.as_bytes());
        self.skip(if found { token.len() } else { 0 });
        found
    }

    /// Skips blanks, and then requires `token`.
    pub(super) fn require(&mut self, token: &str) -> Parsed<()> {
        self.skip_blanks()?;
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// The name that comes next, which may be empty, without moving past it.
    pub(super) fn peek_name(&mut self) -> Parsed<Name> {
        self.skip_blanks()?;
        Ok(self.rest()[..name_len(self.rest())].into())
    }

    pub(super) fn name(&mut self, wanted: &str) -> Parsed<Name> {
        let name = self.peek_name()?;
        self.skip(name.len());
        if name.is_empty() { Err(self.expected(wanted)) } else { Ok(name) }
    }

    /// Moves past the next `end`, and gives what came before it.
    pub(super) fn take_through(&mut self, end: &[u8], what: &str) -> Parsed<Vec<u8>> {
        let Some(length) = memchr::memmem::find(self.rest(), end) else {
            return Err(self.error(format_args!("this {what} is never closed")));
        };
        let taken = self.rest()[..length].to_vec();
        self.skip(length + end.len());
        Ok(taken)
    }

    /// The inside of a quoted literal, if one comes next.
    pub(super) fn literal(&mut self) -> Parsed<Option<Vec<u8>>> {
        let [quote @ (b'"' | b'\''), ..] = *self.rest() else { return Ok(None) };
        self.skip(1);
        self.take_through(&[quote], "quotation").map(Some)
    }

    /// Moves to the next token inside a declaration.
    pub(super) fn skip_blanks(&mut self) -> Parsed<()> {
        match self.skip_to_external()? {
            Some(name) => {
                let name = Excerpt(&name);
                Err(self
                    .error(format_args!("`%{name};` needs another file, and none is ever read")))
            }
            None => Ok(()),
        }
    }

    /// Moves to the next token, or to a reference to an external entity, whose name it gives.
    pub(super) fn skip_to_external(&mut self) -> Parsed<Option<Name>> {
        loop {
            self.skip(self.rest().len() - self.rest().trim_ascii_start().len());
            if self.leave_finished_entity() {
                continue;
            }
            let Some(entity) = reference(self.rest()).map(Name::from) else { return Ok(None) };
            let Entity::Text(text) = self.look_up(&entity)? else { return Ok(Some(entity)) };
            if !self.active.insert(Rc::clone(&entity)) {
                return Err(self.error(format_args!("`%{};` refers to itself", Excerpt(&entity))));
            }
            self.skip(entity.len() + 2);
            let frame = Frame { text, position: 0, entity };
            self.suspended.push(std::mem::replace(&mut self.current, frame));
        }
    }

    /// Goes back to the text around an entity, if all of the entity has been read.
    pub(super) fn leave_finished_entity(&mut self) -> bool {
        let finished = self.rest().is_empty();
        let Some(outer) = self.suspended.pop_if(|_| finished) else { return false };
        self.active.remove(&std::mem::replace(&mut self.current, outer).entity);
        true
    }

    fn look_up(&mut self, name: &[u8]) -> Parsed<Entity> {
        let Some(entity) = self.entities.get(name).cloned() else {
            return Err(self.error(format_args!("`%{};` is not declared", Excerpt(name))));
        };
        if let Entity::Text(text) = &entity {
            self.expanded += text.len();
        }
        if self.expanded > MAX_EXPANSION {
            let mebibytes = MAX_EXPANSION >> 20;
            return Err(self.error(format_args!("the entities expand to over {mebibytes} MiB")));
        }
        Ok(entity)
    }

    /// The first declaration of a name is the one that holds.
    pub(super) fn declare(&mut self, name: Name, entity: Entity) {
        self.entities.entry(name).or_insert(entity);
    }

    /// The entity that a literal defines, with its references to entities and characters replaced.
    pub(super) fn evaluate(&mut self, mut literal: &[u8]) -> Parsed<Entity> {
        let mut text = Vec::new();
        while let [first, ..] = *literal {
            let length = if let Some(name) = reference(literal) {
                // One that is not declared here may be in a file that was not read.
                let declared = self.entities.contains_key(name);
                let Some(Entity::Text(part)) = declared.then(|| self.look_up(name)).transpose()?
                else {
                    return Ok(Entity::External);
                };
                text.extend_from_slice(&part);
                name.len() + 2
            } else if let Some((character, length)) = character_reference(literal) {
                text.extend(character.encode_utf8(&mut [0; 4]).bytes());
                length
            } else {
                text.push(first);
                1
            };
            literal = &literal[length..];
        }
        Ok(Entity::Text(text.into()))
    }
}

/// The name in `%name;`.
fn reference(text: &[u8]) -> Option<&[u8]> {
    let text = text.strip_prefix(b"%")?;
    let (name, rest) = text.split_at(name_len(text));
    (!name.is_empty() && rest.starts_with(b";")).then_some(name)
}

/// The character in `&#37;` or `&#x25;`, and the length of that.
fn character_reference(text: &[u8]) -> Option<(char, usize)> {
    let body = text.strip_prefix(b"&#")?;
    let end = body.iter().take(12).position(|&byte| byte == b';')?;
    let number = str::from_utf8(&body[..end]).ok()?;
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
    Some((char::from_u32(u32::from_str_radix(digits, radix).ok()?)?, end + 3))
}
