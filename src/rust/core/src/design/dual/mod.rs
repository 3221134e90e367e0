//! The dual problem: the multipliers that give the highest lower bound.
//!
//! The bound is concave in the prices and weights, and each test that is tried gives its
//! slope. [`rprop`] gets near the top in few passes, and [`cutting_plane`] then reaches it.
//! Where the errors are smooth, or nearly, [`newton`] does so faster, and lands within the targets.

mod cutting_plane;
mod newton;
mod rprop;

use newton::{Jacobian, Precision};

use super::problem::{Multipliers, Problem, Trial};
use crate::error::Result;
use crate::evaluate::stops::Stops;
use crate::rule::Rule;
use crate::runtime::Task;

/// A bound this many times the horizon is clear of any rounding.
const REFUTING: f64 = 1.01;

/// An induction of more steps than this has so many cells that its errors are nearly smooth, and is
/// so slow that each one counts.
const HEAVY: usize = 1_500_000;

/// Beyond this many multipliers, Newton's Jacobian costs more passes than it saves.
const MOST_FOR_NEWTON: usize = 12;

/// The best point so far, and the tests that bound the dual function around it.
pub(super) struct Dual {
    pub centre: Multipliers,
    pub value: f64,
    /// The objective of the test at the centre.
    pub level: f64,
    /// Whether that test is known to meet the targets, with next to nothing to spare.
    pub is_settled: bool,
    /// That test with its stops, if it is settled, until they are taken.
    pub test: Option<(Rule, Stops)>,
    trials: Vec<Trial>,
    /// The steps of the latest induction.
    steps: usize,
    /// What Newton's method last knew of the slopes there.
    jacobian: Option<Jacobian>,
}

impl Dual {
    fn at(centre: Multipliers) -> Self {
        Self {
            centre,
            value: f64::NEG_INFINITY,
            level: 1.0,
            is_settled: false,
            test: None,
            trials: Vec::new(),
            steps: 0,
            jacobian: None,
        }
    }

    /// A point near the optimum, found from `start`.
    pub fn near(problem: &Problem, start: Multipliers) -> Result<Self> {
        problem.runtime.begin(Task::Multipliers);
        let mut dual = Self::at(start);
        rprop::approach(problem, &mut dual)?;
        Ok(dual)
    }

    /// The optimum of a smooth problem, from a point that is likely to be close to it.
    pub fn from_nearby(problem: &Problem, start: Multipliers) -> Result<Self> {
        let mut dual = Self::at(start);
        if !newton::converge(problem, &mut dual, &Precision::SMOOTH)? {
            dual = Self::near(problem, problem.first_guess())?;
            dual.maximise(problem)?;
        }
        Ok(dual)
    }

    /// From the optimum of a scale model, that of the problem which is this many times as long, if
    /// Newton's method finds it.
    pub fn scaled_up(mut self, problem: &Problem, scale: f64) -> Result<Option<Self>> {
        self.centre.prices.iter_mut().for_each(|price| *price *= scale);
        let mut dual = Self { jacobian: self.jacobian, steps: usize::MAX, ..Self::at(self.centre) };
        let Some(precision) = dual.precision(problem) else {
            return Ok(None);
        };
        Ok(newton::converge(problem, &mut dual, precision)?.then_some(dual))
    }

    pub fn is_heavy(&self) -> bool {
        self.steps > HEAVY
    }

    /// How closely Newton's method can find the optimum, if it is of use.
    fn precision(&self, problem: &Problem) -> Option<&'static Precision> {
        let is_small = self.centre.prices.len() + self.centre.weights.len() <= MOST_FOR_NEWTON;
        if problem.is_smooth() {
            Some(&Precision::SMOOTH)
        } else {
            (self.is_heavy() && is_small).then_some(&Precision::FINE_GRAINED)
        }
    }

    /// Moves to the optimum.
    pub fn maximise(&mut self, problem: &Problem) -> Result<()> {
        problem.runtime.begin(Task::Multipliers);
        if let Some(precision) = self.precision(problem) {
            if newton::converge(problem, self, precision)? {
                return Ok(());
            }
        }
        cutting_plane::maximise(problem, self)?;
        if problem.is_smooth() {
            newton::converge(problem, self, &Precision::SMOOTH)?;
        }
        Ok(())
    }

    /// The optimum alone, for a search that only starts from it.
    pub fn without_trials(&self) -> Self {
        Self {
            centre: self.centre.clone(),
            test: None,
            trials: Vec::new(),
            jacobian: None,
            ..*self
        }
    }

    /// No test takes more than the horizon, so a bound above it proves that there is none.
    pub fn refutes(&self, problem: &Problem) -> bool {
        self.value > REFUTING * problem.size_at(problem.schedule.horizon())
    }

    /// Tries a point, and returns how far its value is above the centre's.
    fn visit(&mut self, problem: &Problem, at: &Multipliers) -> Result<f64> {
        let (rule, steps) = problem.runtime.counting(|| problem.rule(at))?;
        self.steps = steps;
        let trial = problem.trial(&rule)?;
        let (value, before) = (trial.value(at), self.value);
        if value > before {
            (self.centre, self.value, self.level) = (at.clone(), value, trial.level(at));
            (self.is_settled, self.test) = (false, None);
        }
        self.trials.push(trial);
        Ok(value - before)
    }

    /// The bound hardly depends on a tiny weight or price, so the ascent leaves them wherever
    /// they fall. This raises them until their terms and targets are in line.
    pub fn raise_minor_multipliers(&mut self, problem: &Problem) -> Result<()> {
        /// A weight, or a price as a share of its equal part of the ESS, below this is minor.
        const MINOR: f64 = 1e-3;
        /// A term or an error is out of line when it passes its limit by these factors.
        const HIGH_TERM: f64 = 1.02;
        const HIGH_RATIO: f64 = 1.1;
        /// The factor on a weight in one round, and the largest on a price.
        const WEIGHT_RISE: f64 = 1.5;
        const PRICE_RISE: f64 = 3.0;
        /// Enough to raise a weight from its floor to 1.
        const ROUNDS: u32 = 40;

        let at = &mut self.centre;
        let least_price = MINOR * self.level / at.prices.len() as f64;
        let has_minor = at.weights.iter().any(|&weight| weight < MINOR)
            || at.prices.iter().any(|&price| price < least_price);
        if self.is_settled || !has_minor {
            return Ok(());
        }
        for round in 0..ROUNDS {
            let (trial, mut raised) = (problem.trial(&problem.rule(at)?)?, false);
            for (g, curve) in trial.curves.iter().enumerate() {
                let (place, height) = curve.top();
                if at.weights[g] < MINOR && height > HIGH_TERM * self.level {
                    at.places[g] += (place - at.places[g]) / f64::from(2 + round);
                    at.weights[g] *= WEIGHT_RISE;
                    raised = true;
                }
            }
            for (price, &ratio) in at.prices.iter_mut().zip(&trial.ratios) {
                if *price < least_price && ratio > HIGH_RATIO {
                    *price *= ratio.min(PRICE_RISE);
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
