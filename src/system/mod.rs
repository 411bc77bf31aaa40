//! Every call into the C library, behind safe functions.
//!
//! `cpu`, `heap` and `threads` are advice: where it fails or does not exist, only time is lost.
//! What changes the whole process, such as a signal handler, is called only by the programs.
//! Outside a `cfg`, only calls that glibc, musl and macOS all have may be used.
#![allow(unsafe_code)]

mod access_lists;
mod closed_streams;
mod collation;
mod cpu;
mod heap;
mod locale;
mod long_paths;
mod memory;
mod signals;
mod streams;
mod threads;

pub(crate) use access_lists::{access_list, set_access_list};
pub(crate) use closed_streams::break_closed_streams;
pub(crate) use collation::Collation;
pub(crate) use cpu::{top_bits, with_best_instructions};
pub(crate) use heap::prepare_heap;
pub(crate) use locale::{Locale, adopt_locale, wildcard_matches};
pub(crate) use long_paths::{metadata, open, open_directory};
pub use memory::Allocator;
pub(crate) use memory::{report_exhaustion, usable_memory};
pub(crate) use signals::{end_on_closed_pipe, remove_if_stopped};
pub(crate) use streams::{close, close_stdout, duplicate, is_readable, spare_descriptors};
pub(crate) use threads::{spawn_elsewhere, spread_threads};
