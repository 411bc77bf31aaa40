//! Tests that run the programs, in one binary so that they link once.

mod cfl;
mod lifted;
mod logs;
mod manuals;
mod readme;
mod slp;
mod support;
mod value_patterns;
mod zgrep;
