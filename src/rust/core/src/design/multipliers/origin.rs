//! Where the solvers set out from: the dual's optimum, with its minor multipliers put right.
//!
//! The bound hardly depends on a tiny weight or price, such as those of an easy pair of hypotheses
//! beside a hard one. So the ascent leaves them wherever they fall. The test does depend on them,
//! and they are raised until their terms and targets are in line.

use super::dual::Dual;
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;

/// A weight, or a price as a share of its equal part of the objective, below this is minor.
const MINOR: f64 = 1e-3;

pub(crate) struct Origin {
    pub centre: Multipliers,
    /// The dual's bound, and about the objective.
    pub value: f64,
    pub level: f64,
    /// The share above that bound at which the search may end.
    pub close_enough: f64,
    /// For each term, the place at which the test of the centre is slowest.
    pub peaks: Vec<f64>,
}

impl Origin {
    /// How far an objective is above the dual's bound or a higher one, as a share. An infinite one
    /// counts as ten times too high.
    pub fn gap(&self, objective: f64, bound: f64) -> f64 {
        ((objective - self.value.max(bound)) / self.level).min(10.0)
    }

    pub fn of(problem: &Problem, dual: &Dual) -> Result<Self> {
        let (mut at, mut peaks, level) =
            (dual.centre.clone(), dual.centre.places.clone(), dual.level);
        let close_enough = problem.settings.close_enough.max(dual.tolerance(problem) / 2.0);
        let least_price = MINOR * level / at.prices.len() as f64;
        let needs_raising = dual.settled.is_none()
            && (at.weights.iter().any(|&w| w < MINOR)
                || at.prices.iter().any(|&p| p < least_price));
        if !needs_raising {
            return Ok(Self { centre: at, value: dual.value, level, close_enough, peaks });
        }
        // These rounds are enough to raise a weight from its floor to 1.
        for round in 2..42 {
            let mut is_raised = false;
            let trial = problem.trial(&at)?.trial;
            for (g, (place, height)) in trial.curves.iter().map(|curve| curve.top()).enumerate() {
                if at.weights[g] < MINOR {
                    peaks[g] = place;
                    if height > level * (1.0 + problem.settings.close_enough) {
                        at.places[g] += (place - at.places[g]) / f64::from(round);
                        (at.weights[g], is_raised) = (1.5 * at.weights[g], true);
                    }
                }
            }
            for (price, &ratio) in at.prices.iter_mut().zip(&trial.ratios) {
                if *price < least_price && ratio > 1.01 {
                    (*price, is_raised) = (*price * ratio.clamp(1.1, 3.0), true);
                }
            }
            problem.project(&mut at, level);
            if !is_raised {
                break;
            }
        }
        Ok(Self { centre: at, value: dual.value, level, close_enough, peaks })
    }
}
