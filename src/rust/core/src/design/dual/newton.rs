//! Newton's method on the conditions for the optimum, where the errors move smoothly.
//!
//! At the optimum each error is on its target, the terms are level, and each place is at its peak.
//! A target or a term with a negligible multiplier need only not be too high, and is left out
//! while it is not. The Jacobian comes from finite differences, and is kept while it serves.

use ndarray::{Array1, Array2};

use super::Dual;
use crate::design::problem::{Multipliers, Problem, Trial};
use crate::error::Result;
use crate::numeric::solve::least_squares;

/// Errors aim this share under their targets, so that the quadrature's last digits cannot matter.
/// They may come half of the way back.
const MARGIN: f64 = 1e-6;

/// A condition holds if what it wastes is below this share of the objective.
const WASTE: f64 = 3e-7;

/// The step of a finite difference. Rounding the cut-offs to cells moves errors by a thousandth of it.
const DIFFERENCE: f64 = 5e-4;

/// No coordinate moves further than this in one step, and a step is halved this often at most.
const LONGEST_STEP: f64 = 1.5;
const HALVINGS: i32 = 5;

/// The Jacobian is kept while each step cuts the residuals to this share.
const GOOD_STEP: f64 = 0.1;

const MOST_STEPS: u32 = 30;

/// A residual counts as no less than this. An error of zero says little.
const LEAST_RESIDUAL: f64 = -5.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Coordinate {
    Price(usize),
    Weight(usize),
    Place(usize),
}

/// A dual point with its test.
struct Point {
    at: Multipliers,
    trial: Trial,
    level: f64,
}

impl Point {
    fn new(problem: &Problem, at: Multipliers) -> Result<Self> {
        let trial = problem.trial(&problem.rule(&at)?)?;
        Ok(Self { level: trial.level(&at), at, trial })
    }

    /// How far a condition is from holding. Where it is positive, the coordinate should rise.
    fn residual(&self, coordinate: Coordinate) -> f64 {
        let (curves, places) = (&self.trial.curves, &self.at.places);
        match coordinate {
            Coordinate::Price(c) => (self.trial.ratios[c].ln() + MARGIN).max(LEAST_RESIDUAL),
            Coordinate::Weight(g) => curves[g].at(places[g]) / self.level - 1.0,
            Coordinate::Place(g) => curves[g].slope(places[g]) / self.level,
        }
    }

    /// The coordinates that take part, each with whether its condition holds.
    fn conditions(&self) -> Vec<(Coordinate, bool)> {
        let Multipliers { prices, weights, places } = &self.at;
        let mut conditions = Vec::new();
        let mut one_sided = |coordinate: Coordinate, share: f64| {
            let residual = self.residual(coordinate);
            // Within a small distance, it may well have to be met exactly.
            if residual > -DIFFERENCE || -residual * share > WASTE {
                conditions.push((coordinate, residual < MARGIN / 2.0 && -residual * share < WASTE));
            }
        };
        (0..prices.len()).for_each(|c| one_sided(Coordinate::Price(c), prices[c] / self.level));
        (0..weights.len())
            .filter(|_| weights.len() > 1)
            .for_each(|g| one_sided(Coordinate::Weight(g), weights[g]));
        for (g, curve) in self.trial.curves.iter().enumerate().filter(|(_, c)| c.values.len() > 1) {
            let slope = self.residual(Coordinate::Place(g));
            let is_held = places[g] == if slope > 0.0 { 1.0 } else { 0.0 };
            if !is_held && curve.top().1 > self.level * (1.0 - DIFFERENCE) {
                conditions.push((Coordinate::Place(g), slope * slope < WASTE));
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
        Self::new(problem, at)
    }

    fn jacobian(&self, problem: &Problem, coordinates: &[Coordinate]) -> Result<Array2<f64>> {
        let (here, mut jacobian) =
            (self.residuals(coordinates), Array2::zeros([coordinates.len(); 2]));
        for (&coordinate, mut column) in coordinates.iter().zip(jacobian.columns_mut()) {
            let is_high = matches!(coordinate, Coordinate::Place(g) if self.at.places[g] > 0.5);
            let step = if is_high { -DIFFERENCE } else { DIFFERENCE };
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
pub(super) fn converge(problem: &Problem, dual: &mut Dual) -> Result<bool> {
    if dual.refutes(problem) {
        return Ok(false);
    }
    let (mut point, mut kept) = (Point::new(problem, dual.centre.clone())?, None);
    for _ in 0..MOST_STEPS {
        let (coordinates, holds): (Vec<Coordinate>, Vec<bool>) =
            point.conditions().into_iter().unzip();
        if !holds.contains(&false) {
            (dual.value, dual.level, dual.centre) =
                (point.trial.value(&point.at), point.level, point.at);
            return Ok(true);
        }
        let old = kept.take().filter(|(own, _)| *own == coordinates).map(|(_, jacobian)| jacobian);
        let is_fresh = old.is_none();
        let jacobian = old.map_or_else(|| point.jacobian(problem, &coordinates), Ok)?;
        let residuals = point.residuals(&coordinates);
        let steps = least_squares(&jacobian, &-&residuals);
        let scale =
            (LONGEST_STEP / steps.fold(0.0, |most: f64, step| most.max(step.abs()))).min(1.0);
        let mut better = None;
        for halving in 0..if is_fresh { HALVINGS } else { 1 } {
            let steps = steps.iter().map(|step| step * scale * 0.5_f64.powi(halving));
            let next = point.moved(problem, coordinates.iter().copied().zip(steps))?;
            if length(&next.residuals(&coordinates)) < length(&residuals) {
                better = Some(next);
                break;
            }
        }
        match better {
            Some(next) => {
                let serves = length(&next.residuals(&coordinates)) < GOOD_STEP * length(&residuals);
                (point, kept) = (next, serves.then_some((coordinates, jacobian)));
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
    use crate::design::goal::Goal;
    use crate::design::targets::Targets;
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
        let problem =
            Problem::new(&targets, &Goal::Minimax, Schedule::Looks(vec![16, 32, 48]), 43, &runtime);
        let mut dual = Dual::near(&problem, problem.first_guess()).unwrap();
        assert!(converge(&problem, &mut dual).unwrap());
        let ratios = Point::new(&problem, dual.centre).unwrap().trial.ratios;
        assert!(ratios.iter().all(|ratio| (1.0 - 1e-5..1.0 - 4e-7).contains(ratio)), "{ratios:?}");
    }
}
