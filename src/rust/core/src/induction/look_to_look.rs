//! Backward induction from one look straight to the one before, where each look allows its
//! own decisions.
//!
//! Costs are held as probabilities, in plain arithmetic, over a window of each look. The
//! cells beyond it cannot move the Lagrangian, and take the action at the window's edge.

use super::{Lagrangian, Optimum};
use crate::error::Result;
use crate::limits;
use crate::model::bernoulli::Window;
use crate::numeric::band::add_multiple;
use crate::rule::schedule::Schedule;
use crate::rule::{push_run, Action, Rule, Run};
use crate::runtime::Runtime;

/// Outside the windows lies this share of an observation's worth of the Lagrangian.
const NEGLIGIBLE: f64 = 1e-17;

/// Going on must save this share of the cost of stopping. Less could be rounding.
const LEAST_SAVING: f64 = 1e-12;

/// A transition is held in memory, and may have this many entries.
const MOST_ENTRIES: f64 = 6e7;

fn windows<'a>(
    problem: &'a Lagrangian,
    schedule: &'a Schedule,
) -> impl Iterator<Item = Window> + 'a {
    let negligible = NEGLIGIBLE / problem.lambda.fold(1.0, |a: f64, &b| a.max(b));
    let points = || problem.theta.iter().chain(&problem.ess_at).copied();
    let open = schedule.looks().rev().take_while(|&n| schedule.kept_stage(n).is_none());
    open.map(move |n| Window::new(n, points(), negligible.max(f64::MIN_POSITIVE)))
}

/// The steps of one look's costs.
fn steps(problem: &Lagrangian, window: &Window) -> usize {
    let masses = problem.theta.len() + problem.ess_at.len();
    window.cells.len() * (4 * masses + problem.lambda.len() + 10)
}

/// The steps of a pass. They are beyond the limit if a transition is too large to hold.
pub(super) fn work(problem: &Lagrangian, schedule: &Schedule) -> f64 {
    let (mut total, mut largest, mut later) = (0.0, 0.0_f64, None);
    for window in windows(problem, schedule) {
        let entries = later.map_or(0.0, |later| window.transition_size(&later));
        largest = largest.max(entries);
        total += 2.0 * entries + steps(problem, &window) as f64;
        later = Some(window);
    }
    if largest > MOST_ENTRIES {
        total.max(limits::WORK * largest / MOST_ENTRIES)
    } else {
        total
    }
}

/// Replaces the cost of going on in each cell by that of its best action, and `runs` by
/// those actions.
fn decide(
    problem: &Lagrangian,
    schedule: &Schedule,
    window: &Window,
    costs: &mut [f64],
    runs: &mut Vec<Run>,
) {
    let masses: Vec<Vec<f64>> = problem.theta.iter().map(|&theta| window.masses(theta)).collect();
    let allowed = schedule.allowed(window.n);
    let mut cheapest = vec![(f64::INFINITY, 0); costs.len()];
    let undecided = problem.undecided.as_deref().filter(|_| window.n == schedule.horizon());
    let accepting = (1..).zip(problem.lambda.columns()).filter(|(j, _)| allowed.contains(*j));
    for (accept, column) in undecided.map(|column| (0, column.into())).into_iter().chain(accepting)
    {
        for (i, cheapest) in cheapest.iter_mut().enumerate() {
            let cost: f64 = column.iter().zip(&masses).map(|(lambda, p)| lambda * p[i]).sum();
            if cost <= cheapest.0 {
                *cheapest = (cost, accept);
            }
        }
    }
    runs.clear();
    for (i, (cost, (stopping, accept))) in costs.iter_mut().zip(cheapest).enumerate() {
        let continues = *cost < stopping * (1.0 - LEAST_SAVING);
        *cost = cost.min(stopping);
        // Where every probability underflows, all actions seem free.
        if masses.iter().any(|p| p[i] > 0.0) {
            let start = if runs.is_empty() { 0 } else { window.cells.start + i as u32 };
            push_run(runs, start, Action::new(continues, accept));
        }
    }
}

pub(super) fn minimise(
    problem: &Lagrangian,
    schedule: &Schedule,
    runtime: &Runtime,
) -> Result<Optimum> {
    let (mut rule, mut runs, mut visited) = (Rule::default(), Vec::new(), 0);
    let (mut costs, mut later) = (Vec::new(), None::<Window>);
    for window in windows(problem, schedule) {
        match later {
            None => costs.resize(window.cells.len(), f64::INFINITY),
            Some(later) => {
                (window.n + 1..later.n).for_each(|_| rule.push_stage(&[Run::UNDECIDED]));
                costs = window.transition_to(&later).times(&costs);
                let points = problem.ess_at.iter().copied().zip(problem.weights.iter().copied());
                add_multiple(&mut costs, (later.n - window.n).into(), &window.mixture(points));
                runtime.spend(2 * window.transition_size(&later) as usize)?;
            }
        }
        decide(problem, schedule, &window, &mut costs, &mut runs);
        rule.push_stage(&runs);
        runtime.spend(steps(problem, &window))?;
        visited += costs.len() as u64;
        later = Some(window);
    }
    let first = later.map_or(1, |window| window.n);
    (1..first).for_each(|_| rule.push_stage(&[Run::UNDECIDED]));
    let value = f64::from(first) * problem.weights.iter().sum::<f64>() + costs.iter().sum::<f64>();
    Ok(Optimum { rule: schedule.keep_in(rule.reversed()), value, visited })
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::super::stagewise;
    use super::*;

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
            let problem = Lagrangian { theta, lambda: lambda.clone(), undecided, ess_at, weights };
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
