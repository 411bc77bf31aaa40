//! Stored bytes to blocks of text and back, with a file for each format.
//!
//! A [`Reader`] recognises what a [`Source`] holds and yields its text as a series of [`Part`]s.
//! The byte-level specifications are in `formats/`.

mod codec;
mod detect;
mod kind;
pub(crate) mod lzw;
pub(crate) mod maruyama;
mod msb_bits;
mod navarro;
mod prezza;
mod reader;
mod sequitur;
pub(crate) mod slp;
mod source;
#[cfg(test)]
mod tests;

pub(crate) use kind::Format;
pub(crate) use navarro::partner as navarro_partner;
pub(crate) use reader::{Part, Reader};
pub(crate) use source::Source;
