//! Tests of measurements with targets for pairs.
//!
//! The dual's test can spend the target of a pair that are no neighbours on an island of totals: it
//! accepts an outer hypothesis there, and goes on beyond it. No orderly test does that. The
//! quickest cure is to tighten those targets, until an orderly test comes close to the bound.

use crate::design::first_tests::offer_from_multipliers;
use crate::design::incumbent::Incumbent;
use crate::design::multipliers::{solve_within, Dual};
use crate::design::problem::Problem;
use crate::error::Result;

pub(super) fn offer_without_distant_errors(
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
        let mut strict_incumbent = Incumbent::new(strict.request());
        offer_from_multipliers(&strict, &dual, &mut strict_incumbent)?;
        strict_incumbent
            .best
            .map(|best| incumbent.offer(best.rule, &problem.schedule))
            .transpose()?;
        bound = dual.value;
    }
    Ok(())
}
