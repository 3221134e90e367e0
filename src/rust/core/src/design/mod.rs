//! Tests that meet error targets.
//!
//! For multipliers `lambda >= 0`, the least Lagrangian less the sum of `lambda` times
//! the targets is a lower bound on the objective of every test that meets them. The
//! search maximises that bound (`dual`), then mends the test that attains it (`primal`).

mod curve;
mod descent;
mod dual;
mod fixed;
mod goal;
mod horizon;
mod last_look;
mod merit;
mod optimal;
mod outlook;
mod planes;
mod primal;
mod problem;
mod sweep;
mod targets;
mod thresholds;

pub use goal::Goal;
pub use optimal::Certified;
pub use targets::Targets;
pub use thresholds::msprt;
