//! cfl
