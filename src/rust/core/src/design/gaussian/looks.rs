//! Looks for measurements. The least objective is a smooth function of the looks, which the dual
//! gives. So the placed looks need only take the steps that lower it. That does not prove them the
//! best.

use crate::design::fixed_size::fixed_size;
use crate::design::placement::{evenly_spaced, place, refine};
use crate::design::problem::look_counts::LookCounts;
use crate::design::problem::targets::Targets;
use crate::design::problem::{Problem, Request};
use crate::error::{Error, Excess, Result};
use crate::limits;
use crate::model::clock::Clock;
use crate::rule::schedule::Schedule;

/// A test is about this many steps of its grid long, at the least. Finer steps would gain less than a
/// part in a hundred thousand, and each is a stage that every pass must go through.
const GRID_STEPS: f64 = 300.0;

/// The sample sizes that may be looks, and the last stage among them: round numbers up to a `horizon`,
/// and that itself.
pub(crate) fn grid(targets: &Targets, horizon: Option<f64>) -> Result<(Clock, u32)> {
    let Targets { hypotheses, .. } = targets;
    let block = hypotheses.model.family().block();
    let most = block.map_or(hypotheses.longest().into(), |_| limits::TWO_ARMS);
    // A test takes about one over the least distance.
    let size = hypotheses.least_distance().recip();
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
pub(crate) fn for_measurements(
    request: Request,
    counts: &LookCounts,
    limit: u32,
) -> Result<Vec<Vec<u32>>> {
    let Request { targets, runtime, .. } = request;
    let (size, counts) = (fixed_size(targets, 1, runtime)?, counts.at_most(limit as usize));
    if counts.looks() == 1 {
        return Ok(vec![vec![size.min(limit)]]);
    }
    let mut problem = Problem::new(request, Schedule::Looks(vec![size]), size);
    let dual = place(&mut problem, &counts, limit)?.moved_to(&problem)?;
    refine(&mut problem, &counts, limit, dual)?;
    let looks = problem.schedule.looks().collect();
    Ok(vec![looks, evenly_spaced(&problem, &counts, limit), vec![size.min(limit)]])
}
