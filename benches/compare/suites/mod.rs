//! What is measured.

mod archive;
mod flags;
mod formats;
mod hard;
mod hunt;
mod many;
mod patterns;
mod print;
mod queries;
mod questions;
mod scale;
mod skipping;
mod streams;

use crate::{Bench, Result};

/// Each suite returns its tables.
type Suite = fn(&Bench) -> Result<String>;

pub const SUITES: [(&str, Suite); 13] = [
    ("queries", queries::run),
    ("print", print::run),
    ("skipping", skipping::run),
    ("questions", questions::run),
    ("hard", hard::run),
    ("patterns", patterns::run),
    ("hunt", hunt::run),
    ("archive", archive::run),
    ("scale", scale::run),
    ("formats", formats::run),
    ("streams", streams::run),
    ("flags", flags::run),
    ("many", many::run),
];
