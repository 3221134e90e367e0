//! The optimal test for error targets or for multipliers, with its certificate.

use super::dual::Dual;
use super::exchange::over_whole_classes;
use super::fixed::{are_impossible_within, fixed_size, fixed_test};
use super::goal::Goal;
use super::horizon::{best_for_undecided, enough_for, longest, solve_within, usual_horizon};
use super::incumbent::{Found, Incumbent};
use super::problem::Problem;
use super::search::{search, Effort};
use super::targets::{largest, Targets, MET};
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::Stops;
use crate::induction::Lagrangian;
use crate::model::bernoulli::Pmf;
use crate::model::hypotheses::Hypotheses;
use crate::rule::schedule::{Decisions, Schedule};
use crate::rule::Rule;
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
pub(super) struct Proof {
    bound: f64,
    lagrangian: Lagrangian,
}

impl Proof {
    /// No test stops before the first look, as multipliers of zero prove.
    fn first_look(problem: &Problem) -> Self {
        let mut at = problem.first_guess();
        at.prices.fill(0.0);
        Self {
            bound: problem.size_at(problem.schedule.first()),
            lagrangian: problem.lagrangian(&at),
        }
    }

    /// The better of that proof and the dual's.
    pub fn best(problem: &Problem, dual: &Dual, schedule: &Schedule) -> Result<Self> {
        let bound = dual.bound(problem, schedule)?;
        if bound <= problem.size_at(schedule.first()) {
            return Ok(Self::first_look(problem));
        }
        Ok(Self { bound, lagrangian: problem.lagrangian(&dual.centre) })
    }

    pub fn certify(
        self,
        problem: &Problem,
        best: Found,
        schedule: &Schedule,
        orderly_bound: f64,
    ) -> Result<Certified> {
        let (targets, objective) = (problem.targets, best.objective);
        let rule = targets.order.tidy(&best.rule.padded_to(schedule), schedule);
        let stops = targets.stops(&rule, problem.runtime)?;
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
pub(super) fn unmet(
    targets: &Targets,
    goal: &Goal,
    tried: &Schedule,
    proved: Proved,
    runtime: &Runtime,
) -> Error {
    let works = fixed_size(targets, tried.horizon() + 1, runtime).and_then(|size| {
        let problem = Problem::new(targets, goal, tried.extended_to(size), size, runtime);
        problem.lagrangian(&problem.first_guess()).check_work(&problem.schedule)?;
        Ok(targets.model().size(size))
    });
    match works {
        Ok(_) | Err(Error::TooLong { .. } | Error::TooMuchWork { .. }) => Error::Unmet {
            horizon: targets.model().size(tried.horizon()),
            proved,
            works: works.ok(),
        },
        Err(other) => other,
    }
}

/// What a search that found no test has proved, from its bound.
pub(super) fn proved_by(orderly_bound: f64, horizon: f64) -> Proved {
    if orderly_bound > horizon * REFUTING {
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
    let design = |targets: &Targets| on_given_looks(targets, goal, schedule, None, runtime);
    over_whole_classes(targets, design, |found| &found.test, runtime)
}

/// That test, as far as the points of the targets go. It is no worse than a rule that is `known`.
pub(super) fn on_given_looks(
    targets: &Targets,
    goal: &Goal,
    schedule: Option<&Schedule>,
    known: Option<Rule>,
    runtime: &Runtime,
) -> Result<Certified> {
    let whole = longest(schedule, &targets.hypotheses);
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
                None,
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
            let mut dual = solve_within(&mut problem, &whole)?;
            let schedule = schedule.unwrap_or(&problem.schedule);
            let proof = Proof::best(&problem, &dual, schedule)?;
            if proof.bound > problem.size_at(whole.horizon()) * REFUTING {
                return Err(unmet(targets, goal, &whole, Proved::NoTest, runtime));
            }
            if let Some(rule) = dual.take_rule() {
                incumbent.offer(targets.order.impose_on(rule), &problem.schedule)?;
            }
            known.map(|rule| incumbent.offer(rule, schedule)).transpose()?;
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
        None => Err(unmet(
            targets,
            goal,
            &whole,
            proved_by(orderly_bound, problem.size_at(whole.horizon())),
            runtime,
        )),
    }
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
    let stops = Stops::of(&rule, &proof.model, runtime)?;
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
