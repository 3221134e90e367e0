//! From multipliers or thresholds to a rule.

mod costs;
mod gains;
mod likelihoods;
pub mod msprt;
mod regions;
pub mod simplified;
pub mod stagewise;

use ndarray::Array2;

/// The function to minimise: the weighted expected sample size, plus each error
/// probability times its multiplier.
#[derive(Clone, Debug)]
pub struct Lagrangian {
    pub theta: Vec<f64>,
    /// A row for each true hypothesis, a column for each accepted one, zero diagonal.
    pub lambda: Array2<f64>,
    pub ess_at: Vec<f64>,
    pub weights: Vec<f64>,
}
