//! Archives of several files: tar and zip. See `formats/containers.md`.
//!
//! Both are read once from the front, so pipes work, and nothing is written to disk. `tar` and
//! `zip` read the headers, `members` cuts out the bytes after each, and `layers` finds an archive
//! under any compression.

mod decoded;
mod joined_zip;
mod layers;
mod members;
mod stretch;
mod tar;
mod utf16;
mod zip;

pub(super) use self::joined_zip::JoinedZip;
pub(crate) use self::layers::{Depth, Unwrapped, unwrap};
pub(crate) use self::members::{Member, Members};
use self::stretch::End;
pub(super) use self::tar::is_tar;
pub(super) use self::zip::{LOCAL_HEADER as ZIP_MAGIC, ends_as_zip, is_zip};
use super::Source;
use crate::error::Result;

/// Reads what lies between the stored bytes of an archive's members.
trait Headings: Send {
    /// Leaves `source` at the member's stored bytes, or with `None` after the archive.
    /// After an error it goes on with the next member that it can find, or ends.
    fn next_heading(&mut self, source: &mut Source) -> Result<Option<Heading>>;
}

struct Heading {
    name: Vec<u8>,
    end: End,
    packing: Packing,
}

/// How a member's stored bytes stand for its own.
enum Packing {
    AsTheyAre,
    Sparse(tar::SparseMap),
    Zip(zip::Entry),
    /// It has the bytes of the earlier member of this name.
    HardLink(Vec<u8>),
    /// It is a directory or the like, and holds no text.
    NoFile,
}
