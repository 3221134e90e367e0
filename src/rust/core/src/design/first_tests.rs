//! Tests that come straight from the multipliers, or from the fixed size. Both solvers start with
//! them.

use super::fixed_size::fixed_test;
use super::incumbent::Incumbent;
use super::multipliers::origin::Origin;
use super::multipliers::raise::raise_until_met;
use super::multipliers::Dual;
use super::problem::Problem;
use crate::error::Result;
use crate::rule::Rule;

/// Offers the dual's own test, if Newton's method has brought it within the targets.
pub(super) fn offer_settled(
    problem: &Problem,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<()> {
    if let Some(rule) = dual.settled.clone() {
        incumbent.offer(problem.targets.order.impose_on(rule), &problem.schedule)?;
    }
    Ok(())
}

/// Unless the incumbent is close to the bound already, offers a test with errors to spare, and
/// returns it.
pub(super) fn offer_feasible(
    problem: &Problem,
    origin: &Origin,
    incumbent: &mut Incumbent,
) -> Result<Option<Rule>> {
    if origin.gap(incumbent.objective(), origin.value) <= 2.0 * origin.close_enough {
        return Ok(None);
    }
    let rule = first_feasible_rule(problem, origin)?;
    if let Some(rule) = rule.clone() {
        incumbent.offer(rule, &problem.schedule)?;
    }
    Ok(rule)
}

/// Offers the dual's own test and then, if the gap calls for it, one with errors to spare.
pub(super) fn offer_from_multipliers(
    problem: &Problem,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<()> {
    offer_settled(problem, dual, incumbent)?;
    offer_feasible(problem, &Origin::of(problem, dual)?, incumbent).map(drop)
}

/// The first test that meets the targets as the prices of those that are missed rise.
fn first_feasible_rule(problem: &Problem, origin: &Origin) -> Result<Option<Rule>> {
    let (mut at, mut last) = (origin.centre.clone(), None);
    let mut levels: Vec<f64> = at.prices.iter().map(|price| price.ln()).collect();
    let met = raise_until_met(&mut levels, |levels| {
        at.prices = levels.iter().map(|level| level.exp()).collect();
        problem.project(&mut at, origin.level);
        let rule = last.insert(problem.orderly_rule(&at)?);
        let stops = problem.targets.stops(rule, problem.runtime)?;
        Ok(problem
            .targets
            .ratios_of(rule, &stops, problem.runtime)?
            .into_iter()
            .map(f64::ln)
            .collect())
    })?;
    Ok(met.and(last))
}

/// Offers the shortest fixed test on the schedule, if that could beat the incumbent.
pub(super) fn offer_fixed_test(problem: &Problem, incumbent: &mut Incumbent) -> Result<()> {
    let Problem { targets, schedule, size, runtime, .. } = problem;
    let (decisive, objective) = (targets.decisive(), incumbent.objective());
    let ends = schedule.looks().take_while(|&n| problem.cost_at(n) <= objective);
    for n in ends.filter(|&n| n >= *size && targets.can_end_at(schedule, n)) {
        let targets = if n < schedule.horizon() { &decisive } else { *targets };
        if let Some(rule) = fixed_test(targets, n, runtime)? {
            return incumbent.offer(rule, schedule).map(drop);
        }
    }
    Ok(())
}
