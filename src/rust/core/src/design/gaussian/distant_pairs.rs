//! Tests of measurements with targets for pairs.
//!
//! The dual's test can spend the target of a pair that are no neighbours on an island of totals: it
//! accepts an outer hypothesis there, and goes on beyond it. No orderly test does that. The
//! quickest cure is to count those errors against the neighbour's target. Where they are not small,
//! it is better to tighten their own targets, until an orderly test comes close to the bound.

use crate::design::first_tests::offer_from_multipliers;
use crate::design::incumbent::Incumbent;
use crate::design::multipliers::{solve_within, Dual};
use crate::design::problem::targets::Targets;
use crate::design::problem::Problem;
use crate::error::Result;

/// About the passes of a search among islands.
pub(super) const ISLAND_PASSES: f64 = 100.0;

pub(super) fn offer_without_distant_errors(
    problem: &Problem,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<()> {
    let is_close = |incumbent: &Incumbent, bound: f64| {
        incumbent.objective() < bound * (1.0 + 10.0 * problem.settings.close_enough)
    };
    if !is_close(incumbent, dual.value) {
        offer_for(problem, &problem.targets.with_distant_pairs_merged(), incumbent)?;
    }
    let mut bound = dual.value;
    for factor in [0.1, 0.01] {
        if is_close(incumbent, bound)
            || !dual.could_repay(problem, incumbent.objective(), ISLAND_PASSES)
        {
            break;
        }
        bound = offer_for(problem, &problem.targets.with_distant_pairs_scaled(factor), incumbent)?;
    }
    Ok(())
}

/// Offers a test for some stricter targets, and returns their bound.
fn offer_for(problem: &Problem, targets: &Targets, incumbent: &mut Incumbent) -> Result<f64> {
    let mut strict = problem.with_targets(targets);
    let dual = solve_within(&mut strict, &problem.schedule)?;
    let mut strict_incumbent = Incumbent::new(strict.request());
    offer_from_multipliers(&strict, &dual, &mut strict_incumbent)?;
    strict_incumbent.best.map(|best| incumbent.offer(best.rule, &problem.schedule)).transpose()?;
    Ok(dual.value)
}
