//! Optimal sequential tests among several hypotheses about one parameter,
//! after Novikov (2023), *Sequential Analysis* 42(3), 303-322.
//!
//! Data flows one way, and each folder imports only from those before it: [`numeric`],
//! [`model`], [`rule`], [`induction`], [`evaluate`], [`design`]. Induction turns multipliers
//! or thresholds into a rule, evaluation turns a rule into numbers, and a design repeats both
//! until error targets are met.
//!
//! Callers check their arguments: values lie in the model's range, multipliers and weights
//! are finite and non-negative, shapes agree, and sizes are within [`limits`].

pub mod design;
pub mod error;
pub mod evaluate;
pub mod induction;
pub mod limits;
pub mod model;
pub mod numeric;
pub mod rule;
pub mod runtime;
#[cfg(test)]
mod tests;
