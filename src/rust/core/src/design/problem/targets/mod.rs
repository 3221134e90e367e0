//! The error rates that a test must not exceed.

mod admissible;
mod ratios;
mod target;
mod variants;

use ndarray::{s, Array2, ArrayView2};

pub(crate) use target::Target;

use super::accuracy::Accuracy;
use crate::model::hypotheses::{Class, Hypotheses};
use crate::model::Model;
use crate::rule::orderly::Order;
use crate::rule::schedule::Schedule;
use crate::rule::terms::Terms;
use crate::rule::windows::Windows;

/// The largest of some ratios of error to target.
pub(crate) fn largest(ratios: &[f64]) -> f64 {
    ratios.iter().copied().fold(0.0, f64::max)
}

/// An objective on the log scale, for a method that knows no constraints, with a charge on each
/// positive logarithm of error over target. Missing a target saves far less than is charged.
pub(crate) fn with_penalty(objective: f64, excesses: impl IntoIterator<Item = f64>) -> f64 {
    objective.ln() + 2.0 * excesses.into_iter().map(|excess| excess.max(0.0)).sum::<f64>()
}

/// Hypotheses, and at least one limit in `(0, 1]` on their errors.
///
/// A limit holds over a whole class. The searches see it at some points only, at first the inner
/// ends, so their bounds hold for the class all the more.
#[derive(Clone, Debug)]
pub struct Targets {
    pub hypotheses: Hypotheses,
    pub(crate) order: Order,
    pub(crate) terms: Terms,
    pub(crate) windows: Windows,
    /// The values of `theta` at which the searches see the limits.
    pub(crate) points: Vec<f64>,
    /// The limits over the classes, whose points mean nothing.
    pub(crate) limits: Vec<Target>,
    /// One target for each limit and each point of its class.
    pub(crate) list: Vec<Target>,
}

impl Targets {
    fn new(hypotheses: Hypotheses, limits: Vec<Target>) -> Self {
        let (order, ends) = (Order::of(&hypotheses), hypotheses.inner_ends());
        let (windows, terms) = (Windows::of(&hypotheses), Terms::default());
        let mut targets = Self {
            hypotheses,
            order,
            terms,
            windows,
            points: Vec::new(),
            limits,
            list: Vec::new(),
        };
        ends.into_iter().for_each(|(truth, theta)| targets.add_point(truth, theta));
        targets.bar_certain_errors()
    }

    /// At an end of its range, `theta` gives one total for certain. A wrong decision there would
    /// have a chance of 1, so the windows lose it. Otherwise the dual would spend the target on it,
    /// as if with a coin.
    fn bar_certain_errors(mut self) -> Self {
        let ((least, most), are_counts) =
            (self.model().family().range(), !self.accuracy().is_smooth);
        for target in self.list.iter().filter(|target| are_counts && target.alpha < 1.0) {
            let theta = self.points[target.point];
            let wrong = (0..self.hypotheses.count()).filter(|&j| target.covers(j as u8 + 1));
            for j in wrong.filter(|_| theta == least || theta == most) {
                self.windows.bar_extreme(j, theta == least);
            }
        }
        self
    }

    /// Makes the limits of a class count at one more of its values.
    pub(crate) fn add_point(&mut self, truth: usize, theta: f64) {
        let (point, limits) = (self.points.len(), self.limits.iter().filter(|t| t.truth == truth));
        self.list.extend(limits.map(|&limit| Target { point, ..limit }));
        self.points.push(theta);
    }

    /// A limit, under each hypothesis, on accepting any other.
    pub fn per_hypothesis(hypotheses: Hypotheses, alpha: &[f64]) -> Self {
        let limit =
            |(truth, &alpha): (usize, &f64)| Target::limit(truth, None, !(2 << truth | 1), alpha);
        Self::new(hypotheses, alpha.iter().enumerate().map(limit).collect())
    }

    /// A limit for each true (row) and accepted (column) hypothesis. NaN is no limit.
    pub fn per_pair(hypotheses: Hypotheses, alpha: ArrayView2<f64>) -> Self {
        let limit = |((truth, j), &alpha): ((usize, usize), &f64)| {
            Target::limit(truth, Some(j), 2 << j, alpha)
        };
        let set = alpha.indexed_iter().filter(|&((i, j), alpha)| i != j && !alpha.is_nan());
        Self::new(hypotheses, set.map(limit).collect())
    }

    /// Splits the limit under one hypothesis in two halves: one on accepting any lower hypothesis,
    /// and one on accepting any higher.
    pub fn with_sides_halved(self, truth: usize) -> Self {
        let (below, above) = self.order.hypotheses.split_at(self.order.rank(truth as u8 + 1));
        let half = |limit: &Target, side: &[usize]| {
            Target::limit(truth, None, side.iter().map(|j| 2 << j).sum(), limit.alpha / 2.0)
        };
        let split = |limit: &Target| match limit.truth == truth {
            true => vec![half(limit, below), half(limit, &above[1..])],
            false => vec![*limit],
        };
        let limits = self.limits.iter().flat_map(split).collect();
        Self::new(self.hypotheses, limits)
    }

    /// Lets the last look end undecided, with a limit on that under each hypothesis.
    pub fn allowing_undecided(mut self, chances: &[f64]) -> Self {
        let limit = |(truth, &alpha): (usize, &f64)| Target::limit(truth, None, 1, alpha);
        self.limits.extend(chances.iter().enumerate().map(limit));
        Self::new(self.hypotheses, self.limits)
    }

    /// Makes the limit under one hypothesis a power: ending undecided counts against it too.
    pub fn with_power_at(self, truth: usize) -> Self {
        self.changed(|target| {
            Some(Target { covered: target.covered | u128::from(target.truth == truth), ..*target })
        })
    }

    /// Adds the terms of a protocol, once all the limits are set.
    pub fn under(self, terms: Terms) -> Self {
        let mut targets = self.changed(|target| {
            let is_nulls = terms.overrulable() == Some(target.truth as u8 + 1);
            Some(Target { is_non_binding: is_nulls && !target.is_on_undecided(), ..*target })
        });
        targets.windows = targets.windows.under(&terms, &targets.hypotheses);
        Self { terms, ..targets }
    }

    pub(crate) fn count(&self) -> usize {
        self.hypotheses.count()
    }

    pub(crate) fn model(&self) -> &Model {
        &self.hypotheses.model
    }

    pub(crate) fn accuracy(&self) -> Accuracy {
        Accuracy::of(self.model())
    }

    /// What a run costs that stops at a stage of a schedule: its size, and the charge for its
    /// looks.
    #[inline]
    pub(crate) fn cost_at(&self, schedule: &Schedule, stage: u32) -> f64 {
        self.model().size(stage) + self.terms.look_cost * schedule.looks_by(stage)
    }

    /// The points of a hypothesis.
    pub(crate) fn points_of(&self, hypothesis: usize) -> impl Iterator<Item = usize> + '_ {
        let Class { low, high } = self.hypotheses.classes[hypothesis];
        (0..self.points.len()).filter(move |&point| (low..=high).contains(&self.points[point]))
    }

    /// The points of a hypothesis at the end of its class that faces an `other`.
    pub(crate) fn points_facing(
        &self,
        hypothesis: usize,
        other: usize,
    ) -> impl Iterator<Item = usize> + '_ {
        let end = self.hypotheses.facing(hypothesis, other);
        (0..self.points.len()).filter(move |&point| self.points[point] == end)
    }

    pub(crate) fn are_per_pair(&self) -> bool {
        self.limits[0].accepted.is_some()
    }

    pub(crate) fn allow_undecided(&self) -> bool {
        self.limits.last().is_some_and(Target::is_on_undecided)
    }

    /// The targets with each changed, or dropped.
    fn changed(&self, change: impl Fn(&Target) -> Option<Target>) -> Self {
        let [limits, list] =
            [&self.limits, &self.list].map(|all| all.iter().filter_map(&change).collect());
        Self { limits, list, ..self.clone() }
    }

    /// The places in the list of the targets that limit accepting the lowest hypothesis or the
    /// highest.
    pub(crate) fn on_outer_decisions(&self) -> impl Iterator<Item = usize> + '_ {
        let outer = self.order.outer_decisions();
        (0..self.list.len()).filter(move |&c| outer.iter().any(|&j| self.list[c].covers(j)))
    }

    /// The cell after the last of stage `n`.
    pub(crate) fn end(&self, n: u32) -> u32 {
        self.model().support().top(n) + 1
    }

    pub(crate) fn smallest(&self) -> f64 {
        self.limits.iter().map(|target| target.alpha).fold(1.0, f64::min)
    }

    /// A probability that moves no digit of any error near its target.
    pub(crate) fn negligible(&self) -> f64 {
        1e-17 * self.smallest()
    }

    /// The multipliers of a Lagrangian, from one for each target: those of accepting each
    /// hypothesis at each point, and those of ending undecided if that is allowed.
    pub(crate) fn spread(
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
    fn a_target_for_a_hypothesis_spreads_over_its_row() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.1, 0.5, 0.9]), &[0.1; 3]);
        let expected = array![[0.0, 1.0, 1.0], [2.0, 0.0, 2.0], [3.0, 3.0, 0.0]];
        assert_eq!(targets.spread([1.0, 2.0, 3.0].into_iter()), (expected, None));
    }
}
