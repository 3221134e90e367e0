//! A scale model of a long test: the same targets, with the hypotheses further apart.
//!
//! Long tests all look like Brownian motion. So one that is `m` times as short has nearly the same
//! shape, with prices and a horizon `m` times as small. Nearly all the passes are made on it, and
//! Newton's method then needs only a few on the real problem.

use std::f64::consts::{FRAC_PI_2, PI};

use super::dual::Dual;
use super::horizon::{rounded_up, solve_within, usual_horizon};
use super::problem::Problem;
use crate::error::Result;
use crate::model::counts::Counts;
use crate::model::draws::Draws;
use crate::model::{Kind, Model};
use crate::rule::schedule::Schedule;

/// The stages of the model's fixed test. A short model is quick, but a poorer likeness. Counts need
/// many cells for their errors to be smooth.
const BERNOULLI_SIZE: u32 = 3000;
const POISSON_SIZE: u32 = 300;
const NORMAL_SIZE: u32 = 25;

/// A model must be this many times as short to be worth making.
const LEAST_SCALE: u32 = 4;

/// A horizon that is past the work limit is divided by this until it is not.
const SHORTENING: f64 = 1.2;

/// For a scale, the point of the stabilised scale that goes to another as everything is stretched.
/// Rare events stay as rare in the whole test. Other probabilities move to the middle, which has room.
fn pivot(model: &Model, ends: &[f64], stretch: f64) -> (f64, f64) {
    let [low, high] = [ends[0], ends[ends.len() - 1]].map(|theta| model.family().stabilised(theta));
    if !model.is_bernoulli() || stretch * high < FRAC_PI_2 {
        (0.0, 0.0)
    } else if stretch * (PI - low) < FRAC_PI_2 {
        (PI, PI)
    } else {
        ((low + high) / 2.0, FRAC_PI_2)
    }
}

/// The dual's optimum on as much of `whole` as helps, which becomes the problem's schedule. None if
/// the problem has no useful model.
pub(super) fn solve(problem: &mut Problem, whole: &Schedule) -> Result<Option<Dual>> {
    let model = problem.targets.model();
    let size = match model.kind {
        Kind::Draws(Draws::Bernoulli) => BERNOULLI_SIZE,
        Kind::Counts(Counts { dispersion: 0.0 }) => POISSON_SIZE,
        Kind::Normal(_) => NORMAL_SIZE,
        _ => return Ok(None),
    };
    let scale = problem.size / size;
    if scale < LEAST_SCALE || !matches!(whole, Schedule::EveryStage { .. }) {
        return Ok(None);
    }
    let (family, stretch) = (model.family(), f64::from(scale).sqrt());
    let (from, to) = pivot(model, &problem.targets.hypotheses.sorted_ends(), stretch);
    let [least, most] = <[f64; 2]>::from(family.range()).map(|end| family.stabilised(end));
    let moved = |theta: f64| {
        family.unstabilised((to + stretch * (family.stabilised(theta) - from)).clamp(least, most))
    };
    let (targets, goal) = (problem.targets.moved(moved), problem.goal.moved(moved));
    if targets.hypotheses.least_distance() == 0.0 {
        return Ok(None);
    }

    let short = Schedule::EveryStage { horizon: whole.horizon().div_ceil(scale) };
    let first =
        if targets.allow_undecided() { short.clone() } else { short.through(usual_horizon(size)) };
    let mut small = Problem::new(&targets, &goal, first, problem.size / scale, problem.runtime);
    let dual = solve_within(&mut small, &short)?;
    if dual.refutes(&small) {
        return Ok(None);
    }
    // The problem's own schedule is within the work limit, and a longer one must be too.
    let lagrangian = problem.lagrangian(&problem.first_guess());
    let wanted = f64::from(small.schedule.horizon()) * f64::from(scale);
    let schedule = (0..)
        .map(|shortenings| whole.through(rounded_up(wanted / SHORTENING.powi(shortenings))))
        .take_while(|schedule| schedule.horizon() > problem.schedule.horizon())
        .find(|schedule| lagrangian.check_work(schedule).is_ok())
        .unwrap_or_else(|| problem.schedule.clone());
    let before = std::mem::replace(&mut problem.schedule, schedule);
    let found = dual.scaled_up(problem, scale.into())?;
    if found.is_none() {
        problem.schedule = before;
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::goal::Goal;
    use crate::design::targets::Targets;
    use crate::model::hypotheses::Hypotheses;
    use crate::runtime::Runtime;

    #[test]
    fn the_model_leads_to_the_bound_of_the_direct_search() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.001, 0.002]), &[0.05, 0.1]);
        let (whole, runtime) = (Schedule::EveryStage { horizon: 20_000 }, Runtime::default());
        let mut problem = Problem::new(&targets, &Goal::Minimax, whole.clone(), 12_400, &runtime);
        let mut direct = Dual::near(&problem, problem.first_guess()).unwrap();
        direct.maximise(&problem).unwrap();
        let modelled = solve(&mut problem, &whole).unwrap().unwrap();
        assert!((modelled.value / direct.value - 1.0).abs() < 1e-5);
    }
}
