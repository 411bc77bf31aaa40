//! Messages on standard error.
//!
//! Names and patterns come from users and from directories that others can write to, so their
//! control characters are escaped: a message is always text, and cannot drive the terminal.

use std::ffi::OsStr;
use std::fmt::{Display, Write as _};
use std::io::{self, Write as _};

use crate::escape::Escaped;

/// Speaks for one program: each message starts with its name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Messenger(pub(crate) &'static str);

impl Messenger {
    /// Writes `PROGRAM: TEXT`. The text may have several lines.
    pub(crate) fn say(self, text: impl Display) {
        // One write keeps the messages of several threads apart. If standard error is closed,
        // there is nobody left to tell.
        let _ = io::stderr().write_all(self.compose(text).as_bytes());
    }

    /// Writes `PROGRAM: NAME: TEXT`.
    pub(crate) fn about(self, name: impl AsRef<OsStr>, text: impl Display) {
        self.say(format_args!("{}: {text}", Escaped::name(&name)));
    }

    fn compose(self, text: impl Display) -> String {
        let mut message = format!("{}: ", self.0);
        for line in text.to_string().split('\n') {
            let _ = writeln!(message, "{}", Escaped(line.as_bytes()));
        }
        message
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_keeps_its_own_line_breaks_only() {
        let message = Messenger("slp").compose(format_args!("{}\r\n ^", Escaped(b"a\nb")));
        assert_eq!(message, "slp: a\\nb\\r\n ^\n");
    }
}
