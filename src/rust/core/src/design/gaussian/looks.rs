//! Looks for measurements. The least objective is a smooth function of the looks, which the dual
//! gives. So the looks from [`placement`](crate::design::placement) need only take the steps that
//! lower it. That does not prove them the best.

use crate::design::certificate::{unmet, Certified, Status};
use crate::design::driver::{latest_look, on_given_looks};
use crate::design::fixed_size::fixed_size;
use crate::design::placement::{evenly_spaced, place, refine};
use crate::design::problem::look_counts::LookCounts;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::Targets;
use crate::design::problem::{Problem, Request};
use crate::design::solver::Solver;
use crate::error::{Error, Excess, Proved, Result};
use crate::limits;
use crate::model::clock::Clock;
use crate::rule::schedule::Schedule;

/// A test is about this many steps of its grid long, at the least. Finer steps would gain less than
/// a part in a hundred thousand, and each is a stage that every pass must go through.
const GRID_STEPS: f64 = 300.0;

/// The sample sizes that may be looks, and the last stage among them: round numbers up to a
/// `horizon`, and that itself.
fn grid(targets: &Targets, horizon: Option<f64>) -> Result<(Clock, u32)> {
    let Targets { hypotheses, terms, .. } = targets;
    let block = hypotheses.model.family().block();
    let most = block.map_or(hypotheses.longest().into(), |_| limits::TWO_ARMS);
    // A test takes about one over the least distance, unless it must wait for longer.
    let size = terms.min_n.iter().fold(hypotheses.least_distance().recip(), |a, &b| a.max(b));
    if size > 10.0 * most {
        return Err(Error::TooLong(Excess::Size(most)));
    }
    let block = f64::from(block.unwrap_or(1));
    let step = block * 10.0_f64.powf((size / block / GRID_STEPS).log10().floor().max(0.0));
    let last = horizon.unwrap_or(most);
    if last / step > 100.0 * GRID_STEPS {
        return Ok((Clock::listed(&[step]), hypotheses.longest().min((last / step) as u32)));
    }
    let sizes: Vec<f64> =
        (1..=(last / step).ceil() as u32).map(|n| last.min(f64::from(n) * step)).collect();
    Ok((Clock::listed(&sizes), sizes.len() as u32))
}

/// The stages, up to `limit`, that are found best. The dual can be misled by looks at which only a
/// disorderly test does well, so evenly spaced ones follow, and then the fixed test.
fn candidates(request: Request, counts: &LookCounts, limit: u32) -> Result<Vec<Vec<u32>>> {
    let Request { targets, runtime, .. } = request;
    let (size, counts) = (fixed_size(targets, 1, runtime)?, counts.at_most(limit as usize));
    if counts.looks() == 1 {
        return Ok(vec![vec![size.min(limit)]]);
    }
    let mut problem = Problem::new(request, Schedule::Looks(vec![size]), size);
    let mut placed = |counts: &LookCounts| -> Result<(f64, Vec<u32>)> {
        let dual = place(&mut problem, counts, limit)?.moved_to(&problem)?;
        Ok((refine(&mut problem, counts, limit, dual)?.value, problem.schedule.looks().collect()))
    };
    let (mut least, mut looks) = placed(&counts)?;
    if targets.terms.look_cost > 0.0 {
        // Fewer looks are taken if they do as well. The search ends where they do clearly worse.
        let Settings { close_enough, wide_gap, .. } = *request.settings;
        for count in (2..counts.looks()).rev() {
            let (value, fewer) = placed(&counts.at_most(count))?;
            if value <= least * (1.0 + close_enough) {
                (least, looks) = (least.min(value), fewer);
            } else if value > least * (1.0 + wide_gap) {
                break;
            }
        }
    }
    Ok(vec![looks, evenly_spaced(&problem, &counts, limit), vec![size.min(limit)]])
}

/// The best test that is found with so many looks, up to the `horizon` if there is one.
pub(super) fn on_placed_looks(
    solver: &dyn Solver,
    request: Request,
    counts: &LookCounts,
    horizon: Option<f64>,
) -> Result<Certified> {
    let targets = request.targets;
    let (clock, last) = grid(targets, horizon)?;
    let on_grid = Request { targets: &targets.with_clock(clock.clone()), ..request };
    let limit = latest_look(on_grid, horizon.map(|_| last))?.min(last);
    let design = |looks: Vec<u32>| {
        let sizes: Vec<f64> = looks.iter().map(|&n| clock.size(n)).collect();
        let (clock, looks) = match targets.model().family().block() {
            Some(_) => (Clock::listed(&sizes), (1..=looks.len() as u32).collect()),
            None => (Clock::WHOLE, sizes.iter().map(|&size| size as u32).collect()),
        };
        let targets = &targets.with_clock(clock);
        on_given_looks(solver, Request { targets, ..request }, Some(&counts.schedule(looks)), None)
    };
    let mut best: Option<Certified> = None;
    for looks in candidates(on_grid, counts, limit)? {
        // After a search that went well, only the cost of its looks can favour the fixed test.
        let is_cheap = looks.len() == 1 && targets.terms.look_cost > 0.0;
        if best.as_ref().is_some_and(|best| best.status != Status::Budget && !is_cheap) {
            continue;
        }
        match design(looks) {
            Ok(test) if best.as_ref().is_none_or(|best| test.objective < best.objective) => {
                best = Some(test)
            }
            Ok(_) | Err(Error::Unmet { .. }) => {}
            Err(other) => return Err(other),
        }
    }
    best.ok_or_else(|| unmet(on_grid, &Schedule::Looks(vec![limit]), Proved::Nothing))
}
