//! The error rates that a test must not exceed.

use std::ops::Range;

use ndarray::{Array2, ArrayView2};

use crate::error::Result;
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::Stops;
use crate::model::bernoulli::LogRatio;
use crate::numeric::solve::bisect;
use crate::numeric::wide::TIE;
use crate::rule::orderly::Order;
use crate::runtime::Runtime;

/// The largest ratio of error to target that meets the target. Two exact evaluations of one
/// test differ by rounding, and a test must meet targets that are its own errors.
pub(super) const MET: f64 = 1.0 + 1e-12;

/// The ratio up to which a quick evaluation passes a test on to the exact one. Over a million
/// observations, the two can differ by more than [`MET`] allows.
pub(super) const SCREEN: f64 = 1.0 + 1e-10;

/// The largest of some ratios of error to target.
pub(super) fn largest(ratios: &[f64]) -> f64 {
    ratios.iter().copied().fold(0.0, f64::max)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub truth: usize,
    /// The wrong hypothesis, in a target for a pair.
    pub accepted: Option<usize>,
    /// A bit for each decision that counts as an error.
    covered: u128,
    pub alpha: f64,
}

impl Target {
    /// Whether accepting hypothesis `j`, counted from 0, is an error under this target.
    #[inline]
    pub fn covers(&self, j: usize) -> bool {
        self.covered >> j & 1 == 1
    }
}

/// Distinct hypotheses, and at least one limit in `(0, 1]` on their errors.
#[derive(Clone, Debug)]
pub struct Targets {
    pub(super) theta: Vec<f64>,
    pub(super) order: Order,
    pub(super) list: Vec<Target>,
}

impl Targets {
    /// A limit, under each hypothesis, on accepting any other.
    pub fn per_hypothesis(theta: Vec<f64>, alpha: &[f64]) -> Self {
        let target = |(truth, &alpha): (usize, &f64)| Target {
            truth,
            accepted: None,
            covered: !(1 << truth),
            alpha,
        };
        Self {
            order: Order::of(&theta),
            theta,
            list: alpha.iter().enumerate().map(target).collect(),
        }
    }

    /// A limit for each true (row) and accepted (column) hypothesis. NaN is no limit.
    pub fn per_pair(theta: Vec<f64>, alpha: ArrayView2<f64>) -> Self {
        let list = alpha
            .indexed_iter()
            .filter(|&((i, j), alpha)| i != j && !alpha.is_nan())
            .map(|((truth, j), &alpha)| Target { truth, accepted: Some(j), covered: 1 << j, alpha })
            .collect();
        Self { order: Order::of(&theta), theta, list }
    }

    pub(super) fn are_per_pair(&self) -> bool {
        self.list[0].accepted.is_some()
    }

    /// Stricter targets, in which a pair's error includes accepting any hypothesis beyond
    /// the wrong one. Their optimum gains nothing from distant decisions.
    pub(super) fn cumulative(&self) -> Self {
        let widen = |target: &Target| {
            let beyond = |wrong: usize, j: usize| {
                (self.theta[j] - self.theta[wrong])
                    * (self.theta[wrong] - self.theta[target.truth]).signum()
                    > 0.0
            };
            let further = (0..self.theta.len())
                .filter(|&j| target.accepted.is_some_and(|wrong| beyond(wrong, j)));
            let covered = further.fold(target.covered, |bits, j| bits | 1 << j);
            Target { accepted: None, covered, ..*target }
        };
        Self { list: self.list.iter().map(widen).collect(), ..self.clone() }
    }

    /// The targets with those of the hypotheses that are not protected multiplied by a factor,
    /// up to 1.
    pub(super) fn raised(&self, protected: &[bool], factor: f64) -> Self {
        let raise = |target: &Target| {
            let factor = if protected[target.truth] { 1.0 } else { factor };
            Target { alpha: (factor * target.alpha).min(1.0), ..*target }
        };
        Self { list: self.list.iter().map(raise).collect(), ..self.clone() }
    }

    /// The counts at stage `n` that speak no more for a distant hypothesis, one two or more
    /// ranks away, than for that of this rank.
    pub(super) fn plausible(&self, rank: usize, n: u32) -> Range<u32> {
        let theta = |rank: usize| self.theta[self.order.hypotheses[rank]];
        // The first count at which the higher of two hypotheses leads by more than `lead`.
        let crossing = |low: usize, lead: f64| {
            let ratio = LogRatio::new(theta(low + 2), theta(low));
            bisect(0, u64::from(n) + 1, |s| ratio.at(n, s as u32) > lead) as u32
        };
        let end = if rank + 2 <= self.order.highest() { crossing(rank, TIE) } else { n + 1 };
        rank.checked_sub(2).map_or(0, |low| crossing(low, -TIE))..end
    }

    /// Whether a test could be defended to someone who knows only the data. With targets for
    /// pairs, even an orderly one can meet them by passing wrong decisions, against the data,
    /// to a distant hypothesis whose allowance would otherwise go unused.
    pub(super) fn can_defend(&self, stops: &Stops, errors: &Array2<f64>) -> bool {
        !self.are_per_pair()
            || largest(&self.cumulative().ratios(errors)) <= MET
            || stops.cells.iter().all(|stop| {
                self.plausible(self.order.rank(stop.accept), stop.stage).contains(&stop.successes)
            })
    }

    pub(super) fn smallest(&self) -> f64 {
        self.list.iter().map(|target| target.alpha).fold(1.0, f64::min)
    }

    /// A probability that moves no digit of any error near its target.
    pub(super) fn negligible(&self) -> f64 {
        1e-17 * self.smallest()
    }

    /// Each error divided by its target.
    pub(super) fn ratios(&self, errors: &Array2<f64>) -> Vec<f64> {
        let ratio = |target: &Target| {
            let covered = (0..self.theta.len()).filter(|&j| target.covers(j));
            covered.map(|j| errors[[target.truth, j]]).sum::<f64>() / target.alpha
        };
        self.list.iter().map(ratio).collect()
    }

    pub(super) fn ratios_of(&self, stops: &Stops, runtime: &Runtime) -> Result<Vec<f64>> {
        Ok(self.ratios(&stops.errors(&self.theta, runtime)?))
    }

    pub(super) fn are_met_by(&self, test: &Assessed) -> bool {
        largest(&self.ratios(&test.errors)) <= MET
    }

    /// A matrix with, for each pair, the sum of the values of the targets that cover it.
    pub(super) fn spread(&self, values: impl IntoIterator<Item = f64>) -> Array2<f64> {
        let k = self.theta.len();
        let mut matrix = Array2::zeros((k, k));
        for (target, value) in self.list.iter().zip(values) {
            (0..k).filter(|&j| target.covers(j)).for_each(|j| matrix[[target.truth, j]] += value);
        }
        matrix
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn a_cumulative_target_also_counts_decisions_beyond_its_own() {
        let errors = array![[0.0, 0.02, 0.01], [0.0, 0.0, 0.0], [0.0, 0.0, 0.0]];
        let pairs = Targets::per_pair(vec![0.1, 0.5, 0.9], Array2::from_elem((3, 3), 0.01).view());
        assert_eq!(pairs.ratios(&errors)[..2], [2.0, 1.0]);
        assert_eq!(pairs.cumulative().ratios(&errors)[..2], [3.0, 1.0]);
    }

    #[test]
    fn a_hypothesis_is_plausible_until_a_distant_one_is_likelier() {
        let targets = Targets::per_hypothesis(vec![0.7, 0.3, 0.5], &[0.1; 3]);
        assert_eq!([0, 1, 2].map(|rank| targets.plausible(rank, 40)), [0..21, 0..41, 20..41]);
    }

    #[test]
    fn a_target_for_a_hypothesis_spreads_over_its_row() {
        let targets = Targets::per_hypothesis(vec![0.1, 0.5, 0.9], &[0.1; 3]);
        let expected = array![[0.0, 1.0, 1.0], [2.0, 0.0, 2.0], [3.0, 3.0, 0.0]];
        assert_eq!(targets.spread([1.0, 2.0, 3.0]), expected);
    }
}
