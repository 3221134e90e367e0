//! The points at which a look's cut-offs are set against the targets. For two rates, the null has
//! one at each control rate of a grid, besides the planned rate.

use ndarray::Array2;

use super::targets::Targets;
use crate::error::Result;
use crate::evaluate::last_look::last_look_distributions;
use crate::evaluate::stops::Stops;
use crate::evaluate::two_rates::range::{grid, spread_over};
use crate::evaluate::two_rates::{Equivalents, ZRule};
use crate::model::look_distribution::LookDistribution;
use crate::model::two_rates::Evaluation;
use crate::model::Model;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// Corrected errors change slowly with the control rate, but for ripples. A few steps follow them.
const CORRECTED_STEPS: usize = 4;

pub(crate) struct Points {
    pub targets: Targets,
    /// The control rates of the last points.
    controls: Vec<f64>,
    known: Equivalents,
}

impl Points {
    /// For a test of about this sample size.
    pub fn of(targets: &Targets, size: f64) -> Self {
        let (mut all, mut controls) = (targets.clone(), Vec::new());
        if let Some(two) = targets.model().kind.real_arms() {
            controls = match two.evaluation {
                Evaluation::Exact => grid(two, two.null, size),
                _ => spread_over(two, two.null, CORRECTED_STEPS),
            };
            for _ in &controls {
                all.add_point(usize::from(two.null_decision) - 1, two.null);
            }
        }
        Self { targets: all, controls, known: Equivalents::default() }
    }

    /// The points that are not on the grid.
    fn plain(&self) -> &[f64] {
        &self.targets.points[..self.targets.points.len() - self.controls.len()]
    }

    /// Something of a rule at each point. It is of the rule with its futility overruled, up to
    /// stage `last`, where the point's errors count so.
    fn at_each<T>(
        &self,
        (rule, last): (&Rule, u32),
        plain: impl Fn(&Rule, &[f64]) -> Result<Vec<T>>,
        on_grid: impl Fn(&Rule) -> Result<Vec<T>>,
    ) -> Result<Vec<T>> {
        let (mut all, overruled) = (plain(rule, self.plain())?, self.targets.overruled(rule, last));
        for point in (0..all.len()).filter(|&point| self.targets.is_overruled_at(point)) {
            let theta = [self.targets.points[point]];
            all.splice(point..=point, plain(overruled.as_ref().unwrap_or(rule), &theta)?);
        }
        all.extend(on_grid(overruled.as_ref().unwrap_or(rule))?);
        Ok(all)
    }

    /// The chances of arriving at the last stage of a rule.
    pub fn arriving(
        &self,
        rule: &Rule,
        model: &Model,
        runtime: &Runtime,
    ) -> Result<Vec<LookDistribution>> {
        let at_rates = |rule: &Rule, controls: &[f64], theta: f64| {
            let Some(two) = model.kind.real_arms() else {
                return Ok(Vec::new());
            };
            ZRule::of(rule, model, two).0.last_look_distributions(
                controls,
                theta,
                &self.known,
                runtime,
            )
        };
        let plain = |rule: &Rule, theta: &[f64]| match model.kind.real_arms() {
            Some(two) => {
                theta.iter().map(|&at| Ok(at_rates(rule, &[two.control], at)?.remove(0))).collect()
            }
            None => last_look_distributions(rule, model, theta, self.targets.negligible(), runtime),
        };
        let null = model.kind.real_arms().map_or(0.0, |two| two.null);
        self.at_each((rule, rule.horizon()), plain, |rule| at_rates(rule, &self.controls, null))
    }

    /// The chance of stopping with each decision (column) after each of some stages, and up to the
    /// next (row). The last of them is the rule's last in reach.
    pub fn stopping(
        &self,
        rule: &Rule,
        model: &Model,
        ends: &[u32],
        runtime: &Runtime,
    ) -> Result<Vec<Array2<f64>>> {
        let decisions = self.targets.count() + 1;
        let plain = |rule: &Rule, theta: &[f64]| {
            Stops::of(rule, model, runtime)?
                .at_each(theta, runtime, |stops, at| stops.stopping_by(at, ends, decisions))
        };
        let on_grid = |rule: &Rule| {
            let Some(two) = model.kind.real_arms() else {
                return Ok(Vec::new());
            };
            let (rule, stops) = ZRule::of(rule, model, two);
            let (controls, pass) = (&self.controls, rule.pass(&self.controls, two.null, runtime)?);
            let table = |index: usize| {
                let mut table = Array2::zeros((ends.len(), decisions));
                for (stop, chance) in stops.iter().zip(pass.chances(controls[index], |_| true)) {
                    table[[ends.partition_point(|&end| end < stop.stage), stop.accept.into()]] +=
                        chance;
                }
                table
            };
            runtime.map(controls.len(), pass.steps(), table)
        };
        self.at_each((rule, ends[ends.len() - 1]), plain, on_grid)
    }
}
