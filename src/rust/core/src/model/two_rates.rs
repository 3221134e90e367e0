//! Two arms with yes-or-no outcomes. `theta` is the treated rate less the control rate, and a rule
//! is in terms of their [`score`]. Pairs hold the control arm first.
//!
//! The score is nearly normal, so cells, likelihoods and the search are those of its normal
//! approximation. `evaluate/two_rates/` gives the exact figures.

use super::allocation::Allocation;
use super::normal::Normal;
use super::score::{score, ScoreDrift};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evaluation {
    /// By the two binomial distributions.
    Exact,
    /// As if the score were normal.
    Approximate,
}

#[derive(Clone, Debug)]
pub struct TwoRates {
    /// The planned control rate.
    pub control: f64,
    /// The difference under the null, and the decision for it.
    pub null: f64,
    pub null_decision: u8,
    /// The least and the most control rate at which the null's errors count.
    pub range: [f64; 2],
    pub allocation: Allocation,
    pub evaluation: Evaluation,
    /// The normal approximation. Its total is the score times the root of the sample size.
    pub normal: Normal,
}

impl TwoRates {
    pub fn new(
        control: f64,
        (null, null_decision): (f64, u8),
        range: [f64; 2],
        allocation: Allocation,
        evaluation: Evaluation,
    ) -> Self {
        let normal = Normal::score(ScoreDrift { control, ratio: allocation.ratio, null });
        Self { control, null, null_decision, range, allocation, evaluation, normal }
    }

    /// The patients in each arm at a sample size.
    pub fn arms(&self, size: f64) -> [u32; 2] {
        let controls = self.allocation.controls(size);
        [controls as u32, (size - controls) as u32]
    }

    /// The part of the range at which the null is a pair of rates.
    pub fn null_range(&self) -> (f64, f64) {
        (self.range[0].max(-self.null), self.range[1].min(1.0 - self.null))
    }

    /// The z statistic of some events. It is 0 while an arm is empty.
    pub fn z(&self, events: [u32; 2], arms: [u32; 2]) -> f64 {
        let sizes = arms.map(f64::from);
        let rates = [0, 1].map(|arm| f64::from(events[arm]) / sizes[arm]);
        if arms.contains(&0) {
            0.0
        } else {
            score(rates, sizes, self.null)
        }
    }
}
