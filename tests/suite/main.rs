//! Tests that run the programs, in one binary so that they link once.

mod cfl;
mod manuals;
mod readme;
mod slp;
mod support;
mod zgrep;
