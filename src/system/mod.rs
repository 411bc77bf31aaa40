//! Every call into the C library, behind safe functions.
//!
//! `cpu`, `heap` and `threads` are advice: where it fails or does not exist, only time is lost.
#![allow(unsafe_code)]

mod access_lists;
mod cpu;
mod heap;
mod locale;
mod mapping;
mod memory;
mod signals;
mod streams;
mod threads;

pub(crate) use access_lists::{access_list, set_access_list};
pub(crate) use cpu::{top_bits, with_best_instructions};
pub(crate) use heap::prepare_heap;
pub(crate) use locale::{adopt_locale, locale_is_utf8, wildcard_matches};
pub(crate) use mapping::{TRUNCATED, TruncationNotice, map};
pub use memory::Allocator;
pub(crate) use memory::report_exhaustion;
pub(crate) use signals::{end_on_closed_pipe, remove_if_stopped};
pub(crate) use streams::{is_readable, stdin};
pub(crate) use threads::spawn_elsewhere;
