//! Our own archive format, specified in `formats/slp.md`.
//!
//! An archive is a run of frames, each a header and a body. [`encode_block`] and [`Frame::decode`]
//! do the costly work and need no shared state, so they can run on any thread; [`Writer`] and
//! [`FrameReader`] only keep the frames in order.

mod bits;
mod body;
mod dense;
mod encode;
mod fields;
mod frame;
mod header;
mod index;
#[cfg_attr(target_arch = "x86_64", path = "kernels/avx2.rs")]
#[cfg_attr(not(target_arch = "x86_64"), path = "kernels/none.rs")]
mod kernels;
pub(crate) mod lifted;
mod reader;
mod rules;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use body::plain_width;
pub(crate) use encode::{EncodedBlock, Packing, encode_block};
pub(crate) use frame::{Content, Frame};
pub(crate) use header::{MAGIC, MAX_HEADER_LEN, Traits, Version, starts_archive};
pub(crate) use index::{Index, Needle, Stretch};
pub(crate) use reader::FrameReader;
pub(crate) use writer::Writer;
