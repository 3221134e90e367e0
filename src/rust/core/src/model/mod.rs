//! The kinds of data, one in each file, and hypotheses about them.

pub mod bernoulli;
pub mod hypotheses;
