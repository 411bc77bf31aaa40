//! The public library: thin, opaque wrappers, so that everything behind them stays free to change.

mod archive;
mod builder;
mod input;
mod lines;
mod pattern;
mod writer;

pub use self::archive::{Level, compress};
pub use self::builder::{PatternBuilder, Syntax};
pub use self::input::Input;
pub use self::lines::{Lines, MatchedLine};
pub use self::pattern::{Line, Pattern};
pub use self::writer::Writer;
