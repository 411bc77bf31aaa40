//! What the file formats share: tokens, quoted terminals, and errors that say where.

use std::fmt::{self, Display, Write as _};

use crate::bom;

/// A fault in a grammar file or a DTD. It displays as `LINE:COLUMN: cause`, both counted from 1.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{line}:{column}: {cause}")]
pub struct SyntaxError {
    line: usize,
    column: usize,
    cause: String,
}

pub(crate) type Parsed<T> = Result<T, SyntaxError>;

impl SyntaxError {
    /// Columns count characters. A line ends with LF, CRLF or CR.
    pub(crate) fn at(text: &[u8], offset: usize, cause: impl Display) -> Self {
        let (mut line, mut column) = (1, 1);
        for (index, &byte) in text[..offset].iter().enumerate() {
            match byte {
                b'\r' if text.get(index + 1) == Some(&b'\n') => {}
                b'\n' | b'\r' => (line, column) = (line + 1, 1),
                0x80..0xc0 => {}
                _ => column += 1,
            }
        }
        Self { line, column, cause: cause.to_string() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Token<'a> {
    Name(&'a [u8]),
    Terminal(Vec<u8>),
    Arrow,
    /// One of `()[],;`.
    Mark(u8),
    End,
}

impl Display for Token<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(formatter, "`{}`", Excerpt(name)),
            Self::Terminal(_) => formatter.write_str("a quoted terminal"),
            Self::Arrow => formatter.write_str("`->`"),
            Self::Mark(mark) => write!(formatter, "`{}`", char::from(*mark)),
            Self::End => formatter.write_str("the end of the file"),
        }
    }
}

const MARKS: &[u8] = b"()[],;";

/// The tokens of grammar files and automaton files.
pub(crate) struct Lexer<'a> {
    text: &'a [u8],
    position: usize,
    token_start: usize,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a [u8]) -> Self {
        Self { text, position: 0, token_start: 0 }
    }

    /// Where the latest token begins.
    pub(crate) fn offset(&self) -> usize {
        self.token_start
    }

    pub(crate) fn error_at(&self, offset: usize, cause: impl Display) -> SyntaxError {
        SyntaxError::at(self.text, offset, cause)
    }

    /// An error at the latest token.
    pub(crate) fn error(&self, cause: impl Display) -> SyntaxError {
        self.error_at(self.token_start, cause)
    }

    pub(crate) fn expected(&self, wanted: &str, found: &Token<'_>) -> SyntaxError {
        self.error(format_args!("expected {wanted}, found {found}"))
    }

    pub(crate) fn skip_line(&mut self) {
        self.position += memchr::memchr2(b'\n', b'\r', self.rest()).unwrap_or(self.rest().len());
    }

    pub(crate) fn next(&mut self) -> Parsed<Token<'a>> {
        self.skip_blanks(true);
        self.token()
    }

    /// The next token, unless the line ends or a `;` comment begins first.
    pub(crate) fn next_in_line(&mut self) -> Parsed<Option<Token<'a>>> {
        self.skip_blanks(false);
        match self.rest().first() {
            None | Some(b'\n' | b'\r' | b';') => Ok(None),
            _ => self.token().map(Some),
        }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text[self.position..]
    }

    fn skip_blanks(&mut self, across_lines: bool) {
        loop {
            self.position += match self.rest() {
                [b'\n' | b'\r', ..] if !across_lines => break,
                rest => match blank_len(rest) {
                    0 => break,
                    length => length,
                },
            };
        }
        self.token_start = self.position;
    }

    fn token(&mut self) -> Parsed<Token<'a>> {
        let rest = self.rest();
        let (token, length) = match *rest {
            [] => (Token::End, 0),
            [b'"', ..] => return self.terminal(),
            [b'-', b'>', ..] => (Token::Arrow, 2),
            [mark, ..] if MARKS.contains(&mark) => (Token::Mark(mark), 1),
            [0, ..] => return Err(self.error(NUL_CAUSE)),
            [byte, ..] if byte.is_ascii_control() => {
                return Err(self.error(format_args!("a stray control character, \\x{byte:02x}")));
            }
            _ => {
                let length = (1..rest.len()).find(|&at| ends_name(&rest[at..]));
                let name = &rest[..length.unwrap_or(rest.len())];
                (Token::Name(name), name.len())
            }
        };
        self.position += length;
        Ok(token)
    }

    fn terminal(&mut self) -> Parsed<Token<'a>> {
        let mut bytes = Vec::new();
        self.position += 1;
        loop {
            let (byte, length) = match *self.rest() {
                [] | [b'\n' | b'\r', ..] => {
                    return Err(self.error("this quoted terminal is not closed on its line"));
                }
                [b'"', ..] => break,
                [b'\\', ..] => self.escape()?,
                [byte, ..] => (byte, 1),
            };
            bytes.push(byte);
            self.position += length;
        }
        self.position += 1;
        Ok(Token::Terminal(bytes))
    }

    fn escape(&self) -> Parsed<(u8, usize)> {
        let digit = |at: usize| char::from(*self.rest().get(at)?).to_digit(16);
        match self.rest().get(1) {
            Some(&byte @ (b'"' | b'\\')) => Ok((byte, 2)),
            Some(b'n') => Ok((b'\n', 2)),
            Some(b'r') => Ok((b'\r', 2)),
            Some(b't') => Ok((b'\t', 2)),
            Some(b'x') => match digit(2).zip(digit(3)) {
                Some((high, low)) => Ok(((high * 16 + low) as u8, 4)),
                None => Err(self.error_at(self.position, r"`\x` needs two hexadecimal digits")),
            },
            _ => Err(self.error_at(
                self.position,
                r#"unknown escape; the escapes are \" \\ \n \r \t and \xNN"#,
            )),
        }
    }
}

/// What a message calls the character at the front of `text`, which was not expected.
pub(crate) fn describe_next(text: &[u8]) -> String {
    let front = &text[..text.len().min(4)];
    match front.utf8_chunks().next().map(|chunk| chunk.valid().chars().next()) {
        None => "the end of the text".to_owned(),
        Some(None) => format!("the byte \\x{:02x}, which is not UTF-8", text[0]),
        Some(Some('\0')) => NUL_CAUSE.to_owned(),
        Some(Some('\n' | '\r')) => "the end of the line".to_owned(),
        Some(Some('\u{a0}')) => "a no-break space".to_owned(),
        Some(Some(character)) => format!("`{}`", Excerpt(&text[..character.len_utf8()])),
    }
}

/// Where a decoded text first fails to be UTF-8.
pub(crate) fn find_non_utf8(text: &[u8]) -> Option<SyntaxError> {
    let offset = str::from_utf8(text).err()?.valid_up_to();
    let cause = format_args!("the file is not UTF-8 (byte \\x{:02x})", text[offset]);
    Some(SyntaxError::at(text, offset, cause))
}

pub(crate) const NUL_CAUSE: &str =
    "a NUL byte: this is binary data, or UTF-16 saved without its byte-order mark";

/// Besides ASCII's: a no-break space, and the byte-order mark of a file joined to another.
pub(crate) fn blank_len(text: &[u8]) -> usize {
    match text {
        [byte, ..] if byte.is_ascii_whitespace() => 1,
        [0xc2, 0xa0, ..] => 2,
        _ if text.starts_with(bom::UTF8) => bom::UTF8.len(),
        _ => 0,
    }
}

fn ends_name(text: &[u8]) -> bool {
    let first = text[0];
    let reserved = first == b'"' || first.is_ascii_control() || MARKS.contains(&first);
    reserved || blank_len(text) > 0 || text.starts_with(b"->")
}

/// Shows a terminal as a grammar file writes it. Nothing in the result can drive a terminal.
pub(crate) struct Quoted<'a>(pub(crate) &'a [u8]);

impl Display for Quoted<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_char('"')?;
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                match character {
                    '"' | '\\' => write!(formatter, "\\{character}")?,
                    '\n' => formatter.write_str("\\n")?,
                    ' '..='~' => formatter.write_char(character)?,
                    _ if character.escape_debug().len() == 1 => formatter.write_char(character)?,
                    _ => write_hex(formatter, character.encode_utf8(&mut [0; 4]).as_bytes())?,
                }
            }
            write_hex(formatter, chunk.invalid())?;
        }
        formatter.write_char('"')
    }
}

fn write_hex(formatter: &mut fmt::Formatter<'_>, bytes: &[u8]) -> fmt::Result {
    bytes.iter().try_for_each(|byte| write!(formatter, "\\x{byte:02x}"))
}

/// Shows a name in a message, cut short if it is long.
pub(crate) struct Excerpt<'a>(pub(crate) &'a [u8]);

impl Display for Excerpt<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = &self.0[..self.0.len().min(60)];
        let ellipsis = if shown.len() < self.0.len() { "..." } else { "" };
        let escaped = String::from_utf8_lossy(shown).escape_debug().to_string();
        write!(formatter, "{}{ellipsis}", escaped.replace(r"\'", "'"))
    }
}
