//! Backward induction from one look straight to the one before, where each look allows its
//! own decisions.
//!
//! Costs are held as probabilities, in plain arithmetic, over a window of each look. The
//! cells beyond it cannot move the Lagrangian, and take the action at the window's edge.

use super::{Lagrangian, Optimum};
use crate::error::Result;
use crate::limits;
use crate::model::window::Window;
use crate::numeric::band::add_multiple;
use crate::rule::schedule::Schedule;
use crate::rule::{push_run, Action, Rule, Run};
use crate::runtime::Runtime;

/// Going on must save this share of the cost of stopping. Less could be rounding.
pub(super) const LEAST_SAVING: f64 = 1e-12;

/// A transition is held in memory, and may have this many entries.
const MOST_ENTRIES: f64 = 6e7;

/// The steps of setting up one look.
const LOOK_STEPS: usize = 1000;

/// The windows of the looks that are open, from the last to the first.
fn windows<'a>(
    problem: &'a Lagrangian,
    schedule: &'a Schedule,
) -> impl Iterator<Item = Window> + 'a {
    let coverage = problem.coverage();
    schedule.open_looks().filter_map(move |n| Window::new(&problem.model, n, coverage))
}

/// The steps of one look's costs.
fn steps(problem: &Lagrangian, window: &Window) -> usize {
    let masses = problem.theta.len() + problem.ess_at.len();
    window.cells.len() * (4 * masses + problem.lambda.len() + 10)
}

/// The steps of a pass, or some number of them beyond the limit. That is so, too, if a transition
/// is too large to hold.
pub(super) fn work(problem: &Lagrangian, schedule: &Schedule) -> f64 {
    let (mut total, mut later) = (0.0, None);
    for window in windows(problem, schedule) {
        let entries = later.map_or(0.0, |later| window.transition_size(&later));
        if window.holds_transition() && entries > MOST_ENTRIES {
            return limits::WORK * entries / MOST_ENTRIES;
        }
        // Where no transition is held, its terms are summed several at a time.
        let per_entry = if window.holds_transition() { 2.0 } else { 0.5 };
        total += per_entry * entries + steps(problem, &window) as f64;
        if window.cells.len() as f64 > limits::WINDOW {
            return total.max(limits::WORK * window.cells.len() as f64 / limits::WINDOW);
        }
        later = Some(window);
    }
    total
}

/// The cheapest decision in each cell of a look, after its cost. None where every probability
/// underflows, so that all decisions seem free.
fn cheapest(problem: &Lagrangian, schedule: &Schedule, window: &Window) -> Vec<(f64, Option<u8>)> {
    let masses: Vec<Vec<f64>> = problem.theta.iter().map(|&theta| window.masses(theta)).collect();
    let (mut cheapest, mut costs) =
        (vec![(f64::INFINITY, Some(0)); window.cells.len()], Vec::new());
    for (accept, column) in problem.decisions(schedule, window.n) {
        costs.clear();
        costs.resize(cheapest.len(), 0.0);
        for (&lambda, masses) in column.iter().zip(&masses).filter(|(&lambda, _)| lambda > 0.0) {
            add_multiple(&mut costs, lambda, masses);
        }
        for (cheapest, &cost) in
            cheapest.iter_mut().zip(&costs).filter(|(least, &cost)| cost <= least.0)
        {
            *cheapest = (cost, Some(accept));
        }
    }
    for (i, cheapest) in cheapest.iter_mut().enumerate() {
        cheapest.1 = cheapest.1.filter(|_| masses.iter().any(|p| p[i] > 0.0));
    }
    cheapest
}

/// The cost of going on from each cell to the next look, which has these `costs`. Where the
/// observations alone cost more than stopping, it is just theirs.
fn going_on(
    problem: &Lagrangian,
    window: &Window,
    cheapest: &[(f64, Option<u8>)],
    (later, costs): (&Window, &[f64]),
    runtime: &Runtime,
) -> Result<Vec<f64>> {
    /// The entries of a transition between two polls.
    const ENTRIES: f64 = 2e7;
    let weights = problem.weights.iter().map(|weight| weight * (later.size - window.size));
    let mut sums = window.mixture(problem.ess_at.iter().copied().zip(weights));
    let per_cell = window.transition_size(later) / sums.len() as f64;
    let (most, mut start) = ((ENTRIES / per_cell) as usize + 1, 0);
    while let Some(first) = (start..sums.len()).find(|&i| cheapest[i].0 > sums[i]) {
        let end = sums.len().min(first + most);
        start = (first..end).find(|&i| cheapest[i].0 <= sums[i]).unwrap_or(end);
        add_multiple(&mut sums[first..], 1.0, &window.costs_from(later, costs, first..start));
        runtime.spend(((start - first) as f64 * per_cell) as usize)?;
    }
    Ok(sums)
}

pub(super) fn minimise(
    problem: &Lagrangian,
    schedule: &Schedule,
    runtime: &Runtime,
) -> Result<Optimum> {
    let (mut rule, mut runs, mut visited) = (Rule::new(problem.model.support()), Vec::new(), 0);
    let (mut costs, mut later) = (Vec::new(), None::<Window>);
    for window in windows(problem, schedule) {
        let cheapest = cheapest(problem, schedule, &window);
        match later {
            None => costs.resize(window.cells.len(), f64::INFINITY),
            Some(later) => {
                (window.n + 1..later.n).for_each(|_| rule.push_stage(&[Run::UNDECIDED]));
                costs = going_on(problem, &window, &cheapest, (&later, &costs), runtime)?;
            }
        }
        runs.clear();
        for (s, (cost, (stopping, accept))) in
            window.cells.clone().zip(costs.iter_mut().zip(cheapest))
        {
            let continues = *cost < stopping * (1.0 - LEAST_SAVING);
            *cost = cost.min(stopping);
            if let Some(accept) = accept {
                let start = if runs.is_empty() { 0 } else { s };
                push_run(&mut runs, start, Action::new(continues, accept));
            }
        }
        rule.push_stage(&runs);
        runtime.spend(steps(problem, &window) + LOOK_STEPS)?;
        visited += costs.len() as u64;
        later = Some(window);
    }
    let first = later.map_or(1, |window| window.n);
    (1..first).for_each(|_| rule.push_stage(&[Run::UNDECIDED]));
    let sampling = problem.model.size(first) * problem.weights.iter().sum::<f64>();
    let value = sampling + costs.iter().sum::<f64>();
    Ok(Optimum { rule: schedule.keep_in(rule.reversed()), value, visited })
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::super::stagewise;
    use super::*;
    use crate::model::Model;

    #[test]
    fn both_engines_find_the_same_optimum() {
        let lambda =
            Array2::from_shape_fn((3, 3), |(i, j)| (i.abs_diff(j) * (170 + 90 * i)) as f64);
        let runtime = Runtime::default();
        let cases = [
            (vec![0.3, 0.41, 0.5], None),
            (vec![0.3, 0.33, 0.36], Some(vec![40.0, 20.0, 70.0])),
            (vec![0.004, 0.0, 0.001], None),
            (vec![0.97, 0.05, 0.5], None),
        ];
        for (theta, undecided) in cases {
            let (ess_at, weights) = (vec![theta[0], theta[2]], vec![0.3, 0.7]);
            let problem = Lagrangian {
                model: Model::BERNOULLI,
                theta,
                lambda: lambda.clone(),
                undecided,
                ess_at,
                weights,
            };
            for schedule in
                [Schedule::EveryStage { horizon: 300 }, Schedule::Looks(vec![7, 90, 91, 2500])]
            {
                let ours = minimise(&problem, &schedule, &runtime).unwrap();
                let theirs = stagewise::minimise(&problem, &schedule, None, &runtime).unwrap();
                assert!((ours.value / theirs.value - 1.0).abs() < 1e-10);
                for n in schedule.looks() {
                    let s = (f64::from(n) * problem.theta[0]) as u32;
                    assert_eq!(ours.rule.effect(n, s), theirs.rule.effect(n, s), "{n}");
                }
            }
        }
    }
}
