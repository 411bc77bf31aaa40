//! Stored bytes to blocks of text and back, with a file for each format.
//!
//! A [`Reader`] recognises what a [`Source`] holds and yields its text as a series of [`Part`]s.
//! The byte-level specifications are in `formats/`.

mod body;
mod codec;
pub(crate) mod container;
mod detect;
mod kind;
pub(crate) mod lzw;
pub(crate) mod maruyama;
mod msb_bits;
mod navarro;
mod opening;
mod part;
mod plain;
mod prezza;
mod reader;
mod remarks;
mod sequel;
mod sequitur;
pub(crate) mod slp;
mod source;
#[cfg(test)]
mod tests;

pub(crate) use body::SearchNeeds;
pub(crate) use detect::has_packed_data;
pub(crate) use kind::Format;
pub(crate) use navarro::partner as navarro_partner;
pub(crate) use part::Part;
pub(crate) use reader::Reader;
pub(crate) use remarks::{Remark, Remarks};
pub(crate) use source::{Portion, Source};
