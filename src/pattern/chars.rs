//! Characters as GNU grep sees them: decoding, the named classes and word boundaries.

use std::sync::{LazyLock, OnceLock};

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind, Look};

/// A set of characters. In [`Encoding::Bytes`] the code points up to 255 stand for bytes.
pub(super) type Set = ClassUnicode;

/// How bytes make characters.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    /// The C locale: a byte is a character, and only ASCII has classes or case.
    Bytes,
    Utf8,
}

pub(super) fn set_of(ranges: impl IntoIterator<Item = (char, char)>) -> Set {
    Set::new(ranges.into_iter().map(|(start, end)| ClassUnicodeRange::new(start, end)))
}

pub(super) fn contains(set: &Set, c: char) -> bool {
    let ranges = set.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|r| r.start() <= c)
}

/// The set's ASCII members and every other character, which is far cheaper to compile.
pub(super) fn with_all_beyond_ascii(set: &Set) -> Set {
    let ascii = set.iter().take_while(|range| range.start().is_ascii());
    set_of(ascii.map(|range| (range.start(), range.end())).chain([('\u{80}', char::MAX)]))
}

/// A class in the notation of `regex-syntax`, which has the Unicode tables.
pub(super) fn unicode_set(notation: &str) -> Option<Set> {
    match regex_syntax::parse(notation).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(set)) => Some(set),
        HirKind::Class(Class::Bytes(set)) => set.to_unicode_class(),
        HirKind::Literal(only) => {
            Some(set_of(str::from_utf8(&only.0).ok()?.chars().map(|c| (c, c))))
        }
        _ => None,
    }
}

/// The POSIX classes: name, ASCII members as pairs of range ends, and members in glibc's C.utf8.
const NAMED_CLASSES: [(&str, &[u8], Option<&str>); 12] = [
    ("alpha", b"AZaz", Some(r"[\p{Alphabetic}\d--0-9]")),
    ("alnum", b"09AZaz", Some(r"[\p{Alphabetic}\d]")),
    ("digit", b"09", None),
    ("xdigit", b"09AFaf", None),
    ("upper", b"AZ", Some(r"[\p{Uppercase}\p{Lt}]")),
    ("lower", b"az", Some(r"[\p{Lowercase}\u01C5\u01C8\u01CB\u01F2]")),
    ("space", b"\t\r  ", Some(r"[\s--[\x85\xA0\u2007\u202F]]")),
    ("blank", b"\t\t  ", Some(r"[\t\p{Zs}--[\xA0\u2007\u202F]]")),
    ("cntrl", b"\0\x1f\x7f\x7f", Some(r"[\p{Cc}\u2028\u2029]")),
    ("print", b" ~", Some(r"[^\p{Cn}\p{Cc}\u2028\u2029]")),
    ("graph", b"!~", Some(r"[[^\p{Cn}\p{Cc}\s]\xA0\u2007\u202F]")),
    ("punct", b"!/:@[`{~", Some(r"[[^\p{Cn}\p{Cc}\s\p{Alphabetic}\d]\xA0\u2007\u202F]")),
];

static UTF8_WORD: LazyLock<Set> = LazyLock::new(|| Encoding::Utf8.build_word_class());
static UTF8_CLASSES: [OnceLock<Option<Set>>; NAMED_CLASSES.len()] = [const { OnceLock::new() }; _];

impl Encoding {
    /// The first character and its length. `None` at the end, or at an encoding error.
    #[inline]
    pub(super) fn decode(self, bytes: &[u8]) -> Option<(char, usize)> {
        let &first = bytes.first()?;
        if first.is_ascii() || self == Self::Bytes {
            return Some((char::from(first), 1));
        }
        let len = first.leading_ones() as usize;
        Some((str::from_utf8(bytes.get(..len)?).ok()?.chars().next()?, len))
    }

    /// Like [`Self::decode`], for the last character.
    pub(super) fn decode_last(self, bytes: &[u8]) -> Option<(char, usize)> {
        (1..=bytes.len().min(4)).find_map(|len| {
            self.decode(&bytes[bytes.len() - len..]).filter(|&(_, found)| found == len)
        })
    }

    /// Whether `at` is strictly inside a valid character.
    #[inline]
    pub(super) fn splits_character(self, text: &[u8], at: usize) -> bool {
        self == Self::Utf8
            && text.get(at).is_some_and(|byte| byte & 0xc0 == 0x80)
            && (1..=at.min(3))
                .any(|back| self.decode(&text[at - back..]).is_some_and(|(_, len)| len > back))
    }

    pub(super) fn encode(self, c: char, bytes: &mut Vec<u8>) {
        match self {
            Self::Bytes => bytes.push(c as u8),
            Self::Utf8 => bytes.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }

    pub(super) fn any(self) -> Set {
        set_of([('\0', if self == Self::Bytes { '\u{ff}' } else { char::MAX })])
    }

    pub(super) fn complement(self, set: &Set) -> Set {
        let mut rest = self.any();
        rest.difference(set);
        rest
    }

    /// The class `[:name:]`.
    pub(super) fn named_class(self, name: &[u8]) -> Option<Set> {
        let index = NAMED_CLASSES.iter().position(|class| class.0.as_bytes() == name)?;
        let (_, ascii, unicode) = NAMED_CLASSES[index];
        match unicode {
            Some(notation) if self == Self::Utf8 => {
                UTF8_CLASSES[index].get_or_init(|| unicode_set(notation)).clone()
            }
            _ => Some(set_of(ascii.chunks(2).map(|ends| (ends[0].into(), ends[1].into())))),
        }
    }

    /// `\w`
    pub(super) fn word_class(self) -> Set {
        if self == Self::Utf8 { UTF8_WORD.clone() } else { self.build_word_class() }
    }

    fn build_word_class(self) -> Set {
        let mut set = self.named_class(b"alnum").expect("a POSIX class");
        set.push(ClassUnicodeRange::new('_', '_'));
        set
    }

    /// `\s`
    pub(super) fn space_class(self) -> Set {
        self.named_class(b"space").expect("a POSIX class")
    }
}

#[inline]
pub(super) fn is_ascii_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn is_word(c: char) -> bool {
    if c.is_ascii() { is_ascii_word(c as u8) } else { contains(&UTF8_WORD, c) }
}

/// Whether `look` holds at `at`, with glibc's idea of a word.
///
/// The half boundaries are those of `-w`, for which an encoding error is no part of a word.
/// For the others glibc reads a stray byte as Latin-1.
pub(super) fn look_holds(look: Look, line: &[u8], at: usize) -> bool {
    use Look::*;
    let (before, after) = line.split_at(at);
    let ascii = |byte: Option<&u8>| byte.is_some_and(|&b| is_ascii_word(b));
    let previous = || Encoding::Utf8.decode_last(before).map(|(c, _)| c);
    let next = || Encoding::Utf8.decode(after).map(|(c, _)| c);
    let word_before = || previous().or(before.last().map(|&b| b.into())).is_some_and(is_word);
    let word_after = || next().or(after.first().map(|&b| b.into())).is_some_and(is_word);
    match look {
        Start | StartLF | StartCRLF => before.is_empty(),
        End | EndLF | EndCRLF => after.is_empty(),
        WordAscii => ascii(before.last()) != ascii(after.first()),
        WordAsciiNegate => ascii(before.last()) == ascii(after.first()),
        WordStartAscii => !ascii(before.last()) && ascii(after.first()),
        WordEndAscii => ascii(before.last()) && !ascii(after.first()),
        WordStartHalfAscii => !ascii(before.last()),
        WordEndHalfAscii => !ascii(after.first()),
        WordUnicode => word_before() != word_after(),
        WordUnicodeNegate => word_before() == word_after(),
        WordStartUnicode => !word_before() && word_after(),
        WordEndUnicode => word_before() && !word_after(),
        WordStartHalfUnicode if Encoding::Utf8.splits_character(line, at) => {
            let mut starts = (0..at).rev().map(|start| Encoding::Utf8.decode(&line[start..]));
            !starts.find_map(|found| found).is_some_and(|(c, _)| is_word(c))
        }
        WordStartHalfUnicode => !previous().is_some_and(is_word),
        WordEndHalfUnicode => !next().is_some_and(is_word),
    }
}

/// The look that agrees with `look` on ASCII text and takes no other character for part of a word.
pub(super) fn ascii_look(look: Look) -> Look {
    use Look::*;
    match look {
        WordUnicode => WordAscii,
        WordUnicodeNegate => WordAsciiNegate,
        WordStartUnicode => WordStartAscii,
        WordEndUnicode => WordEndAscii,
        WordStartHalfUnicode => WordStartHalfAscii,
        WordEndHalfUnicode => WordEndHalfAscii,
        other => other,
    }
}
