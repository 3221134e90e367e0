//! From the dual's multipliers to a proved rule on given looks.

use super::branch_and_bound::{self, Aim, Space};
use super::islands::mend_islands;
use super::local_search::LocalSearch;
use super::ties::break_ties;
use super::work::FEW_LOOKS;
use crate::design::certificate::Bound;
use crate::design::first_tests::offer_fixed_test;
use crate::design::incumbent::Incumbent;
use crate::design::multipliers::Dual;
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;
use crate::rule::schedule::Schedule;

/// Past this many looks, the tables of branch and bound would be too large for any budget.
const MOST_LOOKS: usize = 2000;

/// What is left of a short search, from which a longer one can go on.
pub(crate) struct Mended<'a> {
    pub local_search: LocalSearch<'a>,
    /// Multipliers whose test has no islands, if the dual's own has some.
    guide: Option<Multipliers>,
}

/// Offers the incumbent the dual's test and what a few descents make of it, or else a fixed test.
pub(crate) fn mend<'a>(
    problem: &'a Problem,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<Mended<'a>> {
    let mut local_search = LocalSearch::start(problem, dual, incumbent)?;
    let guide = mend_islands(problem, dual, incumbent)?;
    offer_fixed_test(problem, incumbent)?;
    local_search.run(problem.settings.first_descents, Bound::Nothing, incumbent)?;
    Ok(Mended { local_search, guide })
}

/// Mends the dual's test, and then rules out every better test. If the budget for that ends first,
/// mending goes on.
pub(super) fn search(
    problem: &Problem,
    whole: &Schedule,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<Bound> {
    let Mended { mut local_search, guide } = mend(problem, dual, incumbent)?;
    let bound = prove(problem, whole, dual, guide.as_ref(), incumbent)?;
    if !bound.reaches(incumbent.objective()) {
        local_search.run(10 * problem.settings.patience, bound, incumbent)?;
    }
    break_ties(problem.request(), incumbent).map(|()| bound)
}

/// Branch and bound on the `whole` schedule. It offers the incumbent any better tests that it
/// finds.
fn prove(
    problem: &Problem,
    whole: &Schedule,
    dual: &Dual,
    guide: Option<&Multipliers>,
    incumbent: &mut Incumbent,
) -> Result<Bound> {
    let looks = whole.looks().take(MOST_LOOKS + 1).count();
    if looks > MOST_LOOKS {
        return Ok(Bound::Nothing);
    }
    // The tree grows so fast with the looks that, with many, more steps would buy next to nothing.
    // But a wide gap mostly lies in the first few, and so does any gap that comes of islands.
    let room = problem.settings.room(incumbent.objective(), dual.value);
    let budget = |room: f64| {
        problem.settings.proof_steps * (FEW_LOOKS / looks as f64).powi(3).max(room / 4.0).min(1.0)
    };
    let aim = guide.map_or(Aim::Prove(budget(room - 1.0)), |guide| Aim::Probe(budget(room), guide));
    Ok(branch_and_bound::search(problem, &Space::Given(whole), dual, aim, incumbent)?.into())
}
