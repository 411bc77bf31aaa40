//! The `zgrep` program.

fn main() {}
