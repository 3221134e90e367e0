//! The multipliers that give the highest lower bound.

mod cutting_plane;

use crate::design::problem::{Multipliers, Problem, Trial};
use crate::error::Result;
use crate::runtime::Task;

/// The search ends when the planes allow the bound to rise by less than this share.
const TOLERANCE: f64 = 1e-6;

/// A step size for each coordinate. It grows while the pull on the coordinate keeps
/// its direction, and halves when that turns.
struct Paces(Vec<(f64, f64)>);

impl Paces {
    fn step(&mut self, coordinate: usize, pull: f64) -> f64 {
        let (pace, last) = &mut self.0[coordinate];
        *pace = if pull * *last < 0.0 { *pace / 2.0 } else { (*pace * 1.2).min(3.0) };
        *last = pull;
        (*pace * pull).clamp(-2.0, 2.0)
    }
}

/// The best point so far, and the tests that bound the dual function around it.
pub(super) struct Dual {
    pub centre: Multipliers,
    pub value: f64,
    /// The objective of the test at the centre.
    pub level: f64,
    trials: Vec<Trial>,
}

impl Problem<'_> {
    /// Tries a point, and returns how far its value is above the centre's.
    fn visit(&self, dual: &mut Dual, at: &Multipliers) -> Result<f64> {
        let trial = self.trial(&self.rule(at)?)?;
        let (value, before) = (trial.value(at), dual.value);
        if value > before {
            (dual.centre, dual.value, dual.level) = (at.clone(), value, trial.level(at));
        }
        dual.trials.push(trial);
        Ok(value - before)
    }

    /// No test takes more than the horizon, so a bound above it proves that there is none.
    pub fn is_refuted_by(&self, dual: &Dual) -> bool {
        dual.value > 1.01 * f64::from(self.schedule.horizon())
    }

    /// Gets near the optimum by feedback: a price follows its error, a weight its term's
    /// height, and a place its term's peak. Errors fall about as fast as prices rise.
    pub fn approach(&self, mut at: Multipliers) -> Result<Dual> {
        self.runtime.begin(Task::Multipliers);
        let (prices, terms) = (at.prices.len(), at.weights.len());
        let mut dual =
            Dual { centre: at.clone(), value: f64::NEG_INFINITY, level: 1.0, trials: Vec::new() };
        let mut paces = Paces(vec![(0.8, 0.0); prices + 2 * terms]);
        for _ in 0..8 + 2 * (prices + 2 * terms).min(40) {
            self.visit(&mut dual, &at)?;
            let trial = &dual.trials[dual.trials.len() - 1];
            let (level, mut largest) = (trial.level(&at), 0.0_f64);
            let mut step = |coordinate: usize, pull: f64| {
                let step = paces.step(coordinate, pull);
                largest = largest.max(step.abs());
                step
            };
            for (c, ratio) in trial.ratios.iter().enumerate() {
                at.prices[c] *= step(c, ratio.ln().clamp(-1.0, 2.0)).exp();
            }
            for (g, curve) in
                trial.curves.iter().enumerate().filter(|(_, curve)| curve.values.len() > 1)
            {
                let (place, height) = curve.top();
                at.weights[g] *=
                    step(prices + g, (2.0 * (height / level).ln()).clamp(-1.0, 1.0)).exp();
                at.places[g] += step(prices + terms + g, 0.3 * (place - at.places[g]));
            }
            self.tidy(&mut at, level);
            if largest < 0.005 || self.is_refuted_by(&dual) {
                break;
            }
        }
        Ok(dual)
    }

    /// Climbs to the optimum by cutting planes within a box.
    pub fn climb(&self, dual: &mut Dual) -> Result<()> {
        self.runtime.begin(Task::Multipliers);
        let dimensions = dual.centre.prices.len() + 2 * (dual.centre.weights.len() - 1);
        let mut radius = 0.1;
        for _ in 0..(100 + 30 * dimensions).min(800).min(10 + 25_000 / dimensions) {
            if self.is_refuted_by(dual) {
                break;
            }
            let kept = 20 + (4 * dimensions).min(150);
            if dual.trials.len() > kept + 10 {
                let recent = dual.trials.split_off(dual.trials.len() - kept / 2);
                dual.trials.sort_by_cached_key(|trial| {
                    (trial.value(&dual.centre) - dual.value).max(0.0).to_bits()
                });
                dual.trials.truncate(kept / 2);
                dual.trials.extend(recent);
            }
            self.runtime.spend(20 * dual.trials.len() * dimensions.pow(2))?;
            let least_price = self.least_price(dual.level);
            let Some(mut step) =
                cutting_plane::step(&dual.trials, &dual.centre, radius, dual.level, least_price)
            else {
                radius *= 0.7;
                continue;
            };
            if step.rise <= TOLERANCE * dual.level * (radius / 0.02).clamp(0.05, 1.0) {
                break;
            }
            self.tidy(&mut step.to, dual.level);
            let achieved = self.visit(dual, &step.to)? / step.rise;
            if achieved > 0.5 {
                radius = (2.0 * radius).min(2.0);
            } else if achieved < 0.0 {
                radius = (radius * if achieved < -1.0 { 0.7 } else { 0.95 }).max(1e-4);
            }
        }
        Ok(())
    }

    /// The bound hardly depends on a tiny weight or price, so the climb leaves them
    /// wherever they fall. This steers them until their terms and targets are in line.
    pub fn steer_minor(&self, dual: &mut Dual) -> Result<()> {
        const MINOR: f64 = 1e-3;
        let at = &mut dual.centre;
        for round in 0..40 {
            let (trial, mut steered) = (self.trial(&self.rule(at)?)?, false);
            for (g, curve) in trial.curves.iter().enumerate() {
                let (place, height) = curve.top();
                if at.weights[g] < MINOR && height > 1.02 * dual.level {
                    at.places[g] += (place - at.places[g]) / f64::from(2 + round);
                    at.weights[g] *= 1.5;
                    steered = true;
                }
            }
            for (price, ratio) in at.prices.iter_mut().zip(&trial.ratios) {
                if *price < MINOR * dual.level / trial.ratios.len() as f64 && *ratio > 1.1 {
                    *price *= ratio.min(3.0);
                    steered = true;
                }
            }
            if !steered {
                break;
            }
            self.tidy(at, dual.level);
        }
        Ok(())
    }
}
