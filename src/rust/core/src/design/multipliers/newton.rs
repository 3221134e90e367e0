//! Newton's method on the conditions for the optimum, where the errors move smoothly.
//!
//! At the optimum each error is on its target, the terms are level, and each place is at its peak.
//! A target or a term with a negligible multiplier need only not be too high, and is left out
//! while it is not. The Jacobian comes from finite differences, and Broyden's update keeps it
//! while it serves.

use ndarray::{Array1, Array2, Axis};

use super::{Dual, LEAST_EXCESS, LONGEST_STEP};
use crate::design::fixed_size::last_look::MARGIN;
use crate::design::problem::{Multipliers, Problem, Trial};
use crate::error::Result;
use crate::numeric::solve::least_squares;
use crate::rule::Rule;

#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// Errors aim this share under their targets, and may come half of the way back.
    margin: f64,
    /// A condition holds if what it wastes is below this share of the objective.
    waste: f64,
    /// The step of a finite difference, far above the jumps of the errors.
    difference: f64,
    /// If the jumps stop the method with residuals below this, the bound is still as good as the
    /// best, since it is flat at its top.
    stalled: f64,
}

impl Precision {
    /// For normal data.
    pub const SMOOTH: Self = Self { margin: MARGIN, waste: 3e-7, difference: 5e-4, stalled: 0.0 };
    /// For counts with very many cells.
    pub const FINE_GRAINED: Self =
        Self { margin: 1e-4, waste: 3e-5, difference: 0.03, stalled: 3e-3 };
}

/// A step is halved this often at most.
const HALVINGS: i32 = 5;

/// The Jacobian is kept while each step cuts the residuals to this share.
const GOOD_STEP: f64 = 0.4;

const MOST_STEPS: u32 = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coordinate {
    Price(usize),
    Weight(usize),
    Place(usize),
}

/// Some coordinates, and the slope of each one's residual (row) along each (column).
pub(super) type Jacobian = (Vec<Coordinate>, Array2<f64>);

/// A dual point with its test.
struct Point<'a> {
    precision: &'a Precision,
    at: Multipliers,
    trial: Trial,
    level: f64,
    /// The test itself, which can be large, until another is tried.
    rule: Option<Rule>,
}

impl<'a> Point<'a> {
    fn new(problem: &Problem, at: Multipliers, precision: &'a Precision) -> Result<Self> {
        let rule = problem.rule(&at)?;
        let trial = problem.trial(&rule)?;
        Ok(Self { precision, level: trial.level(&at), at, trial, rule: Some(rule) })
    }

    /// How far a condition is from holding. Where it is positive, the coordinate should rise.
    fn residual(&self, coordinate: Coordinate) -> f64 {
        let (curves, places) = (&self.trial.curves, &self.at.places);
        match coordinate {
            Coordinate::Price(c) => {
                (self.trial.ratios[c].ln() + self.precision.margin).max(LEAST_EXCESS)
            }
            Coordinate::Weight(g) => curves[g].at(places[g]) / self.level - 1.0,
            Coordinate::Place(g) => curves[g].slope(places[g]) / self.level,
        }
    }

    /// The coordinates that take part, each with whether its condition holds.
    fn conditions(&self) -> Vec<(Coordinate, bool)> {
        let Multipliers { prices, weights, places } = &self.at;
        let (Precision { margin, waste, difference, .. }, mut conditions) =
            (*self.precision, Vec::new());
        let mut one_sided = |coordinate: Coordinate, share: f64| {
            let residual = self.residual(coordinate);
            // Within a small distance, it may well have to be met exactly.
            if residual > -difference || -residual * share > waste {
                conditions.push((coordinate, residual < margin / 2.0 && -residual * share < waste));
            }
        };
        (0..prices.len()).for_each(|c| one_sided(Coordinate::Price(c), prices[c] / self.level));
        (0..weights.len())
            .filter(|_| weights.len() > 1)
            .for_each(|g| one_sided(Coordinate::Weight(g), weights[g]));
        for (g, curve) in self.trial.curves.iter().enumerate().filter(|(_, c)| c.values.len() > 1) {
            let slope = self.residual(Coordinate::Place(g));
            let is_held = places[g] == if slope > 0.0 { 1.0 } else { 0.0 };
            if !is_held && curve.top().1 > self.level * (1.0 - difference) {
                conditions.push((Coordinate::Place(g), slope * slope < waste));
            }
        }
        conditions
    }

    fn residuals(&self, coordinates: &[Coordinate]) -> Array1<f64> {
        coordinates.iter().map(|&coordinate| self.residual(coordinate)).collect()
    }

    /// The point after steps, which are on the log scale for prices and weights.
    fn moved(
        &self,
        problem: &Problem,
        steps: impl Iterator<Item = (Coordinate, f64)>,
    ) -> Result<Self> {
        let mut at = self.at.clone();
        for (coordinate, step) in steps {
            match coordinate {
                Coordinate::Price(c) => at.prices[c] *= step.exp(),
                Coordinate::Weight(g) => at.weights[g] *= step.exp(),
                Coordinate::Place(g) => at.places[g] += step,
            }
        }
        problem.project(&mut at, self.level);
        Self::new(problem, at, self.precision)
    }

    fn replace_centre(self, dual: &mut Dual, is_settled: bool) {
        (dual.value, dual.level) = (self.trial.value(&self.at), self.level);
        (dual.centre, dual.settled) = (self.at, self.rule.filter(|_| is_settled));
    }

    fn jacobian(&self, problem: &Problem, coordinates: &[Coordinate]) -> Result<Array2<f64>> {
        let (here, mut jacobian) =
            (self.residuals(coordinates), Array2::zeros([coordinates.len(); 2]));
        for (&coordinate, mut column) in coordinates.iter().zip(jacobian.columns_mut()) {
            let is_high = matches!(coordinate, Coordinate::Place(g) if self.at.places[g] > 0.5);
            let step = self.precision.difference * if is_high { -1.0 } else { 1.0 };
            let moved = self.moved(problem, [(coordinate, step)].into_iter())?;
            column.assign(&((moved.residuals(coordinates) - &here) / step));
        }
        Ok(jacobian)
    }
}

fn length(vector: &Array1<f64>) -> f64 {
    vector.dot(vector).sqrt()
}

/// Moves the centre to the optimum, with its errors just within the targets, and returns whether
/// that succeeded. If not, the centre stays.
pub(super) fn converge(problem: &Problem, dual: &mut Dual, precision: &Precision) -> Result<bool> {
    if dual.refutes(problem) {
        return Ok(false);
    }
    let (mut point, mut kept) =
        (Point::new(problem, dual.centre.clone(), precision)?, dual.jacobian.take());
    for _ in 0..MOST_STEPS {
        let (coordinates, holds): (Vec<Coordinate>, Vec<bool>) =
            point.conditions().into_iter().unzip();
        if !holds.contains(&false) {
            point.replace_centre(dual, true);
            dual.jacobian = kept;
            return Ok(true);
        }
        point.rule = None;
        let old = kept.take().filter(|(own, _)| *own == coordinates).map(|(_, jacobian)| jacobian);
        let is_fresh = old.is_none();
        let jacobian = old.map_or_else(|| point.jacobian(problem, &coordinates), Ok)?;
        let residuals = point.residuals(&coordinates);
        let is_stalled = length(&residuals) < precision.stalled;
        let steps = least_squares(&jacobian, &-&residuals);
        let scale =
            (LONGEST_STEP / steps.fold(0.0, |most: f64, step| most.max(step.abs()))).min(1.0);
        let mut better = None;
        for halving in 0..if is_fresh && !is_stalled { HALVINGS } else { 1 } {
            let taken = scale * 0.5_f64.powi(halving);
            let steps = steps.iter().map(|step| step * taken);
            let next = point.moved(problem, coordinates.iter().copied().zip(steps))?;
            if length(&next.residuals(&coordinates)) < length(&residuals) {
                better = Some((next, taken));
                break;
            }
        }
        match better {
            Some((next, taken)) => {
                let left = length(&next.residuals(&coordinates));
                let serves = left < precision.stalled.max(GOOD_STEP * length(&residuals));
                // Broyden's update makes the Jacobian agree with this step.
                let (moved, change) = (&steps * taken, next.residuals(&coordinates) - &residuals);
                let miss = (change - jacobian.dot(&moved)) / moved.dot(&moved);
                let outer = miss.insert_axis(Axis(1)).dot(&moved.insert_axis(Axis(0)));
                let jacobian = if is_stalled { jacobian } else { jacobian + outer };
                (point, kept) = (next, serves.then_some((coordinates, jacobian)));
            }
            None if is_stalled => {
                point.replace_centre(dual, false);
                dual.jacobian = Some((coordinates, jacobian));
                return Ok(true);
            }
            None if is_fresh => break,
            None => {}
        }
    }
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
        assert!(converge(&problem, &mut dual, &Precision::SMOOTH).unwrap());
        let ratios = Point::new(&problem, dual.centre, &Precision::SMOOTH).unwrap().trial.ratios;
        assert!(ratios.iter().all(|ratio| (1.0 - 1e-5..1.0 - 4e-7).contains(ratio)), "{ratios:?}");
    }
}
