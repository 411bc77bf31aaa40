//! Flags, messages and exit statuses of the three programs. Not part of the library API.

pub mod cfl;
mod format_name;
mod message;
mod output_file;
pub mod slp;
pub mod zgrep;

pub use crate::system::Allocator;
