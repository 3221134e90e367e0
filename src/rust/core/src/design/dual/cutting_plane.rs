//! One step of the cutting-plane method: a small linear programme.
//!
//! Each test tried so far bounds the dual function from above. The step goes to the
//! top of those planes within a box around the best point.

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use crate::design::problem::{Multipliers, Trial};

pub(super) struct Step {
    pub to: Multipliers,
    /// The rise of the dual function that the planes allow.
    pub rise: f64,
}

/// The range of each coordinate: prices and weights change by a share of themselves,
/// places by an amount. The dual is flat in a small price or weight, so it moves further.
fn ranges(centre: &Multipliers, radius: f64, least_price: f64) -> Vec<(f64, f64)> {
    let stretch = |values: &[f64], i: usize| {
        (values.iter().sum::<f64>() / (values.len() as f64 * values[i])).sqrt().max(1.0)
    };
    let share = |stretch: f64| {
        let width = (radius * stretch).min(2.0);
        ((-width).exp_m1(), width.exp_m1())
    };
    let prices = centre.prices.iter().enumerate().map(|(c, price)| {
        let (down, up) = share(stretch(&centre.prices, c));
        (down.max(least_price / price - 1.0).min(0.0), up)
    });
    let weights = (0..centre.weights.len()).map(|g| share(stretch(&centre.weights, g)));
    let places = centre.places.iter().enumerate().map(|(g, place)| {
        let width = (0.25 * radius * stretch(&centre.weights, g)).min(0.1);
        (-width.min(*place), width.min(1.0 - place))
    });
    prices.chain(weights).chain(places).collect()
}

/// A test's plane: its height at the centre, and its slope along each coordinate.
fn plane(trial: &Trial, centre: &Multipliers, level: f64) -> (f64, Vec<f64>) {
    let terms = || trial.curves.iter().zip(&centre.weights).zip(&centre.places);
    let prices =
        trial.ratios.iter().zip(&centre.prices).map(|(ratio, price)| price * (ratio - 1.0));
    // The weights keep their sum, so a common level can be left out.
    let weights = terms().map(|((curve, weight), &place)| weight * (curve.at(place) - level));
    let places = terms().map(|((curve, weight), &place)| weight * curve.slope(place));
    (trial.value(centre), prices.chain(weights).chain(places).collect())
}

/// The step within `radius`, for an objective of about `level`. None if the solver fails.
pub(super) fn step(
    trials: &[Trial],
    centre: &Multipliers,
    radius: f64,
    level: f64,
    least_price: f64,
) -> Option<Step> {
    let ranges = ranges(centre, radius, least_price);
    let mut planes: Vec<(f64, Vec<f64>)> =
        trials.iter().map(|trial| plane(trial, centre, level)).collect();
    planes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let base = planes[0].0;

    // The solver's tolerances are absolute, so every number is brought near 1.
    let unit = 0.01 * radius * level;
    let mut programme = Problem::new(OptimizationDirection::Maximize);
    let rise = programme.add_var(1.0, (0.0, f64::INFINITY));
    let widths: Vec<f64> = ranges.iter().map(|&(down, up)| up.max(-down)).collect();
    let moves: Vec<Variable> = (ranges.iter().zip(&widths))
        .map(|(&(down, up), width)| programme.add_var(0.0, (down / width, up / width)))
        .collect();
    for (height, slopes) in &planes {
        let slopes: Vec<f64> =
            slopes.iter().zip(&widths).map(|(slope, width)| slope * width / unit).collect();
        let size = slopes.iter().fold(1.0, |size: f64, slope| size.max(slope.abs()));
        let row = moves.iter().zip(slopes).map(|(&variable, slope)| (variable, -slope / size));
        let row =
            row.filter(|(_, slope)| slope.abs() > 1e-9).chain([(rise, size.recip().max(1e-7))]);
        programme.add_constraint(row, ComparisonOp::Le, (height - base) / unit / size);
    }
    let (prices, terms) = (centre.prices.len(), centre.weights.len());
    let weights =
        (prices..).zip(&centre.weights).map(|(i, weight)| (moves[i], weight * widths[i] / radius));
    programme.add_constraint(weights, ComparisonOp::Eq, 0.0);
    let solution = programme.solve().ok()?;

    let moved = |i: usize| (solution[moves[i]] * widths[i]).clamp(ranges[i].0, ranges[i].1);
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
