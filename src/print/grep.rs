//! GNU grep's output, byte for byte.

use std::ops::Range;

use super::palette::{Colour, LineColours, Palette};
use super::spans::SpanFinder;
use crate::error::Result;
use crate::search::{Line, is_well_encoded};

/// The options that shape grep's output.
#[derive(Debug)]
pub(crate) struct GrepStyle {
    pub(crate) with_name: bool,
    pub(crate) nul_after_name: bool,
    pub(crate) line_numbers: bool,
    pub(crate) byte_offsets: bool,
    pub(crate) initial_tab: bool,
    pub(crate) only_matching: bool,
    /// Leave out lines that are not UTF-8, as grep does in a UTF-8 locale without `-a`.
    pub(crate) only_utf8: bool,
    pub(crate) terminator: u8,
    pub(crate) group_separator: Option<Vec<u8>>,
    pub(crate) palette: Palette,
}

impl GrepStyle {
    /// Whether the padding of numbers depends on the length of the text.
    pub(crate) fn pads_numbers(&self) -> bool {
        self.initial_tab && (self.line_numbers || self.byte_offsets)
    }

    /// Whether a selected line is printed as it is, with nothing added.
    pub(crate) fn is_bare(&self) -> bool {
        !(self.with_name || self.line_numbers || self.byte_offsets || self.only_matching)
            && self.palette == Palette::default()
    }

    pub(super) fn count(&self, name: &[u8], count: u64, out: &mut Vec<u8>) {
        self.name_prefix(name, b':', out);
        out.extend_from_slice(itoa::Buffer::new().format(count).as_bytes());
        out.push(b'\n');
    }

    pub(super) fn listing(&self, name: &[u8], out: &mut Vec<u8>) {
        self.palette.name.paint(name, out);
        out.push(if self.nul_after_name { 0 } else { b'\n' });
    }

    pub(super) fn group_separator(&self, out: &mut Vec<u8>) {
        if let Some(separator) = &self.group_separator {
            self.palette.separator.paint(separator, out);
            out.push(b'\n');
        }
    }

    fn name_prefix(&self, name: &[u8], separator: u8, out: &mut Vec<u8>) {
        if self.with_name {
            self.palette.name.paint(name, out);
            if self.nul_after_name {
                out.push(0);
            } else {
                self.palette.separator.paint(&[separator], out);
            }
        }
    }
}

/// Writes the lines of one file.
pub(super) struct GrepLayout<'a> {
    style: &'a GrepStyle,
    selected: LineKind<'a>,
    context: LineKind<'a>,
    number_width: usize,
    /// Neither padding nor colour, which is the case to be fast in.
    has_bare_numbers: bool,
}

/// What differs between selected lines and context.
struct LineKind<'a> {
    name_prefix: Vec<u8>,
    separator: u8,
    colours: &'a LineColours,
}

impl<'a> GrepLayout<'a> {
    /// `text_len` is unknown for a pipe, whose numbers `-T` pads to the widest that there can be.
    pub(super) fn new(style: &'a GrepStyle, name: &[u8], text_len: Option<u64>) -> Self {
        let kind = |separator, colours| {
            let mut name_prefix = Vec::new();
            style.name_prefix(name, separator, &mut name_prefix);
            LineKind { name_prefix, separator, colours }
        };
        let widest = text_len.map_or(u64::MAX, |len| len.saturating_add(style.line_numbers.into()));
        let digits = widest.clamp(1, i64::MAX as u64).ilog10() as usize + 1;
        Self {
            style,
            selected: kind(b':', &style.palette.selected),
            context: kind(b'-', &style.palette.context),
            number_width: if style.initial_tab { digits } else { 0 },
            has_bare_numbers: !style.initial_tab && style.palette == Palette::default(),
        }
    }

    /// Returns false if the line, or a match in it, was left out for not being UTF-8.
    #[inline]
    pub(super) fn line(
        &self,
        line: &Line,
        finder: &mut SpanFinder,
        out: &mut Vec<u8>,
    ) -> Result<bool> {
        let kind = if line.selected { &self.selected } else { &self.context };
        if self.style.only_matching {
            return Ok(self.matches(line, kind, finder.find(line)?, out));
        }
        if !self.may_print(line.text) {
            return Ok(false);
        }
        let colours = kind.colours;
        let spans = if colours.matches.is_plain() { &[] } else { finder.find(line)? };
        self.head(kind, line.number, line.offset, line.text, out);
        if spans.is_empty() && colours.text.is_plain() {
            out.extend_from_slice(line.text);
        } else {
            highlight(line.text, spans, colours, out);
        }
        out.push(self.style.terminator);
        Ok(true)
    }

    fn matches(
        &self,
        line: &Line,
        kind: &LineKind,
        spans: &[Range<usize>],
        out: &mut Vec<u8>,
    ) -> bool {
        for span in spans {
            let text = &line.text[span.clone()];
            if !self.may_print(text) {
                return false;
            }
            self.head(kind, line.number, line.offset + span.start as u64, text, out);
            kind.colours.matches.paint(text, out);
            out.push(self.style.terminator);
        }
        true
    }

    #[inline]
    fn may_print(&self, text: &[u8]) -> bool {
        !self.style.only_utf8 || text.is_ascii() || is_well_encoded(text)
    }

    #[inline]
    fn head(&self, kind: &LineKind, number: u64, offset: u64, text: &[u8], out: &mut Vec<u8>) {
        let style = self.style;
        if style.with_name {
            out.extend_from_slice(&kind.name_prefix);
        }
        if style.line_numbers {
            self.number(number, &style.palette.line_number, kind.separator, out);
        }
        if style.byte_offsets {
            self.number(offset, &style.palette.offset, kind.separator, out);
        }
        if style.initial_tab && (style.with_name || style.pads_numbers()) && !text.is_empty() {
            out.push(b'\t');
        }
    }

    #[inline]
    fn number(&self, number: u64, colour: &Colour, separator: u8, out: &mut Vec<u8>) {
        let mut digits = itoa::Buffer::new();
        let digits = digits.format(number).as_bytes();
        if self.has_bare_numbers {
            out.extend_from_slice(digits);
            out.push(separator);
        } else {
            let padding = &[b' '; 20][..self.number_width.saturating_sub(digits.len())];
            for part in [colour.start(), padding, digits, colour.end()] {
                out.extend_from_slice(part);
            }
            self.style.palette.separator.paint(&[separator], out);
        }
    }
}

fn highlight(text: &[u8], spans: &[Range<usize>], colours: &LineColours, out: &mut Vec<u8>) {
    let mut done = 0;
    for span in spans {
        // The end of the match's colour ends the line's too.
        out.extend_from_slice(colours.text.start());
        out.extend_from_slice(&text[done..span.start]);
        colours.matches.paint(&text[span.clone()], out);
        done = span.end;
    }
    // Erasing to the end of the line after a CR would wipe out the whole line.
    let tail = &text[done..];
    let (tail, cr) = tail.split_at(tail.len() - usize::from(tail.ends_with(b"\r")));
    if !tail.is_empty() {
        colours.text.paint(tail, out);
    }
    out.extend_from_slice(cr);
}
