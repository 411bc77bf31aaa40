//! grep's colours, and the syntax of `GREP_COLORS`.

/// The escape sequences around one kind of text. Both are empty if it has no colour.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Colour {
    start: Vec<u8>,
    end: Vec<u8>,
}

impl Colour {
    fn new(parameters: &[u8], erase: bool) -> Self {
        if parameters.is_empty() {
            return Self::default();
        }
        // Erasing to the end of the line keeps a background colour from spreading when it wraps.
        let erase: &[u8] = if erase { b"\x1b[K" } else { b"" };
        Self {
            start: [b"\x1b[", parameters, b"m", erase].concat(),
            end: [b"\x1b[m", erase].concat(),
        }
    }

    pub(super) fn is_plain(&self) -> bool {
        self.start.is_empty()
    }

    pub(super) fn start(&self) -> &[u8] {
        &self.start
    }

    pub(super) fn end(&self) -> &[u8] {
        &self.end
    }

    #[inline]
    pub(super) fn paint(&self, text: &[u8], out: &mut Vec<u8>) {
        if self.is_plain() {
            out.extend_from_slice(text);
        } else {
            for part in [&self.start, text, &self.end] {
                out.extend_from_slice(part);
            }
        }
    }
}

/// The colours of a line's text, and of the matches in it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct LineColours {
    pub(super) text: Colour,
    pub(super) matches: Colour,
}

/// The colour of each part of the output. The default has none at all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Palette {
    pub(super) selected: LineColours,
    pub(super) context: LineColours,
    pub(super) name: Colour,
    pub(super) line_number: Colour,
    pub(super) offset: Colour,
    pub(super) separator: Colour,
}

impl Palette {
    /// Reads the value of `GREP_COLORS`. As in grep, an unknown name is ignored, and a malformed
    /// entry is ignored with all that follow it.
    ///
    /// `matches` is the colour of matches where the value sets none; `invert` is `-v`.
    pub(crate) fn parse(value: &[u8], matches: Option<&[u8]>, invert: bool) -> Self {
        let entries: Vec<_> = value.split(|&byte| byte == b':').map_while(entry).collect();
        let is_set = |wanted: &[u8]| entries.iter().any(|&(name, _)| name == wanted);
        let colour = |names: &[&[u8]], default: &[u8]| {
            let mut given = entries.iter().filter(|(name, _)| names.contains(name));
            let last = given.by_ref().rev().find_map(|&(_, parameters)| parameters);
            Colour::new(last.unwrap_or(default), !is_set(b"ne"))
        };
        let (selected, context) =
            if invert && is_set(b"rv") { (b"cx", b"sl") } else { (b"sl", b"cx") };
        let matches = matches.unwrap_or(b"01;31");
        Self {
            selected: LineColours {
                text: colour(&[selected], b""),
                matches: colour(&[b"ms", b"mt"], matches),
            },
            context: LineColours {
                text: colour(&[context], b""),
                matches: colour(&[b"mc", b"mt"], matches),
            },
            name: colour(&[b"fn"], b"35"),
            line_number: colour(&[b"ln"], b"32"),
            offset: colour(&[b"bn"], b"32"),
            separator: colour(&[b"se"], b"36"),
        }
    }

    /// Whether `text` is safe inside an escape sequence that sets a colour.
    pub(crate) fn is_colour(text: &[u8]) -> bool {
        text.iter().all(|&byte| byte == b';' || byte.is_ascii_digit())
    }
}

/// Splits `name` or `name=parameters`.
fn entry(text: &[u8]) -> Option<(&[u8], Option<&[u8]>)> {
    let Some(at) = memchr::memchr(b'=', text) else { return Some((text, None)) };
    let (name, parameters) = (&text[..at], &text[at + 1..]);
    (!name.is_empty() && Palette::is_colour(parameters)).then_some((name, Some(parameters)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn later_entries_win_until_one_is_malformed() {
        let palette = Palette::parse(b"mt=1:zz=9:ms=4:ne:fn=:ln=red:bn=7", None, false);
        assert_eq!(palette.selected.matches.start(), b"\x1b[4m");
        assert_eq!(palette.context.matches.start(), b"\x1b[1m");
        assert!(palette.name.is_plain());
        assert_eq!(palette.offset.start(), b"\x1b[32m");
    }

    #[test]
    fn rv_swaps_the_line_colours_of_an_inverted_search() {
        let selected = |invert| Palette::parse(b"sl=1:cx=2:rv", None, invert).selected.text;
        assert_eq!(selected(false).start(), b"\x1b[1m\x1b[K");
        assert_eq!(selected(true).start(), b"\x1b[2m\x1b[K");
    }
}
