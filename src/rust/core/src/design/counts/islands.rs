//! Tests for targets of pairs, where the dual's own test stops on islands of totals.
//!
//! Each wrong decision has a target of its own. The dual's test can spend one that it has no other
//! use for, by accepting an outer hypothesis on totals that are slow to settle and going on beyond
//! them. No orderly test does that, so its multipliers mislead the searches. A stricter problem
//! gives better ones.

use super::local_search::LocalSearch;
use super::work::FEW_LOOKS;
use crate::design::certificate::Bound;
use crate::design::incumbent::Incumbent;
use crate::design::multipliers::Dual;
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;

/// Offers the incumbent tests without islands, if its gap is worth that. Returns their multipliers,
/// where branch and bound needs those.
pub(super) fn mend_islands(
    problem: &Problem,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<Option<Multipliers>> {
    let Problem { targets, schedule, settings, .. } = problem;
    // With few looks, branch and bound can go through them all.
    let is_worth_it = targets.are_per_pair()
        && schedule.looks().count() as f64 > FEW_LOOKS
        && settings.is_worth_mending(incumbent.objective(), dual.value);
    match is_worth_it {
        true => offer_within_critical_regions(problem, dual, incumbent),
        false => Ok(None),
    }
}

/// Searches a stricter problem, and returns its multipliers if its bound is higher.
///
/// An orderly test that accepts an outer hypothesis at an early look does so on a whole tail of the
/// totals, whose chance must then be within the targets. That is only nearly so where it may have
/// stopped before. But windows that are kept to such critical regions leave the dual of counts next
/// to no islands.
fn offer_within_critical_regions(
    problem: &Problem,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<Option<Multipliers>> {
    let (targets, settings) = (problem.targets.within_critical_regions(), problem.settings);
    let strict = Problem { ceiling: incumbent.attained(), ..problem.with_targets(&targets) };
    let least_rise = 5.0 * settings.close_enough * dual.value;
    // Islands that are at stake show once the outer decisions are a little cheaper.
    let mut cheaper = dual.centre.clone();
    targets.on_outer_decisions().for_each(|c| cheaper.prices[c] *= 0.7);
    let value = |problem: &Problem| problem.bound(&cheaper, &problem.schedule);
    if value(&strict)? < value(problem)? + least_rise {
        return Ok(None);
    }
    let mut strict_dual = Dual::near(&strict, dual.centre.clone())?;
    strict_dual.cut_to_the_top(&strict)?;
    if strict_dual.refutes(&strict) || strict_dual.value < dual.value + least_rise {
        return Ok(None);
    }
    LocalSearch::start(&strict, &strict_dual, incumbent)?.run(
        settings.first_descents,
        Bound::Nothing,
        incumbent,
    )?;
    Ok(Some(strict_dual.centre))
}
