//! Tests that run the programs, in one binary so that they link once.

mod slp;
mod support;
mod zgrep;
