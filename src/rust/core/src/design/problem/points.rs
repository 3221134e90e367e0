//! The points at which a look's cut-offs are set against the targets. For two rates, the null has
//! one at each control rate of a grid, besides the planned rate.

use std::ops::Range;

use ndarray::Array2;

use super::targets::Targets;
use crate::error::Result;
use crate::evaluate::last_look::GrowingPass;
use crate::evaluate::stops::Stops;
use crate::evaluate::two_rates::range::{grid, spread_over};
use crate::evaluate::two_rates::{GrowingZPass, ZRule, CORRECTED_STEPS};
use crate::model::look_distribution::LookDistribution;
use crate::model::two_rates::Evaluation;
use crate::model::Model;
use crate::rule::Rule;
use crate::runtime::Runtime;

pub(crate) struct Points {
    pub targets: Targets,
    /// The control rates of the last points.
    controls: Vec<f64>,
}

/// The forward passes for the points, each at the place of its first.
pub(crate) struct Passes {
    plain: Vec<GrowingPass>,
    two_rates: Vec<GrowingZPass>,
    on_grid: GrowingZPass,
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
        Self { targets: all, controls }
    }

    /// The points that are not on the grid.
    fn plain(&self) -> &[f64] {
        &self.targets.points[..self.targets.points.len() - self.controls.len()]
    }

    /// Something of a rule at each point. It is of the rule with its futility overruled, up to
    /// stage `last`, where the point's errors count so. `plain` gives it for some of the
    /// points that are not on the grid.
    fn at_each<T>(
        &self,
        (rule, last): (&Rule, u32),
        mut plain: impl FnMut(&Rule, Range<usize>) -> Result<Vec<T>>,
        on_grid: impl FnOnce(&Rule) -> Result<Vec<T>>,
    ) -> Result<Vec<T>> {
        let (overruled, mut all) = (self.targets.overruled(rule, last), Vec::new());
        let points: Vec<usize> = (0..self.plain().len()).collect();
        let is_overruled = |point: usize| self.targets.is_overruled_at(point);
        let overruled = overruled.as_ref().unwrap_or(rule);
        for run in points.chunk_by(|&a, &b| is_overruled(a) == is_overruled(b)) {
            let rule = if is_overruled(run[0]) { overruled } else { rule };
            all.extend(plain(rule, run[0]..run[0] + run.len())?);
        }
        all.extend(on_grid(overruled)?);
        Ok(all)
    }

    /// The start of the passes over a rule that will grow to this many stages.
    pub fn passes(&self, horizon: u32) -> Passes {
        Passes {
            plain: self.plain().iter().map(|_| GrowingPass::up_to(horizon)).collect(),
            two_rates: self.plain().iter().map(|_| GrowingZPass::new()).collect(),
            on_grid: GrowingZPass::new(),
        }
    }

    /// The chances of arriving at the last stage of a rule, which some `passes` have followed so
    /// far.
    pub fn arriving(
        &self,
        rule: &Rule,
        model: &Model,
        passes: &mut Passes,
        runtime: &Runtime,
    ) -> Result<Vec<LookDistribution>> {
        let (ends, theta) = ((rule, rule.horizon()), self.plain());
        let Some(two) = model.kind.real_arms() else {
            let plain = |rule: &Rule, points: Range<usize>| {
                let (pass, negligible) =
                    (&mut passes.plain[points.start], self.targets.negligible());
                pass.distributions(rule, model, &theta[points], negligible, runtime)
            };
            return self.at_each(ends, plain, |_| Ok(Vec::new()));
        };
        let plain = |rule: &Rule, points: Range<usize>| {
            let rule = ZRule::of(rule, model, two).0;
            let at = |point: usize| {
                let pass = &mut passes.two_rates[point];
                Ok(pass.distributions(&rule, &[two.control], theta[point], runtime)?.remove(0))
            };
            points.map(at).collect()
        };
        self.at_each(ends, plain, |rule| {
            let rule = ZRule::of(rule, model, two).0;
            passes.on_grid.distributions(&rule, &self.controls, two.null, runtime)
        })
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
        let plain = |rule: &Rule, points: Range<usize>| {
            let theta = &self.plain()[points];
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
