//! Where the best action of a look changes. It is sampled on a grid, and each change is traced to
//! its root.

use std::ops::Range;

use super::costs::{LookCosts, Stopping};
use crate::error::Result;
use crate::induction::look_to_look::LEAST_SAVING;
use crate::induction::Decision;
use crate::numeric::solve::root_between;
use crate::rule::futility::Rejection;
use crate::runtime::Runtime;

/// The spacing of the grid, in standard deviations of a batch. The costs are smooth on that scale.
const SPACING: f64 = 0.7;

/// A root is found to this many standard deviations of a batch, which is finer than a cell.
const PRECISION: f64 = 1e-8;

/// Where another action comes within this of the best between grid points, on the log scale, it is
/// followed to its nearest approach.
const CLOSE: f64 = 0.1;

/// The most steps in the search for an action's nearest approach to the best.
const APPROACHES: u32 = 4;

/// The place of going on among a sample's actions. The decisions follow it.
const GOING_ON: usize = 0;

/// A total with the logarithm of the cost of each action, going on first.
#[derive(Clone)]
struct Sample {
    total: f64,
    costs: Vec<f64>,
    best: usize,
    /// The log cost of the observations alone, which going on costs at least.
    sampling: f64,
}

/// How far an action's log cost at a total is above that of the best action.
#[derive(Clone, Copy)]
struct Point {
    total: f64,
    excess: f64,
}

/// A total from which on another action is best.
pub(super) struct Edge<'a> {
    pub total: f64,
    /// None to go on.
    pub decision: Option<&'a Decision<'a>>,
}

impl<'a> LookCosts<'a> {
    /// An edge at `total`, to the best action of a sample.
    fn edge_to(&self, total: f64, sample: &Sample) -> Edge<'a> {
        Edge { total, decision: sample.best.checked_sub(1).map(|i| self.decisions[i]) }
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
        let mut costs = Vec::with_capacity(self.decisions.len() + 1);
        costs.push(0.0);
        costs.extend(self.decisions.iter().map(stopping));
        let least = costs[1..].iter().copied().fold(f64::INFINITY, f64::min);
        costs[GOING_ON] =
            self.going_on(total, level, &densities, 2.0 * least) / (1.0 - LEAST_SAVING) + overruled;
        costs.iter_mut().for_each(|cost| *cost = cost.clamp(f64::MIN_POSITIVE, f64::MAX).ln());
        let best = (0..costs.len())
            .rev()
            .min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
            .unwrap_or(GOING_ON);
        Sample { total, costs, best, sampling: self.sampling(&densities).ln() }
    }

    /// How far the total can rise before a sample's best action could change. The logarithm of a
    /// ratio of two mixtures of the densities moves no faster than the spread of their drifts. The
    /// cost of going on is the least of such mixtures, one for each way to go on.
    fn clearance(&self, sample: &Sample) -> f64 {
        if self.problem.overruled.is_some() {
            return self.distance_to_later_edge(sample);
        }
        let (least, most) = self.drift_range;
        let spread = most - least;
        let until = |cost: f64| (cost - sample.costs[sample.best]) / spread;
        let rivals = (0..sample.costs.len()).filter(|&action| action != sample.best);
        let distance = |action: usize| match action {
            GOING_ON => until(sample.costs[GOING_ON]).max(self.clearance_of_going_on(sample)),
            _ => until(sample.costs[action]),
        };
        rivals.map(distance).fold(f64::INFINITY, f64::min)
    }

    /// How far the total can rise from a sample while the next look does the same, well away from
    /// its edges. A new region opens only near those. That is no proof, but the overruled errors
    /// have no bound on their slope, and no certificate rests on an induction with them.
    fn distance_to_later_edge(&self, sample: &Sample) -> f64 {
        /// In standard deviations of the batch.
        const NEAR: f64 = 3.0;
        let Some(later) = self.later else {
            return 0.0;
        };
        let (gap, (least, most)) = (later.size - self.size, self.drift_range);
        let reach = sample.total + gap * least - NEAR * gap.sqrt()
            ..sample.total + gap * most + NEAR * gap.sqrt();
        let stop = later.stops.iter().find(|stop| stop.span.contains(&reach.start));
        let edges = later.stops.iter().flat_map(|stop| [stop.span.start, stop.span.end]);
        let next = edges.filter(|&edge| edge > reach.start).fold(f64::INFINITY, f64::min);
        let accept = sample.best.checked_sub(1).map(|i| self.decisions[i].accept);
        if stop.map(|stop| stop.accept) == accept {
            next - reach.end
        } else {
            0.0
        }
    }

    /// How far the total can rise from a sample that stops, while the next look is so sure to make
    /// the same decision that going on cannot repay its observations. It can save no more than the
    /// cost of stopping, times the chance of another outcome.
    fn clearance_of_going_on(&self, sample: &Sample) -> f64 {
        let accept = self.decisions[sample.best - 1].accept;
        let is_same = |stop: &&Stopping| stop.accept == accept && stop.span.contains(&sample.total);
        let Some((later, stop)) =
            self.later.and_then(|later| Some((later, later.stops.iter().find(is_same)?)))
        else {
            return 0.0;
        };
        // In standard deviations of the batch, each tail beyond `z` is below `exp(-z^2 / 2) / 2`.
        let ((least, most), gap) = (self.drift_range, later.size - self.size);
        let below = (sample.total + gap * least - stop.span.start) / gap.sqrt();
        let above = (stop.span.end - sample.total - gap * most) / gap.sqrt();
        let (lead, slope) =
            ((sample.costs[sample.best] - sample.sampling).max(0.0), (most - least) * gap.sqrt());
        if below < slope.max((2.0 * lead).sqrt()) || above < 0.0 {
            return 0.0;
        }
        // The rise `t` at which `(above - t)^2 / 2 = lead + slope t`.
        let above = above.min(f64::from(u32::MAX));
        gap.sqrt() * (above + slope - (slope * slope + 2.0 * (lead + slope * above)).sqrt())
    }

    /// A sample at which another action wins, if one does so only between these three, which have
    /// the same best. Each step goes to the bottom of the parabola through that action's excess.
    fn hidden_between(&self, samples: &[Sample]) -> Option<Sample> {
        let best = samples[1].best;
        (0..samples[1].costs.len()).filter(|&other| other != best).find_map(|other| {
            let point = |sample: &Sample| Point {
                total: sample.total,
                excess: sample.costs[other] - sample.costs[best],
            };
            let [mut a, mut b, mut c] = [0, 1, 2].map(|i| point(&samples[i]));
            for _ in 0..APPROACHES {
                if b.excess >= a.excess
                    || b.excess > c.excess
                    || b.excess > CLOSE + (a.excess - b.excess).max(c.excess - b.excess)
                {
                    break;
                }
                let (left, right) = (
                    (b.total - a.total) * (c.excess - b.excess),
                    (c.total - b.total) * (a.excess - b.excess),
                );
                let shift = ((c.total - b.total) * right - (b.total - a.total) * left)
                    / (2.0 * (left + right));
                if shift.abs() <= PRECISION * (c.total - a.total) {
                    break;
                }
                let sample = self.sample(b.total + shift);
                if sample.best != best {
                    return Some(sample);
                }
                let new = point(&sample);
                [a, b, c] = match (new.total < b.total, new.excess < b.excess) {
                    (true, true) => [a, new, b],
                    (true, false) => [new, b, c],
                    (false, true) => [b, new, c],
                    (false, false) => [a, b, new],
                };
            }
            None
        })
    }

    /// Adds the changes of the best action between two samples.
    fn trace(&self, from: &Sample, to: &Sample, precision: f64, changes: &mut Vec<Edge<'a>>) {
        if from.best == to.best {
            return;
        }
        let lead = |sample: &Sample| sample.costs[from.best] - sample.costs[to.best];
        let (start, end) = ((from.total, lead(from)), (to.total, lead(to)));
        let root = root_between(start, end, precision, |total| lead(&self.sample(total)));
        let middle = self.sample(root);
        let is_inside = from.total + precision < root && root < to.total - precision;
        if middle.best == from.best || middle.best == to.best || !is_inside {
            changes.push(self.edge_to(root, to));
        } else {
            self.trace(from, &middle, precision, changes);
            self.trace(&middle, to, precision, changes);
        }
    }

    /// The edges in a span, in rising order. The first is at its start.
    pub fn edges(&self, span: &Range<f64>, gap: f64, runtime: &Runtime) -> Result<Vec<Edge<'a>>> {
        let (mut samples, mut total) = (Vec::new(), span.start);
        loop {
            let sample = self.sample(total.min(span.end));
            let step = self.clearance(&sample).max(SPACING * gap.sqrt());
            samples.push(sample);
            runtime.spend(300 + 20 * self.problem.lambda.len())?;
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
        let mut changes = vec![self.edge_to(span.start, &samples[0])];
        samples
            .windows(2)
            .for_each(|pair| self.trace(&pair[0], &pair[1], PRECISION * gap.sqrt(), &mut changes));
        Ok(changes)
    }
}
