//! grep for compressed text that searches the compressed form itself.
//!
//! Open an [`Input`] in any format that `zgrep` reads, compile a [`Pattern`], and count or visit
//! the lines that it selects. On a grammar (`.slp`, RePair, LZW, Sequitur), the time follows the
//! compressed size. [`compress`] makes `.slp` archives, and [`cfl`] answers a question about
//! general context-free grammars.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use slpgrep::{Input, Level, Pattern};
//!
//! let log = "GET /a 200\nGET /b 404\nPUT /c 500\n";
//! let mut archive = Vec::new();
//! slpgrep::compress(log.as_bytes(), &mut archive, Level::Default)?;
//!
//! let failures = Pattern::new(" [45][0-9]{2}$")?;
//! assert_eq!(failures.count(Input::from_bytes(archive.clone())?)?, 2);
//!
//! let mut first = None;
//! failures.for_each_line(Input::from_bytes(archive)?, |line| {
//!     first = Some((line.number(), line.offset(), line.bytes().to_vec()));
//!     ControlFlow::Break(())
//! })?;
//! assert_eq!(first, Some((2, 11, b"GET /b 404".to_vec())));
//! # Ok::<(), slpgrep::Error>(())
//! ```

// A module imports only from the groups above its own; docs/architecture.md has the picture.
mod bom;
mod error;
mod escape;
#[cfg(test)]
mod fuzz;
mod intern;
#[cfg(test)]
mod skip;

mod system;

mod positions;
mod threads;
mod time;

mod grammar;
mod pattern;

mod format;

mod compress;
mod engine;

mod search;

pub mod cfl;
mod print;

mod api;
#[doc(hidden)]
pub mod cli;

pub use api::{Input, Level, Line, Pattern, PatternBuilder, Syntax, compress};
pub use error::Error;
