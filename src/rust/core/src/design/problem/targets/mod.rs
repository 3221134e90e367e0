//! The error rates that a test must not exceed.

use ndarray::{concatenate, s, Array2, ArrayView2, Axis};

use super::accuracy::{Accuracy, MET, ROUNDING};
use crate::error::Result;
use crate::evaluate::assessed::Assessed;
use crate::evaluate::overruled::overruled_for_null;
use crate::evaluate::stops::Stops;
use crate::evaluate::two_rates::range::worst_rates;
use crate::limits;
use crate::model::clock::Clock;
use crate::model::hypotheses::{Class, Hypotheses};
use crate::model::two_rates::TwoRates;
use crate::model::Model;
use crate::numeric::solve::bisect;
use crate::rule::orderly::Order;
use crate::rule::schedule::{Look, Schedule};
use crate::rule::tails::Tail;
use crate::rule::terms::Terms;
use crate::rule::windows::Windows;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// The largest of some ratios of error to target.
pub(crate) fn largest(ratios: &[f64]) -> f64 {
    ratios.iter().copied().fold(0.0, f64::max)
}

/// An objective on the log scale, for a method that knows no constraints, with a charge on each
/// positive logarithm of error over target. Missing a target saves far less than is charged.
pub(crate) fn with_penalty(objective: f64, excesses: impl IntoIterator<Item = f64>) -> f64 {
    objective.ln() + 2.0 * excesses.into_iter().map(|excess| excess.max(0.0)).sum::<f64>()
}

/// A limit on the chance of some decisions, at one value of a class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    pub truth: usize,
    /// The value's place among the points of the targets.
    pub point: usize,
    /// The wrong hypothesis, in a target for a pair.
    pub accepted: Option<usize>,
    /// A bit for each decision that counts as an error, from none upwards.
    covered: u128,
    pub alpha: f64,
    /// Whether it must hold even if every futility stop is overruled.
    pub is_non_binding: bool,
}

impl Target {
    /// A limit over a whole class.
    fn limit(truth: usize, accepted: Option<usize>, covered: u128, alpha: f64) -> Self {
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

    /// A test's largest error over the whole class. Where that sums parts which can peak at different
    /// values, as a power does, it is a bound.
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
    pub(crate) points: Vec<f64>,
    /// The limits over the classes, whose points mean nothing.
    pub(crate) limits: Vec<Target>,
    /// Those limits at each point of their class.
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

    /// At an end of its range, `theta` gives one total for certain. A wrong decision there would have a chance
    /// of 1, so the windows lose it. Otherwise the dual would spend the target on it, as if with a coin.
    fn bar_certain_errors(mut self) -> Self {
        let ((least, most), are_counts) =
            (self.model().family().range(), !self.accuracy().is_smooth);
        for target in self.list.iter().filter(|target| are_counts && target.alpha < 1.0) {
            let theta = self.points[target.point];
            let wrong = (0..self.hypotheses.count()).filter(|&own| target.covers(own as u8 + 1));
            for own in wrong.filter(|_| theta == least || theta == most) {
                self.windows.bar_extreme(own, theta == least);
            }
        }
        self
    }

    /// Makes the limits of a class count at one more of its values.
    pub(crate) fn add_point(&mut self, truth: usize, theta: f64) {
        let (point, own) = (self.points.len(), self.limits.iter().filter(|t| t.truth == truth));
        self.list.extend(own.map(|&limit| Target { point, ..limit }));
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

    /// Splits the limit under one hypothesis in two halves: one on accepting any lower hypothesis, and
    /// one on accepting any higher.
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

    /// The same targets, with the stages at other sample sizes.
    pub(crate) fn with_clock(&self, clock: Clock) -> Self {
        self.with_model(Model { clock, ..self.model().clone() })
    }

    /// The same targets, for the same data laid out another way.
    pub(crate) fn with_model(&self, model: Model) -> Self {
        let mut targets = self.clone();
        targets.hypotheses.model = model;
        targets
    }

    /// The targets with each multiplied by its factor, up to a half or to itself. All the points of a
    /// class take the factor of its first.
    pub(crate) fn scaled(&self, factors: &[f64]) -> Self {
        self.changed(|target| {
            let is_same = |own: &Target| own.has_limit_of(target);
            let alpha = target.alpha * factors[self.list.iter().position(is_same)?];
            Some(Target { alpha: alpha.min(target.alpha.max(0.5)), ..*target })
        })
    }

    /// The same targets, where a `unit` of sample size counts as 1 and each `theta` is moved to suit,
    /// by a rising function.
    pub(crate) fn rescaled(&self, unit: f64, to: impl Fn(f64) -> f64) -> Self {
        let mut targets = self.clone();
        let ends = targets
            .hypotheses
            .classes
            .iter_mut()
            .flat_map(|class| [&mut class.low, &mut class.high]);
        ends.chain(&mut targets.points).for_each(|theta| *theta = to(*theta));
        targets.terms.min_n.iter_mut().for_each(|least| *least /= unit);
        let Self { hypotheses, terms, .. } = &targets;
        let windows =
            if self.windows.follow_data() { Windows::of(hypotheses) } else { Windows::OPEN };
        Self { windows: windows.under(terms, hypotheses), ..targets }.bar_certain_errors()
    }

    /// The same targets, for tests that may go against the data.
    pub(crate) fn against_the_data(&self) -> Self {
        Self { windows: Windows::OPEN.under(&self.terms, &self.hypotheses), ..self.clone() }
    }

    /// Whether a rule that was designed for these on a schedule goes against the data. Only open
    /// windows, or stages that were kept, let it.
    pub(crate) fn goes_against_data(
        &self,
        rule: &Rule,
        schedule: &Schedule,
        runtime: &Runtime,
    ) -> Result<bool> {
        let may = !self.windows.follow_data() || schedule.kept_stage(1).is_some();
        Ok(may && !Windows::of(&self.hypotheses).admit(self.model(), rule, schedule, runtime)?)
    }

    /// An orderly rule, kept within the windows.
    pub(crate) fn confine(&self, rule: Rule, schedule: &Schedule) -> Rule {
        self.windows.confine(self.model(), &self.order, rule, schedule, 1)
    }

    /// That rule, with the cells out of reach given the decisions that cut them off.
    pub(crate) fn tidy(&self, rule: &Rule, schedule: &Schedule) -> Rule {
        self.confine(self.order.tidy(rule, schedule), schedule)
    }

    /// Whether every run can end at one of the looks.
    pub(crate) fn can_end_at(&self, schedule: &Schedule, n: u32) -> bool {
        self.windows.can_end_at(self.model(), schedule.look(n), self.count())
    }

    /// The first stage that is late enough for every hypothesis.
    pub(crate) fn first_due(&self) -> u32 {
        let can_end =
            |n: u64| self.windows.can_end_at(self.model(), Look::last(n as u32), self.count());
        bisect(1, u64::from(limits::HORIZON) + 1, can_end) as u32
    }

    /// Whether the last look may do what no other may. No first part of a schedule then stands for
    /// the whole, and a longer one can be worse.
    pub(crate) fn single_out_last_look(&self) -> bool {
        self.allow_undecided() || !self.terms.interim_p.is_empty()
    }

    /// For the targets that do not bind, a rule with its futility stops overruled up to stage `last`.
    pub(crate) fn overruled(&self, rule: &Rule, last: u32) -> Option<Rule> {
        let null = self.terms.null.filter(|_| self.terms.is_non_binding)?;
        Some(overruled_for_null(rule, &self.hypotheses, null, last, self.negligible()))
    }

    /// Whether the errors at a point count as if futility were overruled.
    pub(crate) fn is_overruled_at(&self, point: usize) -> bool {
        self.list.iter().any(|target| target.point == point && target.is_non_binding)
    }

    /// The points of a hypothesis.
    pub(crate) fn points_of(&self, own: usize) -> impl Iterator<Item = usize> + '_ {
        let Class { low, high } = self.hypotheses.classes[own];
        (0..self.points.len()).filter(move |&point| (low..=high).contains(&self.points[point]))
    }

    /// Those at the end that faces another.
    pub(crate) fn points_facing(
        &self,
        own: usize,
        other: usize,
    ) -> impl Iterator<Item = usize> + '_ {
        let end = self.hypotheses.facing(own, other);
        (0..self.points.len()).filter(move |&point| self.points[point] == end)
    }

    /// A target's row, among this many. There is one for each point, and then perhaps one for each
    /// with futility overruled. Without those, every target binds.
    #[inline]
    pub(crate) fn row(&self, target: &Target, rows: usize) -> usize {
        target.point + if target.is_non_binding { rows - self.points.len() } else { 0 }
    }

    pub(crate) fn stops(&self, rule: &Rule, runtime: &Runtime) -> Result<Stops> {
        Stops::of(rule, self.model(), runtime)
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

    /// The targets of a test that must decide.
    pub(crate) fn decisive(&self) -> Self {
        self.changed(|target| Some(*target).filter(|target| !target.is_on_undecided()))
    }

    /// Targets that a test meets if it meets these, and then decides where it was undecided: for
    /// the `favourite` if there is one, else for any hypothesis.
    pub(crate) fn forced_to_decide(&self, favourite: Option<usize>) -> Self {
        let undecided = |truth: usize| {
            let own = self.limits.iter().find(|t| t.truth == truth && t.is_on_undecided());
            own.filter(|_| favourite != Some(truth)).map_or(0.0, |limit| limit.alpha)
        };
        let loosen = |t: &Target| match t.covers(0) {
            true => *t,
            false => Target { alpha: (t.alpha + undecided(t.truth)).min(1.0), ..*t },
        };
        self.decisive().changed(|target| Some(loosen(target)))
    }

    /// The targets with those of the hypotheses that are not protected multiplied by a factor,
    /// up to 1.
    pub(crate) fn raised(&self, protected: &[bool], factor: f64) -> Self {
        self.changed(|target| {
            let factor = if protected[target.truth] { 1.0 } else { factor };
            Some(Target { alpha: (factor * target.alpha).min(1.0), ..*target })
        })
    }

    /// The targets with those for pairs that are no neighbours multiplied by a factor.
    pub(crate) fn with_distant_pairs_scaled(&self, factor: f64) -> Self {
        let rank = |own: usize| self.order.rank(own as u8 + 1);
        self.changed(|target| {
            let is_distant =
                target.accepted.is_some_and(|j| rank(j).abs_diff(rank(target.truth)) > 1);
            Some(Target { alpha: target.alpha * if is_distant { factor } else { 1.0 }, ..*target })
        })
    }

    /// The places in the list of those that limit accepting the lowest hypothesis or the highest.
    pub(crate) fn on_outer_decisions(&self) -> impl Iterator<Item = usize> + '_ {
        let outer = self.order.outer_decisions();
        (0..self.list.len()).filter(move |&c| outer.iter().any(|&j| self.list[c].covers(j)))
    }

    /// The same targets, where a look before the last accepts an outer hypothesis only on totals that are
    /// rare enough for each of them.
    pub(crate) fn within_tails(&self) -> Self {
        let outer = self.order.outer_decisions().into_iter().zip([false, true]);
        let tails = outer.flat_map(|(j, is_above)| {
            let own = self.list.iter().filter(move |target| target.covers(j));
            own.map(move |t| (j, Tail { theta: self.points[t.point], is_above, level: t.alpha }))
        });
        Self { windows: self.windows.clone().within(tails), ..self.clone() }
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

    /// The chances of a test's decisions at each point, from none upwards.
    pub(crate) fn chances(&self, stops: &Stops, runtime: &Runtime) -> Result<Array2<f64>> {
        stops.chances(&self.points, self.count(), runtime)
    }

    /// Each error divided by its target, from the chances in each [`Targets::row`].
    pub(crate) fn ratios(&self, chances: &Array2<f64>) -> Vec<f64> {
        let ratio = |target: &Target| {
            let decisions = (0..).zip(chances.row(self.row(target, chances.nrows())));
            decisions.filter(|&(j, _)| target.covers(j)).map(|(_, p)| p).sum::<f64>() / target.alpha
        };
        self.list.iter().map(ratio).collect()
    }

    /// What decides between equally fast tests, where less is better: the sum of the ratios of error
    /// to target. But that is never lowered by ending undecided, whose largest ratio counts first.
    pub(crate) fn tie_score(&self, ratios: &[f64]) -> f64 {
        let of = |undecided: bool| {
            let all = self.list.iter().zip(ratios);
            all.filter(move |(t, _)| t.is_on_undecided() == undecided).map(|(_, &ratio)| ratio)
        };
        of(true).fold(0.0, f64::max) / ROUNDING + of(false).sum::<f64>()
    }

    /// The ratios of a rule with these stops.
    pub(crate) fn ratios_of(
        &self,
        rule: &Rule,
        stops: &Stops,
        runtime: &Runtime,
    ) -> Result<Vec<f64>> {
        let (mut chances, overruled) =
            (self.chances(stops, runtime)?, self.overruled(rule, stops.last_stage()));
        if let Some(two) = self.model().kind.exact_arms() {
            return self.over_control_rates(
                self.ratios(&chances),
                overruled.as_ref().unwrap_or(rule),
                two,
                runtime,
            );
        }
        if let Some(overruled) = overruled {
            let more = self.chances(&self.stops(&overruled, runtime)?, runtime)?;
            chances = concatenate![Axis(0), chances, more];
        }
        Ok(self.ratios(&chances))
    }

    /// Some ratios, with those of the null replaced by the worst that a rule has at any control rate.
    fn over_control_rates(
        &self,
        mut ratios: Vec<f64>,
        rule: &Rule,
        two: &TwoRates,
        runtime: &Runtime,
    ) -> Result<Vec<f64>> {
        let is_nulls = |target: &Target| target.truth + 1 == two.null_decision.into();
        let errors: Vec<_> =
            self.list.iter().filter(|t| is_nulls(t)).map(|t| |j: u8| t.covers(j)).collect();
        let worst = worst_rates(rule, self.model(), two, &errors, runtime)?;
        let own = self.list.iter().zip(&mut ratios).filter(|(target, _)| is_nulls(target));
        own.zip(worst).for_each(|((target, ratio), worst)| *ratio = worst.error / target.alpha);
        Ok(ratios)
    }

    pub(crate) fn are_met_by(&self, rule: &Rule, runtime: &Runtime) -> Result<bool> {
        Ok(largest(&self.ratios_of(rule, &self.stops(rule, runtime)?, runtime)?) <= MET)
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
