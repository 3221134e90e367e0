//! The one place where a model gets its solver.

use super::classes::over_whole_classes;
use crate::design::counts::CountSolver;
use crate::design::gaussian::GaussianSolver;
use crate::design::problem::targets::Targets;
use crate::design::problem::Request;
use crate::design::solver::Solver;
use crate::design::two_rates::{for_two_rates, Design};
use crate::error::Result;
use crate::model::SolverKind;

/// The result of `design` with the model's solver. A solver sees its targets at some points only,
/// and two rates as if they were normal. So `design` is repeated, with other targets, until its
/// test meets the request's as they were meant.
pub(super) fn solved<T: Design>(
    request: Request,
    design: impl Fn(&dyn Solver, Request) -> Result<T>,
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
        SolverKind::TwoRates(two) => {
            for_two_rates(request, two.null_decision, |targets| by(&GaussianSolver, targets))
        }
    }
}
