//! The largest value of the expected sample size over a range of `theta`.

use argmin::solver::brent::BrentOpt;

use crate::error::Result;
use crate::evaluate::stops::Stops;
use crate::numeric::solve::{bisect, solve};
use crate::runtime::Runtime;

/// An expected sample size, and the value at which it is reached.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub theta: f64,
    pub ess: f64,
}

/// The top of the one peak between two values.
fn refine(stops: &Stops, low: f64, high: f64, runtime: &Runtime) -> Result<Peak> {
    let ess = |theta: f64| stops.ess(theta);
    if let Some(grid) = stops.model.family().grid() {
        let is_falling = |index: u64| ess(grid.at(index)) >= ess(grid.at(index + 1));
        let theta = grid.at(bisect(grid.index(low), grid.index(high), is_falling));
        return runtime.spend(40 * stops.steps()).map(|()| Peak { theta, ess: ess(theta) });
    }
    let solver = BrentOpt::new(0.0, 1.0).set_tolerance(1e-7, 1e-7);
    let theta = |share: f64| (low + share * (high - low)).clamp(low, high);
    let (share, depth) = solve(solver, 100, &|&share: &f64| {
        runtime.spend(stops.steps()).map(|()| -ess(theta(share)))
    })?;
    Ok(Peak { theta: theta(share), ess: -depth })
}

/// The highest point of the ESS between two values, ends included.
pub fn highest_peak(stops: &Stops, low: f64, high: f64, runtime: &Runtime) -> Result<Peak> {
    let stops = stops.relevant_to(low, high);
    let (model, n) = (&stops.model, stops.max_n());
    // The curve is a mixture of likelihoods, and none is narrower than a standard error of the
    // largest sample. A grid that fine misses no peak.
    let steps = model.deviations(low, high, model.family().effective_size(n)) as usize + 16;
    let mut grid: Vec<f64> = (0..=steps)
        .map(|i| model.nearest(model.between(low, high, i as f64 / steps as f64)))
        .collect();
    (grid[0], grid[steps]) = (low, high);
    grid.dedup();
    let steps = grid.len() - 1;
    let ess = stops.ess_at_each(&grid, runtime)?;

    let top = ess.iter().copied().fold(0.0, f64::max);
    let mut peak = Peak { theta: low, ess: 0.0 };
    for i in 0..=steps {
        let (left, right) = (i.saturating_sub(1), (i + 1).min(steps));
        if (i > 0 && ess[left] >= ess[i]) || ess[right] > ess[i] || ess[i] < 0.5 * top {
            continue;
        }
        let refined = refine(&stops, grid[left], grid[right], runtime)?;
        let Peak { theta, ess } =
            if refined.ess > ess[i] { refined } else { Peak { theta: grid[i], ess: ess[i] } };
        if ess > peak.ess {
            peak = Peak { theta, ess };
        }
    }
    Ok(peak)
}
