//! The `cfl` program.

fn main() {}
