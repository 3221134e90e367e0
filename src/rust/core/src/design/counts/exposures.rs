//! Exposures for Poisson counts, which can be any positive numbers.
//!
//! Branch and bound first finds the cut-offs on a grid of exposures. The Nelder-Mead method then
//! moves the exposures until the errors have nothing to spare. That does not prove them the best.

use std::cell::RefCell;

use super::looks::on_whole_looks;
use crate::design::certificate::Certified;
use crate::design::driver::on_given_looks;
use crate::design::fixed_size::fixed_size;
use crate::design::problem::look_counts::LookCounts;
use crate::design::problem::targets::{largest, with_penalty, Targets};
use crate::design::problem::Request;
use crate::design::solver::Solver;
use crate::error::{Error, Excess, Proved, Result};
use crate::limits;
use crate::model::clock::Clock;
use crate::numeric::solve::nelder_mead;
use crate::rule::schedule::Schedule;
use crate::rule::Rule;
use crate::runtime::{Runtime, Task};

/// The grid has about this many steps up to the size of the fixed test.
const GRID_STEPS: f64 = 80.0;

/// The simplices, on the log scale. The best exposures lie in a corner of the targets, where one
/// soon stalls.
const SIMPLICES: [f64; 4] = [0.02, -0.02, 0.003, -0.003];

/// Exposures keep this many significant digits of the last, so that they fit a protocol.
const DIGITS: i32 = 4;

/// The rising sizes, up to `limit`, whose gaps have these logarithms, or are in that proportion.
fn sizes_of(gaps: &[f64], limit: f64) -> impl Iterator<Item = f64> + '_ {
    let shrink = (limit / gaps.iter().map(|gap| gap.exp()).sum::<f64>()).min(1.0);
    gaps.iter().scan(0.0, move |size, gap| {
        *size += shrink * gap.exp();
        Some(*size)
    })
}

/// The step of a grid of exposures for Poisson counts: a round number, or an even part of `limit`.
fn grid_step(targets: &Targets, limit: Option<f64>, runtime: &Runtime) -> Result<f64> {
    if targets.hypotheses.least_distance() < limits::LEAST_DISTANCE {
        return Err(Error::TooLong(Excess::Size(limits::EXPOSURE)));
    }
    let rough = (GRID_STEPS * targets.hypotheses.least_distance()).recip();
    let step = rough
        * f64::from(fixed_size(&targets.rescaled(rough, |rate| rate * rough), 1, runtime)?)
        / GRID_STEPS;
    let power = 10.0_f64.powf(step.log10().floor());
    let step = power
        * [5.0, 2.0, 1.0].into_iter().find(|factor| factor * power <= 1.3 * step).unwrap_or(1.0);
    Ok(limit.map_or(step, |limit| limit / (limit / step).ceil()))
}

/// The best exposures so far.
struct Best {
    sizes: Vec<f64>,
    /// None until some are found to meet the targets.
    objective: Option<f64>,
}

/// The exposures near `start`, up to `limit`, at which a rule with a stage for each does best
/// within the targets.
fn for_cutoffs(request: Request, rule: &Rule, start: Vec<f64>, limit: f64) -> Result<Vec<f64>> {
    let Request { targets, settings, runtime, .. } = request;
    runtime.begin(Task::Looks);
    let decimals = DIGITS - 1 - start[start.len() - 1].log10().floor() as i32;
    // Dividing by a whole power of ten gives the number that a decimal fraction is read as.
    let (up, down) = (10.0_f64.powi(decimals.max(0)), 10.0_f64.powi((-decimals).max(0)));
    let best = RefCell::new(Best { sizes: start.clone(), objective: None });
    let schedule = Schedule::EveryStage { horizon: rule.horizon() };
    let cost = |gaps: &Vec<f64>| {
        let sizes: Vec<f64> = sizes_of(gaps, limit)
            .map(|size| ((size * up / down).round() * down / up).min(limit))
            .collect();
        if sizes[0] <= 0.0 || !sizes.is_sorted_by(|a, b| a < b) {
            return Ok(f64::MAX.ln());
        }
        let targets = targets.with_clock(Clock::listed(&sizes));
        if targets.windows.have_terms()
            && !targets.windows.admit(targets.model(), rule, &schedule, runtime)?
        {
            return Ok(f64::MAX.ln());
        }
        let stops = targets.stops(rule, runtime)?;
        let (objective, ratio) = (
            request.objective(&stops, &schedule)?,
            largest(&targets.ratios_of(rule, &stops, runtime)?),
        );
        if ratio <= 1.0 && best.borrow().objective.is_none_or(|least| objective < least) {
            best.replace(Best { sizes, objective: Some(objective) });
        }
        Ok(with_penalty(objective, [ratio.ln()]))
    };
    for simplex in SIMPLICES {
        let sizes = [&[0.0], &best.borrow().sizes[..]].concat();
        let gaps: Vec<f64> = sizes.windows(2).map(|pair| (pair[1] - pair[0]).ln()).collect();
        nelder_mead(&gaps, simplex, 30 * gaps.len() as u64, settings.least_tolerance, &cost)?;
    }
    Ok(best.into_inner().sizes)
}

/// The cut-offs that are best on a grid of exposures, at the exposures that suit them best.
fn from_a_grid(
    solver: &dyn Solver,
    request: Request,
    counts: &LookCounts,
    horizon: Option<f64>,
) -> Result<Certified> {
    let Request { targets, goal, runtime, .. } = request;
    let step = grid_step(targets, horizon, runtime)?;
    let per_step = |rate: f64| rate * step;
    let on_grid = targets.rescaled(step, per_step);
    let steps =
        horizon.map(|horizon| ((horizon / step).round() as u32).min(on_grid.hypotheses.longest()));
    let found = on_whole_looks(
        solver,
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
    let exposures = for_cutoffs(request, &rule, start, limit)?;
    let schedule = counts.schedule((1..=rule.horizon()).collect());
    let targets = &targets.with_clock(Clock::listed(&exposures));
    on_given_looks(solver, Request { targets, ..request }, Some(&schedule), Some(rule))
}

/// The best test that is found with so many looks at any exposures, up to the `horizon` if there is
/// one. A numerical search can go astray, so the fixed test stands behind it.
pub(super) fn on_chosen_exposures(
    solver: &dyn Solver,
    request: Request,
    counts: &LookCounts,
    horizon: Option<f64>,
) -> Result<Certified> {
    let placed = from_a_grid(solver, request, counts, horizon);
    let objective = match &placed {
        Err(Error::Unmet { .. }) => None,
        placed => Some(placed.as_ref().map_err(Error::clone)?.objective),
    };
    let is_better = |size: f64| {
        objective.is_none_or(|placed| size + request.targets.terms.look_cost < placed)
            && horizon.is_none_or(|last| size <= last)
    };
    match fixed_size(request.targets, 1, request.runtime) {
        Ok(size) if is_better(size.into()) => {
            on_given_looks(solver, request, Some(&Schedule::Looks(vec![size])), None)
        }
        Ok(_) | Err(Error::TooLong(_)) => placed,
        Err(other) => Err(other),
    }
}
