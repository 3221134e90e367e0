//! Tests that meet error targets.
//!
//! For multipliers `lambda >= 0`, the least Lagrangian less the sum of `lambda` times
//! the targets is a lower bound on the objective of every test that meets them. The
//! search maximises that bound (`dual`), then mends the test that attains it (`local_search`).

mod dual;
pub mod fixed;
pub mod goal;
mod horizon;
mod incumbent;
mod last_look;
mod local_search;
pub mod optimal;
mod problem;
pub mod targets;
pub mod thresholds;
