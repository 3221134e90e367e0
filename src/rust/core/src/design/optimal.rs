//! The optimal test for error targets or for multipliers, with its certificate.

use super::dual::Dual;
use super::exchange::over_whole_classes;
use super::fixed::{
    are_impossible_within, earliest_end, fixed_size, fixed_test, smallest_fixed_test,
};
use super::goal::Goal;
use super::horizon::{best_for_undecided, enough_for, longest, solve_within, usual_horizon};
use super::incumbent::{Found, Incumbent};
use super::looks;
use super::problem::Problem;
use super::quota::Quota;
use super::search::{search, Effort};
use super::targets::{largest, Targets, MET};
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::Stops;
use crate::induction::Lagrangian;
use crate::limits;
use crate::model::bernoulli::Pmf;
use crate::model::hypotheses::Hypotheses;
use crate::rule::schedule::{Decisions, Schedule};
use crate::runtime::Runtime;

/// A bound this many times the horizon is clear of the rounding of a forward pass.
const REFUTING: f64 = 1.0 + 1e-6;

/// A bound within this share of the objective differs from it by the margins for rounding.
const NO_GAP: f64 = 1e-9;

pub struct Certified {
    pub test: Assessed,
    pub schedule: Schedule,
    pub objective: f64,
    /// No test on the same schedule that meets the targets has a lower objective.
    pub lower_bound: f64,
    /// Nor has any orderly test among all that were asked for.
    pub orderly_bound: f64,
    /// Its minimum, less each multiplier times its target, is `lower_bound`.
    pub proof: Lagrangian,
}

/// A lower bound for all tests on a schedule, and the multipliers that prove it.
struct Proof {
    bound: f64,
    lagrangian: Lagrangian,
}

impl Proof {
    /// No test stops before the first look, as multipliers of zero prove.
    fn first_look(problem: &Problem) -> Self {
        let mut at = problem.first_guess();
        at.prices.fill(0.0);
        Self { bound: problem.schedule.first().into(), lagrangian: problem.lagrangian(&at) }
    }

    /// The better of that proof and the dual's.
    fn best(problem: &Problem, dual: &Dual, schedule: &Schedule) -> Result<Self> {
        let bound = problem.bound(&dual.centre, schedule)?;
        if bound <= schedule.first().into() {
            return Ok(Self::first_look(problem));
        }
        Ok(Self { bound, lagrangian: problem.lagrangian(&dual.centre) })
    }

    fn certify(
        self,
        problem: &Problem,
        best: Found,
        schedule: &Schedule,
        orderly_bound: f64,
    ) -> Result<Certified> {
        let (targets, objective) = (problem.targets, best.objective);
        let rule = targets.order.tidy(&best.rule.padded_to(schedule), schedule);
        let stops = Stops::of(&rule, problem.runtime)?;
        if largest(&targets.ratios_of(&stops, problem.runtime)?) > MET {
            return Err(Error::Internal("the test that was found misses a target".into()));
        }
        let is_best = orderly_bound >= objective * (1.0 - NO_GAP);
        Ok(Certified {
            test: Assessed::from_stops(&stops, rule, &targets.hypotheses, problem.runtime)?,
            schedule: schedule.clone(),
            objective,
            lower_bound: self.bound.min(objective),
            orderly_bound: if is_best { objective } else { orderly_bound },
            proof: self.lagrangian,
        })
    }
}

/// The error for targets that were not met on a schedule.
fn unmet(
    targets: &Targets,
    goal: &Goal,
    tried: &Schedule,
    proved: Proved,
    runtime: &Runtime,
) -> Error {
    let works = fixed_size(targets, tried.horizon() + 1, runtime).and_then(|size| {
        let problem = Problem::new(targets, goal, tried.extended_to(size), size, runtime);
        problem.lagrangian(&problem.first_guess()).check_work(&problem.schedule)?;
        Ok(size)
    });
    match works {
        Ok(_) | Err(Error::TooLong { .. } | Error::TooMuchWork { .. }) => {
            Error::Unmet { horizon: tried.horizon(), proved, works: works.ok() }
        }
        Err(other) => other,
    }
}

/// What a search that found no test has proved, from its bound.
fn proved_by(orderly_bound: f64, horizon: u32) -> Proved {
    if orderly_bound > f64::from(horizon) * REFUTING {
        Proved::NoOrderlyTest
    } else {
        Proved::Nothing
    }
}

/// The best orderly test that can be found to meet the targets. Without a schedule it may stop
/// at any stage, up to a horizon that is enough.
pub fn for_targets(
    targets: &Targets,
    goal: &Goal,
    schedule: Option<&Schedule>,
    runtime: &Runtime,
) -> Result<Certified> {
    let design = |targets: &Targets| on_given_looks(targets, goal, schedule, runtime);
    over_whole_classes(targets, design, |found| &found.test, runtime)
}

/// That test, as far as the points of the targets go.
fn on_given_looks(
    targets: &Targets,
    goal: &Goal,
    schedule: Option<&Schedule>,
    runtime: &Runtime,
) -> Result<Certified> {
    let whole = longest(schedule, targets.count());
    if schedule.is_some() && are_impossible_within(targets, whole.horizon(), runtime)? {
        return Err(unmet(targets, goal, &whole, Proved::NoTest, runtime));
    }
    let size = fixed_size(targets, 1, runtime)?;
    let mut problem =
        Problem::new(targets, goal, whole.through(usual_horizon(size)), size, runtime);
    if targets.allow_undecided() {
        // Only the last look can end undecided, so no first part of the schedule stands for it.
        let Some(schedule) = schedule else {
            return on_given_looks(
                targets,
                goal,
                Some(&best_for_undecided(&mut problem)?),
                runtime,
            );
        };
        problem.schedule = schedule.clone();
    }
    problem.lagrangian(&problem.first_guess()).check_work(schedule.unwrap_or(&problem.schedule))?;

    let mut incumbent = Incumbent::new(targets, goal, runtime);
    let is_one_look = whole.first() == whole.horizon();
    let decisive = targets.decisive();
    let at_once =
        fixed_test(if is_one_look { targets } else { &decisive }, whole.first(), runtime)?;
    let (proof, orderly_bound) = match at_once {
        Some(rule) if whole.allowed(whole.first()) == Decisions::ALL => {
            problem.schedule = whole.through(whole.first());
            incumbent.offer(rule, &problem.schedule)?;
            (Proof::first_look(&problem), f64::INFINITY)
        }
        _ => {
            let dual = solve_within(&mut problem, &whole)?;
            let schedule = schedule.unwrap_or(&problem.schedule);
            let proof = Proof::best(&problem, &dual, schedule)?;
            if proof.bound > f64::from(whole.horizon()) * REFUTING {
                return Err(unmet(targets, goal, &whole, Proved::NoTest, runtime));
            }
            let bound =
                search(&problem, schedule, &dual, Effort::Full, &mut incumbent)?.max(proof.bound);
            incumbent.break_ties()?;
            (proof, bound)
        }
    };
    let (best, orderly_bound) = incumbent.finish(orderly_bound);
    match best {
        Some(best) => {
            proof.certify(&problem, best, schedule.unwrap_or(&problem.schedule), orderly_bound)
        }
        None => {
            Err(unmet(targets, goal, &whole, proved_by(orderly_bound, whole.horizon()), runtime))
        }
    }
}

/// The best orderly test that can be found with a quota of looks, at any sample sizes up to
/// the horizon, if there is one.
pub fn with_chosen_looks(
    targets: &Targets,
    goal: &Goal,
    quota: &Quota,
    horizon: Option<u32>,
    runtime: &Runtime,
) -> Result<Certified> {
    let design = |targets: &Targets| on_chosen_looks(targets, goal, quota, horizon, runtime);
    over_whole_classes(targets, design, |found| &found.test, runtime)
}

/// That test, as far as the points of the targets go.
fn on_chosen_looks(
    targets: &Targets,
    goal: &Goal,
    quota: &Quota,
    horizon: Option<u32>,
    runtime: &Runtime,
) -> Result<Certified> {
    let limit = horizon.unwrap_or(limits::longest_horizon(targets.count()));
    let only_look = Schedule::Looks(vec![limit]);
    if horizon.is_some() && are_impossible_within(targets, limit, runtime)? {
        return Err(unmet(targets, goal, &only_look, Proved::NoTest, runtime));
    }
    let (best, size, orderly_bound) = looks::choose(targets, goal, quota, limit, runtime)?;
    let Some(best) = best else {
        return Err(unmet(targets, goal, &only_look, proved_by(orderly_bound, limit), runtime));
    };
    let problem = Problem::new(targets, goal, best.schedule.clone(), size, runtime);
    let mut dual = Dual::near(&problem, problem.first_guess())?;
    dual.maximise(&problem)?;
    Proof::best(&problem, &dual, &problem.schedule)?.certify(
        &problem,
        best,
        &problem.schedule,
        orderly_bound,
    )
}

/// The test that `design` gives for the shortest horizon at which it finds one, and the
/// shortest horizon that is not proved too short.
pub fn with_shortest_horizon(
    targets: &Targets,
    design: impl Fn(u32) -> Result<Certified>,
    runtime: &Runtime,
) -> Result<(Certified, u32)> {
    let mut least = earliest_end(targets, runtime)?;
    let (mut from, mut enough) = (least, smallest_fixed_test(targets, runtime)?.max_n);
    let mut found = None;
    while from < enough {
        let horizon = from + (enough - from) / 2;
        match design(horizon) {
            Ok(test) => (enough, found) = (horizon, Some(test)),
            Err(Error::Unmet { proved, .. }) => {
                from = horizon + 1;
                least = if proved == Proved::Nothing { least } else { from };
            }
            Err(other) => return Err(other),
        }
    }
    Ok((found.map_or_else(|| design(enough), Ok)?, least))
}

/// The test that minimises a Lagrangian whose weights sum to 1. No test with errors as small
/// has a lower objective.
pub fn for_multipliers(
    hypotheses: &Hypotheses,
    proof: Lagrangian,
    schedule: Option<&Schedule>,
    pmf: Pmf,
    runtime: &Runtime,
) -> Result<Certified> {
    let schedule = schedule.cloned().map_or_else(|| enough_for(hypotheses, &proof, runtime), Ok)?;
    proof.check_work(&schedule)?;
    let rule = proof.minimise(&schedule, Some(pmf), runtime)?.rule;
    let stops = Stops::of(&rule, runtime)?;
    let objective = stops.weighted_ess(&proof.ess_at, &proof.weights, runtime)?;
    let test = Assessed::from_stops(&stops, rule, hypotheses, runtime)?;
    Ok(Certified {
        test,
        schedule,
        objective,
        lower_bound: objective,
        orderly_bound: objective,
        proof,
    })
}
