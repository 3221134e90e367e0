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

mod arrival;
mod branching;
mod lattice;
mod members;
mod node;
mod probing;
mod queue;
mod relaxation;
mod tree;

use std::ops::{Range, RangeInclusive};

use lattice::Stage;
use relaxation::{Onward, Pool, BLOCK};
use tree::Tree;

use crate::design::counts::cutoffs::NEGLIGIBLE;
use crate::design::incumbent::Incumbent;
use crate::design::multipliers::Dual;
use crate::design::problem::look_counts::LookCounts;
use crate::design::problem::targets::largest;
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;
use crate::limits;
use crate::model::layer::Layer;
use crate::rule::schedule::{Look, Schedule};
use crate::runtime::Task;

/// The members of the pool for two multipliers, and for more, which have more ways to differ.
const POOLS: (usize, usize) = (2 * BLOCK, 8 * BLOCK);

/// The share of a target that the layers may leave out, where no proof is sought.
const ROUGH: f64 = 1e-5;

/// The most nodes that may wait in the queue, which then takes about 100 MB.
const MOST_NODES: usize = 1_000_000;

/// The share of a target that the far tails of a look may use uncharged. If that lets through a test
/// which misses a target, the search is repeated with the next. The last is below rounding.
const TAIL_ALLOWANCES: [f64; 3] = [1e-4, 1e-8, 1e-14];

/// What a search is for, with its budget of steps.
#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    /// A better test. The search leaves out more of the tails, which weakens its bound.
    Find(f64),
    /// A proof too. The search gives up once that is out of reach.
    Prove(f64),
    /// A higher bound on given looks, where the dual's test has islands and the test of these multipliers has
    /// none. The search starts with [`probing`], and leaves out more of the tails.
    Probe(f64, &'a Multipliers),
}

/// Looks to choose among candidates.
pub(crate) struct Choice<'a> {
    pub candidates: Vec<u32>,
    pub counts: &'a LookCounts,
    /// For each look from the last to the first, the sample sizes that it may have.
    pub ranges: Vec<RangeInclusive<u32>>,
    /// Whether tests may also have looks after the last candidate.
    pub is_open_ended: bool,
}

/// The tests to search among.
pub(crate) enum Space<'a> {
    Given(&'a Schedule),
    /// Those with all the looks that are allowed. One with fewer may be found, but need not be.
    Chosen(Choice<'a>),
}

impl Space<'_> {
    fn candidates(&self) -> Vec<u32> {
        match self {
            Self::Given(schedule) => schedule.looks().collect(),
            Self::Chosen(choice) => choice.candidates.clone(),
        }
    }

    fn looks(&self) -> usize {
        match self {
            Self::Given(schedule) => schedule.looks().count(),
            Self::Chosen(choice) => choice.counts.looks(),
        }
    }

    /// The tables of costs: one for each number of looks that can remain at a stage.
    fn levels(&self) -> usize {
        self.level(self.looks().max(2) - 1) + 1
    }

    fn level(&self, remaining: usize) -> usize {
        match self {
            Self::Given(_) => 0,
            Self::Chosen(_) => remaining - 1,
        }
    }

    fn is_open_ended(&self) -> bool {
        matches!(self, Self::Chosen(choice) if choice.is_open_ended)
    }

    /// Whether a candidate can be a look with this many after it.
    fn has_look(&self, n: u32, remaining: usize) -> bool {
        !matches!(self, Self::Chosen(choice) if !choice.ranges[remaining].contains(&n))
    }

    /// What a candidate can be: for given looks itself, else a look with each number after it.
    fn looks_at(&self, n: u32) -> Vec<Look> {
        match self {
            Self::Given(schedule) => vec![schedule.look(n)],
            Self::Chosen(choice) => {
                (0..self.looks()).map(|after| choice.counts.look(n, after)).collect()
            }
        }
    }

    /// For one table: each stage that can be the next look, latest first, with the looks that
    /// remain after it and the stages from which it can be reached.
    fn passes(&self, layers: &[Layer], level: usize) -> Vec<(usize, usize, Range<usize>)> {
        let last = layers.len() - 1;
        let pass = |next: usize| match self {
            Self::Given(_) => (next, last - next, next - 1..next),
            Self::Chosen(choice) => {
                let earliest = layers.partition_point(|w| w.n < *choice.ranges[level + 1].start());
                (next, level, earliest.clamp(1, next)..next)
            }
        };
        let passes = (2..=last).rev().map(pass);
        passes.filter(|&(next, remaining, _)| self.has_look(layers[next].n, remaining)).collect()
    }

    /// The largest pool among `sizes` whose tables take no more than `steps`, and their steps.
    fn pool_within(
        &self,
        layers: &[Layer],
        sizes: RangeInclusive<usize>,
        steps: f64,
    ) -> Option<(usize, f64)> {
        // The steps from each stage back to the start, and the numbers that all stages hold.
        let (mut back, mut values) = (vec![0.0], 0.0);
        for pair in layers.windows(2) {
            let (entries, cells) = (pair[0].transition_size(&pair[1]), pair[1].cells.len() as f64);
            back.push(back[back.len() - 1] + entries + cells);
            values += cells * (self.levels() + 1) as f64 + entries / *sizes.start() as f64;
        }
        let passes = (0..self.levels()).flat_map(|level| self.passes(layers, level));
        let work =
            4.0 * values + passes.map(|(next, _, from)| back[next] - back[from.start]).sum::<f64>();
        let size = (*sizes.end()).min((steps / work).min(limits::TABLE_VALUES / values) as usize)
            / BLOCK
            * BLOCK;
        sizes.contains(&size).then_some((size, size as f64 * work))
    }
}

/// The stages of a space, with the relaxation's costs of going on from them.
struct Tables {
    stages: Vec<Stage>,
    pool: Pool,
    onward: Onward,
    /// The steps that they took.
    steps: f64,
}

impl Tables {
    /// With the largest pool among `sizes` that takes no more than `steps`, if there is one. Its members lie
    /// around the `centre`, and some on the way to a `far` point.
    fn new(
        problem: &Problem,
        space: &Space,
        (centre, far): (&Multipliers, Option<&Multipliers>),
        (waits, negligible): (bool, f64),
        sizes: RangeInclusive<usize>,
        steps: f64,
    ) -> Result<Option<Self>> {
        let layers = lattice::layers(problem, &space.candidates(), negligible)?;
        let Some((size, steps)) = space.pool_within(&layers, sizes, steps) else {
            return Ok(None);
        };
        problem.runtime.begin(Task::Proof);
        let measures = lattice::size_measures(problem, centre);
        let stages = lattice::stages(problem, space, &layers, &measures.concat(), waits)?;
        let counts: Vec<usize> = measures.iter().map(Vec::len).collect();
        let mut members =
            members::around(centre, &counts, if far.is_some() { size / 2 } else { size });
        if let Some(far) = far {
            members.extend(members::for_probing([centre, far], problem.targets, &counts, size / 2));
        }
        let pool = Pool::of(&members, problem.targets, problem.runtime.kernel);
        let onward = pool.kernel.run(
            #[inline(always)]
            || Onward::new(&pool, &stages, space, &layers, problem.runtime),
        )?;
        Ok(Some(Self { stages, pool, onward, steps }))
    }

    /// The bound of the relaxation alone, as far as it is below `objective`.
    fn relaxed_bound(&self, space: &Space, objective: f64) -> f64 {
        let (looks, is_given) = (space.looks(), matches!(space, Space::Given(_)));
        let mut bound = objective;
        for index in 1..if is_given { 2 } else { self.stages.len() } {
            let Layer { n, size, .. } = self.stages[index].layer;
            for remaining in if is_given { looks - 1 } else { 0 }..looks {
                if size <= bound && space.has_look(n, remaining) {
                    let bounds =
                        self.onward.bound_from(&self.pool, &self.stages, space, index, remaining);
                    bound = bound.min(largest(&bounds).max(size));
                }
            }
        }
        bound
    }
}

/// A bound, up to `objective`, for all tests with up to the space's number of looks, even randomised
/// ones. Their decisions may have been made at any stage since the candidate before, within the windows
/// there. None if the budget is too small.
pub(crate) fn relaxed_bound(
    problem: &Problem,
    space: &Space,
    centre: &Multipliers,
    budget: f64,
    objective: f64,
) -> Result<Option<f64>> {
    let tables =
        Tables::new(problem, space, (centre, None), (true, ROUGH), BLOCK..=POOLS.0, budget)?;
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
    let pool = if is_small { POOLS.0 } else { POOLS.1 };
    // The largest pool, and the share of the budget that its tables may take.
    let (pool, share) = match (space, aim) {
        // With two looks the tree is so shallow that the tables are most of the work.
        (Space::Chosen(_), Aim::Prove(_)) if is_small && space.looks() == 2 => (BLOCK, 0.8),
        (Space::Chosen(_), Aim::Prove(_)) => (pool, 0.25),
        _ => (pool, 0.4),
    };
    let points = match aim {
        Aim::Probe(_, guide) => (guide, Some(centre)),
        _ => (centre, None),
    };
    let tables =
        Tables::new(problem, space, points, (false, negligible), BLOCK..=pool, share * budget);
    let Some(mut tables) = tables? else {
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
        Aim::Prove(_) => Some((budget, dual.value)),
        Aim::Probe(..) => Some((budget, bound)),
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
