//! Where the local search sets out from: the dual's optimum, with its minor multipliers put right.
//!
//! The bound hardly depends on a tiny weight or price, so the ascent leaves them wherever they
//! fall. The test does depend on them, so they are raised until their terms and targets are in line.

use crate::design::dual::Dual;
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;

/// A weight, or a price as a share of its equal part of the ESS, below this is minor.
const MINOR: f64 = 1e-3;

/// A term and an error are out of line when they pass their limits by these factors. A slow problem
/// gets few descents to work off an excess, so it allows less.
const EXCESSES: (f64, f64) = (1.02, 1.1);
const EXCESSES_IF_SLOW: (f64, f64) = (1.0002, 1.01);

/// The factor on a weight in one round, and the least and the largest on a price.
const WEIGHT_RISE: f64 = 1.5;
const PRICE_RISES: (f64, f64) = (1.1, 3.0);

/// Enough to raise a weight from its floor to 1.
const ROUNDS: u32 = 40;

pub(in crate::design) struct Outset {
    pub(super) centre: Multipliers,
    /// The dual's bound, and about the objective.
    pub(super) value: f64,
    pub(super) level: f64,
    pub(super) is_slow: bool,
    /// For each term, the place at which the test of the centre is slowest.
    pub(super) peaks: Vec<f64>,
}

impl Outset {
    pub fn new(problem: &Problem, dual: &Dual) -> Result<Self> {
        let (centre, peaks) = (dual.centre.clone(), dual.centre.places.clone());
        let mut outset =
            Self { centre, value: dual.value, level: dual.level, is_slow: dual.is_slow(), peaks };
        if !dual.is_settled {
            outset.raise_minor_multipliers(problem)?;
        }
        Ok(outset)
    }

    fn raise_minor_multipliers(&mut self, problem: &Problem) -> Result<()> {
        let at = &mut self.centre;
        let least_price = MINOR * self.level / at.prices.len() as f64;
        let has_minor = at.weights.iter().any(|&weight| weight < MINOR)
            || at.prices.iter().any(|&price| price < least_price);
        if !has_minor {
            return Ok(());
        }
        let (high_term, high_ratio) = if self.is_slow { EXCESSES_IF_SLOW } else { EXCESSES };
        for round in 0..ROUNDS {
            let (trial, mut raised) = (problem.trial(&problem.rule(at)?)?, false);
            for (g, curve) in trial.curves.iter().enumerate() {
                if at.weights[g] >= MINOR {
                    continue;
                }
                let (place, height) = curve.top();
                self.peaks[g] = place;
                if height > high_term * self.level {
                    at.places[g] += (place - at.places[g]) / f64::from(2 + round);
                    at.weights[g] *= WEIGHT_RISE;
                    raised = true;
                }
            }
            for (price, &ratio) in at.prices.iter_mut().zip(&trial.ratios) {
                if *price < least_price && ratio > high_ratio {
                    *price *= ratio.clamp(PRICE_RISES.0, PRICE_RISES.1);
                    raised = true;
                }
            }
            if !raised {
                break;
            }
            problem.project(at, self.level);
        }
        Ok(())
    }
}
