//! What is worked out once for a search, and then bounds each of its nodes.

use std::ops::RangeInclusive;

use super::candidate::{self, Candidate};
use super::members;
use super::relaxation::{Onward, Pool, BLOCK};
use super::space::{Pass, Space};
use crate::design::problem::targets::largest;
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;
use crate::limits;
use crate::model::layer::Layer;
use crate::runtime::Task;

/// The largest pool among `sizes` whose tables take no more than `steps`, and their steps.
fn pool_within(
    space: &Space,
    layers: &[Layer],
    sizes: RangeInclusive<usize>,
    steps: f64,
) -> Option<(usize, f64)> {
    // The steps from each candidate back to the start, and the numbers that all candidates hold.
    let (mut back, mut values) = (vec![0.0], 0.0);
    for pair in layers.windows(2) {
        let (entries, cells) = (pair[0].transition_size(&pair[1]), pair[1].cells.len() as f64);
        back.push(back[back.len() - 1] + entries + cells);
        values += cells * (space.levels() + 1) as f64 + entries / *sizes.start() as f64;
    }
    let passes = (0..space.levels()).flat_map(|level| space.passes(layers, level));
    let work = 4.0 * values
        + passes.map(|Pass { next, from, .. }| back[next] - back[from.start]).sum::<f64>();
    let size = (*sizes.end()).min((steps / work).min(limits::TABLE_VALUES / values) as usize)
        / BLOCK
        * BLOCK;
    sizes.contains(&size).then_some((size, size as f64 * work))
}

/// How the tables of a search are to be made.
pub(super) struct Recipe<'a> {
    /// The members of the pool lie around this point.
    pub centre: &'a Multipliers,
    /// For probing, half of them lie on the way to this one instead.
    pub far: Option<&'a Multipliers>,
    /// Whether a decision may have been made at any stage since the candidate before.
    pub waits: bool,
    /// The share of a target that the layers may leave out.
    pub negligible: f64,
    /// The numbers of members that the pool may have.
    pub pool_sizes: RangeInclusive<usize>,
    pub most_steps: f64,
}

/// The candidates of a space, with the relaxation's costs of going on from them.
pub(super) struct Tables {
    pub candidates: Vec<Candidate>,
    pub pool: Pool,
    pub onward: Onward,
    /// The steps that the tables took to make.
    pub steps: f64,
}

impl Tables {
    /// The tables with the largest pool that the recipe allows. None if the smallest is too large.
    pub fn new(problem: &Problem, space: &Space, recipe: Recipe) -> Result<Option<Self>> {
        let Recipe { centre, far, waits, negligible, pool_sizes, most_steps } = recipe;
        let layers = candidate::layers(problem, &space.candidates(), negligible)?;
        let Some((size, steps)) = pool_within(space, &layers, pool_sizes, most_steps) else {
            return Ok(None);
        };
        problem.runtime.begin(Task::Proof);
        let measures = candidate::size_measures(problem, centre);
        let candidates = candidate::of_layers(problem, space, &layers, &measures.concat(), waits)?;
        let counts: Vec<usize> = measures.iter().map(Vec::len).collect();
        let mut members =
            members::around(centre, &counts, if far.is_some() { size / 2 } else { size });
        if let Some(far) = far {
            members.extend(members::for_probing([centre, far], problem.targets, &counts, size / 2));
        }
        let pool = Pool::of(&members, problem.targets, problem.runtime.kernel);
        let onward = pool.kernel.run(
            #[inline(always)]
            || Onward::new(&pool, &candidates, space, &layers, problem.runtime),
        )?;
        Ok(Some(Self { candidates, pool, onward, steps }))
    }

    /// The bound of the relaxation alone, as far as it is below `objective`.
    pub fn relaxed_bound(&self, space: &Space, objective: f64) -> f64 {
        let (looks, is_given) = (space.looks(), matches!(space, Space::Given(_)));
        let mut bound = objective;
        for index in 1..if is_given { 2 } else { self.candidates.len() } {
            let Layer { n, size, .. } = self.candidates[index].layer;
            for remaining in if is_given { looks - 1 } else { 0 }..looks {
                if size <= bound && space.has_look(n, remaining) {
                    let bounds = self.onward.bound_from(
                        &self.pool,
                        &self.candidates,
                        space,
                        index,
                        remaining,
                    );
                    bound = bound.min(largest(&bounds).max(size));
                }
            }
        }
        bound
    }
}
