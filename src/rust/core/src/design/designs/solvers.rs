//! The one place where a model gets its solver.
//!
//! A solver sees its targets at some points only, and two rates as if they were normal. So a design
//! is repeated, with other targets, until its test meets those of the request as they were meant.

use super::classes::over_whole_classes;
use crate::design::certificate::Certified;
use crate::design::counts::CountSolver;
use crate::design::gaussian::GaussianSolver;
use crate::design::problem::targets::Targets;
use crate::design::problem::Request;
use crate::design::solver::Solver;
use crate::design::two_rates::{self, ChosenLooks, Design};
use crate::error::Result;
use crate::model::two_rates::TwoRates;
use crate::model::SolverKind;

/// The result of `design` with the model's solver, or for two rates that of their own search.
pub(super) fn solved<T: Design>(
    request: Request,
    design: impl Fn(&dyn Solver, Request) -> Result<T>,
    for_two_rates: impl Fn(&TwoRates, &dyn Fn(&Targets) -> Result<T>) -> Result<T>,
) -> Result<T> {
    let Request { targets, settings, runtime, .. } = request;
    let by =
        |solver: &dyn Solver, targets: &Targets| design(solver, Request { targets, ..request });
    let over_classes = |solver: &dyn Solver| {
        over_whole_classes(targets, |targets| by(solver, targets), T::test, settings, runtime)
    };
    match targets.model().kind.solver() {
        SolverKind::Counts => over_classes(&CountSolver),
        SolverKind::Gaussian => over_classes(&GaussianSolver),
        SolverKind::TwoRates(two) => for_two_rates(two, &|targets| by(&GaussianSolver, targets)),
    }
}

/// [`solved`] for an optimal test, whose looks may be `chosen`.
pub(super) fn solved_optimally(
    request: Request,
    chosen: Option<ChosenLooks>,
    design: impl Fn(&dyn Solver, Request) -> Result<Certified>,
) -> Result<Certified> {
    solved(request, design, |two, design| two_rates::optimal(request, two, chosen, design))
}
