//! The public library: thin, opaque wrappers, so that everything behind them stays free to change.

mod archive;
mod input;
mod pattern;

pub use self::archive::{Level, compress};
pub use self::input::Input;
pub use self::pattern::{Line, Pattern, PatternBuilder, Syntax};
