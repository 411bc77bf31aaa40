//! Finds the bytes that can stand for holes in one text.

use crate::format::slp::lifted::{ByteSet, can_be_hole};
use crate::positions::where_true;

/// With fewer unused bytes than this, rare ones are made unused.
const ENOUGH: usize = 64;
/// At most one byte of the text in this many is lifted for that.
const RARE: usize = 200;

pub(super) struct HoleBytes {
    pub(super) free: Vec<u8>,
    /// Those of them that the text does hold. They must be lifted, wherever they are.
    strays: ByteSet,
}

impl HoleBytes {
    /// One line of binary noise holds nearly every byte, and must not keep a log from being lifted.
    pub(super) fn of(text: &[u8]) -> Self {
        let mut counts = [0; 256];
        where_true(text, can_be_hole).for_each(|at| counts[usize::from(text[at])] += 1);
        let mut candidates: Vec<u8> = (0..=u8::MAX).filter(|&byte| can_be_hole(byte)).collect();
        candidates.sort_by_key(|&byte| counts[usize::from(byte)]);
        let (mut free, mut strays, mut stray_count) = (Vec::new(), ByteSet::default(), 0);
        for byte in candidates {
            let count = counts[usize::from(byte)];
            stray_count += count;
            if count > 0 {
                if free.len() >= ENOUGH || stray_count > text.len() / RARE {
                    break;
                }
                strays.insert(byte);
            }
            free.push(byte);
        }
        Self { free, strays }
    }

    pub(super) fn has_strays(&self) -> bool {
        !self.strays.is_empty()
    }

    /// The offsets of the strays.
    pub(super) fn find_strays(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        where_true(text, can_be_hole).filter(|&at| self.strays.contains(text[at]))
    }
}
