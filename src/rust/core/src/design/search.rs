//! The search for the best orderly test on given looks, from the dual's optimum.
//!
//! A short local search gives branch and bound a test to beat. If that runs out of its budget
//! before it has a proof, the local search goes on. With targets for pairs, both may then run again
//! within stricter ones.

use super::branch_and_bound::{self, Space};
use super::local_search::{LocalSearch, Outset};
use crate::design::dual::Dual;
use crate::design::fixed::fixed_test;
use crate::design::incumbent::Incumbent;
use crate::design::problem::Problem;
use crate::error::Result;
use crate::rule::schedule::Schedule;

/// The descents before branch and bound, and in all.
pub(super) const FIRST_DESCENTS: u32 = 4;
const ALL_DESCENTS: u32 = 1000;

/// The steps that branch and bound may take, about a second's worth, with up to `FEW_LOOKS`.
pub(super) const BUDGET: f64 = 4e9;
const FEW_LOOKS: f64 = 5.0;

/// Past this many looks it never gets far enough to raise the bound.
const MOST_LOOKS: usize = 200;

/// The factors on the targets of distant pairs, from mild to all but forbidding.
const DISTANT_FACTORS: [f64; 5] = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5];

/// A share of the objective that is not worth another search.
const LEAST_GAIN: f64 = 1e-4;

/// How hard to search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// This many descents, with no proof.
    Descents(u32),
    Full,
}

/// The steps for branch and bound. Its tree grows so fast with the looks that, with many,
/// more steps would buy next to nothing. They are still worth it to settle whether there is
/// any test at all.
fn budget(looks: usize, incumbent: &Incumbent) -> f64 {
    let share = (FEW_LOOKS / looks as f64).min(1.0).powi(3);
    BUDGET * if incumbent.best.is_some() { share } else { 1.0 }
}

/// The optimum of cumulative targets, if the dual's test passes wrong decisions to a distant
/// hypothesis. They gain nothing by that, so their tests are orderly.
fn orderly_guide(problem: &Problem, stricter: &Problem, dual: &Dual) -> Result<Option<Dual>> {
    let targets = problem.targets;
    if !targets.are_per_pair()
        || targets.order.admits(&problem.rule(&dual.centre)?, problem.runtime)?
    {
        return Ok(None);
    }
    optimum(stricter)
}

/// The optimum of the dual, unless it shows that no test meets the targets.
fn optimum(problem: &Problem) -> Result<Option<Dual>> {
    let mut dual = Dual::near(problem, problem.first_guess())?;
    dual.maximise(problem)?;
    Ok((!dual.refutes(problem)).then_some(dual))
}

/// Offers the optima of ever smaller targets for distant pairs. Where a hypothesis cannot be
/// accepted at a look, even cumulative targets let a distant one stand in for it, and normal data
/// have no local search to mend that.
fn forbid_distant_errors(problem: &Problem, incumbent: &mut Incumbent) -> Result<()> {
    let Problem { targets, goal, schedule, size, runtime, .. } = problem;
    for factor in DISTANT_FACTORS {
        let tightened = targets.with_distant_times(factor);
        let stricter = Problem::new(&tightened, goal, schedule.clone(), *size, runtime);
        match optimum(&stricter)? {
            Some(dual) if can_gain(&dual, incumbent) => {
                let outset = Outset::new(&stricter, &dual)?;
                LocalSearch::start(problem, Some(&stricter), &outset, incumbent)?;
            }
            _ => break,
        }
    }
    Ok(())
}

/// Whether the targets of a dual may hold a test that is clearly better than the incumbent.
fn can_gain(dual: &Dual, incumbent: &Incumbent) -> bool {
    dual.value * (1.0 + LEAST_GAIN) < incumbent.objective()
}

/// Offers the incumbent the best tests that can be found on `whole`, of which the problem has
/// the part that matters. Returns a bound for its orderly tests, infinite if none is better.
pub(super) fn search(
    problem: &Problem,
    whole: &Schedule,
    dual: &Dual,
    effort: Effort,
    incumbent: &mut Incumbent,
) -> Result<f64> {
    let Problem { targets, goal, schedule, size, runtime, .. } = problem;
    let decisive = targets.decisive();
    // A fixed test is something to fall back on, unless the dual already has a test.
    for n in schedule.full_looks().skip_while(|n| n < size).take_while(|_| !dual.is_settled) {
        if let Some(rule) =
            fixed_test(if n < schedule.horizon() { &decisive } else { targets }, n, runtime)?
        {
            incumbent.offer(rule, schedule)?;
            break;
        }
    }
    let cumulative = targets.cumulative();
    let stricter = Problem::new(&cumulative, goal, schedule.clone(), *size, runtime);
    let guide = orderly_guide(problem, &stricter, dual)?;
    let outset = match &guide {
        Some(guide) => Outset::new(&stricter, guide)?,
        None => Outset::new(problem, dual)?,
    };
    let mut local =
        LocalSearch::start(problem, guide.is_some().then_some(&stricter), &outset, incumbent)?;
    if let Effort::Descents(descents) = effort {
        return local.run(descents, 0.0, incumbent).map(|()| 0.0);
    }
    let bound = search_in_full(problem, whole, dual, local, incumbent)?;
    // Within the real targets, both methods can spend all their steps on tests that nobody could
    // defend. The stricter targets allow none of those.
    let is_open = |dual: &&Dual| bound < incumbent.objective() && can_gain(dual, incumbent);
    if let Some(guide) = guide.as_ref().filter(is_open) {
        let local = LocalSearch::start(&stricter, None, &outset, incumbent)?;
        search_in_full(&stricter, whole, guide, local, incumbent)?;
    }
    if targets.are_per_pair()
        && problem.is_smooth()
        && can_gain(guide.as_ref().unwrap_or(dual), incumbent)
    {
        forbid_distant_errors(problem, incumbent)?;
    }
    Ok(bound)
}

/// Both methods in turn, within the targets of `problem`. Returns the bound that they reach.
fn search_in_full(
    problem: &Problem,
    whole: &Schedule,
    dual: &Dual,
    mut local: LocalSearch,
    incumbent: &mut Incumbent,
) -> Result<f64> {
    local.run(FIRST_DESCENTS, 0.0, incumbent)?;

    let (looks, mut bound) = (whole.looks().take(MOST_LOOKS + 1).count(), 0.0);
    if looks <= MOST_LOOKS && !problem.is_smooth() {
        let (space, budget) = (Space::Given(whole), budget(looks, incumbent));
        let bounds = branch_and_bound::search(problem, &space, &dual.centre, budget, incumbent)?;
        bound = bounds.map_or(0.0, |bounds| bounds.within);
    }
    if bound < incumbent.objective() {
        local.run(ALL_DESCENTS, bound, incumbent)?;
    }
    Ok(bound)
}
