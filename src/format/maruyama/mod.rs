//! Maruyama's RePair `.rp`: a header, then the parse trees in post-order. See `formats/rp.md`.

mod leaves;
mod read;
mod trees;
mod write;

pub(crate) use read::UnreadTrees;
pub(super) use read::{decode, has_plausible_header, starts_soundly};
pub(crate) use write::{check_text_len, write};

pub(super) const HEADER_LEN: usize = 12;

/// The id that the format leaves unused. Its rules follow it, so each is our symbol plus one.
const UNUSED_ID: u32 = 256;

/// The width of a leaf while `last` is the highest id.
#[inline(always)]
fn leaf_width(last: u32) -> u32 {
    (last | UNUSED_ID).ilog2() + 1
}
