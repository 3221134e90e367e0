//! The optimal test for error targets or for multipliers, with its certificate.

use super::dual::Dual;
use super::fixed::{are_impossible_within, fixed_test, smallest_fixed_test};
use super::goal::Goal;
use super::horizon::{enough_for, longest, solve_within, usual_horizon};
use super::incumbent::Incumbent;
use super::local_search;
use super::problem::Problem;
use super::targets::Targets;
use crate::error::{Error, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::Stops;
use crate::induction::Lagrangian;
use crate::model::bernoulli::Pmf;
use crate::rule::schedule::{Decisions, Schedule};
use crate::runtime::Runtime;

/// A bound this many times the horizon is clear of the rounding of a forward pass.
const REFUTING: f64 = 1.0 + 1e-6;

pub struct Certified {
    pub test: Assessed,
    pub objective: f64,
    /// No test on the same schedule that meets the targets has a lower objective.
    pub lower_bound: f64,
    /// Its minimum, less each multiplier times its target, is the bound.
    pub proof: Lagrangian,
}

/// The error for targets that were not met on a schedule.
fn unmet(
    targets: &Targets,
    goal: &Goal,
    tried: &Schedule,
    proved: bool,
    runtime: &Runtime,
) -> Error {
    let works = smallest_fixed_test(targets, tried.horizon() + 1, runtime).and_then(|test| {
        let problem =
            Problem::new(targets, goal, tried.extended_to(test.max_n), test.max_n, runtime);
        problem.lagrangian(&problem.first_guess()).check_work(&problem.schedule)?;
        Ok(test.max_n)
    });
    match works {
        Ok(_) | Err(Error::TooLong { .. } | Error::TooMuchWork { .. }) => {
            Error::Unmet { horizon: tried.horizon(), proved, works: works.ok() }
        }
        Err(other) => other,
    }
}

/// Offers the incumbent the best tests that can be found from the dual's optimum.
fn search(problem: &Problem, dual: Dual, incumbent: &mut Incumbent) -> Result<()> {
    let Problem { targets, goal, schedule, size, runtime, .. } = problem;
    for n in schedule.full_looks().skip_while(|n| n < size) {
        if let Some(test) = fixed_test(targets, n, runtime)? {
            incumbent.offer(test.rule, schedule)?;
            break;
        }
    }
    // With targets for pairs, the dual's test may pass wrong decisions to a distant
    // hypothesis. Cumulative targets gain nothing by that, so they guide the search.
    if targets.are_per_pair() && !targets.order.admits(&problem.rule(&dual.centre)?, runtime)? {
        let cumulative = targets.cumulative();
        let guide = Problem::new(&cumulative, goal, schedule.clone(), *size, runtime);
        let mut stricter = Dual::near(&guide, guide.first_guess())?;
        stricter.maximise(&guide)?;
        if !stricter.refutes(&guide) {
            return local_search::improve(problem, &guide, stricter, incumbent);
        }
    }
    local_search::improve(problem, problem, dual, incumbent)
}

/// The test that meets the targets with nearly the least objective. Without a schedule it may
/// stop at any stage, up to a horizon that is enough.
pub fn for_targets(
    targets: &Targets,
    goal: &Goal,
    schedule: Option<&Schedule>,
    runtime: &Runtime,
) -> Result<Certified> {
    let whole = longest(schedule, targets.theta.len());
    if schedule.is_some() && are_impossible_within(targets, whole.horizon(), runtime)? {
        return Err(unmet(targets, goal, &whole, true, runtime));
    }
    let size = smallest_fixed_test(targets, 1, runtime)?.max_n;
    let mut problem =
        Problem::new(targets, goal, whole.through(usual_horizon(size)), size, runtime);
    let mut proof = problem.first_guess();
    problem.lagrangian(&proof).check_work(schedule.unwrap_or(&problem.schedule))?;

    // No test stops before the first look, as multipliers of zero prove.
    proof.prices.fill(0.0);
    let mut lower_bound = f64::from(whole.first());
    let mut incumbent = Incumbent::new(targets, goal, runtime);
    let at_once = fixed_test(targets, whole.first(), runtime)?;
    if let Some(test) = at_once.filter(|_| whole.allowed(whole.first()) == Decisions::ALL) {
        problem.schedule = whole.through(whole.first());
        incumbent.offer(test.rule, &problem.schedule)?;
    } else {
        let dual = solve_within(&mut problem, &whole)?;
        let bound = problem.bound(&dual.centre, schedule.unwrap_or(&problem.schedule))?;
        if bound > f64::from(whole.horizon()) * REFUTING {
            return Err(unmet(targets, goal, &whole, true, runtime));
        }
        if bound > lower_bound {
            (proof, lower_bound) = (dual.centre.clone(), bound);
        }
        search(&problem, dual, &mut incumbent)?;
        incumbent.break_ties()?;
    }

    let Some(best) = incumbent.best else {
        return Err(unmet(targets, goal, &whole, false, runtime));
    };
    let schedule = schedule.unwrap_or(&problem.schedule);
    let rule = targets.order.tidy(&best.rule.padded_to(schedule), schedule);
    let test = Assessed::new(rule, &targets.theta, runtime)?;
    if !targets.are_met_by(&test) {
        return Err(Error::Internal("the test that was found misses a target".into()));
    }
    Ok(Certified {
        test,
        objective: best.objective,
        lower_bound: lower_bound.min(best.objective),
        proof: problem.lagrangian(&proof),
    })
}

/// The test that minimises a Lagrangian whose weights sum to 1. No test with errors as small
/// has a lower objective.
pub fn for_multipliers(
    proof: Lagrangian,
    schedule: Option<&Schedule>,
    pmf: Pmf,
    runtime: &Runtime,
) -> Result<Certified> {
    let schedule = schedule.cloned().map_or_else(|| enough_for(&proof, runtime), Ok)?;
    proof.check_work(&schedule)?;
    let rule = proof.minimise(&schedule, Some(pmf), runtime)?.rule;
    let stops = Stops::of(&rule, runtime)?;
    let objective = stops.weighted_ess(&proof.ess_at, &proof.weights, runtime)?;
    let test = Assessed::from_stops(&stops, rule, &proof.theta, runtime)?;
    Ok(Certified { test, objective, lower_bound: objective, proof })
}
