//! Which characters GNU grep takes for the same letter under `-i`.

use std::sync::{Arc, OnceLock};

use super::chars::{Set, set_of};

/// The lower-case letters that are not the lower case of their own upper case.
const SECOND_LOWER_CASES: &str = "\u{b5}\u{131}\u{17f}\u{1c5}\u{1c8}\u{1cb}\u{1f2}\u{345}\u{3c2}\
    \u{3d0}\u{3d1}\u{3d5}\u{3d6}\u{3f0}\u{3f1}\u{3f5}\u{1e9b}\u{1fbe}";

/// No later character has case.
pub(super) const LAST_CASED: char = '\u{1e943}';

/// A locale's idea of case.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Case {
    Ascii,
    Unicode,
    /// As `Unicode`, but `i` keeps its dot in upper case.
    Turkish,
}

impl Case {
    /// C's `towupper`. Two characters are the same letter when this agrees.
    pub(super) fn upper(self, c: char) -> char {
        if c == 'i' && self == Self::Turkish {
            return 'İ';
        }
        if c.is_ascii() || self == Self::Ascii {
            return c.to_ascii_uppercase();
        }
        let mut upper = c.to_uppercase();
        let shifted = |by| char::from_u32(c as u32 + by).unwrap_or(c);
        match c as u32 {
            _ if upper.len() == 1 => upper.next().unwrap_or(c),
            // Greek with iota below has a one-character upper case beside the full one.
            code @ 0x1f80..=0x1fa7 if code & 8 == 0 => shifted(8),
            0x1fb3 | 0x1fc3 | 0x1ff3 => shifted(9),
            _ => c,
        }
    }

    /// Whether [`Self::upper`] of any character with this byte is ASCII's upper case of the byte.
    #[inline]
    pub(super) fn folds_byte_alone(self, byte: u8) -> bool {
        self == Self::Ascii || byte.is_ascii() && (byte != b'i' || self != Self::Turkish)
    }

    /// All the characters that match `c` when case is ignored, if there are any others.
    pub(super) fn counterparts(self, c: char) -> Option<Set> {
        let upper = self.upper(c);
        let mut candidates = vec![c, upper];
        if self != Self::Ascii && (!upper.is_ascii() || matches!(upper, 'I' | 'S')) {
            candidates.extend(upper.to_lowercase().chain(SECOND_LOWER_CASES.chars()));
        } else {
            candidates.push(upper.to_ascii_lowercase());
        }
        candidates.retain(|&other| self.upper(other) == upper);
        let has_others = candidates.iter().any(|&other| other != c);
        has_others.then(|| set_of(candidates.into_iter().map(|c| (c, c))))
    }

    /// The same, with one copy for each ASCII character: a pattern may have a million of them.
    pub(super) fn shared_counterparts(self, c: char) -> Option<Arc<Set>> {
        static ASCII: [[OnceLock<Option<Arc<Set>>>; 128]; 3] =
            [const { [const { OnceLock::new() }; _] }; _];
        let make = || self.counterparts(c).map(Arc::new);
        ASCII[self as usize].get(c as usize).map_or_else(make, |set| set.get_or_init(make).clone())
    }

    /// Adds the counterparts of every member.
    pub(super) fn fold(self, set: &mut Set) {
        let members = set.iter().flat_map(|range| range.start()..=range.end().min(LAST_CASED));
        let cased = members.filter(|c| c.is_lowercase() || !c.to_lowercase().eq([*c]));
        let added =
            cased.filter_map(|c| self.counterparts(c)).flat_map(|set| set.ranges().to_vec());
        set.union(&Set::new(added));
    }
}
