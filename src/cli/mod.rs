//! Flags, messages and exit statuses of the three programs. Not part of the library API.

pub mod cfl;
mod file_calls;
mod format_name;
mod memory;
mod message;
mod output_file;
pub mod slp;
mod system;
pub mod zgrep;

pub use self::memory::Allocator;
