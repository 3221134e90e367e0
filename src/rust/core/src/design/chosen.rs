//! The optimal test whose looks, or whose horizon, the search is to choose.

use super::dual::Dual;
use super::exchange::over_whole_classes;
use super::fixed::{are_impossible_within, earliest_end, smallest_fixed_test};
use super::goal::Goal;
use super::looks::{self, numerical};
use super::optimal::{on_given_looks, proved_by, unmet, Certified, Proof};
use super::problem::Problem;
use super::quota::Quota;
use super::targets::Targets;
use crate::error::{Error, Proved, Result};
use crate::model::clock::Clock;
use crate::model::counts::Counts;
use crate::model::Kind;
use crate::rule::schedule::Schedule;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// The best orderly test that can be found with a quota of looks, at any sample sizes up to
/// the horizon, if there is one. For normal data and Poisson exposures, its bounds cover only the
/// looks that were found.
pub fn with_chosen_looks(
    targets: &Targets,
    goal: &Goal,
    quota: &Quota,
    horizon: Option<f64>,
    runtime: &Runtime,
) -> Result<Certified> {
    let whole = horizon.map(|horizon| horizon as u32);
    let design = |targets: &Targets| match targets.model().kind {
        Kind::Normal(_) => on_placed_looks(targets, goal, quota, whole, runtime),
        Kind::Counts(Counts { dispersion: 0.0 }) => {
            on_chosen_exposures(targets, goal, quota, horizon, runtime)
        }
        _ => on_chosen_looks(targets, goal, quota, whole, runtime),
    };
    over_whole_classes(targets, design, |found| &found.test, runtime)
}

/// The latest stage that a look may have. A horizon that is proved too short is an error.
fn latest_look(
    targets: &Targets,
    goal: &Goal,
    horizon: Option<u32>,
    runtime: &Runtime,
) -> Result<u32> {
    let limit = horizon.unwrap_or(targets.hypotheses.longest());
    if horizon.is_some() && are_impossible_within(targets, limit, runtime)? {
        return Err(unmet(targets, goal, &Schedule::Looks(vec![limit]), Proved::NoTest, runtime));
    }
    Ok(limit)
}

/// That test for normal data, as far as the points of the targets go.
fn on_placed_looks(
    targets: &Targets,
    goal: &Goal,
    quota: &Quota,
    horizon: Option<u32>,
    runtime: &Runtime,
) -> Result<Certified> {
    let limit = latest_look(targets, goal, horizon, runtime)?;
    let looks = numerical::for_measurements(targets, goal, quota, limit, runtime)?;
    on_given_looks(targets, goal, Some(&quota.schedule(looks)), None, runtime).map_err(|error| {
        match error {
            Error::Unmet { .. } => {
                unmet(targets, goal, &Schedule::Looks(vec![limit]), Proved::Nothing, runtime)
            }
            other => other,
        }
    })
}

/// That test for Poisson counts, as far as the points of the targets go.
fn on_chosen_exposures(
    targets: &Targets,
    goal: &Goal,
    quota: &Quota,
    horizon: Option<f64>,
    runtime: &Runtime,
) -> Result<Certified> {
    let step = numerical::grid_step(targets, horizon, runtime)?;
    let per_step = |rate: f64| rate * step;
    let on_grid = targets.moved(per_step);
    let steps =
        horizon.map(|horizon| ((horizon / step).round() as u32).min(on_grid.hypotheses.longest()));
    let found = on_chosen_looks(&on_grid, &goal.moved(per_step), quota, steps, runtime);
    let found = found.map_err(|error| match error {
        // Only a proof for randomised tests covers the exposures between those of the grid.
        Error::Unmet { horizon, proved, works } => Error::Unmet {
            horizon: horizon * step,
            proved: if proved == Proved::NoTest { proved } else { Proved::Nothing },
            works: works.map(|works| works * step),
        },
        other => other,
    })?;
    let (mut rule, limit) = (Rule::new(found.test.rule.support), horizon.unwrap_or(f64::INFINITY));
    found.schedule.looks().for_each(|n| rule.push_stage(found.test.rule.stage(n)));
    let start = found.schedule.looks().map(|n| (f64::from(n) * step).min(limit)).collect();
    let exposures = numerical::for_cutoffs(targets, goal, &rule, start, limit, runtime)?;
    let schedule = quota.schedule((1..=rule.horizon()).collect());
    on_given_looks(
        &targets.with_clock(Clock::listed(&exposures)),
        goal,
        Some(&schedule),
        Some(rule),
        runtime,
    )
}

/// That test among whole sample sizes, as far as the points of the targets go.
fn on_chosen_looks(
    targets: &Targets,
    goal: &Goal,
    quota: &Quota,
    horizon: Option<u32>,
    runtime: &Runtime,
) -> Result<Certified> {
    let limit = latest_look(targets, goal, horizon, runtime)?;
    let (best, size, orderly_bound) = looks::choose(targets, goal, quota, limit, runtime)?;
    let Some(best) = best else {
        return Err(unmet(
            targets,
            goal,
            &Schedule::Looks(vec![limit]),
            proved_by(orderly_bound, limit.into()),
            runtime,
        ));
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
    let (mut from, mut enough) = (least, smallest_fixed_test(targets, runtime)?.rule.horizon());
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
