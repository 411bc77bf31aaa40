//! Decides assertions from the one byte on each side, where one byte can tell.

use regex_syntax::hir::{Look, LookSet};

use super::Answer;

/// All that an assertion can ask about a neighbouring byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Side {
    /// There is no byte: the line starts or ends here.
    Edge,
    Word,
    LineFeed,
    Return,
    NonAscii,
    Other,
}

impl Side {
    /// Tells bytes apart only as far as `looks` do, to keep the automaton small.
    pub(super) fn of(byte: u8, looks: LookSet) -> Self {
        match byte {
            b'\n' if looks.contains_anchor_line() => Self::LineFeed,
            b'\r' if looks.contains_anchor_crlf() => Self::Return,
            0x80.. if looks.contains_word_unicode() => Self::NonAscii,
            _ if looks.contains_word() && regex_syntax::is_word_byte(byte) => Self::Word,
            _ => Self::Other,
        }
    }

    fn is_word(self, unicode: bool) -> Answer {
        match self {
            Self::Word => Answer::Yes,
            Self::NonAscii if unicode => Answer::Maybe,
            _ => Answer::No,
        }
    }
}

pub(super) fn holds(look: Look, before: Side, after: Side) -> Answer {
    use Side::{Edge, LineFeed, Return};
    let unicode = LookSet::singleton(look).contains_word_unicode();
    let (word_before, word_after) = (before.is_word(unicode), after.is_word(unicode));
    let (word_starts, word_ends) = ((!word_before).min(word_after), word_before.min(!word_after));
    let inside_crlf = (before, after) == (Return, LineFeed);
    match look {
        Look::Start => (before == Edge).into(),
        Look::End => (after == Edge).into(),
        Look::StartLF => matches!(before, Edge | LineFeed).into(),
        Look::EndLF => matches!(after, Edge | LineFeed).into(),
        Look::StartCRLF => (matches!(before, Edge | LineFeed | Return) && !inside_crlf).into(),
        Look::EndCRLF => (matches!(after, Edge | LineFeed | Return) && !inside_crlf).into(),
        Look::WordAscii | Look::WordUnicode => word_starts.max(word_ends),
        Look::WordAsciiNegate | Look::WordUnicodeNegate => !word_starts.max(word_ends),
        Look::WordStartAscii | Look::WordStartUnicode => word_starts,
        Look::WordEndAscii | Look::WordEndUnicode => word_ends,
        Look::WordStartHalfAscii | Look::WordStartHalfUnicode => !word_before,
        Look::WordEndHalfAscii | Look::WordEndHalfUnicode => !word_after,
    }
}
