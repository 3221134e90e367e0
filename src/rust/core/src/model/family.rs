//! What the engine asks of every kind of data, whichever way it sums over them.

use std::ops::Range;

use super::cells::Cells;
use super::grid::Grid;

/// A family of distributions with one parameter, `theta`, which is the mean of one observation or
/// rises with it.
///
/// Totals here are *reduced*: a count as it is, and a sum of measurements less its middle value
/// and in standard deviations.
pub trait Family: Cells {
    /// The probabilities of what a sample of this size adds, from a first count on, if they are the
    /// same from every cell.
    fn increments(&self, _size: f64, _theta: f64, _negligible: f64) -> Option<(u32, Vec<f64>)> {
        None
    }

    /// Whether a sample size is an exposure, so that a search may choose any positive one.
    fn has_exposures(&self) -> bool {
        false
    }

    /// The mean of one observation, in the data's own units.
    fn mean(&self, theta: f64) -> f64 {
        theta
    }

    /// The `theta` under which one observation has this mean, in the data's own units.
    fn theta_of(&self, mean: f64) -> f64 {
        mean
    }

    /// The `theta` that has a reduced mean.
    fn estimate(&self, reduced: f64) -> f64 {
        self.theta_of(self.mean_of(reduced))
    }

    /// For two arms, the fewest patients that keep their ratio, of which the sizes that a search
    /// chooses are multiples. Their tests can be very large, so they list their looks as their
    /// stages.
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

    /// The `theta` of the data that follow a sample.
    fn theta_after(&self, theta: f64, _size: f64, _total: f64) -> f64 {
        theta
    }

    /// `theta` on the scale on which one observation has a standard deviation of about 1. Its slope
    /// in `theta` is about `1 / deviation(1, theta)`.
    fn stabilised(&self, theta: f64) -> f64;

    /// The inverse of [`Family::stabilised`].
    fn unstabilised(&self, place: f64) -> f64;

    /// The standard deviation of the total of a sample, in the data's own units.
    fn deviation(&self, size: f64, theta: f64) -> f64;

    /// The Bhattacharyya distance `d`, or less: after `n` observations from one value, the other
    /// is the likelier with a chance of at most `exp(-n d)`.
    fn distance(&self, a: f64, b: f64) -> f64;

    /// The log-likelihood ratio of one value to another. It is monotone in the total.
    fn log_ratio(&self, numerator: f64, denominator: f64, size: f64, total: f64) -> f64;

    /// An upper bound, for `theta` between two values, on the log chance of any event that a sample
    /// of this size settles. `a` and `b` are each `(theta, log chance there)`.
    fn highest_log_chance(&self, size: f64, a: (f64, f64), b: (f64, f64)) -> f64;

    /// Totals beyond either end of this span have a chance of at most `exp(-depth)`.
    fn span(&self, size: f64, theta: f64, depth: f64) -> Range<f64>;
}
