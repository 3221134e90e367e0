//! The stops of yes-or-no data, each a single cell, and the sequences that end in them.
//!
//! ```text
//! chance(stop, theta) = paths(stop) likelihood(theta, n, s)
//! ```
//!
//! The likelihood is that of one sequence: `theta^s (1 - theta)^(n - s)` for Bernoulli data.

use super::paths::{check_work, Paths};
use crate::error::Result;
use crate::model::bernoulli;
use crate::model::draws::{Draws, Likelihood};
use crate::model::likelihoods::Likelihoods;
use crate::numeric::kernel::LANES;
use crate::numeric::wide::Wide;
use crate::rule::{Rule, Stop};
use crate::runtime::Runtime;

#[derive(Clone)]
pub(super) struct Counted {
    draws: Draws,
    /// The number of sequences that end in each stop, normalised.
    paths: Vec<Wide>,
}

fn last_stage(stops: &[Stop]) -> u32 {
    stops.last().map_or(0, |stop| stop.stage)
}

impl Counted {
    /// The counts of a rule, and its reachable stops in order of stage.
    pub fn of(rule: &Rule, draws: Draws, runtime: &Runtime) -> Result<(Self, Vec<Stop>)> {
        check_work(rule)?;
        let (mut paths, room) =
            (Paths::from_cell(0, 0, rule.horizon()), rule.horizon().min(1 << 14) as usize * 2);
        let (mut stops, mut counts) = (Vec::with_capacity(room), Vec::with_capacity(room));
        for stage in rule.looks() {
            paths.advance_to(stage, runtime)?;
            paths.obey(rule.stage(stage), stage == rule.horizon(), |s, count, accept| {
                stops.push(Stop { stage, cells: s..s + 1, accept });
                counts.push(count.normalised());
            });
            if paths.reach.live.is_empty() {
                break;
            }
        }
        Ok((Self { draws, paths: counts }, stops))
    }

    /// The steps that one `theta` takes.
    pub fn steps(&self, stops: &[Stop]) -> usize {
        12 * stops.len() + 1000 + self.draws.likelihood_steps(last_stage(stops))
    }

    /// Shows `visit` each stop with the probability of ending there.
    #[inline(always)]
    pub fn visit(&self, stops: &[Stop], theta: f64, mut visit: impl FnMut(&Stop, f64)) {
        let likelihood = self.draws.likelihood(theta, last_stage(stops));
        for (stop, &paths) in stops.iter().zip(&self.paths) {
            visit(stop, (paths * likelihood.at(stop.stage, stop.cells.start)).mantissa_at(0));
        }
    }

    /// Whether the stops are enough to repay the tables of [`Counted::visit_in_lanes`], which only
    /// Bernoulli data have.
    pub fn suits_lanes(&self, stops: &[Stop]) -> bool {
        matches!(self.draws, Draws::Bernoulli)
            && stops.len() > 8 << bernoulli::Likelihood::shift(last_stage(stops))
    }

    /// [`Counted::visit`] for a few values at once, with the same bits.
    #[inline(always)]
    pub fn visit_in_lanes(
        &self,
        stops: &[Stop],
        theta: &[f64],
        mut visit: impl FnMut(&Stop, [f64; LANES]),
    ) {
        let likelihoods = Likelihoods::new(theta.iter().map(|&at| (at, 1.0)), last_stage(stops));
        for (stop, &paths) in stops.iter().zip(&self.paths) {
            visit(stop, likelihoods.at(0, stop.stage, stop.cells.start).plainly_times(paths));
        }
    }

    /// At least the stops that move some digit of the ESS between two values of `theta`, with their
    /// counts.
    pub fn relevant_to(&self, stops: &[Stop], low: f64, high: f64) -> (Self, Vec<Stop>) {
        const NEGLIGIBLE: i64 = -80;
        let ends = [low, high].map(|theta| self.draws.likelihood(theta, last_stage(stops)));
        let matters = |&(stop, &paths): &(&Stop, &Wide)| {
            let share = f64::from(stop.cells.start) / f64::from(stop.stage);
            let chance = |end: &Likelihood| paths * end.at(stop.stage, stop.cells.start);
            // Outside the range, a stop is likeliest at the nearer end.
            (low..=high).contains(&share)
                || chance(&ends[usize::from(share > high)]).normalised().exponent > NEGLIGIBLE
        };
        let kept = stops.iter().zip(&self.paths).filter(matters);
        let (stops, paths) = kept.map(|(stop, &paths)| (stop.clone(), paths)).unzip();
        (Self { draws: self.draws, paths }, stops)
    }
}
