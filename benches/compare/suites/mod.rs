//! What is measured.

mod archive;
mod flags;
mod formats;
mod hard;
mod many;
mod print;
mod queries;
mod scale;

use crate::{Bench, Result};

/// Each suite returns its tables.
type Suite = fn(&Bench) -> Result<String>;

pub const SUITES: [(&str, Suite); 8] = [
    ("queries", queries::run),
    ("print", print::run),
    ("hard", hard::run),
    ("archive", archive::run),
    ("scale", scale::run),
    ("formats", formats::run),
    ("flags", flags::run),
    ("many", many::run),
];
