//! Tests that run the programs, in one binary so that they link once.

mod manuals;
mod slp;
mod support;
mod zgrep;
