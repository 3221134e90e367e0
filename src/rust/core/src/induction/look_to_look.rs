//! Backward induction from one look straight to the one before, where each look allows its
//! own decisions.
//!
//! Costs are held as probabilities, in plain arithmetic, over a window of each look. The
//! cells beyond it cannot move the Lagrangian, and take the action at the window's edge.

use std::ops::Range;

use super::{Lagrangian, Optimum};
use crate::error::Result;
use crate::limits;
use crate::model::window::Window;
use crate::numeric::band::add_multiple;
use crate::rule::schedule::Schedule;
use crate::rule::{push_run, Action, Effect, Rule, Run};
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
    let (mut total, mut later) = (0.0, None::<Window>);
    for window in windows(problem, schedule) {
        let entries = later.as_ref().map_or(0.0, |later| window.transition_size(later));
        if window.holds_transition() && entries > MOST_ENTRIES {
            return limits::WORK * entries / MOST_ENTRIES;
        }
        total += later.map_or(0.0, |later| window.steps_from(&later, window.cells.len()));
        total += steps(problem, &window) as f64;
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

/// The cost of going on from each cell to the next look, which has these `costs`. It is infinite
/// where that cannot pay: outside the `open` cells, or where the observations alone cost more.
fn going_on(
    problem: &Lagrangian,
    (window, open): (&Window, &Range<u32>),
    cheapest: &[(f64, Option<u8>)],
    (later, costs): (&Window, &[f64]),
    runtime: &Runtime,
) -> Result<Vec<f64>> {
    let weights = problem.weights.iter().map(|weight| weight * (later.size - window.size));
    let mut sums = window.mixture(problem.ess_at.iter().copied().zip(weights));
    for ((s, sum), (stopping, _)) in window.cells.clone().zip(&mut sums).zip(cheapest) {
        if *stopping <= *sum || !open.contains(&s) {
            *sum = f64::INFINITY;
        }
    }
    let mut end = 0;
    while let Some(first) = (end..sums.len()).find(|&i| sums[i].is_finite()) {
        end = (first..sums.len()).find(|&i| sums[i].is_infinite()).unwrap_or(sums.len());
        add_multiple(&mut sums[first..], 1.0, &window.costs_from(later, costs, first..end));
        runtime.spend(window.steps_from(later, end - first) as usize)?;
    }
    Ok(sums)
}

/// Whether a cell of look `n` must stop as a run of the next look does, if all its children are in
/// that run. So it is if its look allows that decision, and none that the next does not.
fn inherits(problem: &Lagrangian, schedule: &Schedule, n: u32, next: u32, run: &Run) -> bool {
    let (here, later) = (schedule.allowed(n), schedule.allowed(next));
    matches!(run.action.effect(false), Effect::Stop(j @ 1..) if here.contains(j))
        && (1..=problem.lambda.ncols() as u8).all(|j| later.contains(j) || !here.contains(j))
}

/// The cells of a look that could do otherwise than the outer runs of the next, and those whose
/// costs are needed: also all the children of such cells at the look before.
fn open_cells(
    problem: &Lagrangian,
    schedule: &Schedule,
    (earlier, window, later): (Option<&Window>, &Window, Option<&Window>),
    runs: &[Run],
) -> [Range<u32>; 2] {
    let (Some(later), [first, second, ..]) = (later, runs) else {
        return [0..u32::MAX, 0..u32::MAX];
    };
    let (last, jumps) = (&runs[runs.len() - 1], window.jumps(later));
    let is_settled = |run: &Run| inherits(problem, schedule, window.n, later.n, run);
    let start = if is_settled(first) { second.start.saturating_sub(jumps.end) } else { 0 };
    let end = if is_settled(last) { last.start.saturating_sub(jumps.start) + 1 } else { u32::MAX };
    let margin = |run: &Run| {
        let heir = earlier.filter(|earlier| inherits(problem, schedule, earlier.n, window.n, run));
        heir.filter(|_| is_settled(first) && is_settled(last))
            .map_or(u32::MAX, |earlier| earlier.jumps(window).len() as u32 + 1)
    };
    [start..end, start.saturating_sub(margin(first))..end.saturating_add(margin(last))]
}

pub(super) fn minimise(
    problem: &Lagrangian,
    schedule: &Schedule,
    runtime: &Runtime,
) -> Result<Optimum> {
    let (mut rule, mut runs, mut visited) = (Rule::new(problem.model.support()), Vec::new(), 0);
    let (mut costs, mut later) = (Vec::new(), None::<Window>);
    let mut windows = windows(problem, schedule).peekable();
    while let Some(window) = windows.next() {
        let [open, needed] =
            open_cells(problem, schedule, (windows.peek(), &window, later.as_ref()), &runs);
        let window = window.narrowed(&needed);
        let cheapest = cheapest(problem, schedule, &window);
        match later {
            None => costs.resize(window.cells.len(), f64::INFINITY),
            Some(later) => {
                (window.n + 1..later.n).for_each(|_| rule.push_stage(&[Run::UNDECIDED]));
                costs = going_on(problem, (&window, &open), &cheapest, (&later, &costs), runtime)?;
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
