//! The horizon of a test whose last look may do what no other may: end undecided, or reject the
//! null on weaker evidence.

use crate::design::counts::cutoffs::mend;
use crate::design::incumbent::Incumbent;
use crate::design::multipliers::horizon::later_horizons;
use crate::design::multipliers::{solve_within, Dual};
use crate::design::problem::Problem;
use crate::error::Result;
use crate::rule::schedule::Schedule;

/// The search ends after this many horizons that are no better.
const PATIENCE: u32 = 3;

/// The horizon at which a short search does best. A longer one need not be better, since it puts off
/// that way out.
pub(crate) fn best_horizon(problem: &mut Problem) -> Result<Schedule> {
    let (size, tolerance) = (problem.size, problem.settings.tolerances.0);
    let (mut best, mut idle, mut nearby) = (size, 0, None);
    for horizon in later_horizons(size, problem.targets.hypotheses.longest()) {
        let objective = try_horizon(problem, horizon, &mut nearby)?;
        idle += 1;
        if objective < problem.ceiling * (1.0 - tolerance) {
            (best, problem.ceiling, idle) = (horizon, objective, 0);
        } else if idle == PATIENCE {
            break;
        }
    }
    // The shortest comes last, since its multipliers are huge and slow to find. Mostly a few passes
    // then rule it out.
    problem.ceiling *= 1.0 + tolerance;
    if try_horizon(problem, size, &mut nearby)? <= problem.ceiling {
        best = size;
    }
    problem.ceiling = f64::INFINITY;
    Ok(Schedule::EveryStage { horizon: best })
}

/// The objective that a short search attains, or infinity if that cannot be below the ceiling. Newton's
/// method starts from the `nearby` optimum, if it has found one.
fn try_horizon(problem: &mut Problem, horizon: u32, nearby: &mut Option<Dual>) -> Result<f64> {
    problem.schedule = Schedule::EveryStage { horizon };
    problem.check_work(&problem.schedule)?;
    let dual = match nearby {
        Some(dual) => dual.moved_to(problem)?,
        None => solve_within(problem, &Schedule::EveryStage { horizon })?,
    };
    let mut found = Incumbent::new(problem.request());
    if dual.value < problem.ceiling {
        mend(problem, &dual, &mut found)?;
    }
    if dual.settled.is_some() {
        *nearby = Some(dual);
    }
    Ok(found.objective())
}
