//! A test against the targets: the ratio of each error to its target.

use ndarray::{concatenate, Array2, Axis};

use super::target::Target;
use super::{largest, Targets};
use crate::design::problem::accuracy::{MET, ROUNDING};
use crate::error::Result;
use crate::evaluate::overruled::overruled_for_null;
use crate::evaluate::stops::Stops;
use crate::evaluate::two_rates::range::worst_rates;
use crate::model::two_rates::TwoRates;
use crate::rule::Rule;
use crate::runtime::Runtime;

impl Targets {
    /// For the targets that do not bind, a rule with its futility stops overruled up to stage
    /// `last`.
    pub(crate) fn overruled(&self, rule: &Rule, last: u32) -> Option<Rule> {
        let null = self.terms.null.filter(|_| self.terms.is_non_binding)?;
        Some(overruled_for_null(rule, &self.hypotheses, null, last, self.negligible()))
    }

    /// Whether the errors at a point count as if futility were overruled.
    pub(crate) fn is_overruled_at(&self, point: usize) -> bool {
        self.list.iter().any(|target| target.point == point && target.is_non_binding)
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

    /// What decides between equally fast tests, where less is better: the sum of the ratios of
    /// error to target. But that is never lowered by ending undecided, whose largest ratio counts
    /// first.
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
        if let Some(two) = self.model().kind.real_arms() {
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

    /// Some ratios, with those of the null replaced by the worst that a rule has at any control
    /// rate.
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
        let worst = worst_rates(rule, self.model(), two, two.null, &errors, runtime)?;
        let of_null = self.list.iter().zip(&mut ratios).filter(|(target, _)| is_nulls(target));
        of_null.zip(worst).for_each(|((target, ratio), worst)| {
            *ratio = worst.error * (1.0 + worst.margin) / target.alpha
        });
        Ok(ratios)
    }

    pub(crate) fn are_met_by(&self, rule: &Rule, runtime: &Runtime) -> Result<bool> {
        Ok(largest(&self.ratios_of(rule, &self.stops(rule, runtime)?, runtime)?) <= MET)
    }
}
