//! The cut-offs of one look, from what the looks before it have spent.

use std::ops::Range;

use ndarray::Array2;

use super::curves::Curves;
use crate::design::problem::accuracy::ROUNDING;
use crate::design::problem::targets::{Target, Targets};
use crate::model::cells::Cells;
use crate::model::look_distribution::LookDistribution;
use crate::model::Totals;
use crate::numeric::solve::bisect_smooth;
use crate::rule::schedule::Look;
use crate::rule::windows::Windows;
use crate::rule::Acceptance;

/// A point of the targets, and the most chance that some cells may have there.
type Guard = (usize, f64);

/// For measurements, the standard errors in the narrowest band that a table's z values still show.
const BAND: f64 = 0.002;

/// Its tables have a row for each point of the targets, and a column for each decision from none
/// upwards.
pub(super) struct NewLook<'a> {
    pub targets: &'a Targets,
    pub look: Look,
    pub arriving: &'a [LookDistribution],
    pub spent: &'a Array2<f64>,
}

impl NewLook<'_> {
    fn chance(&self, point: usize, cells: Range<u32>) -> f64 {
        match cells.is_empty() {
            true => 0.0,
            false => self.arriving[point].between(cells.start.into(), cells.end.into(), 0),
        }
    }

    /// The logarithm of the largest ratio of the chance of some cells to what a guard allows.
    fn excess(&self, guards: &[Guard], cells: Range<u32>) -> f64 {
        let ratio = |&(point, most): &Guard| self.chance(point, cells.clone()) / most.max(0.0);
        // This passes over 0 / 0, where nothing is allowed and nothing spent.
        guards.iter().map(ratio).fold(0.0, f64::max).ln()
    }

    /// A limit on an error, allowing for rounding.
    fn within(&self, limit: f64) -> f64 {
        limit * self.targets.accuracy().spending_aim
    }

    pub fn spent_after(&self, stops: &[Acceptance]) -> Array2<f64> {
        let mut spent = self.spent.clone();
        for stop in stops {
            for (point, sum) in spent.column_mut(stop.accept.into()).indexed_iter_mut() {
                *sum += self.chance(point, stop.cells.clone());
            }
        }
        spent
    }

    /// The widest interval among some cells that the guards from below and from above allow. Moving
    /// an interval up costs less under the first and more under the second.
    fn widest(&self, cells: Range<u32>, below: &[Guard], above: &[Guard]) -> Range<u32> {
        let end_from = |start: u32| {
            if above.is_empty() {
                return cells.end;
            }
            // The ends are counted from the last, so that the excess falls.
            let excess = |back: u64| self.excess(above, start..cells.end - back as u32);
            cells.end - bisect_smooth(0, (cells.end - start).into(), excess) as u32
        };
        let excess = |start: u64| self.excess(below, start as u32..end_from(start as u32));
        let start = match below.is_empty() {
            true => cells.start,
            false => bisect_smooth(cells.start.into(), cells.end.into(), excess) as u32,
        };
        start..end_from(start)
    }

    /// The part of some cells in which a rank can be accepted within the `curve`. The null's errors
    /// must also stay under its curves together, given what is `spent`.
    fn under_curve(
        &self,
        rank: usize,
        cells: Range<u32>,
        (curve, spent): (&Array2<f64>, &Array2<f64>),
    ) -> Range<u32> {
        let Targets { order, terms, .. } = self.targets;
        let (hypothesis, mut guards) = (order.hypotheses[rank], [Vec::new(), Vec::new()]);
        let neighbours = [rank.checked_sub(1), Some(rank + 1).filter(|&r| r <= order.highest())];
        for (guards, other) in guards.iter_mut().zip(neighbours) {
            let points = other
                .into_iter()
                .flat_map(|r| self.targets.points_facing(order.hypotheses[r], hypothesis));
            guards.extend(points.map(|at| {
                (at, self.within(curve[[at, hypothesis + 1]]) - spent[[at, hypothesis + 1]])
            }));
        }
        if let Some(null) = terms.null.filter(|&null| null != hypothesis) {
            let errors = |table: &Array2<f64>, at: usize| {
                (1..table.ncols()).filter(|&j| j != null + 1).map(|j| table[[at, j]]).sum::<f64>()
            };
            let left = |at: usize| (at, self.within(errors(curve, at)) - errors(spent, at));
            guards[usize::from(order.rank(null as u8 + 1) > rank)]
                .extend(self.targets.points_of(null).map(left));
        }
        self.widest(cells, &guards[0], &guards[1])
    }

    /// Where the stops for `accept` may come to, on one `side` of a neighbour's `cut`. Futility
    /// that does not bind leaves a band between them: a look that always stops would be the last,
    /// and no data after it would count.
    fn beside(&self, cut: u32, accept: u8, side: i32) -> u32 {
        let model = self.targets.model();
        if self.targets.terms.overrulable() != Some(accept) {
            return cut;
        }
        match model.kind.totals() {
            Totals::Discrete(_) => cut.saturating_add_signed(side),
            Totals::Gaussian(normal) => {
                let size = model.size(self.look.stage);
                normal
                    .cell_near(size, normal.edge(size, cut) + f64::from(side) * BAND * size.sqrt())
            }
        }
    }

    /// The cells in which a rank may be accepted: the null in all, and another on its own side of
    /// the null. Where few paths arrive, what is left to spend would otherwise cover any data.
    fn own_side(&self, rank: usize) -> Range<u32> {
        let Targets { order, terms, hypotheses, .. } = self.targets;
        let (model, hypothesis, n) = (&hypotheses.model, order.hypotheses[rank], self.look.stage);
        let Some(null) = terms.null.filter(|&null| null != hypothesis) else {
            return 0..u32::MAX;
        };
        let mean = model.family().mean(hypotheses.facing(null, hypothesis));
        let at_null = model.cells_between(n, mean, mean);
        match rank > order.rank(null as u8 + 1) {
            true => at_null.start..u32::MAX,
            false => 0..at_null.end,
        }
    }

    /// The stops of a look that is not the last. Where two would overlap, the one further from the
    /// null comes first. It spends as if it came at this `size`.
    pub fn interim(&self, curves: &Curves, size: f64) -> Vec<Acceptance> {
        let Targets { order, terms, hypotheses, .. } = self.targets;
        let (model, windows) = (&hypotheses.model, Windows::OPEN.under(terms, hypotheses));
        let (curve, mut stops) = (curves.allowed(size, self.targets), Vec::<Acceptance>::new());
        let null = terms.null.map_or(0, |null| order.rank(null as u8 + 1));
        let mut ranks: Vec<usize> = (0..=order.highest()).collect();
        ranks.sort_by_key(|rank| std::cmp::Reverse(rank.abs_diff(null)));
        for rank in
            ranks.into_iter().filter(|&rank| curves.comes_early[usize::from(order.decision(rank))])
        {
            let (accept, place) = (
                order.decision(rank),
                stops.partition_point(|stop| order.rank(stop.accept) < rank),
            );
            let allowed = windows.cells(model, self.look, accept);
            let below = place.checked_sub(1).map(|at| self.beside(stops[at].cells.end, accept, 1));
            let above = stops.get(place).map(|above| self.beside(above.cells.start, accept, -1));
            let side = self.own_side(rank);
            let start = below.unwrap_or(0).max(allowed.start).max(side.start);
            let end = above.unwrap_or(u32::MAX).min(allowed.end).min(side.end);
            let cells =
                self.under_curve(rank, start..end.max(start), (&curve, &self.spent_after(&stops)));
            // Totals that do not occur cost nothing, but are no cut-off for a table.
            let mut points = self.targets.points_of(usize::from(accept) - 1);
            if points
                .any(|point| self.chance(point, cells.clone()) > ROUNDING * self.targets.smallest())
            {
                stops.insert(place, Acceptance { cells, accept });
            }
        }
        stops
    }

    /// The latest start and the earliest end with which the interval of a rank keeps its targets,
    /// where it has any on that side. One that covers both sides is shared between them as in the
    /// plan.
    fn narrowest(&self, rank: usize, planned: &Array2<f64>) -> [Option<u32>; 2] {
        let Targets { order, list, .. } = self.targets;
        let (hypothesis, end) = (order.hypotheses[rank], self.targets.end(self.look.stage));
        let sum = |table: &Array2<f64>, target: &Target, ranks: Range<usize>| {
            let decisions = ranks.map(|rank| order.decision(rank)).filter(|&j| target.covers(j));
            decisions.map(|j| table[[target.point, j.into()]]).sum::<f64>()
        };
        let covering = |other: usize| {
            list.iter().filter(move |target| {
                target.truth == hypothesis && target.covers(order.decision(other))
            })
        };
        let all = 0..order.highest() + 1;
        let lower: Vec<Guard> = (rank.checked_sub(1).into_iter().flat_map(covering))
            .map(|target| {
                let above = sum(planned, target, rank..all.end);
                let share = 1.0 - above / sum(planned, target, all.clone()).max(f64::MIN_POSITIVE);
                let left = self.within(target.alpha) - sum(self.spent, target, all.clone());
                let on_this_side =
                    self.within(target.alpha) * share - sum(self.spent, target, 0..rank);
                (target.point, left.min(on_this_side))
            })
            .collect();
        let start = (!lower.is_empty()).then(|| self.widest(0..end, &[], &lower).end);
        let upper: Vec<Guard> = ((rank + 1..all.end).take(1).flat_map(covering))
            .map(|target| {
                let is_shared = rank > 0 && target.covers(order.decision(rank - 1));
                let below = self.chance(target.point, 0..start.filter(|_| is_shared).unwrap_or(0));
                (
                    target.point,
                    self.within(target.alpha) - sum(self.spent, target, all.clone()) - below,
                )
            })
            .collect();
        [start, (!upper.is_empty()).then(|| self.widest(0..end, &upper, &[]).start)]
    }

    /// The stops of the last look. A cut that no protected target places, or that two leave room
    /// for, is as near as it can be to where its hypotheses are equally likely.
    pub fn last(&self, curves: &Curves, protected: &[bool]) -> Vec<Acceptance> {
        let Targets { order, hypotheses, .. } = self.targets;
        let (n, planned) = (self.look.stage, curves.allowed(f64::INFINITY, self.targets));
        let is_protected = |rank: usize| protected[order.hypotheses[rank]];
        let ends: Vec<[Option<u32>; 2]> = (0..=order.highest())
            .map(|rank| if is_protected(rank) { self.narrowest(rank, &planned) } else { [None; 2] })
            .collect();
        let mut cuts = vec![0];
        for rank in 1..=order.highest() {
            let (lower, higher) = (order.hypotheses[rank - 1], order.hypotheses[rank]);
            let facing = [hypotheses.facing(higher, lower), hypotheses.facing(lower, higher)];
            let even = hypotheses.model.crossing(facing[0], facing[1], n, 0.0);
            let cut = match (ends[rank - 1][1], ends[rank][0]) {
                (Some(least), Some(most)) => even.min(most).max(least),
                (least, most) => least.or(most).unwrap_or(even),
            };
            let latest = ends[rank..].iter().find_map(|limits| limits[0]).unwrap_or(u32::MAX);
            let cut = cut.min(latest).min(self.own_side(rank - 1).end);
            cuts.push(cut.max(self.own_side(rank).start).max(cuts[rank - 1]));
        }
        cuts.push(self.targets.end(n));
        let mut stops = Vec::new();
        for (rank, pair) in cuts.windows(2).enumerate() {
            let cells = match curves.can_end_undecided && is_protected(rank) {
                true => self.under_curve(rank, pair[0]..pair[1], (&planned, self.spent)),
                false => pair[0]..pair[1],
            };
            Acceptance { cells, accept: order.decision(rank) }.push_to(&mut stops);
        }
        stops
    }
}
