//! Drives inputs through the formats and the engine, and hands results to a sink in order.

mod in_order;

pub(crate) use in_order::{Outlet, in_order};
