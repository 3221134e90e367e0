//! The optimal test whose looks, or whose horizon, the search is to choose.

use crate::design::certificate::{proved_by, unmet, Certified, Proof, Status};
use crate::design::counts::{exposures, looks};
use crate::design::designs::fixed::smallest_fixed_test;
use crate::design::designs::optimal::on_given_looks;
use crate::design::designs::solvers::verified;
use crate::design::fixed_size::{are_impossible_within, earliest_end, fixed_size};
use crate::design::gaussian::looks as measurements;
use crate::design::multipliers::Dual;
use crate::design::problem::look_counts::LookCounts;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::Targets;
use crate::design::problem::Problem;
use crate::design::problem::Request;
use crate::error::{Error, Proved, Result};
use crate::model::clock::Clock;
use crate::rule::schedule::Schedule;
use crate::rule::Rule;

/// The best orderly test that can be found with so many looks, at any sample sizes up to
/// the horizon, if there is one. For normal data and Poisson exposures, its bounds cover only the
/// looks that were found.
pub fn with_chosen_looks(
    request: Request,
    counts: &LookCounts,
    horizon: Option<f64>,
) -> Result<Certified> {
    verified(request, |targets: &Targets| {
        let request = Request { targets, ..request };
        if targets.accuracy().is_smooth {
            on_placed_looks(request, counts, horizon)
        } else if targets.model().family().has_exposures() {
            or_fixed(request, horizon, on_chosen_exposures(request, counts, horizon))
        } else {
            on_chosen_looks(request, counts, horizon.map(|horizon| horizon as u32))
        }
    })
}

/// A numerical search for exposures can go astray, so the fixed test stands behind it.
fn or_fixed(
    request: Request,
    horizon: Option<f64>,
    placed: Result<Certified>,
) -> Result<Certified> {
    let objective = match &placed {
        Err(Error::Unmet { .. }) => f64::INFINITY,
        placed => placed.as_ref().map_err(Error::clone)?.objective,
    };
    match fixed_size(request.targets, 1, request.runtime) {
        Ok(size)
            if f64::from(size) < objective
                && horizon.is_none_or(|last| f64::from(size) <= last) =>
        {
            on_given_looks(request, Some(&Schedule::Looks(vec![size])), None)
        }
        Ok(_) | Err(Error::TooLong(_)) => placed,
        Err(other) => Err(other),
    }
}

/// The latest stage that a look may have. A horizon that is proved too short is an error.
fn latest_look(request: Request, horizon: Option<u32>) -> Result<u32> {
    let Request { targets, runtime, .. } = request;
    let limit = horizon.unwrap_or(targets.hypotheses.longest());
    if horizon.is_some() && are_impossible_within(targets, limit, runtime)? {
        return Err(unmet(request, &Schedule::Looks(vec![limit]), Proved::NoTest));
    }
    Ok(limit)
}

/// That test for normal data, as far as the points of the targets go.
fn on_placed_looks(
    request: Request,
    counts: &LookCounts,
    horizon: Option<f64>,
) -> Result<Certified> {
    let targets = request.targets;
    let (clock, last) = measurements::grid(targets, horizon)?;
    let on_grid = Request { targets: &targets.with_clock(clock.clone()), ..request };
    let limit = latest_look(on_grid, horizon.map(|_| last))?.min(last);
    let design = |looks: Vec<u32>| {
        let sizes: Vec<f64> = looks.iter().map(|&n| clock.size(n)).collect();
        let (clock, looks) = match targets.model().family().block() {
            Some(_) => (Clock::listed(&sizes), (1..=looks.len() as u32).collect()),
            None => (Clock::WHOLE, sizes.iter().map(|&size| size as u32).collect()),
        };
        let targets = &targets.with_clock(clock);
        on_given_looks(Request { targets, ..request }, Some(&counts.schedule(looks)), None)
    };
    let mut best: Option<Certified> = None;
    for looks in measurements::for_measurements(on_grid, counts, limit)? {
        match design(looks) {
            Ok(test) if best.as_ref().is_none_or(|best| test.objective < best.objective) => {
                best = Some(test)
            }
            Ok(_) | Err(Error::Unmet { .. }) => {}
            Err(other) => return Err(other),
        }
        if best.as_ref().is_some_and(|best| best.status != Status::Budget) {
            break;
        }
    }
    best.ok_or_else(|| unmet(on_grid, &Schedule::Looks(vec![limit]), Proved::Nothing))
}

/// That test for Poisson counts, as far as the points of the targets go.
fn on_chosen_exposures(
    request: Request,
    counts: &LookCounts,
    horizon: Option<f64>,
) -> Result<Certified> {
    let Request { targets, goal, runtime, .. } = request;
    let step = exposures::grid_step(targets, horizon, runtime)?;
    let per_step = |rate: f64| rate * step;
    let on_grid = targets.rescaled(step, per_step);
    let steps =
        horizon.map(|horizon| ((horizon / step).round() as u32).min(on_grid.hypotheses.longest()));
    let found = on_chosen_looks(
        Request { targets: &on_grid, goal: &goal.moved(per_step), ..request },
        counts,
        steps,
    );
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
    let exposures = exposures::for_cutoffs(request, &rule, start, limit)?;
    let schedule = counts.schedule((1..=rule.horizon()).collect());
    let targets = &targets.with_clock(Clock::listed(&exposures));
    on_given_looks(Request { targets, ..request }, Some(&schedule), Some(rule))
}

/// That test among whole sample sizes, as far as the points of the targets go.
fn on_chosen_looks(
    request: Request,
    counts: &LookCounts,
    horizon: Option<u32>,
) -> Result<Certified> {
    let limit = latest_look(request, horizon)?;
    let (best, size, orderly_bound) = looks::choose(request, counts, limit)?;
    let Some(best) = best else {
        return Err(unmet(
            request,
            &Schedule::Looks(vec![limit]),
            proved_by(orderly_bound, limit.into()),
        ));
    };
    let problem = Problem::new(request, best.schedule.clone(), size);
    if Status::of(best.objective, orderly_bound, request.settings) == Status::Budget {
        // The choice of looks stays open, but the cut-offs at these can still be bounded.
        let settings = &Settings { first_descents: 0, ..*request.settings };
        let test = on_given_looks(
            Request { settings, ..request },
            Some(&problem.schedule),
            Some(best.rule),
        )?;
        let orderly_bound = orderly_bound.min(test.looks_bound);
        let status = Status::of(test.objective, orderly_bound, request.settings);
        return Ok(Certified { orderly_bound, status, ..test });
    }
    let dual = Dual::optimum(&problem, problem.first_guess())?;
    let mut proof = Proof::of_dual(&problem, &dual, &problem.schedule)?;
    proof.orderly_bound = orderly_bound;
    proof.certify(&problem, best, &problem.schedule)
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
        (least, smallest_fixed_test(targets, settings, runtime)?.rule.horizon());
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
