//! The `slp` program.

fn main() {}
