//! A coarse model of a problem whose passes are slow: the same targets, for normal data at a few dozen of
//! its looks.
//!
//! On the stabilised scale all long tests look like Brownian motion, and it matters little how often
//! they look. So the model has nearly the same multipliers, slopes and horizon. Nearly all the passes
//! are made on it, and Newton's method then needs only a few on the real problem.

use crate::design::multipliers::horizon::{later_horizons, rounded_up};
use crate::design::multipliers::{Dual, PASSES};
use crate::design::problem::{Problem, Request};
use crate::error::Result;
use crate::model::clock::Clock;
use crate::model::normal::Normal;
use crate::model::{Kind, Model};
use crate::rule::schedule::Schedule;

/// The model's looks are at least this factor apart, so that it sees the early stops of an easy pair
/// of hypotheses as well as the late ones of a hard pair.
const SPACING: f64 = 1.2;

/// It ends by this many times the problem's first horizon. No test goes on for that long.
const REACH: u32 = 6;

/// Its passes must be this many times as quick to be worth making.
const LEAST_SAVING: f64 = 2.0;

/// The looks that the model keeps.
fn thinned(model: &Model, schedule: &Schedule) -> Vec<u32> {
    let mut looks = vec![schedule.horizon()];
    for n in schedule.looks().rev() {
        if SPACING * model.size(n) <= model.size(looks[looks.len() - 1]) {
            looks.push(n);
        }
    }
    looks.reverse();
    looks
}

/// The optimum of the model's dual. The problem's schedule becomes as much of `whole` as helps. None if
/// the problem has no useful model.
pub(crate) fn solve(problem: &mut Problem, whole: &Schedule) -> Result<Option<Dual>> {
    let (real, first) = (problem.targets.model(), problem.schedule.horizon());
    let work = problem.lagrangian(&problem.first_guess()).work(&problem.schedule);
    if matches!(whole, Schedule::Restricted { .. }) {
        return Ok(None);
    }
    let looks = thinned(real, &whole.through(first.saturating_mul(REACH)));
    let sizes: Vec<f64> = looks.iter().map(|&n| real.size(n)).collect();
    let (ends, moved) =
        (problem.targets.hypotheses.sorted_ends(), |theta: f64| real.family().stabilised(theta));
    let middle = (moved(ends[0]) + moved(ends[ends.len() - 1])) / 2.0;
    let model =
        Model { kind: Kind::Normal(Normal::new(1.0, middle)), clock: Clock::listed(&sizes) };
    let (targets, goal) =
        (problem.targets.with_model(model).rescaled(1.0, moved), problem.goal.moved(moved));
    let stage = |n: u32| looks.partition_point(|&own| own < n).min(looks.len() - 1) as u32 + 1;
    let up_to = |horizon: u32| Schedule::EveryStage { horizon };
    let request = Request { targets: &targets, goal: &goal, ..problem.request() };
    let small = Problem::new(request, up_to(looks.len() as u32), stage(problem.size));
    if work < LEAST_SAVING * small.lagrangian(&small.first_guess()).work(&small.schedule) {
        return Ok(None);
    }
    let dual = Dual::optimum(&small, small.first_guess())?;
    if dual.refutes(&small) {
        return Ok(None);
    }

    let enough = small.bound(&dual.centre, &small.schedule)?
        + problem.settings.tolerance(PASSES * work) * dual.level;
    let mut last = stage(first);
    while last < looks.len() as u32 && small.bound(&dual.centre, &up_to(last))? > enough {
        last += 1;
    }
    // The problem's own schedule is within the work limit, and a longer one must be too.
    let wanted = rounded_up(looks[last as usize - 1].into());
    let mut longer = later_horizons(first, wanted).rev().map(|n| whole.through(n));
    if let Some(schedule) = longer.find(|schedule| problem.check_work(schedule).is_ok()) {
        problem.schedule = schedule;
    }
    Ok(Some(dual))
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
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.0004, 0.0008]), &[0.05, 0.1]);
        let (whole, runtime) = (Schedule::EveryStage { horizon: 50_000 }, Runtime::default());
        let mut problem =
            Problem::new(Request::new(&targets, &Goal::Minimax, &runtime), whole.clone(), 31_000);
        let direct = Dual::optimum(&problem, problem.first_guess()).unwrap();
        let modelled = solve(&mut problem, &whole).unwrap().unwrap().moved_to(&problem).unwrap();
        assert!((modelled.value / direct.value - 1.0).abs() < 1e-5);
    }
}
