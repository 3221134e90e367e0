//! Branch and bound: the best orderly test, with a proof.
//!
//! A node is a test with its first looks decided. It branches on the cut-offs of the next look
//! ([`branching`]) and, where the looks are chosen, on when that comes. [`relaxation`] bounds
//! what each node can still reach. The node with the least bound is taken first, and followed
//! down to a leaf, so the search both finds tests and raises its bound as it goes. The work is
//! counted in steps, never in time, so that results repeat.
//!
//! Land, A. H. and Doig, A. G. (1960). An automatic method of solving discrete programming
//! problems. *Econometrica*, 28(3), 497-520.

mod branching;
mod candidate;
mod members;
mod node;
mod probing;
mod queue;
mod relaxation;
mod space;
mod state;
mod tables;
mod tree;

use relaxation::BLOCK;
pub(super) use space::{Choice, Space};
use tables::{Recipe, Tables};
use tree::{ProofStart, Tree, TAIL_ALLOWANCES};

use super::work::NEGLIGIBLE;
use crate::design::incumbent::Incumbent;
use crate::design::multipliers::Dual;
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;

/// The members of the pool for two multipliers, and for more, which have more ways to differ.
const SMALL_POOL: usize = 2 * BLOCK;
const LARGE_POOL: usize = 8 * BLOCK;

/// The share of a target that the layers may leave out, where no proof is sought.
const ROUGH: f64 = 1e-5;

/// What a search is for, with its budget of steps.
#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    /// A better test. The search leaves out more of the tails, which weakens its bound.
    Find(f64),
    /// A better test, and a proof that it is the best. The search gives up once that is out of
    /// reach.
    Prove(f64),
    /// A higher bound on given looks, where the dual's test has islands and the test of these
    /// multipliers has none. The search starts with [`probing`], and leaves out more of the tails.
    Probe(f64, &'a Multipliers),
}

/// A bound, up to `objective`, for all tests with up to the space's number of looks, even
/// randomised ones. Their decisions may have been made at any stage since the candidate before,
/// within the windows there. None if the budget is too small.
pub(crate) fn relaxed_bound(
    problem: &Problem,
    space: &Space,
    centre: &Multipliers,
    budget: f64,
    objective: f64,
) -> Result<Option<f64>> {
    let recipe = Recipe {
        centre,
        far: None,
        waits: true,
        negligible: ROUGH,
        pool_sizes: BLOCK..=SMALL_POOL,
        most_steps: budget,
    };
    let tables = Tables::new(problem, space, recipe)?;
    Ok(tables.map(|tables| tables.relaxed_bound(space, objective)))
}

/// Offers the incumbent the best tests of a space. `dual` is near
/// its optimum. Returns a bound for the space's orderly tests, which is the objective or more
/// if none beats the incumbent. None if the space is too large for the budget.
pub(crate) fn search(
    problem: &Problem,
    space: &Space,
    dual: &Dual,
    aim: Aim,
    incumbent: &mut Incumbent,
) -> Result<Option<f64>> {
    let (budget, negligible, allowances) = match aim {
        Aim::Find(budget) | Aim::Probe(budget, _) => (budget, ROUGH, &TAIL_ALLOWANCES[..1]),
        Aim::Prove(budget) => (budget, NEGLIGIBLE, &TAIL_ALLOWANCES[..]),
    };
    let centre = &dual.centre;
    let is_small = centre.prices.len() + centre.weights.len() <= 3;
    let pool = if is_small { SMALL_POOL } else { LARGE_POOL };
    // The largest pool, and the share of the budget that its tables may take.
    let (pool, share) = match (space, aim) {
        // With two looks the tree is so shallow that the tables are most of the work.
        (Space::Chosen(_), Aim::Prove(_)) if is_small && space.looks() == 2 => (BLOCK, 0.8),
        (Space::Chosen(_), Aim::Prove(_)) => (pool, 0.25),
        _ => (pool, 0.4),
    };
    let (pool_sizes, most_steps) = (BLOCK..=pool, share * budget);
    let mut recipe = Recipe { centre, far: None, waits: false, negligible, pool_sizes, most_steps };
    if let Aim::Probe(_, guide) = aim {
        (recipe.centre, recipe.far) = (guide, Some(centre));
    }
    let Some(mut tables) = Tables::new(problem, space, recipe)? else {
        return Ok(None);
    };
    if let Aim::Probe(..) = aim {
        tables.probe(problem, space, incumbent.ceiling())?;
    }
    let (mut bound, budget) =
        (tables.relaxed_bound(space, incumbent.objective()), budget - tables.steps);
    let mut tree = Tree::new(problem, space, centre, &tables, budget)?;
    tree.is_rough = negligible == ROUGH;
    tree.proof = match aim {
        Aim::Find(_) => None,
        Aim::Prove(_) => Some(ProofStart { budget, bound: dual.value }),
        Aim::Probe(..) => Some(ProofStart { budget, bound }),
    };
    for &tail_allowance in allowances {
        let outcome = tree.search(tail_allowance, incumbent)?;
        bound = bound.max(outcome.open.min(outcome.uncharged).min(outcome.beyond));
        if outcome.open.is_finite() || outcome.uncharged > incumbent.ceiling() {
            break;
        }
    }
    Ok(Some(bound))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::problem::goal::Goal;
    use crate::design::problem::targets::Targets;
    use crate::design::problem::Request;
    use crate::model::hypotheses::Hypotheses;
    use crate::rule::schedule::Schedule;
    use crate::runtime::Runtime;

    /// The objective found, with no test to start from, and the bound, for .2 against .35.
    fn five_looks(budget: f64) -> (f64, f64) {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.2, 0.35]), &[0.05, 0.1]);
        let goal = Goal::Weighted { ess_at: vec![0.2, 0.35], weights: vec![0.5, 0.5] };
        let (schedule, runtime) = (Schedule::Looks(vec![17, 33, 49, 65, 81]), Runtime::default());
        let problem = Problem::new(Request::new(&targets, &goal, &runtime), schedule.clone(), 77);
        let dual = Dual::near(&problem, problem.first_guess()).unwrap();
        let mut incumbent = Incumbent::new(Request::new(&targets, &goal, &runtime));
        let bound =
            search(&problem, &Space::Given(&schedule), &dual, Aim::Prove(budget), &mut incumbent);
        (incumbent.objective(), bound.unwrap().unwrap())
    }

    #[test]
    fn a_whole_search_finds_the_best_test_and_proves_it() {
        let (objective, bound) = five_looks(1e9);
        assert!((objective - 48.711891).abs() < 1e-6 && bound >= objective);
    }

    #[test]
    fn a_search_that_is_cut_short_has_a_true_bound() {
        let (_, bound) = five_looks(8e5);
        assert!((45.0..48.711).contains(&bound), "{bound}");
    }
}
