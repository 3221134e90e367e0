//! Looks for measurements. The least objective is a smooth function of the looks, which the dual
//! gives. So the placed looks need only take the steps that lower it. That does not prove them the
//! best.

use super::placement::{evenly_spaced, place};
use crate::design::fixed_size::fixed_size;
use crate::design::problem::look_counts::LookCounts;
use crate::design::problem::targets::Targets;
use crate::design::problem::{Problem, Request};
use crate::error::{Error, Excess, Result};
use crate::limits;
use crate::model::clock::Clock;
use crate::rule::schedule::Schedule;
use crate::runtime::Task;

/// Up to this size, one more measurement is so large a step that a look may be able to take it only
/// together with its neighbours.
const FEW_MEASUREMENTS: u32 = 20;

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
    let Request { targets, settings, runtime, .. } = request;
    let (size, counts) = (fixed_size(targets, 1, runtime)?, counts.at_most(limit as usize));
    let count = counts.looks();
    if count == 1 {
        return Ok(vec![vec![size.min(limit)]]);
    }
    let mut problem = Problem::new(request, Schedule::Looks(vec![size]), size);
    let mut best = place(&mut problem, &counts, limit)?.moved_to(&problem)?;
    let mut looks: Vec<u32> = problem.schedule.looks().collect();
    runtime.begin(Task::Looks);
    let longest = if size <= FEW_MEASUREMENTS { count } else { 1 };
    let stretches = |from: usize| (from + 1..=count.min(from + longest)).map(move |to| from..to);
    let mut step = size.div_ceil(25) as i32;
    while step > 0 {
        let before = best.value;
        for (stretch, by) in
            (0..count).flat_map(stretches).flat_map(|own| [(own.clone(), -step), (own, step)])
        {
            let mut moved = looks.clone();
            moved[stretch].iter_mut().for_each(|n| *n = n.saturating_add_signed(by));
            if moved[0] > 0
                && (targets.first_due()..=limit).contains(&moved[count - 1])
                && moved.is_sorted_by(|a, b| a < b)
            {
                problem.schedule = counts.schedule(moved.clone());
                problem.ceiling = best.value * (1.0 - settings.tolerances.0);
                let dual = best.moved_to(&problem)?;
                if !dual.refutes(&problem) {
                    (best, looks) = (dual, moved);
                }
            }
        }
        step /= if best.value < before * (1.0 - settings.close_enough / 10.0) { 1 } else { 2 };
    }
    Ok(vec![looks, evenly_spaced(&problem, &counts, limit), vec![size.min(limit)]])
}
