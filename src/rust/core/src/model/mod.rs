//! The kinds of data, one in each file, and hypotheses about them.
//!
//! A test sees the data at its stages only, as a running total. Every kind is a [`Family`], which
//! is all that most of the engine asks. To be summed over, it is either a sequence of yes-or-no
//! [`Draws`], whose paths can be counted, or a [`Walk`] of independent increments.

pub(crate) mod arriving;
pub mod bernoulli;
pub mod cells;
pub mod clock;
pub mod counts;
mod counts_bridge;
pub mod draws;
pub mod grid;
pub mod hypotheses;
pub mod layer;
pub(crate) mod likelihoods;
pub mod link;
pub mod lot;
pub mod normal;
mod normal_walk;
pub mod scale;
pub mod support;
pub mod two_rates;
pub mod walk;

use std::ops::Range;
use std::sync::Arc;

use bernoulli::LogRatio;
use cells::Cells;
use clock::Clock;
use counts::Counts;
use draws::Draws;
use grid::Grid;
use layer::Discrete;
use normal::Normal;
use support::{count_above, Support};
use two_rates::TwoRates;
use walk::Walk;

use crate::numeric::solve::bisect_near;

/// A family of distributions with one parameter, `theta`, which is the mean of one observation or
/// rises with it.
///
/// Totals here are *reduced*: a count as it is, and a sum of measurements less its middle value
/// and in standard deviations.
pub trait Family: Cells {
    fn sums(&self) -> Sums;

    /// None if the totals are no counts.
    fn discrete(&self) -> Option<Discrete> {
        None
    }

    /// The probabilities of what a sample of this size adds, from a first count on, if they are the
    /// same from every cell.
    fn increments(&self, _size: f64, _theta: f64, _negligible: f64) -> Option<(u32, Vec<f64>)> {
        None
    }

    /// Whether a sample size is an exposure, so that a search may choose any positive one.
    fn has_exposures(&self) -> bool {
        false
    }

    /// Counts that stand in for large batches of these data, while `theta` is at most `highest`,
    /// unless only the normal limit does.
    fn in_batches(&self, _highest: f64) -> Option<Counts> {
        None
    }

    /// The mean of one observation, in the data's own units.
    fn mean(&self, theta: f64) -> f64 {
        theta
    }

    /// The `theta` that has such a mean.
    fn theta_of(&self, mean: f64) -> f64 {
        mean
    }

    /// The same, from a reduced mean.
    fn estimate(&self, reduced: f64) -> f64 {
        self.theta_of(self.mean_of(reduced))
    }

    /// Two arms of yes-or-no outcomes, if these data stand for their z statistic.
    fn two_rates(&self) -> Option<&TwoRates> {
        None
    }

    /// For two arms, the fewest patients that keep their ratio, of which the sizes that a search chooses
    /// are multiples. Their tests can be very large, so they list their looks as their stages.
    fn block(&self) -> Option<u32> {
        None
    }

    /// The least and the most `theta`.
    fn range(&self) -> (f64, f64);

    /// The values that `theta` can have, unless it can have all in its range.
    fn grid(&self) -> Option<Grid> {
        None
    }

    /// The least and the most `theta` that can give a sample whose total is between two numbers.
    fn possible(&self, _size: f64, _totals: (f64, f64)) -> (f64, f64) {
        self.range()
    }

    /// Whether some totals may have no chance at all under `theta`.
    fn rules_out_totals(&self, theta: f64) -> bool {
        let (least, most) = self.range();
        theta == least || theta == most
    }

    /// The size at which a sample has used up the population, if that has an end.
    fn population(&self) -> Option<f64> {
        None
    }

    /// The independent observations that say as much of `theta` as a sample of this size.
    fn effective_size(&self, size: f64) -> f64 {
        size
    }

    /// The data that follow a sample of this size, unless they are as before.
    fn after(&self, _size: f64) -> Option<Kind> {
        None
    }

    /// The `theta` of the data that follow a sample.
    fn theta_after(&self, theta: f64, _size: f64, _total: f64) -> f64 {
        theta
    }

    /// `theta` on the scale on which one observation has a standard deviation of about 1.
    fn stabilised(&self, theta: f64) -> f64;

    fn unstabilised(&self, place: f64) -> f64;

    /// The standard deviation of the total of a sample, in the data's own units.
    fn deviation(&self, size: f64, theta: f64) -> f64;

    /// The Bhattacharyya distance `d`, or less: after `n` observations from one value, the other
    /// is the likelier with a chance of at most `exp(-n d)`.
    fn distance(&self, a: f64, b: f64) -> f64;

    /// The log-likelihood ratio of one value to another. It is monotone in the total.
    fn log_ratio(&self, numerator: f64, denominator: f64, size: f64, total: f64) -> f64;

    /// That ratio as a linear function of the successes and the failures, if it is one.
    fn linear_ratio(&self, _numerator: f64, _denominator: f64) -> Option<LogRatio> {
        None
    }

    /// A bound, between two values, on the logarithm of the chance of any event that a sample of
    /// this size settles. Each value comes with that logarithm there.
    fn highest_log_chance(&self, size: f64, a: (f64, f64), b: (f64, f64)) -> f64;

    /// Totals beyond either end of this span have a chance of at most `exp(-depth)`.
    fn span(&self, size: f64, theta: f64, depth: f64) -> Range<f64>;
}

#[derive(Clone, Debug)]
pub enum Kind {
    Draws(Draws),
    Counts(Counts),
    Normal(Normal),
}

/// How a kind of data is summed over.
pub enum Sums {
    Paths(Draws),
    Walk(Arc<dyn Walk>),
}

/// A kind of data, and the sample size at each stage.
#[derive(Clone, Debug)]
pub struct Model {
    pub kind: Kind,
    pub clock: Clock,
}

impl Model {
    pub const BERNOULLI: Self = Self { kind: Kind::Draws(Draws::Bernoulli), clock: Clock::WHOLE };

    pub fn family(&self) -> &dyn Family {
        match &self.kind {
            Kind::Draws(Draws::Bernoulli) => &bernoulli::Bernoulli,
            Kind::Draws(Draws::Lot(lot)) => lot,
            Kind::Counts(counts) => counts,
            Kind::Normal(normal) => normal,
        }
    }

    pub(crate) fn sums(&self) -> Sums {
        self.family().sums()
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
    /// is above `lead`, or else the cell after the last.
    pub(crate) fn crossing(&self, higher: f64, lower: f64, n: u32, lead: f64) -> u32 {
        let size = self.size(n);
        // The ratio is linear in the total, or in a lot nearly, so two totals show where it is.
        let mean = |theta: f64| self.family().span(size, theta, 0.0).start.floor();
        let (low, high) = (mean(lower), mean(higher).max(mean(lower) + 1.0));
        let [a, b] = [low, high].map(|total| self.family().log_ratio(higher, lower, size, total));
        let guess = self.family().cell_near(size, low + (high - low) * (lead - a) / (b - a));
        self.crossing_near(higher, lower, n, lead, guess)
    }

    /// That cell, from a guess at it.
    pub(crate) fn crossing_near(
        &self,
        higher: f64,
        lower: f64,
        n: u32,
        lead: f64,
        guess: u32,
    ) -> u32 {
        let leads = |cell: u64| self.log_ratio(higher, lower, n, cell as u32) > lead;
        bisect_near(0, u64::from(self.support().top(n)) + 1, guess.into(), leads) as u32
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

    /// The model with a cell starting at each of these totals, each after its sample size.
    pub fn with_cuts(&self, mut cuts: impl Iterator<Item = (f64, f64)>) -> Self {
        let kind = self.family().with_cuts(&mut cuts).unwrap_or_else(|| self.kind.clone());
        Self { kind, clock: self.clock.clone() }
    }

    /// The two arms, if a test is evaluated by their binomial distributions.
    pub(crate) fn exact_arms(&self) -> Option<&TwoRates> {
        self.family().two_rates().filter(|arms| arms.is_exact)
    }

    /// The same model, where two arms are evaluated so or else by the normal approximation.
    pub fn with_exactness(&self, is_exact: bool) -> Self {
        match &self.kind {
            Kind::Normal(normal) => Self {
                kind: Kind::Normal(normal.with_exactness(is_exact)),
                clock: self.clock.clone(),
            },
            _ => self.clone(),
        }
    }

    /// The model of what follows a sample that has passed a stage.
    pub(crate) fn after(&self, stage: u32, size: f64, horizon: u32) -> Self {
        let kind = self.family().after(size).unwrap_or_else(|| self.kind.clone());
        Self { kind, clock: self.clock.after(stage, size, horizon) }
    }

    /// Whether the totals are real numbers, so that errors move smoothly with the cut-offs.
    pub(crate) fn is_continuous(&self) -> bool {
        self.support().spacing() == 0.0
    }

    /// The observed mean at which two values are equally likely. None if that depends on the sample
    /// size, as it does in a lot.
    pub(crate) fn even_mean(&self, higher: f64, lower: f64) -> Option<f64> {
        let [a, b] = [0.0, 1.0].map(|total| self.family().log_ratio(higher, lower, 1.0, total));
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
