//! The characters of XML's names, for DTDs and documents alike.

use std::ops::RangeInclusive;

type Ranges = &'static [RangeInclusive<char>];

pub(crate) const FIRST: Ranges = &[
    ':'..=':',
    'A'..='Z',
    '_'..='_',
    'a'..='z',
    '\u{c0}'..='\u{d6}',
    '\u{d8}'..='\u{f6}',
    '\u{f8}'..='\u{2ff}',
    '\u{370}'..='\u{37d}',
    '\u{37f}'..='\u{1fff}',
    '\u{200c}'..='\u{200d}',
    '\u{2070}'..='\u{218f}',
    '\u{2c00}'..='\u{2fef}',
    '\u{3001}'..='\u{d7ff}',
    '\u{f900}'..='\u{fdcf}',
    '\u{fdf0}'..='\u{fffd}',
    '\u{10000}'..='\u{effff}',
];

/// Those that may come anywhere but first.
pub(crate) const LATER: Ranges =
    &['-'..='.', '0'..='9', '\u{b7}'..='\u{b7}', '\u{300}'..='\u{36f}', '\u{203f}'..='\u{2040}'];

/// The length of the run of such characters at the front of `text`.
pub(crate) fn name_len(text: &[u8]) -> usize {
    let mut length = 0;
    loop {
        let front = &text[length..text.len().min(length + 4)];
        match front.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
            Some(next) if FIRST.iter().chain(LATER).any(|range| range.contains(&next)) => {
                length += next.len_utf8();
            }
            _ => return length,
        }
    }
}
