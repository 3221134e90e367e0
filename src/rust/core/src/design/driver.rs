//! The optimal test on given looks, whichever solver finds it.
//!
//! For multipliers `lambda >= 0`, let `L(lambda)` be the least over all tests of
//! `objective + sum(lambda * error)`. A test that meets its targets `alpha` has
//!
//! ```text
//! objective >= objective + sum(lambda * (error - alpha)) >= L(lambda) - sum(lambda * alpha).
//! ```
//!
//! [`on_given_looks`] makes that bound as high as it can be, and has a solver look for a test that
//! comes close to it.

use super::certificate::{unmet, Certified, Proof};
use super::fixed_size::{are_impossible_within, fixed_size, fixed_test};
use super::incumbent::Incumbent;
use super::multipliers::horizon::{later_horizons, longest, usual_horizon};
use super::multipliers::{solve_within, Dual};
use super::problem::{Problem, Request};
use super::solver::Solver;
use crate::error::{Proved, Result};
use crate::rule::schedule::Schedule;
use crate::rule::Rule;

/// The whole method, for the points of the targets. Without a schedule, a test may stop at any
/// stage up to a horizon that is enough. The result is no worse than a `known` one.
pub(super) fn on_given_looks(
    solver: &dyn Solver,
    request: Request,
    schedule: Option<&Schedule>,
    known: Option<Rule>,
) -> Result<Certified> {
    let (mut problem, whole) = set_up(solver, request, schedule)?;
    let mut incumbent = Incumbent::new(request);
    if let Some(rule) = ending_at_once(&problem, &whole)? {
        problem.schedule = whole.through(rule.horizon());
        incumbent.offer(rule, &problem.schedule)?;
        if let Some(best) = incumbent.best.take() {
            let schedule = schedule.unwrap_or(&problem.schedule);
            return Proof::of_first_look(&problem).certify(&problem, best, schedule);
        }
    }

    // Bound: find the multipliers, and with them how much of the schedule matters.
    let dual = solve_within(&mut problem, &whole)?;
    let (schedule, most) = (
        &schedule.unwrap_or(&problem.schedule).clone(),
        request.targets.cost_at(&whole, whole.horizon()),
    );
    let mut proof = Proof::of_dual(&problem, &dual, schedule)?;

    if proof.refutes(most) == Proved::Nothing {
        // Search: find a test that meets the targets, and rule out better ones if that can be done.
        known.map(|rule| incumbent.offer(rule, schedule)).transpose()?;
        proof.add(solver.search(&mut problem, schedule, dual, &mut incumbent)?);
    }

    // Certify the test, or say what is known of there being none.
    match incumbent.best {
        Some(best) => proof.certify(&problem, best, schedule),
        None => Err(unmet(request, &whole, proof.refutes(most))),
    }
}

/// The problem on a first part of the schedule that is likely to hold nearly all of the test, and
/// the whole schedule.
fn set_up<'a>(
    solver: &dyn Solver,
    request: Request<'a>,
    schedule: Option<&Schedule>,
) -> Result<(Problem<'a>, Schedule)> {
    let Request { targets, runtime, .. } = request;
    let mut whole = longest(schedule, &targets.hypotheses);
    if schedule.is_some() && are_impossible_within(targets, whole.horizon(), runtime)? {
        return Err(unmet(request, &whole, Proved::NoTest));
    }
    let size = fixed_size(targets, 1, runtime)?;
    let mut problem = Problem::new(request, whole.through(usual_horizon(size)), size);
    if targets.single_out_last_look() {
        whole = schedule.cloned().map_or_else(|| best_horizon(solver, &mut problem), Ok)?;
        problem.schedule = whole.clone();
    }
    problem.check_work(schedule.unwrap_or(&problem.schedule))?;
    Ok((problem, whole))
}

/// A test that meets the targets at the first look that is due, which leaves nothing to search for.
fn ending_at_once(problem: &Problem, whole: &Schedule) -> Result<Option<Rule>> {
    let (first, decisive) = (problem.first_due(whole), problem.targets.decisive());
    let targets = if first == whole.horizon() { problem.targets } else { &decisive };
    match targets.can_end_at(whole, first) {
        true => fixed_test(targets, first, problem.runtime),
        false => Ok(None),
    }
}

/// The search for the best horizon ends after this many horizons that are no better.
const PATIENCE: u32 = 3;

/// The horizon at which a short search does best, for a test whose last look may do what no other
/// may: end undecided, or reject the null on weaker evidence. A longer horizon then need not be
/// better, since it puts off that way out.
fn best_horizon(solver: &dyn Solver, problem: &mut Problem) -> Result<Schedule> {
    let (size, tolerance) = (problem.size, problem.settings.least_tolerance);
    let (mut best, mut idle, mut nearby) = (size, 0, None);
    for horizon in later_horizons(size, problem.targets.hypotheses.longest()) {
        let objective = try_horizon(solver, problem, horizon, &mut nearby)?;
        idle += 1;
        let is_better = |objective: f64| {
            problem.ceiling.is_none_or(|ceiling| objective < ceiling * (1.0 - tolerance))
        };
        if objective.is_some_and(is_better) {
            (best, problem.ceiling, idle) = (horizon, objective, 0);
        } else if idle == PATIENCE {
            break;
        }
    }
    // The shortest comes last, since its multipliers are huge and slow to find. Mostly a few passes
    // then rule it out.
    problem.ceiling = problem.ceiling.map(|ceiling| ceiling * (1.0 + tolerance));
    let shortest = try_horizon(solver, problem, size, &mut nearby)?;
    if shortest.is_some_and(|objective| !problem.is_above_ceiling(objective)) {
        best = size;
    }
    problem.ceiling = None;
    Ok(Schedule::EveryStage { horizon: best })
}

/// The objective that a short search attains. None if it finds no test, or if the bound is not
/// below the ceiling. Newton's method starts from the `nearby` optimum, if it has found one.
fn try_horizon(
    solver: &dyn Solver,
    problem: &mut Problem,
    horizon: u32,
    nearby: &mut Option<Dual>,
) -> Result<Option<f64>> {
    problem.schedule = Schedule::EveryStage { horizon };
    problem.check_work(&problem.schedule)?;
    let dual = match nearby {
        Some(dual) => dual.moved_to(problem)?,
        None => solve_within(problem, &Schedule::EveryStage { horizon })?,
    };
    let mut found = Incumbent::new(problem.request());
    if problem.ceiling.is_none_or(|ceiling| dual.value < ceiling) {
        solver.mend(problem, &dual, &mut found)?;
    }
    if dual.settled.is_some() {
        *nearby = Some(dual);
    }
    Ok(found.attained())
}

/// The latest stage that a chosen look may have. A horizon that is proved too short is an error.
pub(super) fn latest_look(request: Request, horizon: Option<u32>) -> Result<u32> {
    let Request { targets, runtime, .. } = request;
    let limit = horizon.unwrap_or(targets.hypotheses.longest());
    if horizon.is_some() && are_impossible_within(targets, limit, runtime)? {
        return Err(unmet(request, &Schedule::Looks(vec![limit]), Proved::NoTest));
    }
    Ok(limit)
}
