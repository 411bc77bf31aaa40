//! Reads a grammar over the monoid of a pattern.

pub(crate) mod matrix;
