//! What is measured.

mod archive;
mod flags;
mod formats;
mod hard;
mod hunt;
mod many;
mod print;
mod queries;
mod scale;
mod streams;

use crate::{Bench, Result};

/// Each suite returns its tables.
type Suite = fn(&Bench) -> Result<String>;

pub const SUITES: [(&str, Suite); 10] = [
    ("queries", queries::run),
    ("print", print::run),
    ("hard", hard::run),
    ("hunt", hunt::run),
    ("archive", archive::run),
    ("scale", scale::run),
    ("formats", formats::run),
    ("streams", streams::run),
    ("flags", flags::run),
    ("many", many::run),
];
