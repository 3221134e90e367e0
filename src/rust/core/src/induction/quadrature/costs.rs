//! The costs of one look's actions at any total.
//!
//! The cost of going on is that of the observations, plus that of the next look's stops, which are
//! tails of a normal distribution, plus an integral over the totals that go on again.
//!
//! Where futility stops may be overruled, the null's errors from a total on are the same whether it
//! goes on or stops for futility. They have a plan of their own, which follows both.
//!
//! Costs are compared as densities over the largest at their total, so that none underflows.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::error::Result;
use crate::induction::{Decision, Lagrangian};
use crate::model::normal::{bridge_deviation, near};
use crate::model::walk::{Nodes, Step};
use crate::numeric::kernel::{Bells, Kernel};
use crate::numeric::special::normal_between;
use crate::rule::futility::Rejection;
use crate::runtime::Runtime;

/// What a look does, as the look before needs to know it.
pub(super) struct Plan {
    pub size: f64,
    /// The totals that stop, each with its multipliers.
    stops: Vec<(Range<f64>, Vec<f64>)>,
    /// The nodes that go on, each with its weight times its cost as a plain density.
    pub totals: Vec<f64>,
    costs: Vec<f64>,
    /// The errors that count as if futility were overruled. The rest of the plan leaves them out.
    overruled: Option<Box<Plan>>,
}

impl Plan {
    fn at(size: f64) -> Self {
        Self { size, stops: Vec::new(), totals: Vec::new(), costs: Vec::new(), overruled: None }
    }

    /// The cost of its stops and its nodes, from the start.
    pub fn value(&self, drifts: &[f64]) -> f64 {
        let chance = |span: &Range<f64>, drift: f64| {
            let z = |end: f64| (end - self.size * drift) / self.size.sqrt();
            normal_between(z(span.start), z(span.end))
        };
        let stops = self.stops.iter().flat_map(|(span, multipliers)| {
            multipliers.iter().zip(drifts).map(move |(lambda, &drift)| lambda * chance(span, drift))
        });
        stops.sum::<f64>()
            + self.costs.iter().sum::<f64>() / (TAU * self.size).sqrt()
            + self.overruled.as_ref().map_or(0.0, |own| own.value(drifts))
    }
}

pub(super) struct LookCosts<'a> {
    pub problem: &'a Lagrangian,
    /// The drift at each row of the multipliers, then at each point of the ESS.
    pub drifts: &'a [f64],
    pub size: f64,
    /// Those that are allowed in the stretch at hand.
    pub decisions: Vec<&'a Decision<'a>>,
    pub later: Option<&'a Plan>,
    /// Those of this look, if futility may be overruled.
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
            (later.size - self.size) * points.map(|(w, p)| w * p).sum::<f64>()
        })
    }

    /// The cost of going on, but for overruled errors. Once it is past `enough`, the rest is left out.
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

    /// The cost of what a plan of the next look does with the paths from a total.
    fn onward(&self, later: &Plan, total: f64, level: f64, densities: &[f64]) -> f64 {
        let (gap, mut cost) = (later.size - self.size, 0.0);
        for (span, multipliers) in &later.stops {
            for ((lambda, density), drift) in multipliers.iter().zip(densities).zip(self.drifts) {
                let z = |end: f64| (end - total - gap * drift) / gap.sqrt();
                let is_near = z(span.start).max(-z(span.end)).powi(2) < 2.0 * self.depth
                    || span.contains(&(total + gap * drift));
                if lambda * density > 0.0 && is_near {
                    cost += lambda * density * normal_between(z(span.start), z(span.end));
                }
            }
        }
        let deviation = bridge_deviation(Step { from: self.size, to: later.size });
        let (shrink, rate) = (self.size / later.size, -0.5 / (deviation * deviation));
        let reach = (2.0 * self.depth).sqrt() * deviation / shrink;
        let (centre, rate) = (total / shrink, rate * shrink * shrink);
        let places = near(&later.totals, centre, reach);
        let bells = Bells {
            centre,
            rate,
            totals: &later.totals[places.clone()],
            weights: &later.costs[places],
        };
        let sum = self.kernel.bell_sum(bells) * shrink.sqrt() / (TAU.sqrt() * deviation);
        // Where every density underflows, so does the sum.
        cost + if sum > 0.0 { sum * (-level).exp() } else { 0.0 }
    }

    /// Whether the error of a decision, in a row of the multipliers, counts as if futility were overruled.
    #[inline]
    pub fn is_overruled(&self, decision: &Decision, row: usize) -> bool {
        decision.accept > 0 && self.problem.overruled.as_ref().is_some_and(|own| own.rows[row])
    }

    /// Whether a decision is a stop that may be overruled.
    pub fn is_futility(&self, decision: &Decision) -> bool {
        let null = self.problem.overruled.as_ref().map(|overruled| overruled.null);
        self.later.is_some() && null == Some(decision.accept)
    }

    /// Adds some nodes to a plan, with a `cost` like [`LookCosts::overruled`].
    fn add_nodes(
        &self,
        plan: &mut Plan,
        nodes: &Nodes,
        cost: impl Fn(f64, f64, &[f64]) -> f64,
        runtime: &Runtime,
    ) -> Result<()> {
        for (&total, weight) in nodes.totals.iter().zip(&nodes.weights) {
            let (level, densities) = self.densities(total);
            plan.costs.push(weight * level.exp() * cost(total, level, &densities));
            plan.totals.push(total);
            runtime.spend(1000)?;
        }
        Ok(())
    }

    /// The plan of a look whose spans each take a decision or go on. `nodes` gives those of a span.
    pub fn plan(
        &self,
        actions: &[(Range<f64>, Option<&Decision>)],
        nodes: impl Fn(&Range<f64>) -> Nodes,
        runtime: &Runtime,
    ) -> Result<Plan> {
        let is_binding = self.problem.overruled.is_none();
        let multipliers = |decision: &Decision, are_overruled: bool| {
            let own = |(row, lambda): (usize, &f64)| {
                lambda * f64::from(self.is_overruled(decision, row) == are_overruled)
            };
            decision.multipliers.iter().enumerate().map(own).collect()
        };
        let (mut plan, mut overruled) = (Plan::at(self.size), Plan::at(self.size));
        let going_on = |total: f64, level: f64, densities: &[f64]| {
            self.going_on(total, level, densities, f64::INFINITY)
        };
        let erring =
            |total: f64, level: f64, densities: &[f64]| self.overruled(total, level, densities);
        for (span, action) in actions {
            match action {
                Some(decision) => plan.stops.push((span.clone(), multipliers(decision, false))),
                None => self.add_nodes(&mut plan, &nodes(span), going_on, runtime)?,
            }
            match action.filter(|decision| !self.is_futility(decision)) {
                _ if is_binding => {}
                Some(decision) => overruled.stops.push((span.clone(), multipliers(decision, true))),
                None => self.add_nodes(&mut overruled, &nodes(span), erring, runtime)?,
            }
        }
        Ok(Plan { overruled: (!is_binding).then(|| Box::new(overruled)), ..plan })
    }
}
