//! Backward induction for normal data, from look to look.
//!
//! The cost of going on from a total is that of the observations, plus that of the next look's
//! stops, which are tails of a normal distribution, plus an integral over the totals that go on
//! again. The best action is sampled on a grid, and each change of it is traced to its root.
//! The ends of the windows cut the totals into stretches, which are sampled one by one.
//!
//! Where futility stops may be overruled, the null's errors from a total on are the same whether it
//! goes on or stops for futility. They have a plan of their own, which follows both.
//!
//! Costs are compared as densities over the largest at their total, so that none underflows.

use std::f64::consts::TAU;
use std::ops::Range;

use super::look_to_look::LEAST_SAVING;
use super::{Decision, Lagrangian, Optimum};
use crate::error::Result;
use crate::model::normal::{bridge_deviation, near, nearest_edge, Normal};
use crate::model::support::Support;
use crate::model::walk::{Nodes, Step, Walk};
use crate::numeric::kernel::{Bells, Kernel};
use crate::numeric::solve::root_between;
use crate::numeric::special::normal_between;
use crate::rule::futility::Rejection;
use crate::rule::schedule::Schedule;
use crate::rule::{push_run, Action, Rule, Run};
use crate::runtime::Runtime;

/// The spacing of the grid, in standard deviations of a batch. The costs are smooth on that scale.
const SPACING: f64 = 0.7;

/// A root is found to this many standard deviations of a batch, which is finer than a cell.
const PRECISION: f64 = 1e-8;

/// Where another action comes within this of the best between grid points, on the log scale, it is
/// followed to its nearest approach in this many steps.
const CLOSE: f64 = 0.1;
const APPROACHES: u32 = 4;

/// The steps of a density or a tail.
const STEPS: f64 = 8.0;

/// What a look does, as the look before needs to know it.
struct Plan {
    size: f64,
    /// The totals that stop, each with its multipliers.
    stops: Vec<(Range<f64>, Vec<f64>)>,
    /// The nodes that go on, each with its weight times its cost as a plain density.
    totals: Vec<f64>,
    costs: Vec<f64>,
    /// The errors that count as if futility were overruled. The rest of the plan leaves them out.
    overruled: Option<Box<Plan>>,
}

impl Plan {
    fn at(size: f64) -> Self {
        Self { size, stops: Vec::new(), totals: Vec::new(), costs: Vec::new(), overruled: None }
    }

    /// The cost of its stops and its nodes, from the start.
    fn value(&self, drifts: &[f64]) -> f64 {
        let chance = |span: &Range<f64>, drift: f64| {
            let z = |end: f64| (end - self.size * drift) / self.size.sqrt();
            normal_between(z(span.start), z(span.end))
        };
        let stops = self.stops.iter().flat_map(|(span, multipliers)| {
            multipliers.iter().zip(drifts).map(move |(lambda, &drift)| lambda * chance(span, drift))
        });
        stops.sum::<f64>()
            + self.costs.iter().sum::<f64>() / (TAU * self.size).sqrt()
            + self.overruled.as_ref().map_or(0.0, |own| own.value(drifts))
    }
}

/// A total with the logarithm of the cost of each action, going on first.
#[derive(Clone)]
struct Sample {
    total: f64,
    costs: Vec<f64>,
    best: usize,
    /// That of the observations alone, which going on costs at least.
    sampling: f64,
}

struct LookCosts<'a> {
    problem: &'a Lagrangian,
    /// The drift at each row of the multipliers, then at each point of the ESS.
    drifts: &'a [f64],
    size: f64,
    /// Those that are allowed in the stretch at hand.
    decisions: Vec<&'a Decision<'a>>,
    later: Option<&'a Plan>,
    /// Those of this look, if futility may be overruled.
    rejections: &'a [Rejection],
    depth: f64,
    kernel: Kernel,
}

impl LookCosts<'_> {
    /// The logarithm of the largest density at a total, up to a constant, and each density over it.
    fn densities(&self, total: f64) -> (f64, Vec<f64>) {
        let exponent = |drift: &f64| -(total - self.size * drift).powi(2) / (2.0 * self.size);
        let level = self.drifts.iter().map(exponent).fold(f64::MIN, f64::max);
        (level, self.drifts.iter().map(|drift| (exponent(drift) - level).exp()).collect())
    }

    /// The cost of the observations up to the next look.
    fn sampling(&self, densities: &[f64]) -> f64 {
        let points = self.problem.weights.iter().zip(&densities[self.problem.theta.len()..]);
        self.later.map_or(f64::INFINITY, |later| {
            (later.size - self.size) * points.map(|(w, p)| w * p).sum::<f64>()
        })
    }

    /// The cost of going on, but for overruled errors. Once it is past `enough`, the rest is left out.
    fn going_on(&self, total: f64, level: f64, densities: &[f64], enough: f64) -> f64 {
        let cost = self.sampling(densities);
        let later = self.later.filter(|_| cost <= enough);
        cost + later.map_or(0.0, |later| self.onward(later, total, level, densities))
    }

    /// The cost of the overruled errors that are still to come.
    fn overruled(&self, total: f64, level: f64, densities: &[f64]) -> f64 {
        let later = self.later.and_then(|later| later.overruled.as_deref());
        later.map_or(0.0, |later| self.onward(later, total, level, densities))
    }

    /// The cost of what a plan of the next look does with the paths from a total.
    fn onward(&self, later: &Plan, total: f64, level: f64, densities: &[f64]) -> f64 {
        let (gap, mut cost) = (later.size - self.size, 0.0);
        for (span, multipliers) in &later.stops {
            for ((lambda, density), drift) in multipliers.iter().zip(densities).zip(self.drifts) {
                let z = |end: f64| (end - total - gap * drift) / gap.sqrt();
                let is_near = z(span.start).max(-z(span.end)).powi(2) < 2.0 * self.depth
                    || span.contains(&(total + gap * drift));
                if lambda * density > 0.0 && is_near {
                    cost += lambda * density * normal_between(z(span.start), z(span.end));
                }
            }
        }
        let deviation = bridge_deviation(Step { from: self.size, to: later.size });
        let (shrink, rate) = (self.size / later.size, -0.5 / (deviation * deviation));
        let reach = (2.0 * self.depth).sqrt() * deviation / shrink;
        let (centre, rate) = (total / shrink, rate * shrink * shrink);
        let places = near(&later.totals, centre, reach);
        let bells = Bells {
            centre,
            rate,
            totals: &later.totals[places.clone()],
            weights: &later.costs[places],
        };
        let sum = self.kernel.bell_sum(bells) * shrink.sqrt() / (TAU.sqrt() * deviation);
        // Where every density underflows, so does the sum.
        cost + if sum > 0.0 { sum * (-level).exp() } else { 0.0 }
    }

    /// Whether the error of a decision, in a row of the multipliers, counts as if futility were overruled.
    #[inline]
    fn is_overruled(&self, decision: &Decision, row: usize) -> bool {
        decision.accept > 0 && self.problem.overruled.as_ref().is_some_and(|own| own.rows[row])
    }

    /// Whether a decision is a stop that may be overruled.
    fn is_futility(&self, decision: &Decision) -> bool {
        let null = self.problem.overruled.as_ref().map(|overruled| overruled.null);
        self.later.is_some() && null == Some(decision.accept)
    }

    fn sample(&self, total: f64) -> Sample {
        let (level, densities) = self.densities(total);
        let distance = |cutoff: &&Rejection| (cutoff.total - total).abs().to_bits();
        let paths = self.rejections.iter().min_by_key(distance).map_or(1.0, |cutoff| cutoff.paths);
        let overruled = paths * self.overruled(total, level, &densities);
        let stopping = |decision: &&Decision| {
            let terms = decision.multipliers.iter().zip(&densities).enumerate();
            let cost = |(row, (a, b)): (usize, (&f64, &f64))| {
                a * b * if self.is_overruled(decision, row) { paths } else { 1.0 }
            };
            terms.map(cost).sum::<f64>() + if self.is_futility(decision) { overruled } else { 0.0 }
        };
        let mut costs = vec![0.0];
        costs.extend(self.decisions.iter().map(stopping));
        let least = costs[1..].iter().copied().fold(f64::INFINITY, f64::min);
        costs[0] =
            self.going_on(total, level, &densities, 2.0 * least) / (1.0 - LEAST_SAVING) + overruled;
        costs.iter_mut().for_each(|cost| *cost = cost.clamp(f64::MIN_POSITIVE, f64::MAX).ln());
        let best =
            (0..costs.len()).rev().min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
        Sample { total, costs, best, sampling: self.sampling(&densities).ln() }
    }

    /// How far the total can move before a sample's best action could change. The logarithm of a
    /// ratio of two mixtures of the densities moves no faster than the spread of their drifts.
    fn clearance(&self, sample: &Sample) -> f64 {
        if sample.best == 0 || self.problem.overruled.is_some() {
            return 0.0;
        }
        let rivals =
            sample.costs.iter().enumerate().skip(1).filter(|&(action, _)| action != sample.best);
        let nearest = rivals.map(|(_, &cost)| cost).fold(sample.sampling, f64::min);
        let spread =
            |sign: f64| self.drifts.iter().map(|drift| sign * drift).fold(f64::MIN, f64::max);
        (nearest - sample.costs[sample.best]) / (spread(1.0) + spread(-1.0))
    }

    /// A sample at which another action wins, if one does so only between these three, which have
    /// the same best. Each step goes to the bottom of the parabola through that action's excess.
    fn hidden_between(&self, samples: &[Sample]) -> Option<Sample> {
        let best = samples[1].best;
        (0..samples[1].costs.len()).filter(|&other| other != best).find_map(|other| {
            let point = |sample: &Sample| (sample.total, sample.costs[other] - sample.costs[best]);
            let [mut a, mut b, mut c] = [0, 1, 2].map(|i| point(&samples[i]));
            for _ in 0..APPROACHES {
                if b.1 >= a.1 || b.1 > c.1 || b.1 > CLOSE + (a.1 - b.1).max(c.1 - b.1) {
                    break;
                }
                let (left, right) = ((b.0 - a.0) * (c.1 - b.1), (c.0 - b.0) * (a.1 - b.1));
                let shift = ((c.0 - b.0) * right - (b.0 - a.0) * left) / (2.0 * (left + right));
                if shift.abs() <= PRECISION * (c.0 - a.0) {
                    break;
                }
                let sample = self.sample(b.0 + shift);
                if sample.best != best {
                    return Some(sample);
                }
                let new = point(&sample);
                [a, b, c] = match (new.0 < b.0, new.1 < b.1) {
                    (true, true) => [a, new, b],
                    (true, false) => [new, b, c],
                    (false, true) => [b, new, c],
                    (false, false) => [a, b, new],
                };
            }
            None
        })
    }

    /// Adds the changes of the best action between two samples: each total with the new action.
    fn trace(&self, from: &Sample, to: &Sample, precision: f64, changes: &mut Vec<(f64, usize)>) {
        if from.best == to.best {
            return;
        }
        let lead =
            |sample: &Sample| (sample.total, sample.costs[from.best] - sample.costs[to.best]);
        let root =
            root_between(lead(from), lead(to), precision, |total| lead(&self.sample(total)).1);
        let middle = self.sample(root);
        let is_inside = from.total + precision < root && root < to.total - precision;
        if middle.best == from.best || middle.best == to.best || !is_inside {
            changes.push((root, to.best));
        } else {
            self.trace(from, &middle, precision, changes);
            self.trace(&middle, to, precision, changes);
        }
    }

    /// The best action from each of some rising totals on. The first is the start of the span.
    fn actions(&self, span: &Range<f64>, gap: f64, runtime: &Runtime) -> Result<Vec<(f64, usize)>> {
        let (mut samples, mut total) = (Vec::new(), span.start);
        loop {
            let sample = self.sample(total.min(span.end));
            let step = self.clearance(&sample).max(SPACING * gap.sqrt());
            samples.push(sample);
            runtime.spend(100 * self.problem.lambda.len())?;
            if total >= span.end {
                break;
            }
            total += step;
        }
        let is_level = |three: &&[Sample]| three.iter().all(|sample| sample.best == three[0].best);
        let hidden: Vec<Sample> = samples
            .windows(3)
            .filter(is_level)
            .filter_map(|three| self.hidden_between(three))
            .collect();
        samples.extend(hidden);
        samples.sort_by(|a, b| a.total.total_cmp(&b.total));
        let mut changes = vec![(span.start, samples[0].best)];
        samples
            .windows(2)
            .for_each(|pair| self.trace(&pair[0], &pair[1], PRECISION * gap.sqrt(), &mut changes));
        Ok(changes)
    }

    /// Adds some nodes to a plan, with a `cost` like [`LookCosts::overruled`].
    fn add_nodes(
        &self,
        plan: &mut Plan,
        nodes: &Nodes,
        cost: impl Fn(f64, f64, &[f64]) -> f64,
        runtime: &Runtime,
    ) -> Result<()> {
        for (&total, weight) in nodes.totals.iter().zip(&nodes.weights) {
            let (level, densities) = self.densities(total);
            plan.costs.push(weight * level.exp() * cost(total, level, &densities));
            plan.totals.push(total);
            runtime.spend(1000)?;
        }
        Ok(())
    }

    /// The plan of a look whose spans each take a decision or go on. `nodes` gives those of a span.
    fn plan(
        &self,
        actions: &[(Range<f64>, Option<&Decision>)],
        nodes: impl Fn(&Range<f64>) -> Nodes,
        runtime: &Runtime,
    ) -> Result<Plan> {
        let is_binding = self.problem.overruled.is_none();
        let multipliers = |decision: &Decision, are_overruled: bool| {
            let own = |(row, lambda): (usize, &f64)| {
                lambda * f64::from(self.is_overruled(decision, row) == are_overruled)
            };
            decision.multipliers.iter().enumerate().map(own).collect()
        };
        let (mut plan, mut overruled) = (Plan::at(self.size), Plan::at(self.size));
        let going_on = |total: f64, level: f64, densities: &[f64]| {
            self.going_on(total, level, densities, f64::INFINITY)
        };
        let erring =
            |total: f64, level: f64, densities: &[f64]| self.overruled(total, level, densities);
        for (span, action) in actions {
            match action {
                Some(decision) => plan.stops.push((span.clone(), multipliers(decision, false))),
                None => self.add_nodes(&mut plan, &nodes(span), going_on, runtime)?,
            }
            match action.filter(|decision| !self.is_futility(decision)) {
                _ if is_binding => {}
                Some(decision) => overruled.stops.push((span.clone(), multipliers(decision, true))),
                None => self.add_nodes(&mut overruled, &nodes(span), erring, runtime)?,
            }
        }
        Ok(Plan { overruled: (!is_binding).then(|| Box::new(overruled)), ..plan })
    }
}

/// The distance from each look that is open to the nearest other, or to the start, after the look
/// itself. They come from the last to the first.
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

/// About the steps of a pass, counted several times over, since a design needs tens of them.
pub(super) fn work(problem: &Lagrangian, normal: &Normal, schedule: &Schedule) -> f64 {
    let coverage = problem.coverage();
    let look = |(n, gap): (u32, f64)| {
        let nodes =
            normal.node_count(&coverage.span(&problem.model, problem.model.size(n)), gap) / 3.0;
        nodes * STEPS * (nodes.min(200.0) + problem.lambda.len() as f64)
    };
    spacings(problem, schedule).map(look).sum()
}

/// The stretches of some totals in which the same decisions are allowed, each after its first cell.
fn stretches(
    problem: &Lagrangian,
    decisions: &[Decision],
    size: f64,
    totals: &Range<f64>,
) -> Vec<(u32, Range<f64>)> {
    let mut cells: Vec<u32> =
        decisions.iter().flat_map(|own| [own.cells.start, own.cells.end]).collect();
    cells.extend([0, u32::MAX]);
    cells.sort_unstable();
    let edge = |cell: u32| problem.model.family().edge(size, cell).clamp(totals.start, totals.end);
    let all = cells.windows(2).map(|pair| (pair[0], edge(pair[0])..edge(pair[1])));
    all.filter(|(_, span)| !span.is_empty()).collect()
}

pub(super) fn minimise(
    problem: &Lagrangian,
    normal: &Normal,
    schedule: &Schedule,
    runtime: &Runtime,
) -> Result<Optimum> {
    let drifts: Vec<f64> =
        problem.theta.iter().chain(&problem.ess_at).map(|&theta| normal.drift(theta)).collect();
    let coverage = problem.coverage();
    let (mut rule, mut later, mut visited) = (Rule::new(Support::Real), None::<Plan>, 0);
    for (n, gap) in spacings(problem, schedule) {
        (n + rule.horizon()..schedule.horizon()).for_each(|_| rule.push_stage(&[Run::UNDECIDED]));
        let (size, decisions) = (problem.model.size(n), problem.decisions(schedule, n));
        let rejections = problem.overruled.as_ref().map_or(&[][..], |own| &own.cutoffs);
        let [from, to] = [n, n + 1].map(|n| rejections.partition_point(|own| own.stage < n));
        let mut look = LookCosts {
            rejections: &rejections[from..to],
            problem,
            drifts: &drifts,
            size,
            decisions: Vec::new(),
            later: later.as_ref(),
            depth: coverage.depth,
            kernel: runtime.kernel,
        };
        let covered = coverage.span(&problem.model, size);
        let mut changes: Vec<(f64, Option<&Decision>)> = Vec::new();
        for (cell, span) in stretches(problem, &decisions, size, &covered) {
            look.decisions = decisions.iter().filter(|own| own.cells.contains(&cell)).collect();
            let actions = look.actions(&span, gap, runtime)?.into_iter();
            changes.extend(
                actions.map(|(total, i)| (total, i.checked_sub(1).map(|i| look.decisions[i]))),
            );
        }
        changes.dedup_by_key(|(_, decision)| decision.map(|decision| decision.accept));
        changes[0].0 = f64::NEG_INFINITY;
        let ends = changes.iter().skip(1).map(|change| change.0).chain([f64::INFINITY]);
        let actions: Vec<(Range<f64>, Option<&Decision>)> =
            changes.iter().zip(ends).map(|(&(start, action), end)| (start..end, action)).collect();
        let mut runs: Vec<Run> = Vec::new();
        for (span, decision) in &actions {
            let cell = if runs.is_empty() { 0 } else { nearest_edge(size, span.start) };
            runs.retain(|run| run.start < cell);
            let action = decision.map_or(Run::UNDECIDED.action, |own| Action::stop(own.accept));
            push_run(&mut runs, cell, action);
        }
        let nodes = |span: &Range<f64>| {
            normal.nodes(&(span.start.max(covered.start)..span.end.min(covered.end)), gap)
        };
        let plan = look.plan(&actions, nodes, runtime)?;
        rule.push_stage(&runs);
        visited += plan.totals.len() as u64;
        later = Some(plan);
    }
    (rule.horizon()..schedule.horizon()).for_each(|_| rule.push_stage(&[Run::UNDECIDED]));
    let sampling: f64 = problem.weights.iter().sum();
    let value = later.map_or(0.0, |first| first.size * sampling + first.value(&drifts));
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
            windows: Windows::OPEN,
            overruled: None,
        };
        let schedule = Schedule::Looks((1..=10).map(|look| 40 * look).collect());
        let optimum = minimise(&problem, &normal, &schedule, &Runtime::default()).unwrap();
        assert!((optimum.value - 422.16167).abs() < 1e-5, "{}", optimum.value);
    }
}
