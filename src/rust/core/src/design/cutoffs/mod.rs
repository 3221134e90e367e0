//! From the dual's multipliers to a proved rule on given looks.
//!
//! [`local_search`] mends the test of the multipliers until it meets the targets, and
//! [`branch_and_bound`] proves how good that is, or finds a better one. Both hand their tests to
//! the [`incumbent`]. Measurements borrow the local search through [`as_counts`].

mod as_counts;
pub(crate) mod branch_and_bound;
pub(crate) mod incumbent;
pub(crate) mod local_search;
mod ties;

use as_counts::mend_as_counts;
use branch_and_bound::{Aim, Space};
use incumbent::Incumbent;
use local_search::LocalSearch;

use crate::design::fixed_size::fixed_test;
use crate::design::multipliers::{solve_within, Dual};
use crate::design::problem::Problem;
use crate::error::Result;
use crate::rule::schedule::Schedule;

/// Up to this many looks, branch and bound has its whole budget.
const FEW_LOOKS: f64 = 5.0;

/// Past this many looks its tables would be too large for any budget.
const MOST_LOOKS: usize = 2000;

/// A probability below this share of a target moves no digit of an error. Leaving it out lowers
/// every cost, so a bound stays true.
const NEGLIGIBLE: f64 = 1e-15;

/// The steps of a piece of bookkeeping, such as queueing a node or setting up a sweep.
const BOOKKEEPING: usize = 1000;

/// Offers the incumbent the dual's test and what a few descents make of it, or else a fixed test.
/// Returns the local search, which can go on.
pub(crate) fn mend<'a>(
    problem: &'a Problem,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<LocalSearch<'a>> {
    let Problem { targets, schedule, size, runtime, .. } = problem;
    let mut local = LocalSearch::start(problem, dual, incumbent)?;
    if targets.model().is_continuous() && targets.are_per_pair() {
        offer_without_distant_errors(problem, dual, incumbent)?;
    }
    let (decisive, objective) = (targets.decisive(), incumbent.objective());
    let ends = schedule.looks().take_while(|&n| problem.size_at(n) <= objective);
    for n in ends.filter(|&n| n >= *size && targets.can_end_at(schedule, n)) {
        let targets = if n < schedule.horizon() { &decisive } else { *targets };
        if let Some(rule) = fixed_test(targets, n, runtime)? {
            incumbent.offer(rule, schedule)?;
            break;
        }
    }
    if targets.model().is_continuous() {
        mend_as_counts(problem, dual, incumbent)?;
    }
    local.run(problem.settings.first_descents, 0.0, incumbent).map(|()| local)
}

/// The dual's test can spend the targets of distant pairs on islands of totals, which no orderly test
/// has. For measurements, the quickest cure is to tighten those targets until an orderly test comes
/// close to the bound.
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

/// Offers the incumbent the best tests on `whole`, of which the problem has the part that matters.
/// Returns a bound for its orderly tests: infinite if none is better, and 0 if nothing is proved.
pub(crate) fn prove(
    problem: &Problem,
    whole: &Schedule,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<f64> {
    let looks = whole.looks().take(MOST_LOOKS + 1).count();
    if looks > MOST_LOOKS || problem.targets.model().is_continuous() {
        return Ok(0.0);
    }
    // The tree grows so fast with the looks that, with many, more steps would buy next to nothing.
    // But a wide gap mostly lies in the first few.
    let room = problem.settings.room(incumbent.objective(), dual.value);
    let share = (FEW_LOOKS / looks as f64).powi(3).max((room - 1.0) / 4.0);
    let budget = problem.settings.proof_steps * share.min(1.0);
    let space = Space::Given(whole);
    Ok(branch_and_bound::search(problem, &space, dual, Aim::Prove(budget), incumbent)?
        .unwrap_or(0.0))
}
