//! The peaks of the expected sample size over a range of probabilities.

use argmin::solver::brent::BrentOpt;

use crate::bernoulli::LogRatio;
use crate::solve::solve;
use crate::stops::Stop;
use crate::{Result, Runtime, Stops};

/// A local maximum of the expected sample size.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub theta: f64,
    pub ess: f64,
}

/// The log of a stop's probability at the `theta` in `low..=high` that favours it most.
fn largest_log_probability(stop: &Stop, low: f64, high: f64) -> f64 {
    let theta = (f64::from(stop.successes) / f64::from(stop.stage)).clamp(low, high);
    let against_a_coin = LogRatio::new(theta, 0.5).at(stop.stage, stop.successes);
    stop.paths.ln() + against_a_coin - f64::from(stop.stage) * std::f64::consts::LN_2
}

impl Stops {
    /// The peaks between two probabilities, ends included, the highest first.
    pub fn peaks(mut self, low: f64, high: f64, runtime: &Runtime) -> Result<Vec<Peak>> {
        // Stops that are this unlikely everywhere move no digit of the curve.
        const NEGLIGIBLE: f64 = -55.0;
        (self.cells).retain(|stop| largest_log_probability(stop, low, high) > NEGLIGIBLE);

        // The curve is a mixture of likelihoods, and on the arcsine scale none has a
        // standard deviation below 1 / (2 sqrt(n)). A grid that fine misses no peak.
        let (from, to) = (low.sqrt().asin(), high.sqrt().asin());
        let steps = ((to - from) * 2.0 * f64::from(self.max_n()).sqrt()) as usize + 16;
        let mut grid: Vec<f64> = (0..=steps)
            .map(|i| (from + (to - from) * i as f64 / steps as f64).sin().powi(2))
            .collect();
        (grid[0], grid[steps]) = (low, high);
        let ess = self.at_each(&grid, runtime, |stops, theta| stops.behaviour(theta).ess)?;

        let mut peaks = Vec::new();
        for i in 0..=steps {
            let (left, right) = (i.saturating_sub(1), (i + 1).min(steps));
            if (i > 0 && ess[left] >= ess[i]) || ess[right] > ess[i] {
                continue;
            }
            let width = grid[right] - grid[left];
            let solver = BrentOpt::new(0.0, 1.0).set_tolerance(1e-7, 1e-7);
            let theta = |share: f64| (grid[left] + share * width).clamp(low, high);
            let (share, depth) = solve(solver, 100, &|&share: &f64| {
                runtime.spend(self.steps())?;
                Ok(-self.behaviour(theta(share)).ess)
            })?;
            let (theta, ess) = if -depth > ess[i] {
                (theta(share), -depth)
            } else {
                (grid[i], ess[i])
            };
            peaks.push(Peak { theta, ess });
        }
        peaks.sort_by(|a, b| b.ess.total_cmp(&a.ess));
        Ok(peaks)
    }
}
