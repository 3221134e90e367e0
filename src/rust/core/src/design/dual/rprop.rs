//! Resilient propagation: an ascent in which each coordinate has its own step size, which
//! grows while the slope keeps its sign and shrinks when the sign turns.
//!
//! A price follows its error, a weight its term's height, and a place its term's peak. Errors
//! fall about as fast as prices rise, so a step of 1 on the log scale is about right.
//!
//! Riedmiller, M. and Braun, H. (1993). A direct adaptive method for faster backpropagation
//! learning: the RPROP algorithm. *IEEE International Conference on Neural Networks*, 586-591.

use super::Dual;
use crate::design::problem::Problem;
use crate::error::Result;

/// The first and the largest step size.
const FIRST_RATE: f64 = 0.8;
const LARGEST_RATE: f64 = 3.0;

/// The factors on a step size while the sign holds, and when it turns, as in the paper.
const INCREASE: f64 = 1.2;
const DECREASE: f64 = 0.5;

/// No coordinate moves further than this in one step.
const LONGEST_STEP: f64 = 2.0;

/// The range of the slope along a price, which is the logarithm of its ratio. An error of zero
/// says little about how far its price may fall.
const PRICE_SLOPES: (f64, f64) = (-1.0, 2.0);

/// The slopes along a weight and a place, for each unit by which its term is out of line.
const WEIGHT_GAIN: f64 = 2.0;
const PLACE_GAIN: f64 = 0.3;

/// The ascent ends when no step is longer than this, or after some passes for each
/// coordinate. The coordinates move together, so beyond a number of them it needs no more.
const SETTLED: f64 = 0.005;
const BASE_PASSES: usize = 8;
const PASSES_PER_COORDINATE: usize = 2;
const MOST_COORDINATES: usize = 40;

/// Where Newton's method follows, it takes over from steps of this length.
const NEAR_ENOUGH: f64 = 0.15;

/// Where passes are slow, it also ends once this many in a row have not repaid their work.
const PATIENCE: usize = 5;

#[derive(Clone)]
struct StepSize {
    rate: f64,
    last_slope: f64,
}

impl StepSize {
    const FIRST: Self = Self { rate: FIRST_RATE, last_slope: 0.0 };

    fn step(&mut self, slope: f64) -> f64 {
        let factor = if slope * self.last_slope < 0.0 { DECREASE } else { INCREASE };
        *self = Self { rate: (self.rate * factor).min(LARGEST_RATE), last_slope: slope };
        (self.rate * slope).clamp(-LONGEST_STEP, LONGEST_STEP)
    }
}

/// Moves the centre near to the optimum.
pub(super) fn approach(problem: &Problem, dual: &mut Dual) -> Result<()> {
    let mut at = dual.centre.clone();
    let (prices, terms) = (at.prices.len(), at.weights.len());
    let mut sizes = vec![StepSize::FIRST; prices + 2 * terms];
    let mut values = Vec::new();
    for _ in 0..BASE_PASSES + PASSES_PER_COORDINATE * sizes.len().min(MOST_COORDINATES) {
        dual.visit(problem, &at)?;
        let trial = &dual.trials[dual.trials.len() - 1];
        let (level, mut longest) = (trial.level(&at), 0.0_f64);
        let mut step = |coordinate: usize, slope: f64| {
            let step = sizes[coordinate].step(slope);
            longest = longest.max(step.abs());
            step
        };
        for (c, ratio) in trial.ratios.iter().enumerate() {
            at.prices[c] *= step(c, ratio.ln().clamp(PRICE_SLOPES.0, PRICE_SLOPES.1)).exp();
        }
        for (g, curve) in trial.curves.iter().enumerate().filter(|(_, c)| c.values.len() > 1) {
            let (place, height) = curve.top();
            let slope = (WEIGHT_GAIN * (height / level).ln()).clamp(-1.0, 1.0);
            at.weights[g] *= step(prices + g, slope).exp();
            at.places[g] += step(prices + terms + g, PLACE_GAIN * (place - at.places[g]));
        }
        problem.project(&mut at, level);
        let settled = if dual.precision(problem).is_some() { NEAR_ENOUGH } else { SETTLED };
        values.push(dual.value);
        let earlier = values.iter().nth_back(PATIENCE).unwrap_or(&f64::NEG_INFINITY);
        let has_stalled = dual.value - earlier < dual.worth_of(PATIENCE as f64 * dual.steps as f64);
        if longest < settled || has_stalled || dual.refutes(problem) {
            break;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_find_the_top_of_a_kinked_function() {
        let (mut size, mut x) = (StepSize::FIRST, 0.0_f64);
        for _ in 0..40 {
            x += size.step((7.0 - x).signum());
        }
        assert!((x - 7.0).abs() < 1e-3, "{x}");
    }
}
