//! Stored bytes to blocks of text and back.

mod os;
pub(crate) mod slp;
mod source;

pub(crate) use os::before_truncation_exit;
pub(crate) use source::Source;
