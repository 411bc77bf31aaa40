//! grep for compressed text that searches the compressed form itself.
//!
//! Open an [`Input`] in any format that `zgrep` reads, compile a [`Pattern`], and count or iterate over
//! the lines that it selects. On a grammar (`.slp`, RePair, LZW, Sequitur), the time follows the
//! compressed size. [`compress`] and [`Writer`] make `.slp` archives, and [`cfl`] answers a question about
//! general context-free grammars.
//!
//! ```
//! use slpgrep::{Input, Level, Pattern};
//!
//! let log = "GET /a 200\nGET /b 404\nPUT /c 500\n";
//! let mut archive = Vec::new();
//! slpgrep::compress(log.as_bytes(), &mut archive, Level::Default)?;
//!
//! let failures = Pattern::new("[45][0-9]{2}$")?;
//! assert_eq!(failures.count(Input::from_bytes(archive.clone())?)?, 2);
//!
//! let first = failures.lines(Input::from_bytes(archive)?).next().unwrap()?;
//! assert_eq!((first.number(), first.bytes()), (2, &b"GET /b 404"[..]));
//! assert_eq!(first.spans(), [7..10]);
//! # Ok::<(), slpgrep::Error>(())
//! ```
//!
//! # Your process stays yours
//!
//! The library installs no signal handler, maps no file, prints nothing, and leaves the allocator,
//! the locale and the processors' affinity alone. No input makes it panic or exit. As in any Rust
//! program, an allocation that fails may abort. Threads are started for one call, iterator or
//! writer, and there is no pool that outlives them or that a `fork` could break.

// A module imports only from the groups above its own; docs/architecture.md has the picture.
mod bom;
#[cfg(test)]
mod cases;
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
mod restore;

mod search;

pub mod cfl;
mod print;

mod api;
#[doc(hidden)]
pub mod cli;

pub use api::{
    Input, Level, Line, Lines, MatchedLine, Pattern, PatternBuilder, Syntax, Writer, compress,
};
pub use error::{Error, ErrorKind};
