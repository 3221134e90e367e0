//! A plan's own chance of each decision by each look, joined by straight lines from zero.

use ndarray::{Array2, Axis};

use super::function::Function;
use crate::design::problem::points::Points;
use crate::design::problem::targets::Targets;
use crate::error::Result;
use crate::evaluate::stops::Stops;
use crate::model::Model;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// An orderly test, with the stages of its looks.
pub struct Plan<'a> {
    pub rule: &'a Rule,
    pub model: &'a Model,
    pub looks: &'a [u32],
    /// The spending function of each hypothesis.
    pub functions: &'a [Option<Function>],
}

pub(super) struct Lines {
    /// The sample sizes of the looks, after a zero.
    sizes: Vec<f64>,
    /// For each point of the targets: a row for each of those sizes, and a column for each decision
    /// from none upwards.
    chances: Vec<Array2<f64>>,
    /// For each decision, whether the plan can make it before its last look.
    pub comes_early: Vec<bool>,
    pub can_end_undecided: bool,
}

impl Lines {
    pub fn of(plan: &Plan, points: &Points, runtime: &Runtime) -> Result<Self> {
        let (stops, decisions) =
            (Stops::of(plan.rule, plan.model, runtime)?, points.targets.count() + 1);
        let last = stops.last_stage();
        let before = plan.looks.iter().copied().take_while(|&n| n < last);
        let ends: Vec<u32> = [0].into_iter().chain(before).chain([last]).collect();
        let mut chances = points.stopping(plan.rule, plan.model, &ends, runtime)?;
        chances.iter_mut().for_each(|curve| {
            curve.accumulate_axis_inplace(Axis(0), |earlier, sum| *sum += earlier)
        });
        let is_made = |j: u8, before: u32| {
            stops.all.iter().any(|stop| stop.accept == j && stop.stage < before)
        };
        Ok(Self {
            sizes: ends.iter().map(|&n| plan.model.size(n)).collect(),
            chances,
            comes_early: (0..decisions as u8).map(|j| is_made(j, last)).collect(),
            can_end_undecided: is_made(0, u32::MAX),
        })
    }

    pub fn max_n(&self) -> f64 {
        self.sizes[self.sizes.len() - 1]
    }

    /// What may be spent by a sample size. Points at the same `theta` differ in their control rate,
    /// and share the curve of the one whose errors are then the largest.
    pub fn allowed(&self, size: f64, targets: &Targets) -> Array2<f64> {
        let mut chances = self.at(size);
        if let Some(two) = targets.model().kind.real_arms() {
            let null = usize::from(two.null_decision);
            let errors = |point: usize| chances.row(point).sum() - chances[[point, null]];
            let points = targets.points_of(null - 1);
            let worst = points.max_by(|&a, &b| errors(a).total_cmp(&errors(b))).unwrap_or(0);
            let worst = chances.row(worst).to_owned();
            targets.points_of(null - 1).for_each(|point| chances.row_mut(point).assign(&worst));
        }
        chances
    }

    /// The plan's chance of each decision (column) at each point (row), by a sample size.
    pub fn at(&self, size: f64) -> Array2<f64> {
        let next = self.sizes.partition_point(|&look| look < size).clamp(1, self.sizes.len() - 1);
        let (from, to) = (self.sizes[next - 1], self.sizes[next]);
        let share = ((size - from) / (to - from)).min(1.0);
        Array2::from_shape_fn((self.chances.len(), self.comes_early.len()), |(point, j)| {
            let curve = &self.chances[point];
            (1.0 - share) * curve[[next - 1, j]] + share * curve[[next, j]]
        })
    }
}
