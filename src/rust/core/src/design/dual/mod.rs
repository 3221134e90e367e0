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
use crate::rule::schedule::Schedule;
use crate::rule::Rule;
use crate::runtime::Task;

/// A bound this many times the horizon is clear of any rounding.
const REFUTING: f64 = 1.01;

/// An induction of more steps than this has so many cells that its errors are nearly smooth.
const FINE_GRAINED: usize = 1_500_000;

/// From this many steps for an induction, the searches weigh what they could gain against its time.
const SLOW: usize = 300_000;

/// The share of the bound that one step of work is worth: about a thousandth for each second.
const WORTH_OF_A_STEP: f64 = 1e-12;

/// Beyond this many multipliers, Newton's Jacobian costs more passes than it saves.
const MOST_FOR_NEWTON: usize = 12;

/// The steps of a cell grow about as the square of the multipliers, in units of this many.
const FEW_MULTIPLIERS: usize = 4;

/// The best point so far, and the tests that bound the dual function around it.
pub(super) struct Dual {
    pub centre: Multipliers,
    pub value: f64,
    /// The objective of the test at the centre.
    pub level: f64,
    /// Whether that test is known to meet the targets, with next to nothing to spare.
    pub is_settled: bool,
    /// That test with its stops, if it is settled, until they are taken.
    test: Option<(Rule, Stops)>,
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

    pub fn is_slow(&self) -> bool {
        self.steps > SLOW
    }

    /// The least rise of the bound that repays this many steps of work.
    fn worth_of(&self, steps: f64) -> f64 {
        if self.is_slow() {
            WORTH_OF_A_STEP * steps * self.level
        } else {
            0.0
        }
    }

    /// Starts again from the centre, on a schedule that has grown. Every test so far is one on that
    /// schedule too, so their planes still hold.
    pub fn lengthen(&mut self, problem: &Problem) -> Result<()> {
        *self = Self { trials: std::mem::take(&mut self.trials), ..Self::at(self.centre.clone()) };
        self.visit(problem, &self.centre.clone()).map(drop)
    }

    /// How closely Newton's method can find the optimum, if it is of use.
    fn precision(&self, problem: &Problem) -> Option<&'static Precision> {
        let multipliers = self.centre.prices.len() + self.centre.weights.len();
        let is_fine = self.steps / multipliers.div_ceil(FEW_MULTIPLIERS).pow(2) > FINE_GRAINED;
        if problem.is_smooth() {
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
        if problem.is_smooth() {
            newton::converge(problem, self, &Precision::SMOOTH)?;
        }
        Ok(())
    }

    /// The exact lower bound that the centre proves for tests on a schedule. `problem` is the one
    /// that was solved.
    pub fn bound(&self, problem: &Problem, schedule: &Schedule) -> Result<f64> {
        match &self.test {
            Some((rule, stops))
                if *schedule == problem.schedule && rule.horizon() == schedule.horizon() =>
            {
                problem.bound_from(&self.centre, stops)
            }
            _ => problem.bound(&self.centre, schedule),
        }
    }

    /// The rule at the centre, if it was kept.
    pub fn take_rule(&mut self) -> Option<Rule> {
        self.test.take().map(|(rule, _)| rule)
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
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::goal::Goal;
    use crate::design::targets::Targets;
    use crate::model::hypotheses::Hypotheses;
    use crate::runtime::Runtime;

    #[test]
    fn a_slow_dual_that_is_lengthened_reaches_the_known_bound() {
        let theta = vec![0.3, 0.4, 0.5];
        let targets = Targets::per_hypothesis(Hypotheses::points(&theta), &[0.05; 3]);
        let goal = Goal::Weighted { ess_at: theta, weights: vec![1.0 / 3.0; 3] };
        let (schedule, runtime) = (Schedule::EveryStage { horizon: 900 }, Runtime::default());
        let mut problem = Problem::new(&targets, &goal, schedule, 310, &runtime);
        let mut dual = Dual::near(&problem, problem.first_guess()).unwrap();
        dual.maximise(&problem).unwrap();
        assert!(dual.is_slow() && dual.value > 168.71);
        problem.schedule = Schedule::EveryStage { horizon: 1900 };
        dual.lengthen(&problem).unwrap();
        dual.maximise(&problem).unwrap();
        assert!((dual.value / 168.7054 - 1.0).abs() < 1e-5, "{}", dual.value);
    }
}
