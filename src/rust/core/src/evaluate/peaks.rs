//! The largest value of the expected sample size over a range of probabilities.

use argmin::solver::brent::BrentOpt;

use crate::error::Result;
use crate::evaluate::stops::Stops;
use crate::numeric::solve::solve;
use crate::runtime::Runtime;

/// An expected sample size, and the probability at which it is reached.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub theta: f64,
    pub ess: f64,
}

/// The highest point of the ESS between two probabilities, ends included.
pub fn highest_peak(stops: &Stops, low: f64, high: f64, runtime: &Runtime) -> Result<Peak> {
    let stops = stops.relevant_to(low, high);
    // The curve is a mixture of likelihoods, and on the arcsine scale none has a
    // standard deviation below 1 / (2 sqrt(n)). A grid that fine misses no peak.
    let (from, to) = (low.sqrt().asin(), high.sqrt().asin());
    let steps = ((to - from) * 2.0 * f64::from(stops.max_n()).sqrt()) as usize + 16;
    let mut grid: Vec<f64> =
        (0..=steps).map(|i| (from + (to - from) * i as f64 / steps as f64).sin().powi(2)).collect();
    (grid[0], grid[steps]) = (low, high);
    let ess = stops.ess_at_each(&grid, runtime)?;

    let top = ess.iter().copied().fold(0.0, f64::max);
    let mut peak = Peak { theta: low, ess: 0.0 };
    for i in 0..=steps {
        let (left, right) = (i.saturating_sub(1), (i + 1).min(steps));
        if (i > 0 && ess[left] >= ess[i]) || ess[right] > ess[i] || ess[i] < 0.5 * top {
            continue;
        }
        let width = grid[right] - grid[left];
        let solver = BrentOpt::new(0.0, 1.0).set_tolerance(1e-7, 1e-7);
        let theta = |share: f64| (grid[left] + share * width).clamp(low, high);
        let (share, depth) = solve(solver, 100, &|&share: &f64| {
            runtime.spend(stops.steps())?;
            Ok(-stops.behaviour(theta(share)).ess)
        })?;
        let (theta, ess) = if -depth > ess[i] { (theta(share), -depth) } else { (grid[i], ess[i]) };
        if ess > peak.ess {
            peak = Peak { theta, ess };
        }
    }
    Ok(peak)
}
