//! Tests that meet error targets.
//!
//! For multipliers `lambda >= 0`, the least Lagrangian less the sum of `lambda` times
//! the targets is a lower bound on the objective of every test that meets them. The
//! search maximises that bound (`dual`), mends the test that attains it (`local_search`), and
//! proves how good that is or finds a better (`branch_and_bound`). `looks` repeats this to choose
//! the looks, `exchange` repeats it until the targets hold over whole classes, and `optimal`
//! and `chosen` are the ways in.

mod branch_and_bound;
pub mod chosen;
mod dual;
mod exchange;
pub mod fixed;
pub mod goal;
mod horizon;
mod incumbent;
mod last_look;
mod local_search;
mod looks;
pub mod optimal;
mod problem;
mod protect;
pub mod quota;
pub mod replan;
mod scale_model;
mod search;
pub mod targets;
pub mod thresholds;
mod ties;
