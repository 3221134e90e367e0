//! The optimal test on given looks, for error targets or for multipliers.
//!
//! For multipliers `lambda >= 0`, the least Lagrangian less the sum of `lambda` times the targets is
//! a lower bound on the objective of every test that meets them. [`on_given_looks`] makes that bound
//! as high as it can be, and then looks for a test that comes close to it.

use crate::design::certificate::{unmet, Certified, Proof, Status};
use crate::design::counts::cutoffs::{mend, prove};
use crate::design::designs::solvers::verified;
use crate::design::fixed_size::{are_impossible_within, fixed_size, fixed_test};
use crate::design::gaussian::overruling::allow_for_overruling;
use crate::design::incumbent::Incumbent;
use crate::design::last_horizon::best_horizon;
use crate::design::multipliers::horizon::{enough_for, longest, usual_horizon};
use crate::design::multipliers::solve_within;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::Targets;
use crate::design::problem::{Problem, Request};
use crate::error::{Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::Stops;
use crate::induction::Lagrangian;
use crate::model::bernoulli::Pmf;
use crate::model::hypotheses::Hypotheses;
use crate::rule::schedule::Schedule;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// The best orderly test that can be found to meet the targets. Without a schedule it may stop
/// at any stage, up to a horizon that is enough.
pub fn for_targets(request: Request, schedule: Option<&Schedule>) -> Result<Certified> {
    let design = |targets: &Targets| on_given_looks(Request { targets, ..request }, schedule, None);
    verified(request, design)
}

/// The whole method, for the points of the targets. Its test is no worse than a `known` one.
pub(super) fn on_given_looks(
    request: Request,
    schedule: Option<&Schedule>,
    known: Option<Rule>,
) -> Result<Certified> {
    let (mut problem, whole) = set_up(request, schedule)?;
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
    let mut dual = solve_within(&mut problem, &whole)?;
    let (schedule, horizon) =
        (&schedule.unwrap_or(&problem.schedule).clone(), problem.size_at(whole.horizon()));
    let mut proof = Proof::of_dual(&problem, &dual, schedule)?;

    if proof.refutes(horizon) == Proved::Nothing {
        // Mend: the test of those multipliers misses some targets and wastes others.
        allow_for_overruling(&mut problem, &mut dual)?;
        known.map(|rule| incumbent.offer(rule, schedule)).transpose()?;
        let (mut local_search, guide) = mend(&problem, &dual, &mut incumbent)?;

        // Prove: rule out every better test. If the budget ends first, go on mending.
        let proved = prove(&problem, schedule, (&dual, guide.as_ref()), &mut incumbent)?;
        proof.orderly_bound = proof.orderly_bound.max(proved);
        if proved < incumbent.objective() {
            local_search.run(10 * request.settings.patience, proved, &mut incumbent)?;
        }
        incumbent.break_ties()?;
    }

    // Certify the test, or say what is known of there being none.
    match incumbent.best {
        Some(best) => proof.certify(&problem, best, schedule),
        None => Err(unmet(request, &whole, proof.refutes(horizon))),
    }
}

/// The problem on a first part of the schedule that is likely to hold nearly all of the test, and
/// the whole schedule.
fn set_up<'a>(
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
        whole = schedule.cloned().map_or_else(|| best_horizon(&mut problem), Ok)?;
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

/// The test that minimises a Lagrangian whose weights sum to 1. No test with errors as small
/// has a lower objective.
pub fn for_multipliers(
    hypotheses: &Hypotheses,
    proof: Lagrangian,
    schedule: Option<&Schedule>,
    pmf: Pmf,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Certified> {
    let schedule =
        schedule.cloned().map_or_else(|| enough_for(hypotheses, &proof, settings, runtime), Ok)?;
    proof.check_work(&schedule)?;
    let rule = proof.minimise(&schedule, Some(pmf), runtime)?.rule;
    let stops = Stops::of(&rule, &proof.model, runtime)?;
    let objective = stops.weighted_ess(&proof.ess_at, &proof.weights, runtime)?;
    let test = Assessed::from_stops(&stops, rule, hypotheses, runtime)?;
    Ok(Certified {
        test,
        schedule,
        objective,
        lower_bound: objective,
        orderly_bound: objective,
        looks_bound: objective,
        proof,
        status: Status::Proved,
        against_data: false,
    })
}
