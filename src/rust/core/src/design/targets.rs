//! The error rates that a test must not exceed.

use std::ops::Range;

use ndarray::{s, Array2, ArrayView2};

use crate::error::Result;
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::{Stop, Stops};
use crate::model::clock::Clock;
use crate::model::hypotheses::Hypotheses;
use crate::model::Model;
use crate::numeric::solve::bisect;
use crate::numeric::wide::TIE;
use crate::rule::orderly::Order;
use crate::rule::Rule;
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

/// A limit on the chance of some decisions, at one value of a class.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub truth: usize,
    /// The value's place among the points of the targets.
    pub point: usize,
    /// The wrong hypothesis, in a target for a pair.
    pub accepted: Option<usize>,
    /// A bit for each decision that counts as an error, from none upwards.
    covered: u128,
    pub alpha: f64,
}

impl Target {
    /// Whether a decision is an error under this target: a hypothesis counted from 1, or 0 for
    /// none.
    #[inline]
    pub fn covers(&self, decision: u8) -> bool {
        self.covered >> decision & 1 == 1
    }

    pub fn is_on_undecided(&self) -> bool {
        self.covers(0)
    }

    /// A test's largest error over the whole class.
    pub fn worst_of(&self, test: &Assessed) -> f64 {
        match self.accepted {
            Some(j) => test.errors[[self.truth, j]],
            None if self.is_on_undecided() => test.undecided[self.truth],
            None => test.error_rate[self.truth],
        }
    }
}

/// Hypotheses, and at least one limit in `(0, 1]` on their errors.
///
/// A limit holds over a whole class. The searches see it at some points only, at first the inner
/// ends, so their bounds hold for the class all the more.
#[derive(Clone, Debug)]
pub struct Targets {
    pub hypotheses: Hypotheses,
    pub(super) order: Order,
    pub(super) points: Vec<f64>,
    /// The limits over the classes, whose points mean nothing.
    pub(super) limits: Vec<Target>,
    /// Those limits at each point of their class.
    pub(super) list: Vec<Target>,
}

impl Targets {
    fn new(hypotheses: Hypotheses, limits: Vec<Target>) -> Self {
        let (order, ends) = (Order::of(&hypotheses), hypotheses.inner_ends());
        let mut targets = Self { hypotheses, order, points: Vec::new(), limits, list: Vec::new() };
        ends.into_iter().for_each(|(truth, theta)| targets.add_point(truth, theta));
        targets
    }

    /// Makes the limits of a class count at one more of its values.
    pub(super) fn add_point(&mut self, truth: usize, theta: f64) {
        let (point, own) = (self.points.len(), self.limits.iter().filter(|t| t.truth == truth));
        self.list.extend(own.map(|&limit| Target { point, ..limit }));
        self.points.push(theta);
    }

    /// A limit, under each hypothesis, on accepting any other.
    pub fn per_hypothesis(hypotheses: Hypotheses, alpha: &[f64]) -> Self {
        let limit = |(truth, &alpha): (usize, &f64)| Target {
            truth,
            point: 0,
            accepted: None,
            covered: !(2 << truth | 1),
            alpha,
        };
        Self::new(hypotheses, alpha.iter().enumerate().map(limit).collect())
    }

    /// A limit for each true (row) and accepted (column) hypothesis. NaN is no limit.
    pub fn per_pair(hypotheses: Hypotheses, alpha: ArrayView2<f64>) -> Self {
        let limit = |((truth, j), &alpha): ((usize, usize), &f64)| Target {
            truth,
            point: 0,
            accepted: Some(j),
            covered: 2 << j,
            alpha,
        };
        let set = alpha.indexed_iter().filter(|&((i, j), alpha)| i != j && !alpha.is_nan());
        Self::new(hypotheses, set.map(limit).collect())
    }

    /// Lets the last look end undecided, with a limit on that under each hypothesis.
    pub fn allowing_undecided(mut self, chances: &[f64]) -> Self {
        let limit = |(truth, &alpha): (usize, &f64)| Target {
            truth,
            point: 0,
            accepted: None,
            covered: 1,
            alpha,
        };
        self.limits.extend(chances.iter().enumerate().map(limit));
        Self::new(self.hypotheses, self.limits)
    }

    pub(super) fn count(&self) -> usize {
        self.hypotheses.count()
    }

    pub(super) fn model(&self) -> &Model {
        &self.hypotheses.model
    }

    /// The same targets, with the stages at other sample sizes.
    pub(super) fn with_clock(&self, clock: Clock) -> Self {
        let mut targets = self.clone();
        targets.hypotheses.model.clock = clock;
        targets
    }

    /// The same targets, with each `theta` moved by a rising function.
    pub(super) fn moved(&self, to: impl Fn(f64) -> f64) -> Self {
        let mut targets = self.clone();
        let ends = targets
            .hypotheses
            .classes
            .iter_mut()
            .flat_map(|class| [&mut class.low, &mut class.high]);
        ends.chain(&mut targets.points).for_each(|theta| *theta = to(*theta));
        targets
    }

    pub(super) fn stops(&self, rule: &Rule, runtime: &Runtime) -> Result<Stops> {
        Stops::of(rule, self.model(), runtime)
    }

    pub(super) fn are_per_pair(&self) -> bool {
        self.limits[0].accepted.is_some()
    }

    pub(super) fn allow_undecided(&self) -> bool {
        self.limits.last().is_some_and(Target::is_on_undecided)
    }

    /// The targets with each changed, or dropped.
    fn changed(&self, change: impl Fn(&Target) -> Option<Target>) -> Self {
        let [limits, list] =
            [&self.limits, &self.list].map(|all| all.iter().filter_map(&change).collect());
        Self { limits, list, ..self.clone() }
    }

    /// The targets of a test that must decide.
    pub(super) fn decisive(&self) -> Self {
        self.changed(|target| Some(*target).filter(|target| !target.is_on_undecided()))
    }

    /// Targets that a test meets if it meets these, and then decides where it was undecided: for
    /// the `favourite` if there is one, else for any hypothesis.
    pub(super) fn forced_to_decide(&self, favourite: Option<usize>) -> Self {
        let undecided = |truth: usize| {
            let own = self.limits.iter().find(|t| t.truth == truth && t.is_on_undecided());
            own.filter(|_| favourite != Some(truth)).map_or(0.0, |limit| limit.alpha)
        };
        let loosen = |t: &Target| Target { alpha: (t.alpha + undecided(t.truth)).min(1.0), ..*t };
        self.decisive().changed(|target| Some(loosen(target)))
    }

    /// Stricter targets, in which a pair's error includes accepting any hypothesis beyond
    /// the wrong one. Their optimum gains nothing from distant decisions.
    pub(super) fn cumulative(&self) -> Self {
        let rank = |j: usize| self.order.rank(j as u8 + 1);
        self.changed(|target| {
            let is_beyond = |wrong: usize, j: usize| {
                rank(j).cmp(&rank(wrong)) == rank(wrong).cmp(&rank(target.truth))
            };
            let further =
                (0..self.count()).filter(|&j| target.accepted.is_some_and(|w| is_beyond(w, j)));
            let covered = further.fold(target.covered, |bits, j| bits | 2 << j);
            Some(Target { covered, ..*target })
        })
    }

    /// The targets with those for pairs two or more ranks apart multiplied by a factor.
    pub(super) fn with_distant_times(&self, factor: f64) -> Self {
        let rank = |j: usize| self.order.rank(j as u8 + 1);
        self.changed(|target| {
            let is_distant = |j: usize| rank(j).abs_diff(rank(target.truth)) > 1;
            let factor = if target.accepted.is_some_and(is_distant) { factor } else { 1.0 };
            Some(Target { alpha: factor * target.alpha, ..*target })
        })
    }

    /// The targets with those of the hypotheses that are not protected multiplied by a factor,
    /// up to 1.
    pub(super) fn raised(&self, protected: &[bool], factor: f64) -> Self {
        self.changed(|target| {
            let factor = if protected[target.truth] { 1.0 } else { factor };
            Some(Target { alpha: (factor * target.alpha).min(1.0), ..*target })
        })
    }

    /// The cell after the last of stage `n`.
    pub(super) fn end(&self, n: u32) -> u32 {
        self.model().support().top(n) + 1
    }

    /// The first cell at stage `n` at which the log-likelihood ratio of the hypothesis of one
    /// rank to that of a lower one is above `lead`.
    pub(super) fn crossing(&self, higher: usize, lower: usize, n: u32, lead: f64) -> u32 {
        let (i, j) = (self.order.hypotheses[higher], self.order.hypotheses[lower]);
        let (own, rival) = (self.hypotheses.facing(i, j), self.hypotheses.facing(j, i));
        let leads = |s: u64| self.model().log_ratio(own, rival, n, s as u32) > lead;
        bisect(0, self.end(n).into(), leads) as u32
    }

    /// The counts at stage `n` that speak no more for a distant hypothesis, one two or more
    /// ranks away, than for that of this rank.
    pub(super) fn plausible(&self, rank: usize, n: u32) -> Range<u32> {
        let has_distant = rank + 2 <= self.order.highest();
        let end = if has_distant { self.crossing(rank + 2, rank, n, TIE) } else { self.end(n) };
        rank.checked_sub(2).map_or(0, |low| self.crossing(rank, low, n, -TIE))..end
    }

    /// Whether a stop accepts a hypothesis on data that speak more for a distant one.
    pub(super) fn is_against_the_data(&self, stop: &Stop) -> bool {
        stop.accept > 0 && {
            let own = self.plausible(self.order.rank(stop.accept), stop.stage);
            stop.cells.start < own.start || own.end < stop.cells.end
        }
    }

    /// Whether a test could be defended to someone who knows only the data. With targets for
    /// pairs, even an orderly one can meet them by passing wrong decisions, against the data,
    /// to a distant hypothesis whose allowance would otherwise go unused.
    pub(super) fn can_defend(&self, stops: &Stops, chances: &Array2<f64>) -> bool {
        !self.are_per_pair()
            || largest(&self.cumulative().ratios(chances)) <= MET
            || !stops.all.iter().any(|stop| self.is_against_the_data(stop))
    }

    pub(super) fn smallest(&self) -> f64 {
        self.limits.iter().map(|target| target.alpha).fold(1.0, f64::min)
    }

    /// A probability that moves no digit of any error near its target.
    pub(super) fn negligible(&self) -> f64 {
        1e-17 * self.smallest()
    }

    /// The chances of a test's decisions at each point, from none upwards.
    pub(super) fn chances(&self, stops: &Stops, runtime: &Runtime) -> Result<Array2<f64>> {
        stops.chances(&self.points, self.count(), runtime)
    }

    /// Each error divided by its target.
    pub(super) fn ratios(&self, chances: &Array2<f64>) -> Vec<f64> {
        let ratio = |target: &Target| {
            let decisions = (0..).zip(chances.row(target.point));
            decisions.filter(|&(j, _)| target.covers(j)).map(|(_, p)| p).sum::<f64>() / target.alpha
        };
        self.list.iter().map(ratio).collect()
    }

    /// What decides between equally fast tests, where less is better: the largest ratio of error to
    /// target. But room under those is never bought by ending undecided, so that counts first.
    pub(super) fn strain(&self, ratios: &[f64]) -> f64 {
        /// The weight of the errors beside an undecided end.
        const SECOND: f64 = 1e-9;
        let of = |undecided: bool| {
            let own =
                self.list.iter().zip(ratios).filter(|(t, _)| t.is_on_undecided() == undecided);
            own.map(|(_, &ratio)| ratio).fold(0.0, f64::max)
        };
        if self.allow_undecided() {
            of(true) + SECOND * of(false)
        } else {
            largest(ratios)
        }
    }

    pub(super) fn ratios_of(&self, stops: &Stops, runtime: &Runtime) -> Result<Vec<f64>> {
        Ok(self.ratios(&self.chances(stops, runtime)?))
    }

    pub(super) fn are_met_by(&self, rule: &Rule, runtime: &Runtime) -> Result<bool> {
        Ok(largest(&self.ratios_of(&self.stops(rule, runtime)?, runtime)?) <= MET)
    }

    /// The multipliers of a Lagrangian, from one for each target: those of accepting each
    /// hypothesis at each point, and those of ending undecided if that is allowed.
    pub(super) fn spread(
        &self,
        values: impl Iterator<Item = f64>,
    ) -> (Array2<f64>, Option<Vec<f64>>) {
        let mut matrix = Array2::zeros((self.points.len(), self.count() + 1));
        for (target, value) in self.list.iter().zip(values) {
            let decisions = (0..).zip(matrix.row_mut(target.point));
            decisions.filter(|&(j, _)| target.covers(j)).for_each(|(_, sum)| *sum += value);
        }
        let undecided = self.allow_undecided().then(|| matrix.column(0).to_vec());
        (matrix.slice(s![.., 1..]).to_owned(), undecided)
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn a_cumulative_target_also_counts_decisions_beyond_its_own() {
        let errors = array![[0.0, 0.97, 0.02, 0.01], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
        let pairs = Targets::per_pair(
            Hypotheses::points(&[0.1, 0.5, 0.9]),
            Array2::from_elem((3, 3), 0.01).view(),
        );
        assert_eq!(pairs.ratios(&errors)[..2], [2.0, 1.0]);
        assert_eq!(pairs.cumulative().ratios(&errors)[..2], [3.0, 1.0]);
    }

    #[test]
    fn a_hypothesis_is_plausible_until_a_distant_one_is_likelier() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.7, 0.3, 0.5]), &[0.1; 3]);
        assert_eq!([0, 1, 2].map(|rank| targets.plausible(rank, 40)), [0..21, 0..41, 20..41]);
    }

    #[test]
    fn a_target_for_a_hypothesis_spreads_over_its_row() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.1, 0.5, 0.9]), &[0.1; 3]);
        let expected = array![[0.0, 1.0, 1.0], [2.0, 0.0, 2.0], [3.0, 3.0, 0.0]];
        assert_eq!(targets.spread([1.0, 2.0, 3.0].into_iter()), (expected, None));
    }
}
