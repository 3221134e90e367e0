//! Optimal tests: for error targets, on given or chosen looks, and for multipliers.

use super::fixed::smallest_fixed_test;
use super::free_looks::no_worse_than_free_looks;
use super::solvers::solved_optimally;
use crate::design::certificate::{Certified, Covers, Status};
use crate::design::driver::on_given_looks;
use crate::design::fixed_size::earliest_end;
use crate::design::multipliers::horizon::enough_for;
use crate::design::problem::look_counts::LookCounts;
use crate::design::problem::settings::Settings;
use crate::design::problem::Request;
use crate::design::two_rates::ChosenLooks;
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::Stops;
use crate::induction::Lagrangian;
use crate::model::bernoulli::Pmf;
use crate::model::hypotheses::Hypotheses;
use crate::rule::schedule::Schedule;
use crate::runtime::Runtime;

/// The best orderly test that can be found to meet the targets. Without a schedule it may stop
/// at any stage, up to a horizon that is enough.
pub fn for_targets(request: Request, schedule: Option<&Schedule>) -> Result<Certified> {
    solved_optimally(request, None, |solver, request| {
        on_given_looks(solver, request, schedule, None)
    })
}

/// The best orderly test that can be found with so many looks, at any sample sizes up to the
/// horizon if there is one.
pub fn with_chosen_looks(
    request: Request,
    counts: &LookCounts,
    horizon: Option<f64>,
) -> Result<Certified> {
    let choose = |request: Request, counts: &LookCounts| {
        solved_optimally(request, Some(ChosenLooks { horizon }), |solver, request| {
            solver.choose_looks(request, counts, horizon)
        })
    };
    let design = |request: Request, schedule: &Schedule| for_targets(request, Some(schedule));
    no_worse_than_free_looks(choose(request, counts)?, request, counts, choose, design)
}

/// The test that `design` gives for the shortest horizon at which it finds one, and the
/// shortest horizon that is not proved too short.
pub fn with_shortest_horizon(
    request: Request,
    design: impl Fn(u32) -> Result<Certified>,
) -> Result<(Certified, u32)> {
    let Request { targets, settings, runtime, .. } = request;
    let mut least = earliest_end(targets, runtime)?;
    let (mut from, mut enough) =
        (least, smallest_fixed_test(targets, settings, runtime)?.max_n as u32);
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
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Certified> {
    let schedule =
        schedule.cloned().map_or_else(|| enough_for(hypotheses, &proof, settings, runtime), Ok)?;
    proof.check_work(&schedule)?;
    let rule = proof.minimise(&schedule, Some(pmf), runtime)?.rule;
    let stops = Stops::of(&rule, &proof.model, runtime)?;
    let objective = stops.charged(&schedule, proof.look_cost).weighted_ess(
        &proof.ess_at,
        &proof.weights,
        runtime,
    )?;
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
        covers: Covers::TheseLooks,
        covers_binding: false,
        against_data: false,
    })
}
