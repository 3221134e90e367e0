//! Backward induction for normal data, from look to look.
//!
//! The reduced total `x` at a look is normal, with mean `size drift(theta)` and variance `size`.
//! With `y` the total at the next look, `gap` observations later:
//!
//! ```text
//! stopping(x) = min over allowed j of sum_i lambda[i, j] density(theta[i], x)
//! going_on(x) = gap sum_k weights[k] density(ess_at[k], x)
//!               + sum_ij lambda[i, j] density(theta[i], x) P(y accepts j | x, theta[i])
//!               + integral of bridge(x | y) going_on(y), over the y that go on
//! ```
//!
//! The second term is the bridge's integral over the `y` that stop, which comes to normal tails.
//! Only the third needs quadrature.
//!
//! [`costs`] prices the actions at a total, and [`edges`] finds where the best one changes. The
//! ends of the windows cut the totals into stretches, which are searched one by one.

mod costs;
mod edges;

use std::ops::Range;

use costs::{LookCosts, Plan};
use edges::Edge;

use super::{Decision, Lagrangian, Optimum};
use crate::error::Result;
use crate::model::normal::{nearest_edge, Normal};
use crate::model::support::Support;
use crate::model::walk::{Spacing, Walk};
use crate::rule::schedule::Schedule;
use crate::rule::{push_run, Action, Rule, Run};
use crate::runtime::Runtime;

/// The steps of a node, and of finding the edges of a look for each multiplier. They are counted
/// several times over, since a design needs several passes.
const NODE_STEPS: f64 = 150.0;
const EDGE_STEPS: f64 = 1e4;

/// Each open look, from the last to the first, with its distance to the nearest other or to the
/// start.
fn spacings<'a>(
    problem: &'a Lagrangian,
    schedule: &'a Schedule,
) -> impl Iterator<Item = (u32, f64)> + 'a {
    let size = |n: u32| problem.model.size(n);
    let before = schedule.open_looks().skip(1).chain([0]);
    schedule.open_looks().zip(before).scan(f64::INFINITY, move |after, (n, before)| {
        let gap = size(n) - size(before);
        Some((n, gap.min(std::mem::replace(after, gap))))
    })
}

/// About the steps of a pass. Between two hypotheses whose drifts differ by `d`, a test goes on
/// while the log-likelihood ratio is within about `ln(lambda d^2)` of zero (Wald), unless it may
/// not stop.
pub(super) fn work(problem: &Lagrangian, normal: &Normal, schedule: &Schedule) -> f64 {
    let (coverage, lambda) = (problem.coverage(), problem.lambda.fold(0.0, |a: f64, &b| a.max(b)));
    let mut drifts: Vec<f64> = problem.theta.iter().map(|&theta| normal.drift(theta)).collect();
    drifts.sort_by(f64::total_cmp);
    let between = |d: f64| 2.0 * (1.0 + lambda * d * d).ln() / d.max(f64::MIN_POSITIVE);
    let open: f64 = drifts.windows(2).map(|pair| between(pair[1] - pair[0])).sum();
    let look = |(n, gap): (u32, f64)| {
        let (size, look) = (problem.model.size(n), schedule.look(n));
        let mut span = coverage.span(&problem.model, size);
        if problem.windows.can_end_at(&problem.model, look, problem.lambda.ncols()) {
            span.end = span.end.min(span.start + open);
        }
        NODE_STEPS * normal.node_count(&span, Spacing { size, gap })
            + EDGE_STEPS * problem.lambda.len() as f64
    };
    spacings(problem, schedule).map(look).sum()
}

/// The stretches of some totals in which the same decisions are allowed: the first cell of each,
/// and its span.
fn stretches(
    problem: &Lagrangian,
    decisions: &[Decision],
    size: f64,
    totals: &Range<f64>,
) -> Vec<(u32, Range<f64>)> {
    let mut cells: Vec<u32> =
        decisions.iter().flat_map(|decision| [decision.cells.start, decision.cells.end]).collect();
    cells.extend([0, u32::MAX]);
    cells.sort_unstable();
    let edge = |cell: u32| problem.model.family().edge(size, cell).clamp(totals.start, totals.end);
    let all = cells.windows(2).map(|pair| (pair[0], edge(pair[0])..edge(pair[1])));
    all.filter(|(_, span)| !span.is_empty()).collect()
}

/// What going on is taken to cost.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Foresight {
    /// All that follows, which gives the optimal rule.
    Whole,
    /// One observation, which gives the simplified rule. The value then means nothing.
    OneObservation,
}

pub(super) fn minimise(
    problem: &Lagrangian,
    normal: &Normal,
    schedule: &Schedule,
    foresight: Foresight,
    runtime: &Runtime,
) -> Result<Optimum> {
    let drifts: Vec<f64> =
        problem.theta.iter().chain(&problem.ess_at).map(|&theta| normal.drift(theta)).collect();
    let coverage = problem.coverage();
    let drift_range = (normal.drift(coverage.low), normal.drift(coverage.high));
    let (mut rule, mut later, mut visited) = (Rule::new(Support::Real), None::<Plan>, 0);
    for (n, gap) in spacings(problem, schedule) {
        (n + rule.horizon()..schedule.horizon()).for_each(|_| rule.push_stage(&[Run::UNDECIDED]));
        let (size, decisions) = (problem.model.size(n), problem.decisions(schedule, n));
        if foresight == Foresight::OneObservation && n < schedule.horizon() {
            later = Some(Plan::at(size + 1.0));
        }
        let rejections = problem.overruled.as_ref().map_or(&[][..], |overruled| &overruled.cutoffs);
        let [from, to] = [n, n + 1].map(|n| rejections.partition_point(|cutoff| cutoff.stage < n));
        let mut look = LookCosts {
            rejections: &rejections[from..to],
            problem,
            drifts: &drifts,
            drift_range,
            size,
            decisions: Vec::new(),
            later: later.as_ref(),
            depth: coverage.depth,
            kernel: runtime.kernel,
        };
        let covered = coverage.span(&problem.model, size);
        let mut changes: Vec<Edge> = Vec::new();
        for (cell, span) in stretches(problem, &decisions, size, &covered) {
            look.decisions =
                decisions.iter().filter(|decision| decision.cells.contains(&cell)).collect();
            changes.extend(look.edges(&span, gap, runtime)?);
        }
        changes.dedup_by_key(|change| change.decision.map(|decision| decision.accept));
        changes[0].total = f64::NEG_INFINITY;
        let ends = changes.iter().skip(1).map(|change| change.total).chain([f64::INFINITY]);
        let actions: Vec<(Range<f64>, Option<&Decision>)> = changes
            .iter()
            .zip(ends)
            .map(|(change, end)| (change.total..end, change.decision))
            .collect();
        let mut runs: Vec<Run> = Vec::new();
        for (span, decision) in &actions {
            let cell = if runs.is_empty() { 0 } else { nearest_edge(size, span.start) };
            runs.retain(|run| run.start < cell);
            let action =
                decision.map_or(Run::UNDECIDED.action, |decision| Action::stop(decision.accept));
            push_run(&mut runs, cell, action);
        }
        let nodes = |span: &Range<f64>| {
            normal.nodes(
                &(span.start.max(covered.start)..span.end.min(covered.end)),
                Spacing { size, gap },
            )
        };
        rule.push_stage(&runs);
        if foresight == Foresight::OneObservation {
            continue;
        }
        let plan = look.plan(&actions, nodes, runtime)?;
        visited += plan.going_on.iter().map(|nodes| nodes.weights.len() as u64).sum::<u64>();
        later = Some(plan);
    }
    (rule.horizon()..schedule.horizon()).for_each(|_| rule.push_stage(&[Run::UNDECIDED]));
    let sampling: f64 = problem.weights.iter().sum();
    let value = later
        .map_or(0.0, |first| (first.size + problem.look_cost) * sampling + first.value(&drifts));
    Ok(Optimum { rule: schedule.keep_in(rule.reversed()), value, visited })
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::model::clock::Clock;
    use crate::model::{Kind, Model};
    use crate::rule::windows::Windows;

    #[test]
    fn a_known_lagrangian_of_three_means_is_found() {
        let normal = Normal::new(1.0, 0.0);
        let problem = Lagrangian {
            model: Model { kind: Kind::Normal(normal.clone()), clock: Clock::WHOLE },
            theta: vec![-0.2, 0.0, 0.2],
            lambda: Array2::from_shape_fn((3, 3), |(i, j)| if i == j { 0.0 } else { 1800.0 }),
            undecided: None,
            ess_at: vec![-0.2, 0.0, 0.2],
            weights: vec![1.0 / 3.0; 3],
            look_cost: 0.0,
            windows: Windows::OPEN,
            overruled: None,
        };
        let schedule = Schedule::Looks((1..=10).map(|look| 40 * look).collect());
        let optimum =
            minimise(&problem, &normal, &schedule, Foresight::Whole, &Runtime::default()).unwrap();
        assert!((optimum.value - 422.16167).abs() < 1e-5, "{}", optimum.value);
    }
}
