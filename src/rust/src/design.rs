//! The searches for a test. Each takes a `problem` with `theta`, `horizon` and `looks`.

use extendr_api::prelude::*;
use multihypothesis_core::design::fixed::smallest_fixed_test;
use multihypothesis_core::design::goal::Goal;
use multihypothesis_core::design::optimal::{for_multipliers, for_targets, Certified};
use multihypothesis_core::design::targets::Targets;
use multihypothesis_core::design::thresholds::{fitted_msprt, msprt};
use multihypothesis_core::error::Result;

use crate::convert::{field, lagrangian, r_matrix, schedule, square_matrix};
use crate::host::{answer, pmf};
use crate::stored::fields;

fn targets(problem: &List) -> Result<Targets> {
    let (theta, alpha): (Vec<f64>, Vec<f64>) = (field(problem, "theta")?, field(problem, "alpha")?);
    if alpha.len() == theta.len() {
        return Ok(Targets::per_hypothesis(theta, &alpha));
    }
    let alpha = square_matrix(alpha, theta.len())?;
    Ok(Targets::per_pair(theta, alpha.view()))
}

fn certified(design: Certified) -> List {
    let certificate = list!(
        objective = design.objective,
        lower_bound = design.lower_bound,
        lambda = r_matrix(&design.proof.lambda),
        ess_at = design.proof.ess_at,
        weights = design.proof.weights
    );
    list!(fields = fields(&design.test), certificate = certificate)
}

#[extendr]
fn rs_design_weighted(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let goal = Goal::Weighted {
            ess_at: field(&problem, "ess_at")?,
            weights: field(&problem, "weights")?,
        };
        for_targets(&targets(&problem)?, &goal, schedule(&problem)?.as_ref(), runtime)
            .map(certified)
    })
}

#[extendr]
fn rs_design_minimax(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        for_targets(&targets(&problem)?, &Goal::Minimax, schedule(&problem)?.as_ref(), runtime)
            .map(certified)
    })
}

#[extendr]
fn rs_design_lagrangian(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        for_multipliers(lagrangian(&problem)?, schedule(&problem)?.as_ref(), &pmf, runtime)
            .map(certified)
    })
}

#[extendr]
fn rs_design_msprt(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let (test, thresholds) =
            fitted_msprt(&targets(&problem)?, schedule(&problem)?.as_ref(), runtime)?;
        Ok(list!(fields = fields(&test), log_threshold = r_matrix(&thresholds)))
    })
}

#[extendr]
fn rs_design_given_msprt(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let theta: Vec<f64> = field(&problem, "theta")?;
        let thresholds = square_matrix(field(&problem, "log_threshold")?, theta.len())?;
        let test = msprt(&theta, thresholds.view(), schedule(&problem)?.as_ref(), runtime)?;
        Ok(list!(fields = fields(&test), log_threshold = r_matrix(&thresholds)))
    })
}

#[extendr]
fn rs_design_fixed(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        Ok(list!(fields = fields(&smallest_fixed_test(&targets(&problem)?, 1, runtime)?)))
    })
}

extendr_module! {
    mod design;
    fn rs_design_weighted;
    fn rs_design_minimax;
    fn rs_design_lagrangian;
    fn rs_design_msprt;
    fn rs_design_given_msprt;
    fn rs_design_fixed;
}
