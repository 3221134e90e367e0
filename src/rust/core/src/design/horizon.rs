//! The horizon beyond which more observations would not help.

use super::dual::Dual;
use super::incumbent::Incumbent;
use super::problem::{least_parts, Problem};
use super::scale_model;
use super::search::{search, Effort, FIRST_DESCENTS};
use crate::error::{Error, Result};
use crate::induction::Lagrangian;
use crate::model::hypotheses::Hypotheses;
use crate::rule::schedule::Schedule;
use crate::runtime::{Runtime, Task};

/// A horizon is enough if twice as much lowers the Lagrangian by less than this share.
const WORTHLESS: f64 = 1e-6;

/// The factor from one horizon that is tried to the next: two steps double it.
const GROWTH: f64 = 1.42;

/// Added to an estimate of a horizon, since the estimates hold for large samples only.
pub(super) const SMALL_SAMPLE_MARGIN: f64 = 10.0;

/// The next number with at most two significant digits, or one far beyond every limit.
pub(super) fn rounded_up(horizon: f64) -> u32 {
    let horizon = horizon.min(1e9);
    let unit = 10.0_f64.powf((horizon.log10().floor() - 1.0).max(0.0));
    ((horizon / unit).ceil() * unit) as u32
}

/// A horizon that holds nearly all of an optimal test, from the size of the fixed one.
pub(super) fn usual_horizon(size: u32) -> u32 {
    rounded_up(2.0 * f64::from(size) + SMALL_SAMPLE_MARGIN)
}

/// The schedule asked for, or else every stage up to the engine's limit.
pub(super) fn longest(schedule: Option<&Schedule>, hypotheses: &Hypotheses) -> Schedule {
    schedule.cloned().unwrap_or_else(|| Schedule::EveryStage { horizon: hypotheses.longest() })
}

/// The first part of `whole`, of `from` stages at least, that is enough, or else the longest
/// within the work limit.
fn enough_of(
    lagrangian: &Lagrangian,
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
        let parts =
            lagrangian.check_work(&next).and_then(|()| least_parts(lagrangian, &next, runtime));
        let (ess, chances) = match parts {
            Err(Error::TooMuchWork { .. }) if !tried.is_empty() => {
                return Ok(tried.swap_remove(tried.len() - 1).0)
            }
            parts => parts?,
        };
        let (horizon, value) = (next.horizon(), ess + lagrangian.charge_on(&chances));
        let is_last = horizon == whole.horizon();
        tried.push((next, value));
        let enough = |(shorter, more): &(Schedule, f64)| {
            (is_last || 2 * shorter.horizon() <= horizon) && more - value <= WORTHLESS * ess
        };
        if let Some(index) = tried.iter().position(enough) {
            return Ok(tried.swap_remove(index).0);
        }
        next = whole.through(rounded_up(GROWTH * f64::from(horizon)));
    }
}

/// Every stage, up to a horizon that is enough for these multipliers.
pub(super) fn enough_for(
    hypotheses: &Hypotheses,
    lagrangian: &Lagrangian,
    runtime: &Runtime,
) -> Result<Schedule> {
    // Until the errors have had time to fall by the size of the multipliers, at a rate of
    // twice the distance or more, a longer test may show no gain.
    let whole = longest(None, hypotheses);
    let scale = hypotheses.least_distance().recip();
    hypotheses.within_limit(scale.ceil() as u32)?;
    let largest = lagrangian.lambda.fold(1.0, |a: f64, &b| a.max(b));
    let from = rounded_up(SMALL_SAMPLE_MARGIN + scale * (1.0 + largest.ln() / 2.0));
    enough_of(lagrangian, &whole, from, runtime)
}

/// The horizon at which a short search does best, for a test that may end undecided there.
/// Such a test is not the better for a longer horizon, which puts off that way out.
pub(super) fn best_for_undecided(problem: &mut Problem) -> Result<Schedule> {
    /// The factor from one horizon to the next. The objective is flat near its best.
    const STEP: f64 = 1.05;
    /// The search ends after this many horizons that are no better.
    const PATIENCE: u32 = 3;

    let longest = problem.targets.hypotheses.longest();
    let (mut horizon, mut best, mut least, mut idle) =
        (problem.size, problem.size, f64::INFINITY, 0);
    while idle < PATIENCE {
        problem.schedule = Schedule::EveryStage { horizon };
        problem.lagrangian(&problem.first_guess()).check_work(&problem.schedule)?;
        let mut dual = Dual::near(problem, problem.first_guess())?;
        dual.maximise(problem)?;
        let mut found = Incumbent::new(problem.targets, problem.goal, problem.runtime);
        if dual.value < least {
            search(
                problem,
                &problem.schedule,
                &dual,
                Effort::Descents(FIRST_DESCENTS),
                &mut found,
            )?;
        }
        idle += 1;
        if found.objective() < least * (1.0 - WORTHLESS) {
            (best, least, idle) = (horizon, found.objective(), 0);
        }
        horizon = rounded_up(STEP * f64::from(horizon)).min(longest);
    }
    Ok(Schedule::EveryStage { horizon: best })
}

/// Solves the dual on as much of `whole` as helps, which becomes the problem's schedule.
pub(super) fn solve_within(problem: &mut Problem, whole: &Schedule) -> Result<Dual> {
    /// Where passes are slow, a horizon is not checked again until a price has risen by this factor.
    const RISE: f64 = 1.25;
    if let Some(dual) = scale_model::solve(problem, whole)? {
        return Ok(dual);
    }
    let (mut dual, mut is_maximised) = (Dual::near(problem, problem.first_guess())?, false);
    let mut checked = vec![0.0; dual.centre.prices.len()];
    loop {
        let has_risen =
            dual.centre.prices.iter().zip(&checked).any(|(now, then)| *now > RISE * then);
        if has_risen || !dual.is_slow() {
            checked.clone_from(&dual.centre.prices);
            let lagrangian = problem.lagrangian(&dual.centre);
            let enough =
                enough_of(&lagrangian, whole, problem.schedule.horizon(), problem.runtime)?;
            if enough.horizon() > problem.schedule.horizon() {
                problem.schedule = enough;
                if is_maximised && dual.is_slow() {
                    dual.lengthen(problem)?;
                } else {
                    dual = Dual::near(problem, dual.centre)?;
                }
                is_maximised = false;
                continue;
            }
        }
        if is_maximised {
            return Ok(dual);
        }
        dual.maximise(problem)?;
        is_maximised = true;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn horizons_are_round_numbers() {
        assert_eq!([7.2, 99.5, 101.0, 1234.0].map(rounded_up), [8, 100, 110, 1300]);
        assert!(rounded_up(f64::INFINITY) > crate::limits::HORIZON);
    }
}
