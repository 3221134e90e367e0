//! The costs of one look's actions at any total.
//!
//! The cost of going on is that of the observations, plus that of the next look's stops, which are
//! tails of a normal distribution, plus an integral over the totals that go on again.
//!
//! Where futility stops may be overruled, the null's errors from a total on are the same whether it
//! goes on or stops for futility. They have a plan of their own, which follows both.
//!
//! Densities leave out their factor `1 / sqrt(2 pi size)`. Costs are compared as densities over the
//! largest at their total, so that none underflows.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::error::Result;
use crate::induction::{Decision, Lagrangian};
use crate::model::walk::{Nodes, Step};
use crate::numeric::kernel::each;
use crate::numeric::kernel::Kernel;
use crate::numeric::lanewise::{exp_each, normal_between_each};
use crate::numeric::quadrature::{Panel, POINTS};
use crate::numeric::special::normal_between;
use crate::rule::futility::Rejection;
use crate::runtime::Runtime;

/// Totals that make one decision.
pub(super) struct Stopping {
    pub span: Range<f64>,
    pub accept: u8,
    multipliers: Vec<f64>,
}

/// What a look does, as the look before needs to know it.
pub(super) struct Plan {
    pub size: f64,
    pub stops: Vec<Stopping>,
    /// The totals that go on. Each weight includes the cost from there, as a plain density.
    pub going_on: Vec<Nodes>,
    /// The errors that count as if futility were overruled. The rest of the plan leaves them out.
    overruled: Option<Box<Plan>>,
}

impl Plan {
    pub fn at(size: f64) -> Self {
        Self { size, stops: Vec::new(), going_on: Vec::new(), overruled: None }
    }

    /// The least Lagrangian but for the first observations, if this is the plan of the first look.
    pub fn value(&self, drifts: &[f64]) -> f64 {
        let chance = |span: &Range<f64>, drift: f64| {
            let z = |end: f64| (end - self.size * drift) / self.size.sqrt();
            normal_between(z(span.start), z(span.end))
        };
        let stops = self.stops.iter().flat_map(|Stopping { span, multipliers, .. }| {
            multipliers.iter().zip(drifts).map(move |(lambda, &drift)| lambda * chance(span, drift))
        });
        stops.sum::<f64>()
            + self.going_on.iter().flat_map(|nodes| &nodes.weights).sum::<f64>()
                / (TAU * self.size).sqrt()
            + self.overruled.as_ref().map_or(0.0, |plan| plan.value(drifts))
    }
}

/// The bridge from the next look, as a bell at each of its nodes.
struct Bridge {
    variance: f64,
    height: f64,
    /// The factor that takes a total of this look to the scale of the nodes.
    stretch: f64,
}

pub(super) struct LookCosts<'a> {
    pub problem: &'a Lagrangian,
    /// The drift at each row of the multipliers, then at each point of the ESS.
    pub drifts: &'a [f64],
    /// The least and the most drift.
    pub drift_range: (f64, f64),
    pub size: f64,
    /// The decisions that are allowed in the stretch at hand.
    pub decisions: Vec<&'a Decision<'a>>,
    pub later: Option<&'a Plan>,
    /// This look's cut-offs that reject the null, if futility may be overruled.
    pub rejections: &'a [Rejection],
    pub depth: f64,
    pub kernel: Kernel,
}

impl LookCosts<'_> {
    /// The logarithm of the largest density at a total, up to a constant, and each density over it.
    pub fn densities(&self, total: f64) -> (f64, Vec<f64>) {
        let exponent = |drift: &f64| -(total - self.size * drift).powi(2) / (2.0 * self.size);
        let level = self.drifts.iter().map(exponent).fold(f64::MIN, f64::max);
        (level, self.drifts.iter().map(|drift| (exponent(drift) - level).exp()).collect())
    }

    /// The cost of the observations up to the next look.
    pub fn sampling(&self, densities: &[f64]) -> f64 {
        let points = self.problem.weights.iter().zip(&densities[self.problem.theta.len()..]);
        self.later.map_or(f64::INFINITY, |later| {
            (later.size - self.size + self.problem.look_cost)
                * points.map(|(w, p)| w * p).sum::<f64>()
        })
    }

    /// The cost of going on, but for overruled errors. Once it is past `enough`, the rest is left
    /// out.
    pub fn going_on(&self, total: f64, level: f64, densities: &[f64], enough: f64) -> f64 {
        let cost = self.sampling(densities);
        let later = self.later.filter(|_| cost <= enough);
        cost + later.map_or(0.0, |later| self.onward(later, total, level, densities))
    }

    /// The cost of the overruled errors that are still to come.
    pub fn overruled(&self, total: f64, level: f64, densities: &[f64]) -> f64 {
        let later = self.later.and_then(|later| later.overruled.as_deref());
        later.map_or(0.0, |later| self.onward(later, total, level, densities))
    }

    /// The cost of a plan's stops at the next look, for the paths from some rising totals.
    /// `densities` gives the density of each total, for a row of the multipliers.
    #[inline(always)]
    fn stopping_later<const N: usize>(
        &self,
        later: &Plan,
        totals: [f64; N],
        densities: impl Fn(usize) -> [f64; N],
    ) -> [f64; N] {
        let (gap, mut costs) = (later.size - self.size, [0.0; N]);
        let (per_deviation, reach) = (gap.sqrt().recip(), (2.0 * self.depth).sqrt());
        let shifts: [f64; N] = each(|i| totals[i] * per_deviation);
        for Stopping { span, multipliers, .. } in &later.stops {
            for (row, &lambda) in multipliers.iter().enumerate() {
                let z = |end: f64| (end - gap * self.drifts[row]) * per_deviation;
                let (start, end) = (z(span.start), z(span.end));
                if lambda > 0.0 && start - shifts[N - 1] < reach && shifts[0] - end < reach {
                    let (chances, densities) =
                        (normal_between_each(start, end, shifts), densities(row));
                    costs = each(|i| costs[i] + lambda * densities[i] * chances[i]);
                }
            }
        }
        costs
    }

    /// The bridge from the next look. Given the total `y` there, the total `x` here is normal with
    /// mean `y / stretch` and variance `v`. For densities without their constant factors:
    ///
    /// ```text
    /// stretch = later.size / size,    v = size (later.size - size) / later.size
    /// bridge(x | y) = exp(-(stretch x - y)^2 / (2 v stretch^2)) / sqrt(2 pi v stretch)
    /// ```
    fn bridge(&self, later: &Plan) -> Bridge {
        let variance = Step { from: self.size, to: later.size }.bridge_variance();
        let stretch = later.size / self.size;
        Bridge {
            variance: variance * stretch * stretch,
            height: (TAU * variance * stretch).sqrt().recip(),
            stretch,
        }
    }

    /// The cost of what a plan of the next look does with the paths from a total.
    fn onward(&self, later: &Plan, total: f64, level: f64, densities: &[f64]) -> f64 {
        let [stopping] = self.stopping_later(later, [total], |row| [densities[row]]);
        let Bridge { variance, height, stretch } = self.bridge(later);
        let bells = later.going_on.iter().map(|nodes| nodes.bells(variance, self.depth));
        let sum: f64 = bells.map(|bells| bells.sum_at(total * stretch, self.kernel)).sum();
        // Where every density underflows, so does the sum.
        stopping + if sum > 0.0 { height * sum * (-level).exp().min(f64::MAX) } else { 0.0 }
    }

    /// Whether the error of a decision, in a row of the multipliers, counts as if futility were
    /// overruled.
    #[inline]
    pub fn is_overruled(&self, decision: &Decision, row: usize) -> bool {
        decision.accept > 0
            && self.problem.overruled.as_ref().is_some_and(|overruled| overruled.rows[row])
    }

    /// Whether a decision is a stop that may be overruled.
    pub fn is_futility(&self, decision: &Decision) -> bool {
        let null = self.problem.overruled.as_ref().map(|overruled| overruled.null);
        self.later.is_some() && null == Some(decision.accept)
    }

    /// Some nodes, each weighted by the cost of going on to a plan. The observations count with
    /// these `weights`.
    fn weighted_by_cost(
        &self,
        mut nodes: Nodes,
        later: Option<&Plan>,
        weights: &[f64],
        runtime: &Runtime,
    ) -> Result<Option<Nodes>> {
        let Some(later) = later.filter(|_| !nodes.weights.is_empty()) else {
            return Ok(None);
        };
        let (panels, mut costs) = (nodes.panels(), vec![0.0; nodes.weights.len()]);
        let (rows, charge) =
            (self.problem.theta.len(), later.size - self.size + self.problem.look_cost);
        self.kernel.run(
            #[inline(always)]
            || {
                let mut densities: Vec<Panel> = vec![[0.0; POINTS]; self.drifts.len()];
                for (panel, costs) in costs.chunks_exact_mut(POINTS).enumerate() {
                    let totals = panels.places(panel);
                    for (densities, drift) in densities.iter_mut().zip(self.drifts) {
                        let off: Panel = each(|i| totals[i] - self.size * drift);
                        *densities = exp_each(each(|i| -0.5 / self.size * off[i] * off[i]));
                    }
                    let mut sums = self.stopping_later(later, totals, |row| densities[row]);
                    for (weight, densities) in weights.iter().zip(&densities[rows..]) {
                        sums = each(|i| sums[i] + charge * weight * densities[i]);
                    }
                    costs.copy_from_slice(&sums);
                }
            },
        );
        let Bridge { variance, height, stretch } = self.bridge(later);
        for bells in later.going_on.iter().map(|nodes| nodes.bells(variance, self.depth)) {
            bells.add_sums(panels.scaled(stretch), height, &mut costs, self.kernel);
        }
        nodes.weights.iter_mut().zip(costs).for_each(|(weight, cost)| *weight *= cost);
        runtime.spend(50 * nodes.weights.len()).map(|()| Some(nodes))
    }

    /// The plan of a look whose spans each take a decision or go on. `nodes` gives the quadrature
    /// nodes of a span.
    pub fn plan(
        &self,
        actions: &[(Range<f64>, Option<&Decision>)],
        nodes: impl Fn(&Range<f64>) -> Nodes,
        runtime: &Runtime,
    ) -> Result<Plan> {
        let is_binding = self.problem.overruled.is_none();
        let stopping = |span: &Range<f64>, decision: &Decision, are_overruled: bool| {
            let multiplier = |(row, lambda): (usize, &f64)| {
                lambda * f64::from(self.is_overruled(decision, row) == are_overruled)
            };
            let multipliers = decision.multipliers.iter().enumerate().map(multiplier).collect();
            Stopping { span: span.clone(), accept: decision.accept, multipliers }
        };
        let (mut plan, mut overruled) = (Plan::at(self.size), Plan::at(self.size));
        let (weights, later_overruled) =
            (&self.problem.weights, self.later.and_then(|later| later.overruled.as_deref()));
        for (span, action) in actions {
            match action {
                Some(decision) => plan.stops.push(stopping(span, decision, false)),
                None => plan.going_on.extend(self.weighted_by_cost(
                    nodes(span),
                    self.later,
                    weights,
                    runtime,
                )?),
            }
            match action.filter(|decision| !self.is_futility(decision)) {
                _ if is_binding => {}
                Some(decision) => overruled.stops.push(stopping(span, decision, true)),
                None => overruled.going_on.extend(self.weighted_by_cost(
                    nodes(span),
                    later_overruled,
                    &[],
                    runtime,
                )?),
            }
        }
        Ok(Plan { overruled: (!is_binding).then(|| Box::new(overruled)), ..plan })
    }
}
