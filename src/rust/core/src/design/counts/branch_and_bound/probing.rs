//! Probing: narrower windows for the outer hypotheses at the first looks.
//!
//! The relaxation may accept an outer hypothesis on an island of totals. An orderly test that
//! accepts it there does so on all the totals beyond, too. If the relaxation, made to do the same,
//! cannot beat the incumbent, then no test can, and the window loses that total.
//!
//! Savelsbergh, M. W. P. (1994). Preprocessing and probing techniques for mixed integer programming
//! problems. *ORSA Journal on Computing*, 6(4), 445-454.

use std::cell::Cell;
use std::ops::Range;

use super::candidate::Candidate;
use super::relaxation::Pool;
use super::space::Space;
use super::tables::Tables;
use crate::design::problem::targets::largest;
use crate::design::problem::Problem;
use crate::error::Result;
use crate::numeric::band::add_multiple;
use crate::numeric::solve::bisect_near;

/// The bound for the tests with these costs at the last of some candidates. `visit` sees the costs
/// of going on from each earlier one.
#[inline(always)]
fn bound_from(
    pool: &Pool,
    candidates: &[Candidate],
    mut costs: Vec<f64>,
    mut visit: impl FnMut(usize, &[f64]),
) -> f64 {
    let mut going_on = Vec::new();
    for index in (1..candidates.len() - 1).rev() {
        let (candidate, next) = (&candidates[index], &candidates[index + 1]);
        pool.step_back(candidate, &costs, &mut going_on);
        add_multiple(
            &mut going_on,
            next.layer.size - candidate.layer.size + pool.look_cost,
            &pool.sampling(candidate),
        );
        visit(index, &going_on);
        costs = pool.least_costs(candidate, 1, Some(&going_on));
    }
    largest(&pool.bounds_at_first_look(&candidates[1], &costs))
}

/// The cells that a window lost, and the probes that it took to show that.
struct Narrowed {
    lost: u64,
    probes: f64,
}

impl Tables {
    /// The bound for the tests that make decision `j` in some cells of a look before the last.
    fn bound_with(&self, space: &Space, index: usize, j: u8, cells: Range<usize>) -> f64 {
        let (pool, candidate) = (&self.pool, &self.candidates[index]);
        pool.kernel.run(
            #[inline(always)]
            || {
                let mut costs =
                    pool.least_costs(candidate, 1, Some(self.onward.at(space, index, 1)));
                for cell in cells {
                    pool.write_stopping(
                        candidate,
                        cell,
                        j,
                        1.0,
                        &mut costs[cell * pool.size..][..pool.size],
                    );
                }
                bound_from(pool, &self.candidates[..=index], costs, |_, _| ())
            },
        )
    }

    /// Narrows the window of an outer decision at a look. The search for the number of cells that
    /// it loses starts from a `guess`.
    fn narrow(
        &mut self,
        space: &Space,
        index: usize,
        j: u8,
        is_highest: bool,
        ceiling: f64,
        guess: u64,
    ) -> Narrowed {
        let (window, probes) =
            (self.candidates[index].windows[0][usize::from(j)].clone(), Cell::new(0.0));
        let without = |lost: u64| match is_highest {
            true => window.start + lost as usize..window.end,
            false => window.start..window.end - lost as usize,
        };
        let lost = bisect_near(0, window.len() as u64, guess, |lost| {
            probes.set(probes.get() + 1.0);
            self.bound_with(space, index, j, without(lost)) <= ceiling
        });
        self.candidates[index].windows[0][usize::from(j)] = without(lost);
        Narrowed { lost, probes: probes.get() }
    }

    /// Narrows the windows of two or more given looks, for tests whose objective is at most
    /// `ceiling`. It goes as far as it can in the steps that the tables took.
    pub(super) fn probe(&mut self, problem: &Problem, space: &Space, ceiling: f64) -> Result<()> {
        let Problem { targets, schedule, runtime, .. } = problem;
        let (mut index, mut pass, mut lost, most) = (0, 0.0, [0; 2], 2.0 * self.steps);
        while self.steps < most && index + 2 < self.candidates.len() {
            index += 1;
            let (earlier, layer) =
                (&self.candidates[index - 1].layer, &self.candidates[index].layer);
            // The steps of a probe, back to the start.
            pass += self.pool.size as f64
                * (earlier.transition_size(layer) + 9.0 * layer.cells.len() as f64);
            if schedule.kept_stage(layer.n).is_some() {
                continue;
            }
            let sides = targets.order.outer_decisions().into_iter().zip([false, true]);
            for ((j, is_highest), lost) in sides.zip(&mut lost) {
                let narrowed = self.narrow(space, index, j, is_highest, ceiling, *lost);
                *lost = narrowed.lost;
                self.steps += narrowed.probes * pass;
                runtime.spend((narrowed.probes * pass) as usize / 4)?;
            }
        }
        let Self { candidates, pool, onward, .. } = self;
        let costs = pool.least_costs(&candidates[index], 1, Some(onward.at(space, index, 1)));
        bound_from(pool, &candidates[..=index], costs, |index, costs| onward.set(index, costs));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::super::tables::Recipe;
    use super::super::{search, Aim};
    use super::*;
    use crate::design::incumbent::Incumbent;
    use crate::design::multipliers::Dual;
    use crate::design::problem::goal::Goal;
    use crate::design::problem::targets::Targets;
    use crate::design::problem::Request;
    use crate::model::hypotheses::Hypotheses;
    use crate::rule::reach::walk;
    use crate::rule::schedule::Schedule;
    use crate::rule::Effect;
    use crate::runtime::Runtime;

    #[test]
    fn probing_raises_the_bound_and_never_cuts_off_the_best_test() {
        let (runtime, schedule) = (Runtime::default(), Schedule::Looks(vec![1, 2, 4, 7, 12, 20]));
        let (space, mut rise) = (Space::Given(&schedule), 1.0_f64);
        for theta in [[0.1, 0.4, 0.8], [0.05, 0.35, 0.9], [0.1, 0.65, 0.95]] {
            for (alpha, at) in [(0.1, 0), (0.2, 0), (0.15, 1), (0.1, 2), (0.2, 2)] {
                let alpha = Array2::from_elem((3, 3), alpha);
                let targets = Targets::per_pair(Hypotheses::points(&theta), alpha.view());
                let (goal, strict) =
                    (Goal::mean_at(&theta[at..=at]), targets.within_critical_regions());
                let request = Request::new(&targets, &goal, &runtime);
                let problem = Problem::new(request, schedule.clone(), 20);
                let dual = Dual::optimum(&problem, problem.first_guess()).unwrap();
                let mut best = Incumbent::new(request);
                let proved = search(&problem, &space, &dual, Aim::Prove(2e9), &mut best);
                assert!(proved.unwrap().unwrap() >= best.objective(), "{theta:?} {alpha} {at}");

                let guide = dual.moved_to(&problem.with_targets(&strict)).unwrap().centre;
                let recipe = Recipe {
                    centre: &guide,
                    far: Some(&dual.centre),
                    waits: false,
                    negligible: 1e-5,
                    pool_sizes: 48..=48,
                    most_steps: 1e9,
                };
                let mut tables = Tables::new(&problem, &space, recipe).unwrap().unwrap();
                tables.steps = 1e9;
                tables.probe(&problem, &space, best.ceiling()).unwrap();
                let bound = tables.relaxed_bound(&space, f64::INFINITY);
                assert!(bound <= best.ceiling(), "{theta:?} {alpha} {at}");
                rise = rise.max(bound / dual.value);
                let rule = best.best.unwrap().rule;
                walk(&rule, 12, &runtime, |stretch| {
                    let candidate = tables
                        .candidates
                        .iter()
                        .find(|candidate| candidate.layer.n == stretch.stage);
                    if let (Some(candidate), Effect::Stop(j)) = (candidate, stretch.effect) {
                        let mut cells = candidate.layer.places(&stretch.cells);
                        assert!(
                            cells.all(|cell| candidate.windows[0][usize::from(j)].contains(&cell))
                        );
                    }
                })
                .unwrap();
            }
        }
        assert!(rise > 1.02, "{rise}");
    }
}
