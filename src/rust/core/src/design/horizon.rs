//! The horizon beyond which more observations would not help.

use super::dual::Dual;
use super::problem::Problem;
use crate::error::{Error, Result};
use crate::evaluate::stops::{error_matrix, Stops};
use crate::induction::Lagrangian;
use crate::limits;
use crate::rule::schedule::Schedule;
use crate::runtime::{Runtime, Task};

/// A horizon is enough if twice as much lowers the Lagrangian by less than this share.
const WORTHLESS: f64 = 1e-6;

/// The next number with at most two significant digits, or one far beyond every limit.
pub(super) fn rounded_up(horizon: f64) -> u32 {
    let horizon = horizon.min(1e9);
    let unit = 10.0_f64.powf((horizon.log10().floor() - 1.0).max(0.0));
    ((horizon / unit).ceil() * unit) as u32
}

/// The schedule asked for, or else every stage up to the engine's limit.
pub(super) fn longest(schedule: Option<&Schedule>, hypotheses: usize) -> Schedule {
    let horizon = limits::longest_horizon(hypotheses);
    schedule.cloned().unwrap_or(Schedule::EveryStage { horizon })
}

impl Lagrangian {
    /// The weighted ESS and the priced errors of the optimal test on a schedule.
    fn parts(&self, schedule: &Schedule, runtime: &Runtime) -> Result<(f64, f64)> {
        self.check_work(schedule)?;
        let stops = Stops::of(&self.minimise(schedule, None, runtime)?.rule, runtime)?;
        let errors = error_matrix(&stops.at_each(&self.theta, runtime, Stops::behaviour)?);
        Ok((
            stops.weighted_ess(&self.ess_at, &self.weights, runtime)?,
            (errors * &self.lambda).sum(),
        ))
    }

    /// The first part of `whole`, of `from` stages at least, that is enough, or else the
    /// longest within the work limit.
    pub(super) fn enough_of(
        &self,
        whole: &Schedule,
        from: u32,
        runtime: &Runtime,
    ) -> Result<Schedule> {
        runtime.begin(Task::Horizon);
        let mut tried: Vec<(Schedule, f64)> = Vec::new();
        let mut next = whole.through(from);
        loop {
            if tried.is_empty() && next.horizon() == whole.horizon() {
                return Ok(next);
            }
            let (ess, errors) = match self.parts(&next, runtime) {
                Err(Error::TooMuchWork { .. }) if !tried.is_empty() => {
                    return Ok(tried.swap_remove(tried.len() - 1).0)
                }
                parts => parts?,
            };
            let (horizon, value) = (next.horizon(), ess + errors);
            let is_last = horizon == whole.horizon();
            tried.push((next, value));
            let enough = |(shorter, more): &(Schedule, f64)| {
                (is_last || 2 * shorter.horizon() <= horizon) && more - value <= WORTHLESS * ess
            };
            if let Some(index) = tried.iter().position(enough) {
                return Ok(tried.swap_remove(index).0);
            }
            next = whole.through(rounded_up(1.42 * f64::from(horizon)));
        }
    }
}

impl Problem<'_> {
    /// Solves the dual on as much of `whole` as helps, which becomes the problem's schedule.
    pub fn solve_within(&mut self, whole: &Schedule) -> Result<Dual> {
        let (mut dual, mut climbed) = (self.approach(self.first_guess())?, false);
        loop {
            let lagrangian = self.lagrangian(&dual.centre);
            let enough = lagrangian.enough_of(whole, self.schedule.horizon(), self.runtime)?;
            if enough.horizon() > self.schedule.horizon() {
                self.schedule = enough;
                (dual, climbed) = (self.approach(dual.centre)?, false);
            } else if climbed {
                return Ok(dual);
            } else {
                self.climb(&mut dual)?;
                climbed = true;
            }
        }
    }
}
