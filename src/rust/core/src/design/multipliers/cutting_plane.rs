//! The cutting-plane method within a moving box, known as the boxstep method.
//!
//! Each test tried so far bounds the dual function from above by a plane. A step goes to the
//! top of those planes within a box around the best point, which is a small linear programme.
//!
//! ```text
//! maximise    rise
//! subject to  base + rise <= height + sum_i slopes[i] * moved[i]    for each plane
//!             sum_g weights[g] * moved[g] = 0                       over the weights
//!             moved[i] within ranges[i]
//! ```
//!
//! Here `base` is the least height at the centre. A price or a weight is then multiplied by
//! `1 + moved[i]`, and a place has `moved[i]` added.
//!
//! Marsten, R. E., Hogan, W. W. and Blankenship, J. W. (1975). The boxstep method for
//! large-scale optimization. *Operations Research*, 23(3), 389-405.

use std::ops::Range;

use microlp::{ComparisonOp, OptimizationDirection, Variable};

use super::dual::Dual;
use crate::design::problem::{Multipliers, Problem, Trial};
use crate::error::Result;

/// The radius of the box on the log scale, at first and at most.
const RADII: Range<f64> = 0.1..2.0;

/// A smaller box allows less of a rise, so the tolerance shrinks with it, to a twentieth.
const FULL_RADIUS: f64 = 0.02;

/// The factor on the radius after a step that loses. Such a step adds a plane, which mostly
/// corrects the next. But with many dimensions, the planes that are kept never fill a box that does
/// not shrink.
const SHRINK_ON_LOSS: f64 = 0.95;

/// The factor on the radius after a step that loses more than it could have gained, or is not
/// found.
const SHRINK_ON_FAILURE: f64 = 0.7;

/// A typical rise, as a share of the radius times the objective.
const TYPICAL_RISE: f64 = 0.01;

/// Coefficients of the programme below this are lost in the solver's own tolerances.
const LEAST_COEFFICIENT: f64 = 1e-8;

/// The work of a programme, for each plane and each pair of dimensions.
const SOLVER_STEPS: usize = 20;

/// The steps allowed. More dimensions need more, but each programme then costs far more.
fn most_steps(dimensions: usize) -> usize {
    (100 + 30 * dimensions).min(800).min(10 + 25_000 / dimensions)
}

/// The planes worth keeping: a few for each dimension.
fn most_planes(dimensions: usize) -> usize {
    30 + (4 * dimensions).min(150)
}

struct Step {
    to: Multipliers,
    /// The rise of the dual function that the planes allow.
    rise: f64,
}

/// The range of each coordinate: prices and weights change by a share of themselves,
/// places by an amount. The dual is flat in a small price or weight, so it moves further.
fn ranges(centre: &Multipliers, radius: f64, least_price: f64) -> Vec<(f64, f64)> {
    let stretch = |values: &[f64], i: usize| {
        (values.iter().sum::<f64>() / (values.len() as f64 * values[i])).sqrt().max(1.0)
    };
    let share = |stretch: f64| {
        let width = (radius * stretch).min(RADII.end);
        ((-width).exp_m1(), width.exp_m1())
    };
    let prices = centre.prices.iter().enumerate().map(|(c, price)| {
        let (down, up) = share(stretch(&centre.prices, c));
        (down.max(least_price / price - 1.0).min(0.0), up)
    });
    let weights = (0..centre.weights.len()).map(|g| share(stretch(&centre.weights, g)));
    let places = centre.places.iter().enumerate().map(|(g, place)| {
        // A place runs from 0 to 1 only, and its plane is no bound far from it.
        let width = (radius * stretch(&centre.weights, g) / 4.0).min(RADII.start);
        (-width.min(*place), width.min(1.0 - place))
    });
    prices.chain(weights).chain(places).collect()
}

/// A test's plane: its height at the centre, and its slope along each coordinate.
struct Plane {
    height: f64,
    slopes: Vec<f64>,
}

fn plane(trial: &Trial, centre: &Multipliers, level: f64) -> Plane {
    let terms = || trial.curves.iter().zip(&centre.weights).zip(&centre.places);
    let prices =
        trial.ratios.iter().zip(&centre.prices).map(|(ratio, price)| price * (ratio - 1.0));
    // The weights keep their sum, so a common level can be left out.
    let weights = terms().map(|((curve, weight), &place)| weight * (curve.at(place) - level));
    let places = terms().map(|((curve, weight), &place)| weight * curve.slope(place));
    Plane { height: trial.value(centre), slopes: prices.chain(weights).chain(places).collect() }
}

/// The step within `radius`, for an objective of about `level`. None if the solver fails.
fn step(
    trials: &[Trial],
    centre: &Multipliers,
    radius: f64,
    level: f64,
    least_price: f64,
) -> Option<Step> {
    let ranges = ranges(centre, radius, least_price);
    let mut planes: Vec<Plane> = trials.iter().map(|trial| plane(trial, centre, level)).collect();
    planes.sort_by(|a, b| a.height.total_cmp(&b.height));
    let base = planes[0].height;

    // The solver's tolerances are absolute, so every number is brought near 1.
    let unit = TYPICAL_RISE * radius * level;
    let mut programme = microlp::Problem::new(OptimizationDirection::Maximize);
    let rise = programme.add_var(1.0, (0.0, f64::INFINITY));
    let widths: Vec<f64> = ranges.iter().map(|&(down, up)| up.max(-down)).collect();
    let moves: Vec<Variable> = (ranges.iter().zip(&widths))
        .map(|(&(down, up), width)| programme.add_var(0.0, (down / width, up / width)))
        .collect();
    for Plane { height, slopes } in &planes {
        let slopes: Vec<f64> =
            slopes.iter().zip(&widths).map(|(slope, width)| slope * width / unit).collect();
        let size = slopes.iter().fold(1.0, |size: f64, slope| size.max(slope.abs()));
        let row = moves.iter().zip(slopes).map(|(&variable, slope)| (variable, -slope / size));
        let row = row
            .filter(|(_, slope)| slope.abs() > LEAST_COEFFICIENT)
            .chain([(rise, size.recip().max(10.0 * LEAST_COEFFICIENT))]);
        programme.add_constraint(row, ComparisonOp::Le, (height - base) / unit / size);
    }
    let (prices, terms) = (centre.prices.len(), centre.weights.len());
    let weights =
        (prices..).zip(&centre.weights).map(|(i, weight)| (moves[i], weight * widths[i] / radius));
    programme.add_constraint(weights, ComparisonOp::Eq, 0.0);
    let solution = programme.solve().ok()?;

    let moved = |i: usize| {
        let (down, up) = ranges[i];
        (solution[moves[i]] * widths[i]).clamp(down, up)
    };
    let to = Multipliers {
        prices: (0..).zip(&centre.prices).map(|(i, price)| price * (1.0 + moved(i))).collect(),
        weights: (prices..)
            .zip(&centre.weights)
            .map(|(i, weight)| weight * (1.0 + moved(i)))
            .collect(),
        places: (prices + terms..).zip(&centre.places).map(|(i, place)| place + moved(i)).collect(),
    };
    let rise = solution.objective() * unit;
    (rise.is_finite() && (0..moves.len()).all(|i| moved(i).is_finite()))
        .then_some(Step { to, rise })
}

/// Keeps the latest planes, and as many of those that are lowest at the centre.
fn drop_planes(dual: &mut Dual, kept: usize) {
    let recent = dual.trials.split_off(dual.trials.len() - kept / 2);
    dual.trials
        .sort_by_cached_key(|trial| (trial.value(&dual.centre) - dual.value).max(0.0).to_bits());
    dual.trials.truncate(kept / 2);
    dual.trials.extend(recent);
}

/// Moves the centre to the optimum.
pub(super) fn maximise(problem: &Problem, dual: &mut Dual) -> Result<()> {
    let dimensions = dual.centre.prices.len() + 2 * (dual.centre.weights.len() - 1);
    let mut radius = RADII.start;
    for _ in 0..most_steps(dimensions) {
        if dual.refutes(problem) {
            break;
        }
        if dual.trials.len() > most_planes(dimensions) {
            drop_planes(dual, most_planes(dimensions) - 10);
        }
        let solving = SOLVER_STEPS * dual.trials.len() * dimensions.pow(2);
        problem.runtime.spend(solving)?;
        let least_price = problem.least_price(dual.level);
        let Some(mut step) = step(&dual.trials, &dual.centre, radius, dual.level, least_price)
        else {
            radius *= SHRINK_ON_FAILURE;
            continue;
        };
        let share = (radius / FULL_RADIUS).clamp(0.05, 1.0);
        // Gaining what the planes allow takes a try for each dimension, and a few more.
        let tries = (dimensions + 3) as f64;
        let worth = dual.worth_of(problem, tries * (dual.visit_steps() + solving as f64));
        if step.rise <= worth.max(problem.settings.least_tolerance * dual.level) * share {
            break;
        }
        problem.project(&mut step.to, dual.level);
        let achieved = dual.visit(problem, &step.to)? / step.rise;
        if achieved > 0.5 {
            radius = (2.0 * radius).min(RADII.end);
        } else if achieved < 0.0 {
            radius *= if achieved < -1.0 { SHRINK_ON_FAILURE } else { SHRINK_ON_LOSS };
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::chebyshev::{places, Curve};

    fn trial(ess: f64, ratio: f64) -> Trial {
        Trial {
            induction_steps: 0.0,
            total_steps: 0.0,
            ratios: vec![ratio],
            curves: vec![Curve { places: places(1), values: vec![ess] }],
        }
    }

    #[test]
    fn a_step_goes_to_where_two_planes_cross_or_to_the_side_of_the_box() {
        // The planes are 10 + price and 16.3 - price / 2, which cross at a price of 4.2.
        let trials = [trial(10.0, 2.0), trial(16.3, 0.5)];
        let centre = Multipliers { prices: vec![4.0], weights: vec![1.0], places: vec![0.5] };
        let wide = step(&trials, &centre, 0.1, 14.0, 0.0).unwrap();
        assert!((wide.to.prices[0] - 4.2).abs() < 1e-9 && (wide.rise - 0.2).abs() < 1e-9);
        let narrow = step(&trials, &centre, 0.01, 14.0, 0.0).unwrap();
        assert!((narrow.to.prices[0] - 4.0 * 0.01_f64.exp()).abs() < 1e-9);
    }
}
