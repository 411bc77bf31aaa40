//! What the values of a column of texts have in common, and so need not store.

use super::shape::{ByteSet, Shape};
use super::{MAX_VALUE_LEN, ends_no_line, malformed};
use crate::error::Result;
use crate::format::slp::fields::{Fields, put_number, put_string};

/// In a stencil, a position at which the values differ.
const OPEN: u8 = 0;
/// Follows each value where their lengths differ.
pub(super) const SEPARATOR: u8 = b'\n';

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spelling {
    /// The bytes that occur where the stencil is open.
    alphabet: ByteSet,
    shortest: usize,
    longest: usize,
    /// For values of one length, the bytes that they all share, such as the hyphens of a UUID.
    /// Empty if there are none.
    stencil: Vec<u8>,
}

impl Spelling {
    /// There is at least one value, and none is empty, too long, or has a newline or a NUL.
    pub(super) fn of(values: &[&[u8]]) -> Self {
        let lens = values.iter().map(|value| value.len());
        let (shortest, longest) = (lens.clone().min().unwrap_or(1), lens.max().unwrap_or(1));
        let mut stencil = Vec::new();
        if shortest == longest {
            stencil = values[0].to_vec();
            for value in values {
                let differing = stencil.iter_mut().zip(*value).filter(|(a, b)| **a != **b);
                differing.for_each(|(shared, _)| *shared = OPEN);
            }
            if !(stencil.contains(&OPEN) && stencil.iter().any(|&byte| byte != OPEN)) {
                stencil.clear();
            }
        }
        let mut spelling = Self { alphabet: ByteSet::default(), shortest, longest, stencil };
        let mut occurs = [false; 256];
        for value in values {
            spelling.for_each_open_byte(value, |byte| occurs[usize::from(byte)] = true);
        }
        spelling.alphabet = (0..=u8::MAX).filter(|&byte| occurs[usize::from(byte)]).collect();
        spelling
    }

    #[inline]
    fn for_each_open_byte(&self, value: &[u8], mut visit: impl FnMut(u8)) {
        if self.stencil.is_empty() {
            return value.iter().copied().for_each(visit);
        }
        let open = value.iter().zip(&self.stencil).filter(|(_, shared)| **shared == OPEN);
        open.for_each(|(&byte, _)| visit(byte));
    }

    /// Appends what is stored of `value`.
    pub(super) fn strip(&self, value: &[u8], out: &mut Vec<u8>) {
        self.for_each_open_byte(value, |byte| out.push(byte));
        if self.fixed_len().is_none() {
            out.push(SEPARATOR);
        }
    }

    /// Turns what is stored of `count` values of one length into the values. `scratch` is spoilt.
    pub(super) fn restore(&self, count: usize, bytes: &mut Vec<u8>, scratch: &mut Vec<u8>) {
        if self.stencil.is_empty() {
            return;
        }
        std::mem::swap(bytes, scratch);
        bytes.clear();
        (0..count).for_each(|_| bytes.extend_from_slice(&self.stencil));
        let (mut from, mut to, stored_len) = (0, 0, self.open_len());
        for run in self.stencil.chunk_by(|a, b| (*a == OPEN) == (*b == OPEN)) {
            if run[0] == OPEN {
                let pairs = bytes.chunks_mut(self.longest).zip(scratch.chunks(stored_len));
                for (value, stored) in pairs {
                    value[to..][..run.len()].copy_from_slice(&stored[from..][..run.len()]);
                }
                from += run.len();
            }
            to += run.len();
        }
    }

    /// The length of every value, if they have but one.
    pub(super) fn fixed_len(&self) -> Option<usize> {
        (self.shortest == self.longest).then_some(self.longest)
    }

    fn open_len(&self) -> usize {
        self.longest - self.stencil.iter().filter(|&&byte| byte != OPEN).count()
    }

    /// How many bytes are stored of `count` values that are `text_len` bytes long together.
    pub(super) fn stored_len(&self, count: usize, text_len: usize) -> Option<usize> {
        let is_possible = (count * self.shortest..=count * self.longest).contains(&text_len);
        is_possible.then(|| self.fixed_len().map_or(text_len + count, |_| count * self.open_len()))
    }

    /// The bytes that are stored, in the order of their packed codes.
    pub(super) fn packed_alphabet(&self) -> Vec<u8> {
        self.alphabet.iter().chain(self.fixed_len().is_none().then_some(SEPARATOR)).collect()
    }

    pub(super) fn allows(&self, value: &[u8]) -> bool {
        let mut is_allowed = (self.shortest..=self.longest).contains(&value.len());
        self.for_each_open_byte(value, |byte| is_allowed &= self.alphabet.contains(byte));
        is_allowed
    }

    pub(super) fn add_to_shape(&self, shape: &mut Shape) {
        if self.stencil.is_empty() {
            shape.push(self.alphabet, self.shortest, self.longest);
        }
        for &byte in &self.stencil {
            match byte {
                OPEN => shape.push(self.alphabet, 1, 1),
                _ => shape.push_literal(&[byte]),
            }
        }
    }

    pub(super) fn read(input: &mut Fields) -> Result<Self> {
        let (ranges, odd) = input.string()?.as_chunks();
        let members = ranges.iter().take(128).flat_map(|&[first, last]| first..=last);
        let spelling = Self {
            alphabet: members.collect(),
            shortest: input.count()?,
            longest: input.count_up_to(MAX_VALUE_LEN)?,
            stencil: input.string()?.to_vec(),
        };
        let Self { alphabet, shortest, longest, stencil } = &spelling;
        let stencil_fits = stencil.is_empty()
            || spelling.fixed_len() == Some(stencil.len())
                && stencil.contains(&OPEN)
                && !stencil.contains(&b'\n');
        let is_valid = odd.is_empty()
            && (1..=128).contains(&ranges.len())
            && ranges.iter().all(|[first, last]| first <= last)
            && alphabet.iter().all(ends_no_line)
            && (1..=*longest).contains(shortest)
            && stencil_fits;
        if is_valid { Ok(spelling) } else { Err(malformed("a column's spelling")) }
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        put_string(out, self.alphabet.ranges().as_flattened());
        put_number(out, self.shortest as u64);
        put_number(out, self.longest as u64);
        put_string(out, &self.stencil);
    }
}
