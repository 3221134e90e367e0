//! The horizon beyond which more observations would not help.

use super::dual::Dual;
use super::precision::PASSES;
use crate::design::problem::settings::Settings;
use crate::design::problem::{least_parts, LeastParts, Problem};
use crate::error::{Error, Result};
use crate::induction::Lagrangian;
use crate::model::hypotheses::Hypotheses;
use crate::rule::schedule::Schedule;
use crate::runtime::{Runtime, Task};

/// The factor from one horizon that is tried to the next: two steps double it.
const GROWTH: f64 = 1.42;

/// Added to an estimate of a horizon, since the estimates hold for large samples only.
pub(crate) const SMALL_SAMPLE_MARGIN: f64 = 10.0;

/// The next number with at most two significant digits, or one far beyond every limit.
pub(crate) fn rounded_up(horizon: f64) -> u32 {
    let horizon = horizon.min(1e9);
    let unit = 10.0_f64.powf((horizon.log10().floor() - 1.0).max(0.0));
    ((horizon / unit).ceil() * unit) as u32
}

/// Horizons to try after one, up to `longest`. The first steps are small, and they grow.
pub(crate) fn later_horizons(from: u32, longest: u32) -> impl DoubleEndedIterator<Item = u32> {
    let next = |&n: &u32| (n < longest).then(|| longest.min(n + 1 + from / 30 + (n - from) / 5));
    std::iter::successors(next(&from), next).collect::<Vec<u32>>().into_iter()
}

/// The first of the [`later_horizons`] that `works`. None if the engine's limits are met before.
pub(crate) fn first_that_works(
    from: u32,
    longest: u32,
    works: impl Fn(u32) -> Result<bool>,
) -> Result<Option<u32>> {
    for horizon in later_horizons(from, longest) {
        match works(horizon) {
            Ok(true) => return Ok(Some(horizon)),
            Ok(false) | Err(Error::Unmet { .. }) => {}
            Err(Error::TooLong(_) | Error::TooMuchWork { .. }) => break,
            Err(other) => return Err(other),
        }
    }
    Ok(None)
}

/// A horizon that holds nearly all of an optimal test, from the size of the fixed one.
pub(crate) fn usual_horizon(size: u32) -> u32 {
    rounded_up(2.0 * f64::from(size) + SMALL_SAMPLE_MARGIN)
}

/// The schedule asked for, or else every stage up to the engine's limit.
pub(crate) fn longest(schedule: Option<&Schedule>, hypotheses: &Hypotheses) -> Schedule {
    schedule.cloned().unwrap_or_else(|| Schedule::EveryStage { horizon: hypotheses.longest() })
}

/// A first part of a schedule, and the least Lagrangian on it.
struct Part {
    schedule: Schedule,
    value: f64,
}

/// The first part of `whole`, of `from` stages at least, that is enough, or else the longest
/// within the work limit. It is enough if twice as much would not repay this many passes.
fn enough_of(
    lagrangian: &Lagrangian,
    whole: &Schedule,
    from: u32,
    passes: f64,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Schedule> {
    runtime.begin(Task::Horizon);
    let mut tried: Vec<Part> = Vec::new();
    let mut next = whole.through(from);
    loop {
        if tried.is_empty() && next.horizon() == whole.horizon() {
            return Ok(next);
        }
        let pass = || runtime.counting(|| least_parts(lagrangian, &next, runtime));
        let parts = lagrangian.check_work(&next).and_then(|()| pass());
        let (LeastParts { ess, chances }, steps) = match parts {
            Err(Error::TooMuchWork { .. }) if !tried.is_empty() => {
                return Ok(tried.swap_remove(tried.len() - 1).schedule)
            }
            parts => parts?,
        };
        let (horizon, value) = (next.horizon(), ess + lagrangian.charge_on(&chances));
        let is_last = horizon == whole.horizon();
        tried.push(Part { schedule: next, value });
        let enough = |shorter: &Part| {
            (is_last || 2 * shorter.schedule.horizon() <= horizon)
                && shorter.value - value <= settings.tolerance(passes * steps as f64) * ess
        };
        if let Some(index) = tried.iter().position(enough) {
            return Ok(tried.swap_remove(index).schedule);
        }
        next = whole.through(rounded_up(GROWTH * f64::from(horizon)));
    }
}

/// Every stage, up to a horizon that is enough for these multipliers.
pub(crate) fn enough_for(
    hypotheses: &Hypotheses,
    lagrangian: &Lagrangian,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Schedule> {
    // Until the errors have had time to fall by the size of the multipliers, at a rate of
    // twice the distance or more, a longer test may show no gain.
    let whole = longest(None, hypotheses);
    let scale = hypotheses.least_distance().recip();
    hypotheses.within_limit(scale.ceil() as u32)?;
    let largest = lagrangian.lambda.fold(1.0, |a: f64, &b| a.max(b));
    let from = rounded_up(SMALL_SAMPLE_MARGIN + scale * (1.0 + largest.ln() / 2.0));
    enough_of(lagrangian, &whole, from, 0.0, settings, runtime)
}

/// Solves the dual on as much of `whole` as helps, which becomes the problem's schedule.
pub(super) fn solve_directly(problem: &mut Problem, whole: &Schedule) -> Result<Dual> {
    /// A horizon is not checked again until a price has risen by this factor.
    const RISE: f64 = 1.25;
    let mut dual = Dual::near(problem, problem.first_guess())?;
    let (mut checked, mut is_maximised) = (vec![0.0; dual.centre.prices.len()], false);
    loop {
        if dual.centre.prices.iter().zip(&checked).any(|(now, then)| *now > RISE * then) {
            checked.clone_from(&dual.centre.prices);
            let (lagrangian, from) = (problem.lagrangian(&dual.centre), problem.schedule.horizon());
            let enough =
                enough_of(&lagrangian, whole, from, PASSES, problem.settings, problem.runtime)?;
            if enough.horizon() > from {
                (problem.schedule, is_maximised) = (enough, false);
                dual = Dual::near(problem, dual.centre)?;
                continue;
            }
        }
        if std::mem::replace(&mut is_maximised, true) {
            return Ok(dual);
        }
        dual.maximise(problem)?;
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
