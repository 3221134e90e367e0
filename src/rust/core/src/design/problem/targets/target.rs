//! One limit on an error rate.

use crate::evaluate::assessed::Assessed;

/// A limit on the chance of some decisions, at one value of a class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    pub truth: usize,
    /// The value's place among the points of the targets.
    pub point: usize,
    /// The wrong hypothesis, in a target for a pair.
    pub accepted: Option<usize>,
    /// A bit for each decision that counts as an error, from none upwards.
    pub(super) covered: u128,
    pub alpha: f64,
    /// Whether it must hold even if every futility stop is overruled.
    pub is_non_binding: bool,
}

impl Target {
    /// A limit over a whole class.
    pub(super) fn limit(truth: usize, accepted: Option<usize>, covered: u128, alpha: f64) -> Self {
        Self { truth, point: 0, accepted, covered, alpha, is_non_binding: false }
    }

    /// Whether a decision is an error under this target: a hypothesis counted from 1, or 0 for
    /// none.
    #[inline]
    pub fn covers(&self, decision: u8) -> bool {
        self.covered >> decision & 1 == 1
    }

    /// Whether it limits ending undecided, and nothing else.
    pub fn is_on_undecided(&self) -> bool {
        self.covered == 1
    }

    /// A test's largest error over the whole class. Where that sums parts which can peak at
    /// different values, as a power does, it is a bound.
    pub fn worst_of(&self, test: &Assessed) -> f64 {
        let errors = (1..).zip(test.errors.row(self.truth)).filter(|&(j, _)| self.covers(j));
        let covers_all = self.accepted.is_none() && errors.clone().count() + 1 == test.ess.len();
        let wrong = match covers_all {
            true => test.error_rate[self.truth],
            false => errors.map(|(_, error)| error).sum(),
        };
        wrong + if self.covers(0) { test.undecided[self.truth] } else { 0.0 }
    }

    /// Whether both come from one limit, perhaps at different points of its class.
    pub fn has_limit_of(&self, other: &Self) -> bool {
        (self.truth, self.covered) == (other.truth, other.covered)
    }
}
