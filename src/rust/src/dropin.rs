//! The routines that only the functions of the paper's script need.

use extendr_api::prelude::*;
use multihypothesis_core::error::Result;
use multihypothesis_core::evaluate::simulation::estimate;
use multihypothesis_core::induction::msprt::Msprt;
use multihypothesis_core::induction::simplified::{simplified_rule, undercut_stages};
use multihypothesis_core::induction::Optimum;
use multihypothesis_core::model::bernoulli::log_ratios;
use multihypothesis_core::model::hypotheses::Hypotheses;
use multihypothesis_core::model::Model;
use multihypothesis_core::rule::reach::Scope;
use multihypothesis_core::rule::schedule::Schedule;
use multihypothesis_core::runtime::Runtime;

use crate::convert::matrix;
use crate::host::{answer, pmf, with_draws};
use crate::matrix_out::list_matrix;
use crate::problem::lagrangian;
use crate::stored::read;

fn optimum(problem: &List, horizon: u32, runtime: &Runtime) -> Result<Optimum> {
    let (problem, schedule) =
        (lagrangian(problem, &Model::BERNOULLI)?, Schedule::EveryStage { horizon });
    problem.check_work(&schedule)?;
    problem.minimise(&schedule, Some(&pmf), runtime)
}

#[extendr]
fn rs_optimal_matrix(problem: List, horizon: u32, host: List) -> Robj {
    answer(&host, |runtime| list_matrix(&optimum(&problem, horizon, runtime)?.rule, horizon))
}

// The benchmark divides its times by this count.
#[extendr]
fn rs_visited_cells(problem: List, horizon: u32, host: List) -> Robj {
    answer(&host, |runtime| Ok(optimum(&problem, horizon, runtime)?.visited as f64))
}

#[extendr]
fn rs_simplified_matrix(problem: List, horizon: u32, host: List) -> Robj {
    answer(&host, |runtime| {
        let problem = lagrangian(&problem, &Model::BERNOULLI)?;
        let rule = simplified_rule(&problem, horizon, Some(&pmf), runtime)?;
        // The script's decisions turn from double to integer where one overwrites all.
        list_matrix(&rule, undercut_stages(&problem, rule.horizon(), &pmf, runtime)?)
    })
}

#[extendr]
fn rs_msprt_matrix(theta: &[f64], thresholds: Vec<f64>, horizon: u32, host: List) -> Robj {
    answer(&host, |runtime| {
        let hypotheses = Hypotheses::points(theta);
        let test = Msprt::new(&hypotheses, matrix(thresholds, theta.len())?.view(), Some(&pmf));
        list_matrix(&test.rule(&Schedule::EveryStage { horizon }, runtime)?, 0)
    })
}

#[extendr]
fn rs_first_closed_stage(test: List, host: List) -> Robj {
    answer(&host, |runtime| {
        Ok(f64::from(read(&test, Scope::Everything, runtime)?.0.first_closed_stage()))
    })
}

#[extendr]
fn rs_estimate(test: List, hypotheses: usize, theta: f64, runs: usize, host: List) -> Robj {
    answer(&host, |runtime| {
        let (rule, _) = read(&test, Scope::Reachable, runtime)?;
        let estimates =
            with_draws(theta, |draw| estimate(&rule, hypotheses, theta, runs, draw, runtime))?;
        Ok(list!(
            OC = estimates.acceptance,
            SEOC = estimates.acceptance_error,
            ESS = estimates.ess,
            SEESS = estimates.ess_error
        ))
    })
}

#[extendr]
fn rs_pmf(n: u32, theta: f64, host: List) -> Robj {
    answer(&host, |runtime| {
        (0..=n).map(|s| runtime.spend(200).map(|()| pmf(s, n, theta))).collect::<Result<Vec<f64>>>()
    })
}

#[extendr]
fn rs_log_ratios(n: u32, numerator: f64, denominator: f64, host: List) -> Robj {
    answer(&host, |runtime| log_ratios(n, numerator, denominator, &pmf, runtime))
}

extendr_module! {
    mod dropin;
    fn rs_optimal_matrix;
    fn rs_visited_cells;
    fn rs_simplified_matrix;
    fn rs_msprt_matrix;
    fn rs_first_closed_stage;
    fn rs_estimate;
    fn rs_pmf;
    fn rs_log_ratios;
}
