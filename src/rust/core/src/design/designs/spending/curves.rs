//! The spending curves of a plan: its chance of each decision by each look, joined by straight lines
//! from zero.

use ndarray::{Array2, Axis};

use crate::design::problem::targets::Targets;
use crate::error::Result;
use crate::evaluate::stops::Stops;
use crate::rule::Rule;
use crate::runtime::Runtime;

pub(super) struct Curves {
    /// The sample sizes of the looks, after a zero.
    sizes: Vec<f64>,
    /// For each point of the targets: a row for each of those sizes, and a column for each decision
    /// from none upwards.
    chances: Vec<Array2<f64>>,
    /// For each decision, whether the plan can make it before its last look.
    pub comes_early: Vec<bool>,
    pub can_end_undecided: bool,
}

impl Curves {
    /// For a plan with these looks, on the model of the targets. Those of the targets that do not
    /// bind have their curves with futility overruled.
    pub fn of(plan: &Rule, looks: &[u32], targets: &Targets, runtime: &Runtime) -> Result<Self> {
        let (stops, decisions) = (targets.stops(plan, runtime)?, targets.count() + 1);
        let last = stops.last_stage();
        let overruled = targets.overruled(plan, last);
        let overruled = overruled.map(|rule| targets.stops(&rule, runtime)).transpose()?;
        let before = looks.iter().copied().take_while(|&n| n < last);
        let ends: Vec<u32> = [0].into_iter().chain(before).chain([last]).collect();
        let curve = |(point, &theta): (usize, &f64)| {
            let own: &Stops =
                overruled.as_ref().filter(|_| targets.is_overruled_at(point)).unwrap_or(&stops);
            let mut chances = own.stopping_by(theta, &ends, decisions);
            chances.accumulate_axis_inplace(Axis(0), |earlier, own| *own += earlier);
            runtime.spend(own.steps()).map(|()| chances)
        };
        let is_made = |j: u8, before: u32| {
            stops.all.iter().any(|stop| stop.accept == j && stop.stage < before)
        };
        Ok(Self {
            sizes: ends.iter().map(|&n| targets.model().size(n)).collect(),
            chances: targets.points.iter().enumerate().map(curve).collect::<Result<_>>()?,
            comes_early: (0..decisions as u8).map(|j| is_made(j, last)).collect(),
            can_end_undecided: is_made(0, u32::MAX),
        })
    }

    /// The chance of each decision (column) at each point (row), by a sample size.
    pub fn at(&self, size: f64) -> Array2<f64> {
        let next = self.sizes.partition_point(|&own| own < size).clamp(1, self.sizes.len() - 1);
        let (from, to) = (self.sizes[next - 1], self.sizes[next]);
        let share = ((size - from) / (to - from)).min(1.0);
        Array2::from_shape_fn((self.chances.len(), self.comes_early.len()), |(point, j)| {
            let own = &self.chances[point];
            (1.0 - share) * own[[next - 1, j]] + share * own[[next, j]]
        })
    }
}
