//! The dual problem: the multipliers that give the highest lower bound.
//!
//! The bound is concave in the prices and weights, and each test that is tried gives its
//! slope. [`rprop`] gets near the top in few passes, and [`cutting_plane`] then reaches it.
//! Where the errors are smooth, or nearly, [`newton`] does so faster, and lands within the targets.

mod coarse;
mod cutting_plane;
pub(crate) mod horizon;
mod newton;
pub(crate) mod origin;
pub(crate) mod raise;
mod rprop;

use newton::Jacobian;

use crate::design::problem::{Multipliers, Problem, Trial};
use crate::error::Result;
use crate::rule::schedule::Schedule;
use crate::rule::Rule;
use crate::runtime::Task;

/// A bound this many times the horizon is clear of any rounding.
const REFUTING: f64 = 1.01;

/// The logarithm of an error over its target counts as no less than this. An error of zero says
/// little about how far its multiplier may fall.
pub(crate) const LEAST_EXCESS: f64 = -4.0;

/// About the passes that a search makes. What it gives up to save work is weighed against them all.
const PASSES: f64 = 10.0;

/// No multiplier moves further than this in one step, on the log scale.
const LONGEST_STEP: f64 = 2.0;

/// Solves the dual on as much of `whole` as helps, which becomes the problem's schedule.
pub(crate) fn solve_within(problem: &mut Problem, whole: &Schedule) -> Result<Dual> {
    match coarse::solve(problem, whole)? {
        Some(dual) => dual.moved_to(problem),
        None => horizon::solve_directly(problem, whole),
    }
}

/// Multipliers near those, which spare a large problem its passes.
pub(crate) fn solve_roughly(problem: &mut Problem, whole: &Schedule) -> Result<Multipliers> {
    let dual = coarse::solve(problem, whole)?;
    Ok(dual.map_or_else(|| horizon::solve_directly(problem, whole), Ok)?.centre)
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
    /// What Newton's method last knew of the slopes there.
    jacobian: Jacobian,
}

impl Dual {
    fn at(centre: Multipliers) -> Self {
        Self {
            centre,
            value: f64::NEG_INFINITY,
            level: 1.0,
            settled: None,
            trials: Vec::new(),
            jacobian: Jacobian::new(),
        }
    }

    /// A point near the optimum, found from `start`.
    pub fn near(problem: &Problem, start: Multipliers) -> Result<Self> {
        problem.runtime.begin(Task::Multipliers);
        let mut dual = Self::at(start.clone());
        dual.visit(problem, &start)?;
        rprop::approach(problem, &mut dual)?;
        Ok(dual)
    }

    /// The optimum, found from `start`.
    pub fn optimum(problem: &Problem, start: Multipliers) -> Result<Self> {
        let mut dual = Self::near(problem, start)?;
        dual.maximise(problem).map(|()| dual)
    }

    /// The optimum of a problem that is much like the one that this was found for.
    pub fn moved_to(&self, problem: &Problem) -> Result<Self> {
        problem.runtime.begin(Task::Multipliers);
        let mut dual = Self { jacobian: self.jacobian.clone(), ..Self::at(self.centre.clone()) };
        if newton::converge(problem, &mut dual)? {
            return Ok(dual);
        }
        // If Newton's method had its turn, it would only fail again from the same place.
        if dual.is_smooth(problem) {
            return dual.cut_to_the_top(problem).map(|()| dual);
        }
        rprop::approach(problem, &mut dual)?;
        dual.maximise(problem).map(|()| dual)
    }

    /// The steps of trying a point.
    fn visit_steps(&self) -> f64 {
        self.trials.last().map_or(0.0, |trial| trial.steps.1)
    }

    /// The share of the objective that the search may give up, for the work that its passes take.
    pub fn tolerance(&self, problem: &Problem) -> f64 {
        problem.settings.tolerance(PASSES * self.visit_steps())
    }

    /// The least rise of the bound that repays this many steps of work.
    fn worth_of(&self, problem: &Problem, steps: f64) -> f64 {
        problem.settings.worth_of_a_step * steps * self.level
    }

    /// Whether Newton's method is of use.
    fn is_smooth(&self, problem: &Problem) -> bool {
        self.trials.last().is_some_and(|trial| newton::Precision::of(problem, trial).is_some())
    }

    /// Moves to the optimum.
    pub fn maximise(&mut self, problem: &Problem) -> Result<()> {
        problem.runtime.begin(Task::Multipliers);
        if self.is_smooth(problem) && newton::converge(problem, self)? {
            return Ok(());
        }
        self.cut_to_the_top(problem)
    }

    /// Moves to the optimum by cutting planes, which kinks do not lead astray.
    pub fn cut_to_the_top(&mut self, problem: &Problem) -> Result<()> {
        cutting_plane::maximise(problem, self)?;
        // Newton's method mostly fails again on counts, so they get a second try only where that is cheap.
        let is_cheap = self.centre.prices.len() <= 2 && self.is_smooth(problem);
        if problem.targets.accuracy().is_smooth || is_cheap {
            newton::converge(problem, self)?;
        }
        Ok(())
    }

    /// Whether the bound proves that no test is of use. None takes more than the horizon.
    pub fn refutes(&self, problem: &Problem) -> bool {
        self.value > problem.ceiling.min(REFUTING * problem.size_at(problem.schedule.horizon()))
    }

    /// Tries a point, and returns how far its value is above the centre's.
    fn visit(&mut self, problem: &Problem, at: &Multipliers) -> Result<f64> {
        Ok(self.record(at, problem.trial(at)?.1))
    }

    /// The same for a point that has been tried.
    fn record(&mut self, at: &Multipliers, trial: Trial) -> f64 {
        let (value, before) = (trial.value(at), self.value);
        if value > before {
            (self.centre, self.value, self.level) = (at.clone(), value, trial.level(at));
            self.settled = None;
        }
        self.trials.push(trial);
        value - before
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
