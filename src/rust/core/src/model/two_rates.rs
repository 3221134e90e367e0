//! Two arms with yes-or-no outcomes. A rule is in terms of their score. Pairs hold the control arm
//! first.
//!
//! The score is nearly normal, so cells, likelihoods and the first search are those of its normal
//! approximation. `evaluate/two_rates/` gives the real figures.

use super::allocation::Allocation;
use super::normal::Normal;
use super::score::{pooled_score, Contrast, ScoreDrift};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evaluation {
    /// By the two binomial distributions.
    Exact,
    /// By those of each look alone, joined as those of a random walk. It is for tests that are too
    /// large to be exact.
    Corrected,
    /// As if the score were normal.
    Normal,
}

#[derive(Clone, Debug)]
pub struct TwoRates {
    pub contrast: Contrast,
    /// The planned control rate.
    pub control: f64,
    /// `theta` under the null, and the decision for it.
    pub null: f64,
    pub null_decision: u8,
    /// The least and the most control rate at which the null's errors count.
    pub range: [f64; 2],
    pub allocation: Allocation,
    pub evaluation: Evaluation,
    /// The approximation. Its total is the score times the root of the sample size.
    pub normal: Normal,
}

impl TwoRates {
    pub fn new(
        drift: ScoreDrift,
        null_decision: u8,
        range: [f64; 2],
        allocation: Allocation,
        evaluation: Evaluation,
    ) -> Self {
        let (ScoreDrift { contrast, control, null, .. }, normal) = (drift, Normal::score(drift));
        Self { contrast, control, null, null_decision, range, allocation, evaluation, normal }
    }

    /// The rates of both arms, from the control rate and `theta`.
    pub fn rates(&self, control: f64, theta: f64) -> [f64; 2] {
        self.contrast.rates(control, theta)
    }

    /// The patients in each arm at a sample size.
    pub fn arms(&self, size: f64) -> [u32; 2] {
        let controls = self.allocation.controls(size);
        [controls as u32, (size - controls) as u32]
    }

    /// The weight of the control rate in the score's numerator.
    pub(crate) fn control_weight(&self) -> f64 {
        match self.contrast {
            Contrast::Difference => 1.0,
            Contrast::Ratio => self.null,
        }
    }

    /// The part of the range at which `theta` is a pair of rates.
    pub fn range_at(&self, theta: f64) -> (f64, f64) {
        let [least, most] = self.contrast.controls(theta);
        (self.range[0].max(least), self.range[1].min(most))
    }

    /// The z statistic of some events. It is 0 while an arm is empty.
    #[inline]
    pub fn z(&self, events: [u32; 2], arms: [u32; 2]) -> f64 {
        let (events, sizes) = (events.map(f64::from), arms.map(f64::from));
        if arms.contains(&0) {
            return 0.0;
        }
        if self.contrast.is_no_effect(self.null) {
            return pooled_score(events, sizes);
        }
        self.contrast.score([events[0] / sizes[0], events[1] / sizes[1]], sizes, self.null)
    }
}
