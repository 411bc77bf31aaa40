//! Keeps names and patterns from driving the terminal on which a message shows them.

use std::ffi::OsStr;
use std::fmt::{self, Display, Write as _};

/// Shows bytes on one line, with escapes for control characters and for what is not UTF-8.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Escaped<'a>(pub(crate) &'a [u8]);

impl<'a> Escaped<'a> {
    /// Shows a path or an argument.
    pub(crate) fn name(name: &'a (impl AsRef<OsStr> + ?Sized)) -> Self {
        Self(name.as_ref().as_encoded_bytes())
    }
}

impl Display for Escaped<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                match character {
                    '\0'..='\x1f' | '\x7f' => (character as u8).escape_ascii().fmt(formatter)?,
                    _ if character.is_control() || reorders_text(character) => {
                        character.escape_unicode().fmt(formatter)?;
                    }
                    _ => formatter.write_char(character)?,
                }
            }
            chunk.invalid().escape_ascii().fmt(formatter)?;
        }
        Ok(())
    }
}

/// Unicode's directional overrides and isolates, which make the rest of a line read differently.
fn reorders_text(character: char) -> bool {
    matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_text_is_unchanged() {
        let text = r#"café "a\b" it's"#;
        assert_eq!(Escaped::name(text).to_string(), text);
    }

    #[test]
    fn controls_and_stray_bytes_are_escaped() {
        let shown = Escaped(b"a\n\x1b[2J\xff\xc2\x9b\xe2\x80\xae").to_string();
        assert_eq!(shown, r"a\n\x1b[2J\xff\u{9b}\u{202e}");
    }
}
