//! Flags, messages and exit statuses of the three programs. Not part of the library API.

mod file_calls;
mod message;
mod output_file;
pub mod slp;
