//! The largest value of a test's characteristic over a whole class, by branch and bound.
//!
//! A chance is a mixture of likelihoods, so its logarithm cannot bend down faster than theirs do.
//! At the fraction `t` of the way from `a` to `b`, in the natural parameter:
//!
//! ```text
//! ln chance(t) <= (1 - t) ln chance(a) + t ln chance(b) + bend t (1 - t) / 2
//! bend          = (b - a)^2 times the largest variance of the total at max_n, between a and b
//! ```
//!
//! [`crate::model::Family::highest_log_chance`] gives the top of that parabola, or a like bound
//! where the data have no such parameter. The ESS over `max_n` is such a mixture too.
//!
//! An interval is halved until its bound is no higher than a value that is attained. So no peak can
//! hide between the points that were tried, however narrow it is.

use std::collections::HashMap;

use crate::error::Result;
use crate::evaluate::stops::{Behaviour, Stops};
use crate::model::hypotheses::Class;
use crate::runtime::Runtime;

/// The largest value is found to this share of itself.
const TOLERANCE: f64 = 1e-13;

/// Chances below this are not told apart.
const LEAST_CHANCE: f64 = 1e-250;

/// The halvings for one characteristic. Only one that is flat at its top needs more, and there
/// they would not change its value.
const MOST_HALVINGS: usize = 1500;

/// The largest value that was found, and where.
#[derive(Clone, Copy, Debug)]
pub struct Worst {
    pub theta: f64,
    pub value: f64,
    /// Whether every other value in the class was ruled out.
    pub is_proved: bool,
}

/// A value of `theta`, with the logarithm of a characteristic there, scaled to be at most 1.
#[derive(Clone, Copy)]
struct Point {
    theta: f64,
    log_chance: f64,
}

/// The values between two points, with a bound on their `log_chance`.
struct Interval {
    bound: f64,
    a: Point,
    b: Point,
}

/// A test over one class. Its characteristics share the points at which it is evaluated.
pub struct Survey<'a> {
    stops: &'a Stops,
    /// The part of the class that is searched.
    class: Class,
    /// A value far out that stands for the rest of an endless class.
    limit: Option<f64>,
    runtime: &'a Runtime<'a>,
    known: HashMap<u64, Behaviour>,
}

impl<'a> Survey<'a> {
    pub fn new(stops: &'a Stops, class: Class, runtime: &'a Runtime<'a>) -> Self {
        /// An endless class is tried this many times as far out as its last cut-off, or one
        /// standard deviation.
        const FAR: f64 = 1e12;
        let (Class { low, high }, family) = (class, stops.model.family());
        // Past every cut-off, each stop that the outermost totals miss only gets less likely.
        let (least, most) = stops.cutoff_means.unwrap_or((high, low));
        let within = Class {
            low: if low.is_finite() { low } else { least.min(high) },
            high: if high.is_finite() { high } else { most.max(low) },
        };
        let unit = family.unstabilised(1.0) - family.unstabilised(0.0);
        let far = |end: f64, near: f64| {
            end.is_infinite().then(|| near + end.signum() * FAR * (near.abs() + unit))
        };
        let limit = far(low, within.low).or(far(high, within.high));
        Self { stops, class: within, limit, runtime, known: HashMap::new() }
    }

    fn behaviour(&mut self, theta: f64) -> Result<&Behaviour> {
        if !self.known.contains_key(&theta.to_bits()) {
            self.runtime.spend(self.stops.steps())?;
        }
        Ok(self.known.entry(theta.to_bits()).or_insert_with(|| self.stops.behaviour(theta)))
    }

    /// The largest mean of a quantity from 0 to `most` that the stop settles. Below `enough`,
    /// it is proved only to be no more than that.
    fn largest(
        &mut self,
        mean: impl Fn(&Behaviour) -> f64,
        most: f64,
        enough: f64,
    ) -> Result<Worst> {
        let Self { class: Class { low, high }, stops, limit, .. } = *self;
        let (model, n) = (&stops.model, stops.max_n());
        let mut worst = Worst { theta: low, value: 0.0, is_proved: true };
        let mut visit = |theta: f64, worst: &mut Worst| {
            let value = mean(self.behaviour(theta)?);
            if value > worst.value {
                (worst.theta, worst.value) = (theta, value);
            }
            Ok(Point { theta, log_chance: (value / most).max(f64::MIN_POSITIVE).ln() })
        };
        let bounded = |a: Point, b: Point| {
            let [from, to] = [a, b].map(|end| (end.theta, end.log_chance));
            Interval { bound: model.family().highest_log_chance(n, from, to).min(0.0), a, b }
        };
        limit.map(|theta| visit(theta, &mut worst)).transpose()?;
        let mut open = vec![bounded(visit(low, &mut worst)?, visit(high, &mut worst)?)];
        for _ in 0..MOST_HALVINGS {
            let level = if worst.value > enough { worst.value * (1.0 + TOLERANCE) } else { enough };
            open.retain(|interval| interval.bound > (level / most).max(LEAST_CHANCE).ln());
            open.sort_by(|a, b| a.bound.total_cmp(&b.bound));
            let Some(Interval { a, b, .. }) = open.pop() else {
                return Ok(worst);
            };
            let halves = [model.between(a.theta, b.theta, 0.5), (a.theta + b.theta) / 2.0]
                .map(|at| model.nearest(at));
            if let Some(&theta) = halves.iter().find(|&&theta| a.theta < theta && theta < b.theta) {
                let middle = visit(theta, &mut worst)?;
                open.extend([bounded(a, middle), bounded(middle, b)]);
            }
        }
        Ok(Worst { is_proved: false, ..worst })
    }

    /// The largest chance of the decisions that pass a test, where 0 is no decision.
    pub fn largest_chance(&mut self, counts: impl Fn(u8) -> bool, enough: f64) -> Result<Worst> {
        let decisions: Vec<u8> = self.stops.decisions().filter(|&j| counts(j)).collect();
        if decisions.is_empty() {
            return Ok(Worst { theta: self.class.low, value: 0.0, is_proved: true });
        }
        let chance = |behaviour: &Behaviour| {
            decisions.iter().map(|&j| behaviour.accepts(j.into())).sum::<f64>().min(1.0)
        };
        self.largest(chance, 1.0, enough)
    }

    pub fn largest_ess(&mut self) -> Result<f64> {
        Ok(self.largest(|behaviour| behaviour.ess, self.stops.max_n(), 0.0)?.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;
    use crate::rule::Rule;

    #[test]
    fn a_peak_inside_a_class_is_found() {
        // One success in four, which has a chance of 27 / 64 at most.
        let (rule, runtime) = (Rule::drawn(&["..", "...", "....", "10222"]), Runtime::default());
        let stops = Stops::of(&rule, &Model::BERNOULLI, &runtime).unwrap();
        let mut survey = Survey::new(&stops, Class { low: 0.0, high: 0.9 }, &runtime);
        let worst = survey.largest_chance(|decision| decision == 0, 0.0).unwrap();
        assert!((worst.value - 27.0 / 64.0).abs() < 1e-13 && (worst.theta - 0.25).abs() < 1e-6);
        assert!(worst.is_proved);
        assert_eq!(survey.largest_chance(|decision| decision == 1, 0.0).unwrap().value, 1.0);
    }
}
