//! Optimal sequential tests among several hypotheses about a probability of success,
//! after Novikov (2023), *Sequential Analysis* 42(3), 303-322.
//!
//! Data flows one way. A [`Lagrangian`] or an [`Msprt`] gives a [`Rule`]; a forward pass
//! over the rule gives its [`Stops`]; those give every characteristic at any `theta`.
//! The searches in [`design`] repeat that until error targets are met.
//!
//! Callers check their arguments: probabilities lie in `[0, 1]`, multipliers and weights
//! are finite and non-negative, shapes agree, and sizes are within [`limits`].

mod assessed;
mod bernoulli;
mod chart;
mod codec;
mod costs;
mod curtail;
pub mod design;
mod error;
mod follow;
mod gains;
mod induction;
mod inference;
mod kernel;
mod lanes;
pub mod limits;
mod msprt;
mod orderly;
mod paths;
mod peaks;
mod reach;
mod regions;
mod rule;
mod runtime;
mod schedule;
mod simplified;
mod simulation;
mod solve;
mod stops;
mod wide;

pub use assessed::Assessed;
pub use bernoulli::{log_ratios, Pmf};
pub use chart::Tile;
pub use costs::Lagrangian;
pub use error::{Error, Result};
pub use follow::{Batch, Position};
pub use induction::Optimum;
pub use inference::unbiased_estimate;
pub use kernel::Kernel;
pub use msprt::Msprt;
pub use peaks::Peak;
pub use reach::{Scope, Stretch};
pub use rule::{push_run, Action, Effect, Rule, Run};
pub use runtime::{Runtime, Task};
pub use schedule::Schedule;
pub use simulation::{Estimates, Outcome};
pub use stops::{Behaviour, Stops};
