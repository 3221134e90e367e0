//! Resilient propagation: an ascent in which each coordinate has its own step size, which
//! grows while the slope keeps its sign and shrinks when the sign turns.
//!
//! A price follows its error, a weight its term's height, and a place its term's peak. Errors
//! fall about as fast as prices rise, so a step of 1 on the log scale is about right.
//!
//! Riedmiller, M. and Braun, H. (1993). A direct adaptive method for faster backpropagation
//! learning: the RPROP algorithm. *IEEE International Conference on Neural Networks*, 586-591.

use super::dual::{Dual, LONGEST_STEP};
use crate::design::problem::Problem;
use crate::error::Result;

/// The factors on a step size while the sign holds, and when it turns, as in the paper.
const INCREASE: f64 = 1.2;
const DECREASE: f64 = 0.5;

/// The slope along a place, for each unit by which it is off its peak.
const PLACE_GAIN: f64 = 0.3;

/// The ascent ends when no step is longer than this.
const SETTLED_STEP: f64 = 0.005;

/// Where Newton's method follows, it takes over once no step is longer than this.
const HANDOVER_STEP: f64 = 0.15;

/// The ascent ends, whatever its steps, once this many passes in a row have not repaid their work.
const PATIENCE: usize = 5;

/// The passes allowed. The coordinates move together, so beyond some of them it needs no more.
fn most_passes(coordinates: usize) -> usize {
    8 + 2 * coordinates.min(40)
}

#[derive(Clone)]
struct StepSize {
    rate: f64,
    last_slope: f64,
}

impl Default for StepSize {
    /// The first step then has a rate of 1.
    fn default() -> Self {
        Self { rate: INCREASE.recip(), last_slope: 0.0 }
    }
}

impl StepSize {
    fn step(&mut self, slope: f64) -> f64 {
        let factor = if slope * self.last_slope < 0.0 { DECREASE } else { INCREASE };
        *self = Self { rate: (self.rate * factor).min(3.0), last_slope: slope };
        (self.rate * slope).clamp(-LONGEST_STEP, LONGEST_STEP)
    }
}

/// Moves the centre, which is the last point that was tried, near to the optimum.
pub(super) fn approach(problem: &Problem, dual: &mut Dual) -> Result<()> {
    let mut at = dual.centre.clone();
    let (prices, terms) = (at.prices.len(), at.weights.len());
    let mut sizes = vec![StepSize::default(); prices + 2 * terms];
    let mut values = Vec::new();
    for _ in 1..most_passes(sizes.len()) {
        let trial = &dual.trials[dual.trials.len() - 1];
        let (level, mut longest) = (trial.level(&at), 0.0_f64);
        let mut step = |coordinate: usize, slope: f64| {
            let step = sizes[coordinate].step(slope);
            longest = longest.max(step.abs());
            step
        };
        for (c, ratio) in trial.ratios.iter().enumerate() {
            // An error of zero says little about how far its price may fall.
            at.prices[c] *= step(c, ratio.ln().clamp(-1.0, LONGEST_STEP)).exp();
        }
        for (g, curve) in trial.curves.iter().enumerate().filter(|(_, c)| c.values.len() > 1) {
            let (place, height) = curve.top();
            let slope = (height / level).powi(2).ln().clamp(-1.0, 1.0);
            at.weights[g] *= step(prices + g, slope).exp();
            at.places[g] += step(prices + terms + g, PLACE_GAIN * (place - at.places[g]));
        }
        problem.project(&mut at, level);
        let settled = if dual.is_smooth(problem) { HANDOVER_STEP } else { SETTLED_STEP };
        values.push(dual.value);
        let earlier = values.iter().nth_back(PATIENCE).unwrap_or(&f64::NEG_INFINITY);
        let has_stalled =
            dual.value - earlier < dual.worth_of(problem, PATIENCE as f64 * dual.visit_steps());
        if longest < settled || has_stalled || dual.refutes(problem) {
            break;
        }
        dual.visit(problem, &at)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_find_the_top_of_a_kinked_function() {
        let (mut size, mut x) = (StepSize::default(), 0.0_f64);
        for _ in 0..40 {
            x += size.step((7.0 - x).signum());
        }
        assert!((x - 7.0).abs() < 1e-3, "{x}");
    }
}
