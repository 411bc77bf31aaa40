//! The two widths of symbol, and runs of them.

use std::{fmt::Debug, hash::Hash, ops::Deref};

use bytes::Bytes;

/// A byte or a rule. Sixteen bits halve the memory traffic of blocks that need no more.
pub(crate) trait Symbol: bytemuck::Pod + Default + Ord + Hash + Debug + Send + Sync {
    /// How many symbols the type can number.
    const COUNT: usize;

    fn index(self) -> usize;

    /// `index` must be below `COUNT`.
    fn from_index(index: usize) -> Self;
}

macro_rules! impl_symbol {
    ($type:ty) => {
        impl Symbol for $type {
            const COUNT: usize = (<$type>::MAX as usize).saturating_add(1);

            #[inline(always)]
            fn index(self) -> usize {
                self as usize
            }

            #[inline(always)]
            fn from_index(index: usize) -> Self {
                index as Self
            }
        }
    };
}
impl_symbol!(u16);
impl_symbol!(u32);

/// A run of symbols, owned or still lying in the file's bytes.
#[derive(Clone, Debug)]
pub(crate) struct Symbols<S>(Storage<S>);

#[derive(Clone, Debug)]
enum Storage<S> {
    Owned(Vec<S>),
    InPlace(Bytes),
}

impl Symbols<u16> {
    /// Reads little-endian symbols, without a copy where alignment and byte order allow.
    pub(crate) fn from_le_bytes(bytes: Bytes) -> Self {
        if cfg!(target_endian = "little") && bytemuck::try_cast_slice::<u8, u16>(&bytes).is_ok() {
            return Self(Storage::InPlace(bytes));
        }
        let pairs = bytes.as_chunks().0.iter();
        Self(Storage::Owned(pairs.map(|&pair| u16::from_le_bytes(pair)).collect()))
    }
}

impl<S> From<Vec<S>> for Symbols<S> {
    fn from(symbols: Vec<S>) -> Self {
        Self(Storage::Owned(symbols))
    }
}

impl<S: Symbol> Deref for Symbols<S> {
    type Target = [S];

    #[inline]
    fn deref(&self) -> &[S] {
        match &self.0 {
            Storage::Owned(symbols) => symbols,
            Storage::InPlace(bytes) => bytemuck::cast_slice(bytes),
        }
    }
}
