//! The searches for a test. Each takes a `problem` with `theta`, `horizon` and `looks`.

use extendr_api::prelude::*;
use multihypothesis_core::design::certificate::{Certified, Covers};
use multihypothesis_core::design::designs::dbc::{dbc, fitted_dbc};
use multihypothesis_core::design::designs::fixed::smallest_fixed_test;
use multihypothesis_core::design::designs::following_the_data;
use multihypothesis_core::design::designs::msprt::{fitted_msprt, msprt};
use multihypothesis_core::design::designs::optimal::{for_multipliers, for_targets};
use multihypothesis_core::design::designs::optimal::{with_chosen_looks, with_shortest_horizon};
use multihypothesis_core::design::designs::timed::with_timing;
use multihypothesis_core::design::problem::goal::Goal;
use multihypothesis_core::design::problem::look_counts::LookCounts;
use multihypothesis_core::design::problem::settings::Settings;
use multihypothesis_core::design::problem::targets::Targets;
use multihypothesis_core::design::problem::timing::Timing;
use multihypothesis_core::design::problem::Request;
use multihypothesis_core::error::Result;
use multihypothesis_core::rule::schedule::Schedule;
use multihypothesis_core::runtime::Runtime;

use crate::convert::{field, matrix, numbers, optional, r_matrix};
use crate::host::{answer, pmf};
use crate::problem::{accept_at, hypotheses, lagrangian, null, schedule, terms};
use crate::stored::fields;
use crate::theta_scale::{inward, ThetaScale};

pub fn targets(problem: &List) -> Result<Targets> {
    let (hypotheses, alpha): (_, Vec<f64>) = (hypotheses(problem)?, field(problem, "alpha")?);
    let k = hypotheses.count();
    let is_halved = optional(problem, "halved")? == Some(true);
    let mut targets = if alpha.len() == k {
        Targets::per_hypothesis(hypotheses, &alpha)
    } else {
        Targets::per_pair(hypotheses, matrix(alpha, k)?.view())
    };
    if let Some(null) = null(problem).filter(|_| is_halved) {
        targets = targets.with_sides_halved(null);
    }
    if let Some(chances) = optional::<Vec<f64>>(problem, "undecided_target")? {
        let powers = numbers(problem, "power_for")?.into_iter();
        targets = powers
            .fold(targets.allowing_undecided(&chances), |all, j| all.with_power_at(j as usize - 1));
    }
    Ok(targets.under(terms(problem)?))
}

/// The weighted ESS at a problem's `ess_at`, or without those the largest.
pub fn goal(problem: &List) -> Result<Goal> {
    Ok(match optional::<Vec<f64>>(problem, "ess_at")? {
        Some(ess_at) => Goal::Weighted {
            ess_at: inward(problem, &ess_at)?,
            weights: field(problem, "weights")?,
        },
        None => Goal::Minimax,
    })
}

/// `least_horizon` is given if the shortest horizon was asked for.
pub fn certified(
    design: Certified,
    least_horizon: Option<u32>,
    problem: &List,
    runtime: &Runtime,
) -> Result<List> {
    let (bound, scale) = (design.bound(), ThetaScale::of(problem)?);
    let certificate = list!(
        objective = design.objective,
        lower_bound = design.lower_bound,
        orderly_bound = design.orderly_bound,
        lambda = r_matrix(&design.proof.lambda),
        ess_at = scale.all_outward(&design.proof.ess_at),
        weights = design.proof.weights,
        error_at = scale.all_outward(&design.proof.theta),
        lambda_undecided = design.proof.undecided.map_or_else(|| NULL.into(), Robj::from),
        status = format!("{:?}", design.status).to_lowercase(),
        looks_bound = design.looks_bound,
        bound = bound,
        covers = match design.covers {
            Covers::TheseLooks => "these looks",
            Covers::AllLooks => "all looks",
        },
        covers_binding = design.covers_binding
    );
    Ok(list!(
        fields = fields(&design.test, problem, runtime)?,
        certificate = certificate,
        against_data = design.against_data,
        accept_at = accept_at(&design.schedule, &design.test.model, design.test.ess.len()),
        least_horizon = least_horizon.map(|n| n as i32)
    ))
}

/// The best test for a problem's targets, with given or chosen looks.
fn best_test(problem: &List, runtime: &Runtime) -> Result<List> {
    let (targets, goal) = (targets(problem)?, goal(problem)?);
    let request = Request::new(&targets, &goal, runtime);
    let counts = optional::<Vec<i32>>(problem, "n_looks")?;
    let counts =
        counts.map(|counts| LookCounts(counts.iter().map(|&count| count as usize).collect()));
    let timing = optional(problem, "timing")?;
    let timing = timing.map(|fractions| Timing::new(fractions, &targets.hypotheses)).transpose()?;
    let design = |targets: &Targets, horizon: Option<f64>, schedule: Option<&Schedule>| {
        let request = Request { targets, ..request };
        match (&counts, &timing) {
            (Some(counts), _) => with_chosen_looks(request, counts, horizon),
            (_, Some(timing)) => with_timing(request, timing, horizon),
            _ => for_targets(request, schedule),
        }
    };
    if optional(problem, "shortest")? == Some(true) {
        let within = |horizon: u32| {
            design(&targets, Some(horizon.into()), Some(&Schedule::EveryStage { horizon }))
        };
        let (design, least) = with_shortest_horizon(request, within)?;
        return certified(design, Some(least), problem, runtime);
    }
    let (horizon, are_given) =
        (optional(problem, "horizon")?, counts.is_none() && timing.is_none());
    let schedule = are_given.then(|| schedule(problem, &targets.hypotheses)).transpose()?.flatten();
    let design =
        following_the_data(&targets, |targets| design(targets, horizon, schedule.as_ref()));
    certified(design?, None, problem, runtime)
}

#[extendr]
fn rs_design_optimal(problem: List, host: List) -> Robj {
    answer(&host, |runtime| best_test(&problem, runtime))
}

#[extendr]
fn rs_design_lagrangian(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let hypotheses = hypotheses(&problem)?;
        let (lagrangian, schedule) =
            (lagrangian(&problem, &hypotheses.model)?, schedule(&problem, &hypotheses)?);
        let design = for_multipliers(
            &hypotheses,
            lagrangian,
            schedule.as_ref(),
            &pmf,
            &Settings::DEFAULT,
            runtime,
        )?;
        certified(design, None, &problem, runtime)
    })
}

#[extendr]
fn rs_design_msprt(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let targets = targets(&problem)?;
        let schedule = schedule(&problem, &targets.hypotheses)?;
        let fitted = following_the_data(&targets, |targets| {
            fitted_msprt(targets, schedule.as_ref(), &Settings::DEFAULT, runtime)
        })?;
        Ok(list!(
            fields = fields(&fitted.test, &problem, runtime)?,
            log_threshold = r_matrix(&fitted.parameters),
            against_data = fitted.against_data
        ))
    })
}

#[extendr]
fn rs_design_given_msprt(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let hypotheses = hypotheses(&problem)?;
        let thresholds = matrix(field(&problem, "log_threshold")?, hypotheses.count())?;
        let test = msprt(
            &hypotheses,
            thresholds.view(),
            schedule(&problem, &hypotheses)?.as_ref(),
            runtime,
        )?;
        Ok(list!(fields = fields(&test, &problem, runtime)?, log_threshold = r_matrix(&thresholds)))
    })
}

#[extendr]
fn rs_design_dbc(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let (targets, goal) = (targets(&problem)?, goal(&problem)?);
        let schedule = schedule(&problem, &targets.hypotheses)?;
        let fitted = following_the_data(&targets, |targets| {
            fitted_dbc(Request::new(targets, &goal, runtime), schedule.as_ref())
        })?;
        Ok(list!(
            fields = fields(&fitted.test, &problem, runtime)?,
            lambda = r_matrix(&fitted.parameters.lambda),
            error_at = ThetaScale::of(&problem)?.all_outward(&fitted.parameters.theta),
            against_data = fitted.against_data
        ))
    })
}

#[extendr]
fn rs_design_given_dbc(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let hypotheses = hypotheses(&problem)?;
        let (lagrangian, schedule) =
            (lagrangian(&problem, &hypotheses.model)?, schedule(&problem, &hypotheses)?);
        let test = dbc(&hypotheses, &lagrangian, schedule.as_ref(), runtime)?;
        Ok(list!(fields = fields(&test, &problem, runtime)?))
    })
}

#[extendr]
fn rs_design_fixed(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let test = smallest_fixed_test(&targets(&problem)?, &Settings::DEFAULT, runtime)?;
        Ok(list!(fields = fields(&test, &problem, runtime)?))
    })
}

extendr_module! {
    mod design;
    fn rs_design_optimal;
    fn rs_design_lagrangian;
    fn rs_design_msprt;
    fn rs_design_given_msprt;
    fn rs_design_dbc;
    fn rs_design_given_dbc;
    fn rs_design_fixed;
}
