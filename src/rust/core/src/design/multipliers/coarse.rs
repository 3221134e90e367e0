//! A coarse model of a long test: the same targets, with the hypotheses further apart.
//!
//! Long tests all look like Brownian motion. So one that is `m` times as short has nearly the same
//! shape, with prices and a horizon `m` times as small. Nearly all the passes are made on it, and
//! Newton's method then needs only a few on the real problem.

use crate::design::multipliers::horizon::{
    later_horizons, rounded_up, solve_directly, usual_horizon,
};
use crate::design::multipliers::Dual;
use crate::design::problem::{Problem, Request};
use crate::error::Result;
use crate::rule::schedule::Schedule;

/// A model must be this many times as short to be worth making.
const LEAST_SCALE: u32 = 4;

/// The dual's optimum on as much of `whole` as helps, which becomes the problem's schedule. None if
/// the problem has no useful model.
pub(crate) fn solve(problem: &mut Problem, whole: &Schedule) -> Result<Option<Dual>> {
    let family = problem.targets.model().family();
    let Some(size) = family.coarse_size() else {
        return Ok(None);
    };
    let scale = problem.size / size;
    if scale < LEAST_SCALE || !matches!(whole, Schedule::EveryStage { .. }) {
        return Ok(None);
    }
    let (ends, stretch) = (problem.targets.hypotheses.sorted_ends(), f64::from(scale).sqrt());
    let outer = [ends[0], ends[ends.len() - 1]].map(|theta| family.stabilised(theta));
    let (from, to) = family.pivot(outer.into(), stretch);
    let [least, most] = <[f64; 2]>::from(family.range()).map(|end| family.stabilised(end));
    let moved = |theta: f64| {
        family.unstabilised((to + stretch * (family.stabilised(theta) - from)).clamp(least, most))
    };
    let (targets, goal) =
        (problem.targets.rescaled(scale.into(), moved), problem.goal.moved(moved));
    if targets.hypotheses.least_distance() == 0.0 {
        return Ok(None);
    }

    let short = Schedule::EveryStage { horizon: whole.horizon().div_ceil(scale) };
    let first = if targets.single_out_last_look() {
        short.clone()
    } else {
        short.through(usual_horizon(size))
    };
    let mut small = Problem::new(
        Request { targets: &targets, goal: &goal, ..problem.request() },
        first,
        problem.size / scale,
    );
    let dual = solve_directly(&mut small, &short)?;
    if dual.refutes(&small) {
        return Ok(None);
    }
    // The problem's own schedule is within the work limit, and a longer one must be too.
    let wanted = rounded_up(f64::from(small.schedule.horizon()) * f64::from(scale));
    let longer = later_horizons(problem.schedule.horizon(), wanted).map(|n| whole.through(n));
    let schedule = longer.rev().find(|schedule| problem.check_work(schedule).is_ok());
    let schedule = schedule.unwrap_or_else(|| problem.schedule.clone());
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
    use crate::design::problem::goal::Goal;
    use crate::design::problem::targets::Targets;
    use crate::model::hypotheses::Hypotheses;
    use crate::runtime::Runtime;

    #[test]
    fn the_model_leads_to_the_bound_of_the_direct_search() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.001, 0.002]), &[0.05, 0.1]);
        let (whole, runtime) = (Schedule::EveryStage { horizon: 20_000 }, Runtime::default());
        let mut problem =
            Problem::new(Request::new(&targets, &Goal::Minimax, &runtime), whole.clone(), 12_400);
        let direct = Dual::optimum(&problem, problem.first_guess()).unwrap();
        let modelled = solve(&mut problem, &whole).unwrap().unwrap();
        assert!((modelled.value / direct.value - 1.0).abs() < 1e-5);
    }
}
