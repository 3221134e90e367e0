//! Which method takes the multipliers to the optimum, and when.

use super::dual::{Dual, OpenBound};
use super::{cutting_plane, newton, rprop};
use crate::design::problem::goal::Goal;
use crate::design::problem::{Multipliers, Problem, Tried};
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
        self.moved_from(problem, None)
    }

    /// The optimum for measurements, from that of a coarse model. Their passes are slow, so the
    /// first one ignores the windows: it then gives the bound for all tests too.
    pub(super) fn moved_from_model(&self, problem: &Problem) -> Result<Self> {
        let Problem { targets, schedule, runtime, .. } = problem;
        if self.settled.is_none() && targets.are_per_pair() {
            // Islands put the model's optimum on a kink, where Newton's method would fail again.
            let mut dual = Self::at(self.centre.clone());
            return dual.visit(problem, &self.centre).map(|_| dual);
        }
        // A term that is a curve is interpolated, and so proves nothing.
        if matches!(problem.goal, Goal::Minimax) {
            return self.moved_to(problem);
        }
        let open_targets = targets.against_the_data();
        let first = problem.with_targets(&open_targets).trial(&self.centre)?;
        let value =
            problem.bound_of(&self.centre, first.trial.level(&self.centre), &first.trial.ratios);
        let is_within = targets.windows.admit(targets.model(), &first.rule, schedule, runtime)?;
        let dual = self.moved_from(problem, is_within.then_some(first))?;
        Ok(Self { open_bound: Some(OpenBound { at: self.centre.clone(), value }), ..dual })
    }

    /// [`Dual::moved_to`], where the `first` trial, at this centre, may be known.
    fn moved_from(&self, problem: &Problem, first: Option<Tried>) -> Result<Self> {
        problem.runtime.begin(Task::Multipliers);
        let mut dual = Self { jacobian: self.jacobian.clone(), ..Self::at(self.centre.clone()) };
        if newton::converge(problem, &mut dual, first)? {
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
        if self.is_smooth(problem) && newton::converge(problem, self, None)? {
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
            newton::converge(problem, self, None)?;
        }
        Ok(())
    }
}
