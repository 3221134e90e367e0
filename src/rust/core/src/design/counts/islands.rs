//! Tests for targets of pairs, where the dual's own test stops on islands of totals.
//!
//! Each wrong decision has a target of its own. The dual's test can spend one that it has no other use for,
//! by accepting an outer hypothesis on totals that are slow to settle and going on beyond them. No orderly
//! test does that, so its multipliers mislead the searches. Stricter problems give better ones.

use super::cutoffs::FEW_LOOKS;
use super::local_search::LocalSearch;
use crate::design::incumbent::Incumbent;
use crate::design::multipliers::{solve_within, Dual};
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;

/// Offers the incumbent tests without islands, if its gap is worth that. Returns their multipliers, where
/// branch and bound needs those.
pub(super) fn mend_islands(
    problem: &Problem,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<Option<Multipliers>> {
    let Problem { targets, schedule, settings, .. } = problem;
    match (targets.are_per_pair(), targets.accuracy().is_smooth) {
        (true, true) => offer_without_distant_errors(problem, dual, incumbent).map(|()| None),
        // With few looks, branch and bound can go through them all.
        (true, false)
            if schedule.looks().count() as f64 > FEW_LOOKS
                && settings.is_worth_mending(incumbent.objective(), dual.value) =>
        {
            offer_within_tails(problem, dual, incumbent)
        }
        _ => Ok(None),
    }
}

/// An orderly test that accepts an outer hypothesis at an early look does so on a whole tail of the totals,
/// whose chance must then be within the targets. That is only nearly so where it may have stopped before.
/// But windows that are kept to such tails leave the dual of counts next to no islands.
fn offer_within_tails(
    problem: &Problem,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<Option<Multipliers>> {
    let (targets, settings) = (problem.targets.within_tails(), problem.settings);
    let strict = Problem { ceiling: incumbent.objective(), ..problem.with_targets(&targets) };
    let least_rise = 5.0 * settings.close_enough * dual.value;
    // Islands that are at stake show once the outer decisions are a little cheaper.
    let mut cheaper = dual.centre.clone();
    targets.on_outer_decisions().for_each(|c| cheaper.prices[c] *= 0.7);
    let value = |own: &Problem| own.bound(&cheaper, &own.schedule);
    if value(&strict)? < value(problem)? + least_rise {
        return Ok(None);
    }
    let mut own = Dual::near(&strict, dual.centre.clone())?;
    own.cut_to_the_top(&strict)?;
    if own.refutes(&strict) || own.value < dual.value + least_rise {
        return Ok(None);
    }
    LocalSearch::start(&strict, &own, incumbent)?.run(settings.first_descents, 0.0, incumbent)?;
    Ok(Some(own.centre))
}

/// Measurements have islands within any tail. For them the quickest cure is to tighten the targets of distant
/// pairs, until an orderly test comes close to the bound.
fn offer_without_distant_errors(
    problem: &Problem,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<()> {
    let mut bound = dual.value;
    for factor in [0.1, 0.01] {
        if incumbent.objective() < bound * (1.0 + 10.0 * problem.settings.close_enough) {
            break;
        }
        let targets = problem.targets.with_distant_pairs_scaled(factor);
        let mut strict = problem.with_targets(&targets);
        let dual = solve_within(&mut strict, &problem.schedule)?;
        let mut own = Incumbent::new(strict.request());
        LocalSearch::start(&strict, &dual, &mut own)?;
        own.best.map(|best| incumbent.offer(best.rule, &problem.schedule)).transpose()?;
        bound = dual.value;
    }
    Ok(())
}
