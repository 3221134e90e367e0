//! Which method takes the multipliers to the optimum, and when.

use super::dual::Dual;
use super::{cutting_plane, newton, rprop};
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;
use crate::runtime::Task;

impl Dual {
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
        // Newton's method mostly fails again on counts, so they get a second try only where that is
        // cheap.
        let is_cheap = self.centre.prices.len() <= 2 && self.is_smooth(problem);
        if problem.targets.accuracy().is_smooth || is_cheap {
            newton::converge(problem, self)?;
        }
        Ok(())
    }
}
