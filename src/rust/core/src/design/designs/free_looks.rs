//! Chosen looks that cost something, against those that are chosen as if they were free.
//!
//! Where errors jump, a search that proves nothing ends a little above the best, by chance. Another
//! search can then be luckier, although it ignores the cost. So the designs with each number of
//! free looks are tried too, where their bounds leave them a chance.

use crate::design::certificate::{Certified, Covers, Status};
use crate::design::problem::look_counts::LookCounts;
use crate::design::problem::Request;
use crate::error::{Error, Result};
use crate::evaluate::stops::Stops;
use crate::model::SolverKind;
use crate::rule::schedule::Schedule;

/// The share of the usual steps for the search that shows whether a number of looks has a chance.
const QUICK: f64 = 0.01;

/// The share by which the looks of the full search may beat the bound for those of the quick one.
const BETTER_LOOKS: f64 = 0.01;

/// A test within this share of the bound for its looks has jumps too small to leave room for luck.
const SMALL_JUMPS: f64 = 1e-3;

/// The better of a `found` test and those that `choose` gives for free looks. `design` gives the
/// best test on given looks.
pub(super) fn no_worse_than_free_looks(
    found: Certified,
    request: Request,
    counts: &LookCounts,
    choose: impl Fn(Request, &LookCounts) -> Result<Certified>,
    design: impl Fn(Request, &Schedule) -> Result<Certified>,
) -> Result<Certified> {
    let Request { targets, settings, runtime, .. } = request;
    // The bounds for two rates are only a guide.
    let has_small_jumps = matches!(targets.model().kind.solver(), SolverKind::Counts)
        && found.objective < found.lower_bound * (1.0 + SMALL_JUMPS);
    let is_settled = found.covers == Covers::AllLooks
        || has_small_jumps
        || matches!(targets.model().kind.solver(), SolverKind::Gaussian);
    if targets.terms.look_cost == 0.0 || is_settled {
        return Ok(found);
    }
    let mut free_targets = targets.clone();
    free_targets.terms.look_cost = 0.0;
    // A test for free looks, with its objective at their real cost.
    let charged = |settings, looks: usize| {
        let test = match choose(
            Request { targets: &free_targets, settings, ..request },
            &counts.at_most(looks),
        ) {
            Err(Error::Unmet { .. }) => return Ok(None),
            test => test?,
        };
        let stops = Stops::of(&test.test.rule, &test.test.model, runtime)?;
        Ok(Some((request.objective(&stops, &test.schedule)?, test)))
    };
    let (quick, mut best, mut before) = (settings.with_steps_cut(QUICK), None, f64::INFINITY);
    let mut least = found.objective;
    for looks in 2..=counts.looks() {
        let Some((objective, rough)) = charged(&quick, looks)? else {
            continue;
        };
        let hope = (objective - (rough.objective - rough.lower_bound)) * (1.0 - BETTER_LOOKS);
        if hope < least {
            if let Some((objective, test)) =
                charged(settings, looks)?.filter(|tried| tried.0 < least)
            {
                (least, best) = (objective, Some(test));
            }
        } else if hope > before * (1.0 + settings.wide_gap / 2.0) {
            break;
        }
        before = before.min(hope);
    }
    let Some(Certified { test, schedule, .. }) = best else {
        return Ok(found);
    };
    let targets = &targets.with_clock(test.model.clock.clone());
    let again = design(Request { targets, ..request }, &schedule)?;
    let (test, objective) =
        if again.objective <= least { (again.test, again.objective) } else { (test, least) };
    Ok(Certified {
        test,
        objective,
        lower_bound: again.lower_bound.min(objective),
        orderly_bound: found.orderly_bound.min(again.looks_bound).min(objective),
        looks_bound: again.looks_bound.min(objective),
        status: Status::Budget,
        ..again
    })
}
