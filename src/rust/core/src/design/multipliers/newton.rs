//! Newton's method on the conditions for the optimum, where the errors move smoothly.
//!
//! At the optimum each error is on its target, the terms are level, and each place is at its peak.
//! So these residuals are zero, where `level` is the weighted mean of the terms:
//!
//! ```text
//! Price(c):   ln(ratios[c]) + margin
//! Weight(g):  curves[g].at(places[g]) / level - 1
//! Place(g):   curves[g].slope(places[g]) / level
//! ```
//!
//! A target or a term with a negligible multiplier need only not be too high, and is left out
//! while it is not. A step solves `jacobian * steps = -residuals`, in the logarithms of the prices
//! and weights. The Jacobian comes from finite differences, and Broyden's update keeps it while it
//! serves.

use std::collections::btree_map::Entry;

use ndarray::{Array1, Array2};

use super::dual::{Coordinate, Dual, Jacobian, LEAST_EXCESS, LONGEST_STEP};
use super::precision::Precision;
use crate::design::problem::accuracy::MARGIN;
use crate::design::problem::{Multipliers, Problem, Trial, Tried};
use crate::error::Result;
use crate::numeric::solve::least_squares;
use crate::rule::Rule;

/// A step is halved this often at most.
const HALVINGS: i32 = 5;

/// The Jacobian is kept while each step cuts the residuals to this share.
const GOOD_STEP: f64 = 0.6;

/// Steps this many times as long as their residuals show a ridge.
const RIDGE: f64 = 4.0;

const MOST_STEPS: u32 = 30;

/// A step along each of some coordinates, on the log scale for prices and weights.
type Steps = Vec<(Coordinate, f64)>;

/// A dual point with its test.
struct Point {
    precision: Precision,
    at: Multipliers,
    trial: Trial,
    level: f64,
    /// How far each condition is from holding. Where that is positive, its coordinate should rise.
    residuals: Array1<f64>,
    /// The test itself, which can be large, until another is tried.
    rule: Option<Rule>,
}

impl Point {
    fn new(at: Multipliers, Tried { rule, trial }: Tried, precision: Precision) -> Self {
        let (level, terms) = (trial.level(&at), || trial.curves.iter().zip(&at.places));
        let prices =
            trial.ratios.iter().map(|ratio| (ratio.ln() + precision.margin).max(LEAST_EXCESS));
        let weights = terms().map(|(curve, &place)| curve.at(place) / level - 1.0);
        let places = terms().map(|(curve, &place)| curve.slope(place) / level);
        let residuals = prices.chain(weights).chain(places).collect();
        Self { precision, level, residuals, at, trial, rule: Some(rule) }
    }

    /// The place of a coordinate's residual.
    fn row(&self, coordinate: Coordinate) -> usize {
        match coordinate {
            Coordinate::Price(c) => c,
            Coordinate::Weight(g) => self.at.prices.len() + g,
            Coordinate::Place(g) => self.at.prices.len() + self.at.weights.len() + g,
        }
    }

    /// The coordinates that take part, each with whether its condition holds.
    fn conditions(&self) -> Vec<(Coordinate, bool)> {
        let Multipliers { prices, weights, places } = &self.at;
        let (Precision { margin, waste, difference, .. }, mut conditions) =
            (self.precision, Vec::new());
        let mut one_sided = |coordinate: Coordinate, share: f64| {
            let residual = self.residuals[self.row(coordinate)];
            // Within a small distance, it may well have to be met exactly.
            if residual > -difference || -residual * share > waste {
                conditions.push((
                    coordinate,
                    residual < margin - MARGIN / 2.0 && -residual * share < waste,
                ));
            }
        };
        (0..prices.len()).for_each(|c| one_sided(Coordinate::Price(c), prices[c] / self.level));
        (0..weights.len())
            .filter(|_| weights.len() > 1)
            .for_each(|g| one_sided(Coordinate::Weight(g), weights[g]));
        for (g, curve) in self.trial.curves.iter().enumerate().filter(|(_, c)| c.values.len() > 1) {
            let slope = self.residuals[self.row(Coordinate::Place(g))];
            let is_held = places[g] == if slope > 0.0 { 1.0 } else { 0.0 };
            let (_, height) = curve.top();
            let is_high = height > self.level * (1.0 - difference);
            if !is_held && (is_high || weights[g] * weights.len() as f64 > 0.1) {
                conditions.push((Coordinate::Place(g), slope * slope < waste));
            }
        }
        conditions
    }

    /// Steps to the peaks that are too high, for terms that seem low enough at their places. Such a
    /// place may be in a valley, where its slope is zero too.
    fn to_missed_peaks(&self) -> Steps {
        let band = self.precision.difference.max(self.precision.margin) * self.level;
        let terms = self.trial.curves.iter().zip(&self.at.places).enumerate();
        terms
            .filter(|(_, (curve, &place))| curve.at(place) < self.level - band)
            .map(|(g, (curve, place))| (g, curve.top(), place))
            .filter(|(_, (_, height), _)| *height > self.level + band)
            .map(|(g, (peak, _), place)| (Coordinate::Place(g), peak - place))
            .collect()
    }

    /// The length of the residuals of some coordinates.
    fn distance(&self, coordinates: &[Coordinate]) -> f64 {
        coordinates
            .iter()
            .map(|&coordinate| self.residuals[self.row(coordinate)].powi(2))
            .sum::<f64>()
            .sqrt()
    }

    fn moved(&self, problem: &Problem, steps: &[(Coordinate, f64)]) -> Result<Self> {
        let mut at = self.at.clone();
        for &(coordinate, step) in steps {
            match coordinate {
                Coordinate::Price(c) => at.prices[c] *= step.exp(),
                Coordinate::Weight(g) => at.weights[g] *= step.exp(),
                Coordinate::Place(g) => at.places[g] += step,
            }
        }
        problem.project(&mut at, self.level);
        let tried = problem.trial(&at)?;
        Ok(Self::new(at, tried, self.precision))
    }

    /// The slopes of the residuals along a coordinate.
    fn slopes(&self, problem: &Problem, coordinate: Coordinate) -> Result<Array1<f64>> {
        let is_high = matches!(coordinate, Coordinate::Place(g) if self.at.places[g] > 0.5);
        let step = self.precision.difference * if is_high { -1.0 } else { 1.0 };
        Ok((self.moved(problem, &[(coordinate, step)])?.residuals - &self.residuals) / step)
    }

    /// Newton's step, and the coordinates whose residuals it is to remove. A multiplier that would
    /// have to fall very far is likely on its way out. It falls as far as it may, and the others
    /// allow for that.
    fn step(&self, jacobian: &Jacobian, mut free: Vec<Coordinate>) -> (Steps, Vec<Coordinate>) {
        let (mut steps, mut residuals) = (Steps::new(), self.residuals.clone());
        loop {
            // Only the ratios of the weights matter, so their mean step is pinned at zero.
            let slope = |(i, j): (usize, usize)| match (free[i], free[j]) {
                (condition @ Coordinate::Weight(_), along @ Coordinate::Weight(g)) => {
                    jacobian[&along][self.row(condition)] - self.at.weights[g]
                }
                (condition, along) => jacobian[&along][self.row(condition)],
            };
            let wanted: Array1<f64> =
                free.iter().map(|&condition| -residuals[self.row(condition)]).collect();
            let found = least_squares(&Array2::from_shape_fn([free.len(); 2], slope), &wanted);
            let is_leaving =
                |&i: &usize| found[i] < -LONGEST_STEP && self.residuals[self.row(free[i])] < 0.0;
            let leaving =
                (0..free.len()).filter(is_leaving).min_by(|&a, &b| found[a].total_cmp(&found[b]));
            let Some(leaving) = leaving.map(|i| free.remove(i)) else {
                let scale =
                    found.fold(1.0, |least: f64, step| least.min(LONGEST_STEP / step.abs()));
                // Steps far longer than the residuals run along a ridge of the dual, which is
                // straight in the prices and not in their logarithms.
                let is_ridge = found.dot(&found) > RIDGE * RIDGE * wanted.dot(&wanted);
                steps.extend(free.iter().zip(found * scale).map(|(&along, step)| match along {
                    Coordinate::Price(_) if is_ridge => (along, step.max(-0.8).ln_1p()),
                    _ => (along, step),
                }));
                return (steps, free);
            };
            residuals.scaled_add(-LONGEST_STEP, &jacobian[&leaving]);
            steps.push((leaving, -LONGEST_STEP));
        }
    }

    fn replace_centre(self, dual: &mut Dual, is_settled: bool) {
        (dual.value, dual.level) = (self.trial.value(&self.at), self.level);
        (dual.centre, dual.settled) = (self.at, self.rule.filter(|_| is_settled));
        dual.trials.push(self.trial);
    }
}

/// Broyden's update, which makes the Jacobian agree with the `change` that some steps made:
/// `jacobian += (change - jacobian * steps) * transpose(steps) / |steps|^2`.
fn update(jacobian: &mut Jacobian, steps: &Steps, mut change: Array1<f64>) {
    steps.iter().for_each(|(along, step)| change.scaled_add(-step, &jacobian[along]));
    let square: f64 = steps.iter().map(|(_, step)| step * step).sum();
    for (along, step) in steps.iter().filter(|_| square > 0.0) {
        jacobian.entry(*along).and_modify(|slopes| slopes.scaled_add(step / square, &change));
    }
}

/// Moves the centre to the optimum, with its errors just within the targets, and returns whether
/// that succeeded. If not, the centre is the best point on the way. The `first` trial, at the
/// centre, may be known.
pub(super) fn converge(problem: &Problem, dual: &mut Dual, first: Option<Tried>) -> Result<bool> {
    if dual.refutes(problem) {
        return Ok(false);
    }
    let first = first.map_or_else(|| problem.trial(&dual.centre), Ok)?;
    let Some(precision) = Precision::of(problem, &first.trial) else {
        dual.record(&dual.centre.clone(), first.trial);
        return Ok(false);
    };
    let mut jacobian = std::mem::take(&mut dual.jacobian);
    let (mut point, mut jacobians) = (Point::new(dual.centre.clone(), first, precision), 0);
    for _ in 0..MOST_STEPS {
        let (coordinates, holds): (Vec<Coordinate>, Vec<bool>) =
            point.conditions().into_iter().unzip();
        if !holds.contains(&false) {
            let steps = point.to_missed_peaks();
            if !steps.is_empty() {
                (point, jacobian) = (point.moved(problem, &steps)?, Jacobian::new());
                continue;
            }
            point.replace_centre(dual, true);
            dual.jacobian = jacobian;
            return Ok(true);
        }
        let is_fresh = jacobian.is_empty();
        (point.rule, jacobians) = (None, jacobians + u32::from(is_fresh));
        if jacobians > precision.jacobians || problem.is_above_ceiling(point.trial.value(&point.at))
        {
            break;
        }
        for &along in &coordinates {
            if let Entry::Vacant(entry) = jacobian.entry(along) {
                entry.insert(point.slopes(problem, along)?);
            }
        }
        let is_stalled = point.distance(&coordinates) < precision.stalled;
        let (mut steps, free) = point.step(&jacobian, coordinates);
        // Letting a multiplier go is progress too, so it may disturb the others a little.
        let distance = point.distance(&free) + if free.len() < steps.len() { 0.1 } else { 0.0 };
        let (mut better, value) = (None, point.trial.value(&point.at));
        let is_better = |next: &Point| {
            next.distance(&free) < distance
                || next.trial.value(&next.at) > value + precision.margin * point.level
        };
        for _ in 0..if is_fresh && !is_stalled { HALVINGS } else { 1 } {
            better = Some(point.moved(problem, &steps)?).filter(is_better);
            if better.is_some() {
                break;
            }
            steps.iter_mut().for_each(|(_, step)| *step /= 2.0);
        }
        match better {
            Some(next) => {
                if next.distance(&free) > precision.stalled.max(GOOD_STEP * distance) {
                    jacobian.clear();
                } else if !is_stalled {
                    update(&mut jacobian, &steps, &next.residuals - &point.residuals);
                }
                let Point { at, trial, .. } = std::mem::replace(&mut point, next);
                dual.record(&at, trial);
            }
            None if is_stalled => {
                point.replace_centre(dual, false);
                dual.jacobian = jacobian;
                return Ok(true);
            }
            None if is_fresh => break,
            None => jacobian.clear(),
        }
    }
    dual.record(&point.at, point.trial);
    Ok(false)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::problem::goal::Goal;
    use crate::design::problem::targets::Targets;
    use crate::design::problem::Request;
    use crate::model::clock::Clock;
    use crate::model::hypotheses::Hypotheses;
    use crate::model::normal::Normal;
    use crate::model::{Kind, Model};
    use crate::rule::schedule::Schedule;
    use crate::runtime::Runtime;

    #[test]
    fn both_errors_end_just_under_their_targets() {
        let model = Model { kind: Kind::Normal(Normal::new(1.0, 0.25)), clock: Clock::WHOLE };
        let hypotheses = Hypotheses { model, ..Hypotheses::points(&[0.0, 0.5]) };
        let (targets, runtime) =
            (Targets::per_hypothesis(hypotheses, &[0.025, 0.1]), Runtime::default());
        let problem = Problem::new(
            Request::new(&targets, &Goal::Minimax, &runtime),
            Schedule::Looks(vec![16, 32, 48]),
            43,
        );
        let mut dual = Dual::near(&problem, problem.first_guess()).unwrap();
        assert!(converge(&problem, &mut dual, None).unwrap());
        let ratios = problem.trial(&dual.centre).unwrap().trial.ratios;
        assert!(ratios.iter().all(|ratio| (1.0 - 1e-5..1.0 - 4e-7).contains(ratio)), "{ratios:?}");
    }
}
