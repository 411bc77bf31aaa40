//! grep for compressed text that searches the compressed form itself.

mod bom;
mod error;
mod intern;

mod grammar;

mod pattern;

mod format;

mod compress;

mod engine;

mod search;

mod print;

pub mod cfl;

#[doc(hidden)]
pub mod cli;
