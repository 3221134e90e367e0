//! The dual problem: the multipliers that give the highest lower bound.
//!
//! The bound is concave in the prices and weights, and each test that is tried gives its
//! slope. [`rprop`] gets near the top in few passes, and [`cutting_plane`] then reaches it.
//! Where the errors are smooth, or nearly, [`newton`] does so faster, and lands within the targets.

mod coarse;
mod cutting_plane;
pub(crate) mod horizon;
mod newton;
pub(crate) mod overruling;
pub(crate) mod raise;
mod rprop;

use newton::{Jacobian, Precision};

use crate::design::problem::{Multipliers, Problem, Trial};
use crate::error::Result;
use crate::numeric::kernel::LANES;
use crate::rule::schedule::Schedule;
use crate::rule::Rule;
use crate::runtime::Task;

/// A bound this many times the horizon is clear of any rounding.
const REFUTING: f64 = 1.01;

/// An induction of more steps than this has so many cells that its errors are nearly smooth.
const FINE_GRAINED: usize = 1_500_000;

/// Beyond this many multipliers, Newton's Jacobian costs more passes than it saves.
const MOST_FOR_NEWTON: usize = 12;

/// The logarithm of an error over its target counts as no less than this. An error of zero says
/// little about how far its multiplier may fall.
pub(crate) const LEAST_EXCESS: f64 = -4.0;

/// No multiplier moves further than this in one step, on the log scale.
const LONGEST_STEP: f64 = 2.0;

/// Solves the dual on as much of `whole` as helps, which becomes the problem's schedule.
pub(crate) fn solve_within(problem: &mut Problem, whole: &Schedule) -> Result<Dual> {
    coarse::solve(problem, whole)?.map_or_else(|| horizon::solve_directly(problem, whole), Ok)
}

/// The best point so far, and the tests that bound the dual function around it.
pub(crate) struct Dual {
    pub centre: Multipliers,
    pub value: f64,
    /// The objective of the test at the centre.
    pub level: f64,
    /// That test, if it is known to meet the targets with next to nothing to spare.
    pub settled: Option<Rule>,
    trials: Vec<Trial>,
    /// The steps of the latest induction, and those with the forward pass of its test.
    steps: usize,
    visit_steps: f64,
    /// What Newton's method last knew of the slopes there.
    jacobian: Option<Jacobian>,
}

impl Dual {
    fn at(centre: Multipliers) -> Self {
        Self {
            centre,
            value: f64::NEG_INFINITY,
            level: 1.0,
            settled: None,
            trials: Vec::new(),
            steps: 0,
            visit_steps: 0.0,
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

    /// The optimum, found from `start`.
    pub fn optimum(problem: &Problem, start: Multipliers) -> Result<Self> {
        let mut dual = Self::near(problem, start)?;
        dual.maximise(problem).map(|()| dual)
    }

    /// The optimum for measurements, from a point that is likely to be close to it.
    pub fn from_nearby(problem: &Problem, start: Multipliers) -> Result<Self> {
        let mut dual = Self::at(start);
        match newton::converge(problem, &mut dual, &Precision::SMOOTH)? {
            true => Ok(dual),
            false => Self::optimum(problem, dual.centre),
        }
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

    /// The least rise of the bound that repays this many steps of work.
    fn worth_of(&self, problem: &Problem, steps: f64) -> f64 {
        problem.settings.worth_of_a_step * steps * self.level
    }

    /// How closely Newton's method can find the optimum, if it is of use.
    fn precision(&self, problem: &Problem) -> Option<&'static Precision> {
        let multipliers = self.centre.prices.len() + self.centre.weights.len();
        // The steps of a cell grow about as the square of the multipliers, which come in lanes.
        let is_fine = self.steps / multipliers.div_ceil(LANES).pow(2) > FINE_GRAINED;
        if problem.targets.model().is_continuous() {
            Some(&Precision::SMOOTH)
        } else {
            (is_fine && multipliers <= MOST_FOR_NEWTON).then_some(&Precision::FINE_GRAINED)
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
        if problem.targets.model().is_continuous() {
            newton::converge(problem, self, &Precision::SMOOTH)?;
        }
        Ok(())
    }

    /// No test takes more than the horizon, so a bound above it proves that there is none.
    pub fn refutes(&self, problem: &Problem) -> bool {
        self.value > REFUTING * problem.size_at(problem.schedule.horizon())
    }

    /// Tries a point, and returns how far its value is above the centre's.
    fn visit(&mut self, problem: &Problem, at: &Multipliers) -> Result<f64> {
        let (rule, steps) = problem.runtime.counting(|| problem.rule(at))?;
        let (trial, forward) = problem.runtime.counting(|| problem.trial(&rule))?;
        (self.steps, self.visit_steps) = (steps, (steps + forward) as f64);
        let (value, before) = (trial.value(at), self.value);
        if value > before {
            (self.centre, self.value, self.level) = (at.clone(), value, trial.level(at));
            self.settled = None;
        }
        self.trials.push(trial);
        Ok(value - before)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::problem::goal::Goal;
    use crate::design::problem::targets::Targets;
    use crate::design::problem::Request;
    use crate::model::hypotheses::Hypotheses;
    use crate::runtime::Runtime;

    #[test]
    fn the_horizon_grows_until_the_known_bound_is_reached() {
        let theta = vec![0.3, 0.4, 0.5];
        let targets = Targets::per_hypothesis(Hypotheses::points(&theta), &[0.05; 3]);
        let goal = Goal::Weighted { ess_at: theta, weights: vec![1.0 / 3.0; 3] };
        let (schedule, runtime) = (Schedule::EveryStage { horizon: 600 }, Runtime::default());
        let mut problem = Problem::new(Request::new(&targets, &goal, &runtime), schedule, 310);
        let dual = solve_within(&mut problem, &Schedule::EveryStage { horizon: 9000 }).unwrap();
        assert!((dual.value / 168.7054 - 1.0).abs() < 1e-5, "{}", dual.value);
        assert!((1000..3000).contains(&problem.schedule.horizon()));
    }
}
