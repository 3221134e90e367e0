//! The horizon of a test whose last look may do what no other may: end undecided, or reject the
//! null on weaker evidence.

use crate::design::cutoffs::incumbent::Incumbent;
use crate::design::cutoffs::mend;
use crate::design::multipliers::horizon::later_horizons;
use crate::design::multipliers::Dual;
use crate::design::problem::Problem;
use crate::error::Result;
use crate::rule::schedule::Schedule;

/// The search ends after this many horizons that are no better.
const PATIENCE: u32 = 3;

/// The horizon at which a short search does best. A longer one need not be better, since it puts off
/// that way out.
pub(crate) fn best_horizon(problem: &mut Problem) -> Result<Schedule> {
    let later = later_horizons(problem.size, problem.targets.hypotheses.longest());
    let (mut best, mut least, mut idle) = (problem.size, f64::INFINITY, 0);
    for horizon in std::iter::once(problem.size).chain(later) {
        problem.schedule = Schedule::EveryStage { horizon };
        problem.check_work(&problem.schedule)?;
        let dual = Dual::optimum(problem, problem.first_guess())?;
        let mut found = Incumbent::new(problem.request());
        if dual.value < least {
            mend(problem, &dual, &mut found)?;
        }
        idle += 1;
        if found.objective() < least * (1.0 - problem.settings.horizon_tolerance) {
            (best, least, idle) = (horizon, found.objective(), 0);
        } else if idle == PATIENCE {
            break;
        }
    }
    Ok(Schedule::EveryStage { horizon: best })
}
