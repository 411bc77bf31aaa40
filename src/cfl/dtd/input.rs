//! The text of a DTD, with its parameter entities replaced as they are met.
//!
//! XML pads a replacement with spaces, so no name, literal or comment runs from one text into
//! another, and each can be read from a slice.

use std::fmt::Display;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalog::Catalogs;
use super::external::{Identifier, MAX_EXPANSION, declaration_len, decode, sgml};
use crate::cfl::names::name_len;
use crate::cfl::syntax::{Excerpt, NUL_CAUSE, Parsed, SyntaxError, describe_next, find_non_utf8};
use crate::escape::Escaped;

pub(super) type Name = Rc<[u8]>;

#[derive(Clone)]
pub(super) enum Parameter {
    Text(Rc<[u8]>),
    External(Rc<Identifier>),
    /// Its value has a fault, which counts only if it is used.
    Broken(Rc<str>),
}

struct Frame {
    text: Rc<[u8]>,
    position: usize,
    /// Empty for a file that is no parameter entity.
    entity: Name,
    file: Option<Rc<Path>>,
}

impl Frame {
    fn rest(&self) -> &[u8] {
        &self.text[self.position..]
    }
}

pub(super) struct Input<'c> {
    current: Frame,
    /// The first file first, each with the offset of the reference that is being replaced.
    suspended: Vec<(Frame, usize)>,
    active: FxHashSet<Name>,
    parameters: FxHashMap<Name, Parameter>,
    expanded: usize,
    catalogs: &'c mut Catalogs,
    /// The first file that is not UTF-8 and does not say what it is.
    pub(super) non_utf8: Option<(Rc<Path>, SyntaxError)>,
}

impl<'c> Input<'c> {
    pub(super) fn new(source: &[u8], path: &Path, catalogs: &'c mut Catalogs) -> Self {
        let mut non_utf8 = None;
        Self {
            current: file_frame(source, path.into(), &mut non_utf8),
            suspended: Vec::new(),
            active: FxHashSet::default(),
            parameters: FxHashMap::default(),
            expanded: 0,
            catalogs,
            non_utf8,
        }
    }

    /// The texts being read, innermost first, each with the offset that it has reached.
    fn places(&self) -> impl Iterator<Item = (&Frame, usize)> {
        let outer = self.suspended.iter().rev().map(|(frame, offset)| (frame, *offset));
        [(&self.current, self.current.position)].into_iter().chain(outer)
    }

    /// An error in the first file, which also says in which other file and entity it lies.
    pub(super) fn error(&self, cause: impl Display) -> SyntaxError {
        let mut cause = match self.current.file {
            Some(_) => cause.to_string(),
            None => format!("in `%{};`: {cause}", Excerpt(&self.current.entity)),
        };
        let Some((first, offset)) = self.suspended.first() else {
            return SyntaxError::at(&self.current.text, self.current.position, cause);
        };
        let mut inner = self.places().take(self.suspended.len());
        if let Some((Frame { text, file: Some(path), .. }, offset)) =
            inner.find(|(frame, _)| frame.file.is_some())
        {
            cause =
                format!("in {}:{}", Escaped::name(&**path), SyntaxError::at(text, offset, cause));
        }
        SyntaxError::at(&first.text, *offset, cause)
    }

    pub(super) fn expected(&self, wanted: &str) -> SyntaxError {
        let rest = self.rest();
        let (word, after) = rest.split_at(name_len(rest));
        let found = match (word, after) {
            ([], _) => describe_next(rest),
            _ => format!("`{}`", Excerpt(word)),
        };
        match (sgml_feature(word, after), rest) {
            (Some(feature), _) => self.error(sgml(feature)),
            (None, [0, ..] | [_, 0, ..]) => self.error(NUL_CAUSE),
            (None, _) => self.error(format_args!("expected {wanted}, found {found}")),
        }
    }

    pub(super) fn rest(&self) -> &[u8] {
        self.current.rest()
    }

    pub(super) fn skip(&mut self, count: usize) {
        self.current.position += count;
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token.as_bytes());
        self.skip(if found { token.len() } else { 0 });
        found
    }

    /// Skips blanks, and then `token` if it comes next.
    pub(super) fn accept(&mut self, token: &str) -> Parsed<bool> {
        self.skip_blanks()?;
        Ok(self.eat(token))
    }

    pub(super) fn require(&mut self, token: &str) -> Parsed<()> {
        if self.accept(token)? { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// The name that comes next, which may be empty, without moving past it.
    pub(super) fn peek_name(&mut self) -> Parsed<Name> {
        self.skip_blanks()?;
        Ok(self.rest()[..name_len(self.rest())].into())
    }

    pub(super) fn name(&mut self, wanted: &str) -> Parsed<Name> {
        let name = self.peek_name()?;
        if name.is_empty() || name.starts_with(b"--") {
            return Err(self.expected(wanted));
        }
        self.skip(name.len());
        Ok(name)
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

    pub(super) fn require_literal(&mut self) -> Parsed<Vec<u8>> {
        self.skip_blanks()?;
        self.literal()?.ok_or_else(|| self.expected("a quoted value"))
    }

    /// What `SYSTEM` or `PUBLIC` says, if one of them comes next.
    pub(super) fn identifier(&mut self) -> Parsed<Option<Identifier>> {
        let public = match self.accept("PUBLIC")? {
            true => Some(self.require_literal()?),
            false if self.eat("SYSTEM") => None,
            false => return Ok(None),
        };
        self.skip_blanks()?;
        let system = if public.is_some() { self.literal()? } else { Some(self.require_literal()?) };
        let base = self.places().find_map(|(frame, _)| frame.file.clone());
        Ok(base.map(|base| Identifier { public, system, base }))
    }

    /// Moves to the next token, into entities and out of them.
    pub(super) fn skip_blanks(&mut self) -> Parsed<()> {
        loop {
            self.skip(self.rest().len() - self.rest().trim_ascii_start().len());
            if self.leave_finished_entity() {
                continue;
            }
            let Some(name) = reference(self.rest()).map(Name::from) else { return Ok(()) };
            let frame = self.open(&name).map_err(|cause| self.error(cause))?;
            self.enter(frame, name.len() + 2);
        }
    }

    /// Reads on in the file that a `<!DOCTYPE>` names, in place of the rest of this one.
    pub(super) fn enter_external_subset(&mut self, identifier: &Identifier) -> Parsed<()> {
        let frame = self.load(identifier).map_err(|cause| self.error(cause))?;
        self.enter(frame, self.rest().len());
        Ok(())
    }

    fn enter(&mut self, frame: Frame, reference_len: usize) {
        let offset = self.current.position;
        self.skip(reference_len);
        self.suspended.push((std::mem::replace(&mut self.current, frame), offset));
    }

    /// Goes back to the text around an entity, if all of the entity has been read.
    pub(super) fn leave_finished_entity(&mut self) -> bool {
        let finished = self.rest().is_empty();
        let Some((outer, _)) = self.suspended.pop_if(|_| finished) else { return false };
        self.active.remove(&std::mem::replace(&mut self.current, outer).entity);
        true
    }

    /// The text of a parameter entity, which is active from now on.
    fn open(&mut self, name: &Name) -> Result<Frame, String> {
        let about = |cause: &str| format!("`%{};`{cause}", Excerpt(name));
        let frame = match self.parameters.get(name).cloned() {
            _ if self.active.contains(name) => return Err(about(" refers to itself")),
            None => return Err(about(" is not declared")),
            Some(Parameter::Broken(cause)) => return Err(cause.to_string()),
            Some(Parameter::External(identifier)) => {
                self.load(&identifier).map_err(|cause| about(&format!(": {cause}")))?
            }
            Some(Parameter::Text(text)) => {
                self.count(text.len())?;
                Frame { text, position: 0, entity: Name::default(), file: None }
            }
        };
        self.active.insert(Rc::clone(name));
        Ok(Frame { entity: Rc::clone(name), ..frame })
    }

    fn load(&mut self, identifier: &Identifier) -> Result<Frame, String> {
        self.count(0)?;
        let (path, bytes) = identifier.read(self.catalogs)?;
        self.count(bytes.len())?;
        Ok(file_frame(&bytes, path, &mut self.non_utf8))
    }

    pub(super) fn external_text(&mut self, identifier: &Identifier) -> Result<Rc<[u8]>, String> {
        self.load(identifier).map(|frame| frame.rest().into())
    }

    fn count(&mut self, bytes: usize) -> Result<(), String> {
        self.expanded += bytes;
        match self.is_spent() {
            true => Err(format!("the entities expand to over {} MiB", MAX_EXPANSION >> 20)),
            false => Ok(()),
        }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.expanded > MAX_EXPANSION
    }

    /// The first declaration of a name is the one that holds.
    pub(super) fn declare(&mut self, name: Name, parameter: Parameter) {
        self.parameters.entry(name).or_insert(parameter);
    }

    /// The value of an entity: a literal with its parameter entities and characters replaced.
    pub(super) fn evaluate(&mut self, literal: &[u8]) -> Result<Rc<[u8]>, String> {
        let whole =
            Frame { text: literal.into(), position: 0, entity: Name::default(), file: None };
        let (mut frames, mut value) = (vec![whole], Vec::new());
        while let Some(frame) = frames.last_mut() {
            let rest = frame.rest();
            if let Some(name) = reference(rest).map(Name::from) {
                frame.position += name.len() + 2;
                match self.open(&name) {
                    Ok(inner) => frames.push(inner),
                    Err(cause) => {
                        frames.iter().for_each(|frame| _ = self.active.remove(&frame.entity));
                        return Err(cause);
                    }
                }
            } else if let Some((character, length)) = character_reference(rest) {
                value.extend(character.encode_utf8(&mut [0; 4]).bytes());
                frame.position += length;
            } else if rest.starts_with(b"\r\n") {
                frame.position += 1;
            } else if let [_, after @ ..] = rest {
                let length = 1 + memchr::memchr3(b'%', b'&', b'\r', after).unwrap_or(after.len());
                value.extend_from_slice(&rest[..length]);
                frame.position += length;
            } else {
                self.active.remove(&frame.entity);
                frames.pop();
            }
        }
        Ok(value.into())
    }
}

fn file_frame(
    source: &[u8],
    path: Rc<Path>,
    non_utf8: &mut Option<(Rc<Path>, SyntaxError)>,
) -> Frame {
    let text: Rc<[u8]> = decode(source).into();
    if non_utf8.is_none() {
        *non_utf8 = find_non_utf8(&text).map(|fault| (Rc::clone(&path), fault));
    }
    Frame { position: declaration_len(&text), text, entity: Name::default(), file: Some(path) }
}

/// What SGML allows, and XML does not, that begins with this word, or else with what comes after.
fn sgml_feature(word: &[u8], after: &[u8]) -> Option<&'static str> {
    Some(match (word, after) {
        ([b'-', b'-', ..], _) => "a comment inside a declaration",
        (b"-" | b"O" | b"o", [blank, ..]) if blank.is_ascii_whitespace() => "tag omission",
        (b"-", [b'(', ..]) | ([], [b'+', b'(', ..]) => "an inclusion or exclusion",
        ([], [b'&', next, ..]) if next.is_ascii_whitespace() => "the connector `&`",
        ([], [b'%', next, ..]) if next.is_ascii_alphabetic() => "a reference without its `;`",
        (b"SGML" | b"SHORTREF" | b"USEMAP" | b"SDATA" | b"CDATA" | b"RCDATA" | b"PI", _)
        | (b"NAME" | b"NAMES" | b"NUMBER" | b"NUMBERS" | b"NUTOKEN" | b"NUTOKENS", _) => {
            "this keyword"
        }
        _ => return None,
    })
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
    let end = body.iter().position(|byte| !byte.is_ascii_alphanumeric())?;
    let number = str::from_utf8(body[..=end].strip_suffix(b";")?).ok()?;
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
    Some((char::from_u32(u32::from_str_radix(digits, radix).ok()?)?, end + 3))
}
