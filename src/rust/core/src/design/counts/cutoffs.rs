//! From the dual's multipliers to a proved rule on given looks.
//!
//! [`local_search`] mends the test of the multipliers until it meets the targets, and
//! [`branch_and_bound`] proves how good that is, or finds a better one. Both hand their tests to
//! the [`incumbent`]. Targets for pairs can lead both astray, which [`islands`] cures. Measurements
//! borrow the local search through [`as_counts`].

use super::branch_and_bound::{self, Aim, Space};
use super::islands::mend_islands;
use super::local_search::LocalSearch;
use crate::design::fixed_size::fixed_test;
use crate::design::gaussian::stand_in::mend_as_counts;
use crate::design::incumbent::Incumbent;
use crate::design::multipliers::Dual;
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;
use crate::rule::schedule::Schedule;

/// Up to this many looks, branch and bound has its whole budget.
pub(super) const FEW_LOOKS: f64 = 5.0;

/// Past this many looks its tables would be too large for any budget.
const MOST_LOOKS: usize = 2000;

/// A probability below this share of a target moves no digit of an error. Leaving it out lowers
/// every cost, so a bound stays true.
pub(super) const NEGLIGIBLE: f64 = 1e-15;

/// The steps of a piece of bookkeeping, such as queueing a node or setting up a sweep.
pub(super) const BOOKKEEPING: usize = 1000;

/// Offers the incumbent the dual's test and what a few descents make of it, or else a fixed test.
/// Returns the local search, which can go on, and the multipliers without islands if the dual has any.
pub(crate) fn mend<'a>(
    problem: &'a Problem,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<(LocalSearch<'a>, Option<Multipliers>)> {
    let Problem { targets, schedule, size, runtime, .. } = problem;
    let mut local = LocalSearch::start(problem, dual, incumbent)?;
    let guide = mend_islands(problem, dual, incumbent)?;
    let (decisive, objective) = (targets.decisive(), incumbent.objective());
    let ends = schedule.looks().take_while(|&n| problem.size_at(n) <= objective);
    for n in ends.filter(|&n| n >= *size && targets.can_end_at(schedule, n)) {
        let targets = if n < schedule.horizon() { &decisive } else { *targets };
        if let Some(rule) = fixed_test(targets, n, runtime)? {
            incumbent.offer(rule, schedule)?;
            break;
        }
    }
    if targets.accuracy().is_smooth {
        mend_as_counts(problem, dual, incumbent)?;
    }
    local.run(problem.settings.first_descents, 0.0, incumbent).map(|()| (local, guide))
}

/// Offers the incumbent the best tests on `whole`, of which the problem has the part that matters.
/// Returns a bound for its orderly tests: infinite if none is better, and 0 if nothing is proved.
pub(crate) fn prove(
    problem: &Problem,
    whole: &Schedule,
    (dual, guide): (&Dual, Option<&Multipliers>),
    incumbent: &mut Incumbent,
) -> Result<f64> {
    let looks = whole.looks().take(MOST_LOOKS + 1).count();
    if looks > MOST_LOOKS || problem.targets.accuracy().is_smooth {
        return Ok(0.0);
    }
    // The tree grows so fast with the looks that, with many, more steps would buy next to nothing.
    // But a wide gap mostly lies in the first few, and so does any gap that comes of islands.
    let room = problem.settings.room(incumbent.objective(), dual.value);
    let budget = |room: f64| {
        problem.settings.proof_steps * (FEW_LOOKS / looks as f64).powi(3).max(room / 4.0).min(1.0)
    };
    let aim = guide.map_or(Aim::Prove(budget(room - 1.0)), |guide| Aim::Probe(budget(room), guide));
    Ok(branch_and_bound::search(problem, &Space::Given(whole), dual, aim, incumbent)?
        .unwrap_or(0.0))
}
