//! The cut-offs of a look at which every run stops, so that each hypothesis takes an interval.
//!
//! They do not move the sample size, so the best are those with the most room under the
//! targets: the least largest ratio of error to target. A look that may end undecided does so
//! only as far as it must.

mod gaps;

use std::cell::Cell;
use std::ops::Range;

use super::targets::{largest, Targets};
use crate::model::normal::plain_edge;
use crate::model::support::Support;
use crate::numeric::solve::bisect;
use crate::numeric::special::normal_between;
use crate::numeric::tails::Tails;
use crate::rule::Acceptance;

/// Ratios closer than this share count as equal. It is far above the rounding of a sum.
const SAME_RATIO: f64 = 1e-10;

/// For normal data, whose cut-offs move an error by about this share at a time.
const SAME_SMOOTH_RATIO: f64 = 1e-6;

/// The chances of arriving in the cells of a look, under one value of `theta`.
pub(super) enum Arriving {
    Cells(Tails),
    /// At the only look of normal data.
    Normal {
        size: f64,
        drift: f64,
    },
}

impl Arriving {
    /// The chance between two cuts, which are counted in `2^-bits` of a cell.
    #[inline]
    fn between(&self, from: u64, to: u64, bits: u32) -> f64 {
        match *self {
            Self::Cells(ref tails) if bits == 0 => tails.between(from, to),
            Self::Cells(ref tails) => tails.between_parts(from, to, bits),
            Self::Normal { size, drift } => {
                let edge = |cut: u64| plain_edge(size, cut as f64 / (1_u64 << bits) as f64);
                let z = |cut: u64| (edge(cut) - size * drift) / size.sqrt();
                normal_between(z(from), z(to))
            }
        }
    }

    /// The cut after the last cell that has a chance.
    fn end(&self) -> u64 {
        match self {
            Self::Cells(tails) => tails.end(),
            Self::Normal { .. } => u64::MAX,
        }
    }
}

/// The choice of `k + 1` cuts, which give the hypotheses their intervals in rising order, or of
/// `2 k` with [`gaps`] between them.
pub(super) struct LastLook<'a> {
    targets: &'a Targets,
    /// For each point of the targets, the chances of arriving in the cells.
    tails: Vec<Arriving>,
    /// For each target, the share of it that earlier looks have used.
    spent: &'a [f64],
    stage: u32,
    /// A cut may fall after any `2^-bits` of a cell.
    bits: u32,
    /// If not empty, the counts at which the hypothesis of each rank may be accepted.
    plausible: Vec<Range<u32>>,
    may_have_gaps: bool,
    /// Whether some search for cuts ended before it had ruled them all out.
    pub gave_up: Cell<bool>,
}

impl<'a> LastLook<'a> {
    /// It can end undecided if the targets allow that and it `is_horizon`.
    pub fn new(
        targets: &'a Targets,
        stage: u32,
        tails: Vec<Arriving>,
        spent: &'a [f64],
        is_horizon: bool,
    ) -> Self {
        let (may_have_gaps, gave_up) = (is_horizon && targets.allow_undecided(), Cell::new(false));
        Self {
            targets,
            tails,
            spent,
            stage,
            bits: 0,
            plausible: Vec::new(),
            may_have_gaps,
            gave_up,
        }
    }

    /// Whether some test that always decides, but may toss a coin in a cell, keeps every ratio within `limit`.
    pub fn admits_a_randomised_test(self, limit: f64) -> bool {
        const BITS: u32 = 30;
        Self { bits: BITS, ..self }.cuts(limit).is_some()
    }

    /// The cut after the last cell.
    fn end(&self) -> u64 {
        u64::from(self.targets.end(self.stage)) << self.bits
    }

    /// The largest ratio among the targets that are decided by accepting the hypothesis of
    /// this rank between two cuts.
    fn ratio(&self, rank: usize, from: u64, to: u64) -> f64 {
        if let Some(own) = self.plausible.get(rank) {
            let outside = [(from, to.min(own.start.into())), (from.max(own.end.into()), to)];
            let is_reached = |&(from, to): &(u64, u64)| {
                from < to && self.tails.iter().any(|tails| tails.between(from, to, 0) > 0.0)
            };
            if outside.iter().any(is_reached) {
                return f64::INFINITY;
            }
        }
        let order = &self.targets.order;
        let j = order.hypotheses[rank];
        let ratios = self.targets.list.iter().zip(self.spent).filter_map(|(target, spent)| {
            let chance = |from: u64, to: u64| self.tails[target.point].between(from, to, self.bits);
            let error = match target.accepted {
                // A cumulative target covers every decision from its own to one end.
                Some(_) if target.covers(order.decision(rank)) => {
                    let covers = |rank: usize| target.covers(order.decision(rank));
                    let end = if covers(order.highest()) { self.end() } else { to };
                    chance(if covers(0) { 0 } else { from }, end)
                }
                None if target.truth == j && !target.is_on_undecided() => {
                    chance(0, from) + chance(to, self.end())
                }
                _ => return None,
            };
            Some(spent + error / target.alpha)
        });
        ratios.fold(0.0, f64::max)
    }

    fn largest_ratio(&self, cuts: &[u64]) -> f64 {
        let intervals = cuts.windows(2).enumerate();
        intervals.map(|(rank, cuts)| self.ratio(rank, cuts[0], cuts[1])).fold(0.0, f64::max)
    }

    /// Cuts that keep every ratio within `limit`, if there are any. Each cut is put where it
    /// helps the later hypotheses most, so a failure is final.
    fn cuts(&self, limit: f64) -> Option<Vec<u64>> {
        if largest(self.spent) > limit {
            return None;
        }
        // A randomised test is given the benefit of the part that is cut through.
        let (benefit, end) = (u64::from(self.bits > 0), self.end());
        let mut cuts = vec![0];
        for rank in 0..self.targets.count() {
            let from = cuts[rank];
            let fits = |to: u64| self.ratio(rank, from, to) <= limit;
            cuts.push(if self.targets.are_per_pair() {
                let too_far = bisect(from, end + 1, |to| !fits(to));
                (too_far > from).then(|| (too_far - 1 + benefit).min(end))?
            } else {
                let least = bisect(from, end + 1, fits);
                (least <= end).then(|| least.saturating_sub(benefit))?
            });
        }
        let reaches_the_end = std::mem::replace(cuts.last_mut()?, end) == end;
        (reaches_the_end || !self.targets.are_per_pair()).then_some(cuts)
    }

    /// Moves each cut, as far as the limit allows, to where its two neighbouring hypotheses
    /// are equally likely.
    fn balance(&self, cuts: &mut [u64], limit: f64) {
        for rank in (1..self.targets.count()).rev() {
            let (from, start, to) = (cuts[rank - 1], cuts[rank], cuts[rank + 1]);
            let even =
                u64::from(self.targets.crossing(rank, rank - 1, self.stage, 0.0)).clamp(from, to);
            let moved = |steps: u64| if even > start { start + steps } else { start - steps };
            let breaks = |steps: u64| {
                let cut = moved(steps);
                self.ratio(rank - 1, from, cut).max(self.ratio(rank, cut, to)) > limit
            };
            cuts[rank] = moved(bisect(1, even.abs_diff(start) + 1, breaks) - 1);
        }
    }

    /// Among the cuts that `within` finds for a level up to `limit`, those of the least `level`.
    /// Where they can, they accept no hypothesis against data that favour a distant one.
    fn least(
        &mut self,
        limit: f64,
        within: impl Fn(&Self, f64) -> Option<Vec<u64>>,
        level: impl Fn(&Self, &[u64]) -> f64,
    ) -> Option<Vec<u64>> {
        let mut cuts = within(self, limit)?;
        if self.targets.are_per_pair() {
            let ranks = 0..self.targets.count();
            self.plausible = ranks.map(|rank| self.targets.plausible(rank, self.stage)).collect();
            match within(self, limit) {
                Some(plausible) => cuts = plausible,
                None => self.plausible.clear(),
            }
        }
        let (mut too_low, mut ratio) = (0.0, level(self, &cuts));
        let same = if self.targets.model().support() == Support::Real {
            SAME_SMOOTH_RATIO
        } else {
            SAME_RATIO
        };
        // Mostly no other cuts do better, which one try shows. Bisection bounds the rest.
        while let Some(better) = within(self, ratio * (1.0 - same)).filter(|_| ratio > 0.0) {
            let middle = (too_low + level(self, &better)) / 2.0;
            cuts = within(self, middle).unwrap_or_else(|| {
                too_low = middle;
                better
            });
            ratio = level(self, &cuts);
        }
        Some(cuts)
    }

    /// The largest change in the chance of a decision from some intervals to others.
    pub fn change(&self, from: &[Acceptance], to: &[Acceptance]) -> f64 {
        let chance = |tails: &Arriving, stops: &[Acceptance], j: u8| -> f64 {
            let own = stops.iter().filter(|stop| stop.accept == j);
            own.map(|stop| tails.between(stop.cells.start.into(), stop.cells.end.into(), 0)).sum()
        };
        let changes = self.tails.iter().flat_map(|tails| {
            let decisions = 1..=self.targets.count() as u8;
            decisions.map(move |j| (chance(tails, to, j) - chance(tails, from, j)).abs())
        });
        changes.fold(0.0, f64::max)
    }

    /// The intervals of the least [`Targets::strain`], and that strain, if some keep every ratio
    /// within `limit`.
    pub fn roomiest(&mut self, limit: f64) -> Option<(Vec<Acceptance>, f64)> {
        let (cuts, ratio) = match self.least(limit, Self::cuts, Self::largest_ratio) {
            Some(mut cuts) => {
                let ratio = self.largest_ratio(&cuts);
                self.balance(&mut cuts, ratio);
                // Every cut but the outer two is doubled, as if it had an empty gap.
                let doubled: Vec<u64> = cuts.windows(2).flatten().copied().collect();
                (doubled, ratio)
            }
            None if self.may_have_gaps => {
                let within = |look: &Self, undecided: f64| look.cuts_with_gaps([limit, undecided]);
                (self.least(limit, within, Self::largest_undecided)?, limit)
            }
            None => return None,
        };
        let mut stops = Vec::new();
        for (part, cuts) in cuts.windows(2).enumerate() {
            Acceptance { cells: cuts[0] as u32..cuts[1] as u32, accept: self.decision_of(part) }
                .push_to(&mut stops);
        }
        let is_plain = !self.targets.allow_undecided();
        Some((
            stops,
            if is_plain { ratio } else { self.targets.strain(&self.ratios_with_gaps(&cuts)) },
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::hypotheses::Hypotheses;

    fn look<'a>(targets: &'a Targets, spent: &'a [f64]) -> LastLook<'a> {
        let tails = [[0.9, 0.07, 0.02, 0.01], [0.01, 0.02, 0.07, 0.9]];
        LastLook::new(
            targets,
            3,
            tails.iter().map(|masses| Arriving::Cells(Tails::new(0, masses))).collect(),
            spent,
            true,
        )
    }

    #[test]
    fn the_cut_follows_the_room_that_is_left() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.1, 0.9]), &[0.2, 0.2]);
        let cut = |spent: [f64; 2]| {
            look(&targets, &spent).roomiest(1.0).map(|(stops, _)| stops[1].cells.start)
        };
        assert_eq!(cut([0.0, 0.0]), Some(2));
        assert_eq!(cut([0.6, 0.0]), Some(3));
        assert_eq!(cut([0.0, 0.6]), Some(1));
        assert_eq!(cut([0.9, 0.9]), None);
    }

    #[test]
    fn a_cumulative_target_counts_the_decisions_beyond_its_own() {
        let alpha = ndarray::array![[0.0, 0.15, 1.0], [0.1, 0.0, 1.0], [1.0, 0.1, 0.0]];
        let pairs = Targets::per_pair(Hypotheses::points(&[0.1, 0.5, 0.9]), alpha.view());
        let has_cuts = |targets: &Targets| {
            let tails = [[0.8, 0.1, 0.1], [0.0, 0.9, 0.1], [0.0, 0.05, 0.95]];
            let tails = tails.map(|masses| Arriving::Cells(Tails::new(0, &masses)));
            LastLook::new(targets, 2, tails.into(), &[0.0; 6], true).roomiest(1.0).is_some()
        };
        assert!(has_cuts(&pairs) && !has_cuts(&pairs.cumulative()));
    }

    #[test]
    fn a_coin_meets_targets_between_two_cuts() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.1, 0.9]), &[0.07, 0.021]);
        assert!(look(&targets, &[0.0; 2]).roomiest(1.0).is_none());
        assert!(look(&targets, &[0.0; 2]).admits_a_randomised_test(1.0));
        assert!(!look(&targets, &[0.0; 2]).admits_a_randomised_test(0.9));
    }

    #[test]
    fn moving_a_cut_changes_the_chances_by_the_cells_that_it_passes() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.2, 0.8]), &[0.5; 2]);
        let tails = [[0.5, 0.3, 0.2], [0.1, 0.2, 0.7]].map(|masses| Tails::new(0, &masses));
        let look = LastLook::new(&targets, 2, tails.map(Arriving::Cells).into(), &[0.0; 2], true);
        let cut_at = |cut: u32| {
            [Acceptance { cells: 0..cut, accept: 1 }, Acceptance { cells: cut..3, accept: 2 }]
        };
        assert_eq!(look.change(&cut_at(1), &cut_at(1)), 0.0);
        assert!((look.change(&cut_at(1), &cut_at(2)) - 0.3).abs() < 1e-15);
    }
}
