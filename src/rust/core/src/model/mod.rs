//! The kinds of data, one in each file, and hypotheses about them.
//!
//! A test sees the data at its stages only, as a running total. Every kind is a [`Family`], which
//! is all that most of the engine asks. The rest is in [`Kind`], whose methods each list every
//! kind.

pub mod allocation;
pub mod bernoulli;
pub mod cells;
pub mod clock;
pub mod counts;
mod counts_bridge;
pub mod draws;
mod family;
pub mod grid;
pub mod hypotheses;
mod kind;
pub mod layer;
pub(crate) mod likelihoods;
pub mod link;
pub(crate) mod look_distribution;
pub mod lot;
pub mod normal;
mod normal_walk;
pub mod rate_ratio;
pub mod scale;
pub mod score;
pub mod support;
mod transitions;
pub mod two_rates;
pub mod walk;

use std::ops::Range;

use clock::Clock;
use draws::Draws;
pub use family::Family;
pub use kind::{Discrete, Kind, SolverKind, Sums, Totals};
use support::{count_above, Support};

use crate::numeric::solve::bisect_near;

/// A kind of data, and the sample size at each stage.
#[derive(Clone, Debug)]
pub struct Model {
    pub kind: Kind,
    pub clock: Clock,
}

impl Model {
    pub const BERNOULLI: Self = Self { kind: Kind::Draws(Draws::Bernoulli), clock: Clock::WHOLE };

    pub fn family(&self) -> &dyn Family {
        self.kind.family()
    }

    /// Another kind of data at the same sample sizes.
    pub fn with_kind(&self, kind: Kind) -> Self {
        Self { kind, clock: self.clock.clone() }
    }

    /// The model with a cell starting at each cut, given as `(sample size, total)`.
    pub fn with_cuts(&self, cuts: impl Iterator<Item = (f64, f64)>) -> Self {
        self.with_kind(self.kind.with_cuts(cuts))
    }

    /// The model of what follows a sample that has passed a stage.
    pub(crate) fn after(&self, stage: u32, size: f64, horizon: u32) -> Self {
        Self { kind: self.kind.after(size), clock: self.clock.after(stage, size, horizon) }
    }

    /// Whether the tuned engines of the paper's own model apply.
    pub(crate) fn is_bernoulli(&self) -> bool {
        matches!(self.kind, Kind::Draws(Draws::Bernoulli))
    }

    pub fn support(&self) -> Support {
        self.family().support()
    }

    /// The number of observations, or the exposure, at a stage.
    #[inline]
    pub fn size(&self, stage: u32) -> f64 {
        self.clock.size(stage)
    }

    /// The nearest value that `theta` can have.
    pub fn nearest(&self, theta: f64) -> f64 {
        self.family().grid().map_or(theta, |grid| grid.nearest(theta))
    }

    /// The value at a place from 0 to 1 between two others, even on the stabilised scale.
    ///
    /// ```text
    /// stabilised(value) = (1 - place) stabilised(low) + place stabilised(high)
    /// ```
    pub fn between(&self, low: f64, high: f64, place: f64) -> f64 {
        let family = self.family();
        let (from, to) = (family.stabilised(low), family.stabilised(high));
        family.unstabilised(from + (to - from) * place).clamp(low, high)
    }

    /// The standard errors between two values, with a sample of this size.
    pub fn deviations(&self, low: f64, high: f64, size: f64) -> f64 {
        (self.family().stabilised(high) - self.family().stabilised(low)) * size.sqrt()
    }

    /// The log-likelihood ratio of one value to another, where a cell of stage `n` starts.
    pub(crate) fn log_ratio(&self, numerator: f64, denominator: f64, n: u32, cell: u32) -> f64 {
        let (family, size) = (self.family(), self.size(n));
        family.log_ratio(numerator, denominator, size, family.edge(size, cell))
    }

    /// The first cell of stage `n` at which the log-likelihood ratio of one value to a lower one
    /// is above `threshold`, or else the cell after the last.
    pub(crate) fn crossing(&self, higher: f64, lower: f64, n: u32, threshold: f64) -> u32 {
        let size = self.size(n);
        // The ratio is linear in the total, or in a lot nearly, so two totals show where it is.
        let mean = |theta: f64| self.family().span(size, theta, 0.0).start.floor();
        let (low, high) = (mean(lower), mean(higher).max(mean(lower) + 1.0));
        let [a, b] = [low, high].map(|total| self.family().log_ratio(higher, lower, size, total));
        let guess = self.family().cell_near(size, low + (high - low) * (threshold - a) / (b - a));
        self.crossing_near(higher, lower, n, threshold, guess)
    }

    /// The cell that [`Model::crossing`] finds, searched for from a `guess`.
    pub(crate) fn crossing_near(
        &self,
        higher: f64,
        lower: f64,
        n: u32,
        threshold: f64,
        guess: u32,
    ) -> u32 {
        let is_above = |cell: u64| self.log_ratio(higher, lower, n, cell as u32) > threshold;
        bisect_near(0, u64::from(self.support().top(n)) + 1, guess.into(), is_above) as u32
    }

    /// The least and the most total in some cells, in the data's own units.
    pub fn totals(&self, size: f64, cells: &Range<u32>) -> (f64, f64) {
        self.family().totals(size, cells)
    }

    /// The cell that holds a total, in the data's own units. An infinite total is past the last.
    pub fn cell_of(&self, size: f64, total: f64) -> u32 {
        if total == f64::INFINITY {
            return support::TOP + 1;
        }
        self.family().cell_of(size, total)
    }

    /// The observed mean at which two values are equally likely. None if that depends on the sample
    /// size, as it does in a lot.
    pub(crate) fn even_mean(&self, higher: f64, lower: f64) -> Option<f64> {
        let [a, b] = [0.0, 1.0].map(|total| self.family().log_ratio(higher, lower, 1.0, total));
        // At an observed `mean`, the log ratio is `size (a + (b - a) mean)`.
        // A probability of 1 is likelier only with no failure at all.
        let even = if a.is_finite() { a / (a - b) } else { 1.0 };
        self.family().population().is_none().then(|| self.family().mean_of(even))
    }

    /// The cells of stage `n` whose means all lie between two, which may be infinite.
    #[inline(always)]
    pub(crate) fn cells_between(&self, n: u32, low: f64, high: f64) -> Range<u32> {
        let (size, support) = (self.size(n), self.support());
        if support == Support::Real {
            let start = if low.is_finite() { self.cell_of(size, size * low) + 1 } else { 0 };
            return start..self.cell_of(size, size * high);
        }
        count_above(size * low, true)..count_above(size * high, false).min(support.top(n) + 1)
    }
}
