//! Tests that run the programs, in one binary so that they link once.

#[path = "../../src/cases.rs"]
mod cases;
mod cfl;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod injected;
mod library;
mod lifted;
mod logs;
mod manuals;
mod pack;
mod readme;
#[path = "../../src/skip.rs"]
mod skip;
mod slp;
mod support;
mod value_patterns;
mod zgrep;
