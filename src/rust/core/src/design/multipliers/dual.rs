//! The state of the search for the multipliers, which each method moves on.

use std::collections::BTreeMap;

use ndarray::Array1;

use super::precision::{Precision, PASSES};
use crate::design::problem::{Multipliers, Problem, Trial};
use crate::error::Result;
use crate::rule::Rule;

/// A bound this many times the horizon is clear of any rounding.
const REFUTING: f64 = 1.01;

/// The logarithm of an error over its target counts as no less than this. An error of zero says
/// little about how far its multiplier may fall.
pub(crate) const LEAST_EXCESS: f64 = -4.0;

/// No multiplier moves further than this in one step, on the log scale.
pub(super) const LONGEST_STEP: f64 = 2.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Coordinate {
    Price(usize),
    Weight(usize),
    Place(usize),
}

/// For each coordinate along which they are known, the slopes of all the residuals.
pub(super) type Jacobian = BTreeMap<Coordinate, Array1<f64>>;

/// A lower bound for the tests that ignore the windows, and the multipliers that prove it.
#[derive(Clone)]
pub(crate) struct OpenBound {
    pub at: Multipliers,
    pub value: f64,
}

/// The best point so far, and the tests that bound the dual function around it.
pub(crate) struct Dual {
    pub centre: Multipliers,
    /// The dual function at the centre, which is a lower bound.
    pub value: f64,
    /// The objective of the test at the centre.
    pub level: f64,
    /// The test at the centre, if it is known to meet the targets with next to nothing to spare.
    pub settled: Option<Rule>,
    /// Such a bound on the problem's schedule, if the search came by one.
    pub open_bound: Option<OpenBound>,
    pub(super) trials: Vec<Trial>,
    /// What Newton's method last knew of the slopes at the centre.
    pub(super) jacobian: Jacobian,
}

impl Dual {
    pub(super) fn at(centre: Multipliers) -> Self {
        Self {
            centre,
            value: f64::NEG_INFINITY,
            level: 1.0,
            settled: None,
            open_bound: None,
            trials: Vec::new(),
            jacobian: Jacobian::new(),
        }
    }

    /// The steps of trying a point.
    pub(super) fn visit_steps(&self) -> f64 {
        self.trials.last().map_or(0.0, |trial| trial.total_steps)
    }

    /// The share of the objective that the search may give up, for the work that its passes take.
    pub fn tolerance(&self, problem: &Problem) -> f64 {
        problem.settings.tolerance(PASSES * self.visit_steps())
    }

    /// Whether the gap from an objective to the bound could repay so many more passes.
    pub fn could_repay(&self, problem: &Problem, objective: f64, passes: f64) -> bool {
        objective - self.value > self.worth_of(problem, passes * self.visit_steps())
    }

    /// The least rise of the bound that repays this many steps of work.
    pub(super) fn worth_of(&self, problem: &Problem, steps: f64) -> f64 {
        problem.settings.worth_of_a_step * steps * self.level
    }

    /// Whether Newton's method is of use.
    pub(super) fn is_smooth(&self, problem: &Problem) -> bool {
        self.trials.last().is_some_and(|trial| Precision::of(problem, trial).is_some())
    }

    /// Whether the bound proves that no test is of use. No test takes more than the horizon.
    pub fn refutes(&self, problem: &Problem) -> bool {
        problem.is_above_ceiling(self.value)
            || self.value > REFUTING * problem.cost_at(problem.schedule.horizon())
    }

    /// Tries a point, and returns how far its value is above the centre's.
    pub(super) fn visit(&mut self, problem: &Problem, at: &Multipliers) -> Result<f64> {
        Ok(self.record(at, problem.trial(at)?.trial))
    }

    /// Takes note of a point that has been tried, and returns how far its value is above the
    /// centre's.
    pub(super) fn record(&mut self, at: &Multipliers, trial: Trial) -> f64 {
        let (value, before) = (trial.value(at), self.value);
        if value > before {
            (self.centre, self.value, self.level) = (at.clone(), value, trial.level(at));
            self.settled = None;
        }
        self.trials.push(trial);
        value - before
    }
}
