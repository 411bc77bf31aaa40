//! The small regular language that holds all the values of a column.

use std::fmt;

/// A set of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ByteSet([u64; 4]);

impl ByteSet {
    pub(crate) const DIGITS: Self = Self([0x3ff << b'0', 0, 0, 0]);

    #[inline]
    pub(crate) fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    #[inline]
    pub(crate) fn contains(self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    /// A bit for each byte.
    pub(crate) fn bits(self) -> [u64; 4] {
        self.0
    }

    pub(crate) fn is_empty(self) -> bool {
        self == Self::default()
    }

    pub(crate) fn intersects(self, other: Self) -> bool {
        self.0.iter().zip(other.0).any(|(own, other)| own & other != 0)
    }

    pub(crate) fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The members, in rising order.
    pub(crate) fn iter(self) -> impl Iterator<Item = u8> + Clone {
        let (mut words, mut index) = (self.0, 0);
        std::iter::from_fn(move || {
            while *words.get(index)? == 0 {
                index += 1;
            }
            let bit = words[index].trailing_zeros();
            words[index] &= words[index] - 1;
            Some(index as u8 * 64 + bit as u8)
        })
    }

    /// The longest ranges of consecutive members, each as its first and last.
    pub(crate) fn ranges(self) -> Vec<[u8; 2]> {
        let members: Vec<u8> = self.iter().collect();
        members.chunk_by(|&a, &b| a + 1 == b).map(|run| [run[0], run[run.len() - 1]]).collect()
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        let mut set = Self::default();
        bytes.into_iter().for_each(|byte| set.insert(byte));
        set
    }
}

/// From `least` to `most` bytes, all out of one set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    pub(crate) bytes: ByteSet,
    pub(crate) least: usize,
    pub(crate) most: usize,
}

/// Runs, one after another.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Shape(pub(crate) Vec<Run>);

impl Shape {
    pub(super) fn push(&mut self, bytes: ByteSet, least: usize, most: usize) {
        match self.0.last_mut() {
            Some(last) if last.bytes == bytes && bytes.len() > 1 => {
                last.least += least;
                last.most += most;
            }
            _ => self.0.push(Run { bytes, least, most }),
        }
    }

    pub(super) fn push_literal(&mut self, text: &[u8]) {
        text.iter().for_each(|&byte| self.push(ByteSet::from_iter([byte]), 1, 1));
    }
}

/// In the notation of regular expressions, with nothing but printable ASCII.
impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for &Run { bytes, least, most } in &self.0 {
            if let (1, Some(byte)) = (bytes.len(), bytes.iter().next()) {
                write_byte(out, byte, br"\.[]{}()*+?|^$")?;
            } else {
                write_class(out, bytes)?;
            }
            match (least, most) {
                (1, 1) => {}
                (0, 1) => out.write_str("?")?,
                _ if least == most => write!(out, "{{{least}}}")?,
                _ => write!(out, "{{{least},{most}}}")?,
            }
        }
        Ok(())
    }
}

fn write_class(out: &mut fmt::Formatter<'_>, bytes: ByteSet) -> fmt::Result {
    const SPECIAL: &[u8] = br"\[]^-";
    out.write_str("[")?;
    for [first, last] in bytes.ranges() {
        write_byte(out, first, SPECIAL)?;
        if last - first > 1 {
            out.write_str("-")?;
        }
        if last > first {
            write_byte(out, last, SPECIAL)?;
        }
    }
    out.write_str("]")
}

fn write_byte(out: &mut fmt::Formatter<'_>, byte: u8, special: &[u8]) -> fmt::Result {
    match byte {
        _ if special.contains(&byte) => write!(out, "\\{}", char::from(byte)),
        b' '..=b'~' => write!(out, "{}", char::from(byte)),
        _ => write!(out, "\\x{byte:02x}"),
    }
}
