//! The cut-offs of a look at which every run stops, so that each hypothesis takes an interval.
//!
//! They do not move the sample size, so the best are those with the least sum of error over target.
//! The hypothesis of rank `r` is accepted from `cuts[r]` up to `cuts[r + 1]`, and for each target
//! `c`
//!
//! ```text
//! ratios[c] = spent[c] + sum over the ranks r that are errors under c of
//!                        distribution(c).between(cuts[r], cuts[r + 1]) / alpha[c]
//!
//! minimise sum_c ratios[c], subject to ratios[c] <= limit for each c
//! ```
//!
//! Here `limit` is 1, up to the model's accuracy. A look that may end undecided does so only as far
//! as it must.

mod gaps;

use std::cell::Cell;

use crate::design::problem::accuracy::SCREEN;
use crate::design::problem::targets::{largest, Target, Targets};
use crate::model::look_distribution::LookDistribution;
use crate::model::support::TOP;
use crate::numeric::solve::bisect;
use crate::rule::windows::Windows;
use crate::rule::Acceptance;

/// The intervals of a last look, and their [`Targets::tie_score`].
pub(crate) struct Cutoffs {
    pub stops: Vec<Acceptance>,
    pub tie_score: f64,
}

/// What moving some cuts costs. Less is better, first in `ratios` and then in `distance`.
#[derive(Clone, Copy, Default)]
struct Cost {
    /// The rise in the sum of the ratios.
    ratios: f64,
    /// The cells from each cut to where its two hypotheses are equally likely. It decides among
    /// cells that have no chance.
    distance: u64,
}

/// The first few cuts, with their cost.
struct Chain {
    cuts: Vec<u64>,
    cost: Cost,
}

/// The choice of `k + 1` cuts, which give the hypotheses their intervals in rising order, or of
/// `2 k` with [`gaps`] between them.
pub(crate) struct LastLook<'a> {
    targets: &'a Targets,
    /// For each [`Targets::row`], the chances of arriving in the cells.
    distributions: Vec<LookDistribution>,
    /// For each target, the share of it that earlier looks have used.
    spent: &'a [f64],
    stage: u32,
    /// A cut may fall after any `2^-bits` of a cell.
    bits: u32,
    may_have_gaps: bool,
    /// Whether to spare the search for the least gaps, which is slow for measurements.
    pub takes_any_gaps: bool,
    /// Whether some search for cuts ended before it had ruled them all out.
    pub gave_up: Cell<bool>,
}

impl<'a> LastLook<'a> {
    /// The look can end undecided if the targets allow that and it `is_horizon`.
    pub fn new(
        targets: &'a Targets,
        stage: u32,
        distributions: Vec<LookDistribution>,
        spent: &'a [f64],
        is_horizon: bool,
    ) -> Self {
        let (may_have_gaps, gave_up) = (is_horizon && targets.allow_undecided(), Cell::new(false));
        Self {
            targets,
            distributions,
            spent,
            stage,
            bits: 0,
            may_have_gaps,
            takes_any_gaps: false,
            gave_up,
        }
    }

    /// Whether some test that always decides, but may toss a coin in a cell and go against the
    /// data, meets the targets.
    pub fn admits_a_randomised_test(self) -> bool {
        Self { bits: TOP.ilog2(), ..self }.cuts(SCREEN).is_some()
    }

    #[inline]
    fn distribution(&self, target: &Target) -> &LookDistribution {
        &self.distributions[self.targets.row(target, self.distributions.len())]
    }

    /// The cut after the last cell.
    fn end(&self) -> u64 {
        u64::from(self.targets.end(self.stage)) << self.bits
    }

    /// The first and the last place of the cut at which a rank starts.
    fn places(&self, rank: usize) -> (u64, u64) {
        let Targets { windows, order, .. } = self.targets;
        let windows = if self.bits > 0 { &Windows::OPEN } else { windows };
        let (least, most) = windows.cut_range(self.targets.model(), order, self.stage, rank);
        (u64::from(least) << self.bits, u64::from(most) << self.bits)
    }

    /// The test of whether an interval, from one cut to another, keeps within `limit` the targets
    /// that it settles for the hypothesis of this rank.
    fn fits(&self, rank: usize, limit: f64) -> impl Fn(u64, u64) -> bool + '_ {
        let (j, end) = (self.targets.order.hypotheses[rank], self.end());
        let is_settled = |t: &Target| t.accepted.unwrap_or(t.truth) == j && !t.is_on_undecided();
        let settled: Vec<_> =
            self.targets.list.iter().zip(self.spent).filter(|(t, _)| is_settled(t)).collect();
        let [lowest, highest] = self.targets.order.outer_decisions();
        move |from, to| {
            settled.iter().all(|&(target, spent)| {
                let chance =
                    |from: u64, to: u64| self.distribution(target).between(from, to, self.bits);
                let error = match target.accepted {
                    Some(_) => chance(from, to),
                    None if !target.covers(lowest) => chance(to, end),
                    None if !target.covers(highest) => chance(0, from),
                    None => chance(0, from) + chance(to, end),
                };
                spent + error / target.alpha <= limit
            })
        }
    }

    /// Cuts that keep every ratio within `limit`, if there are any. Each cut is put where it
    /// helps the later hypotheses most, so a failure is final.
    fn cuts(&self, limit: f64) -> Option<Vec<u64>> {
        if largest(self.spent) > limit {
            return None;
        }
        // A randomised test is given the benefit of the part that is cut through.
        let (benefit, mut cuts) = (u64::from(self.bits > 0), vec![0]);
        for rank in 0..self.targets.count() {
            let (from, fits, (least, most)) =
                (cuts[rank], self.fits(rank, limit), self.places(rank + 1));
            let least = least.max(from);
            cuts.push(if self.targets.are_per_pair() {
                let too_far = bisect(least, most + 1, |to| !fits(from, to));
                (too_far > least).then(|| (too_far - 1 + benefit).min(most))?
            } else {
                let first = bisect(least, most + 1, |to| fits(from, to));
                (first <= most).then(|| first.saturating_sub(benefit).max(least))?
            });
        }
        Some(cuts)
    }

    /// The cost of moving the cut below a rank, as a function of its new place.
    fn cost_of_moving(&self, rank: usize, from: u64) -> impl Fn(u64) -> Cost + '_ {
        let Targets { order, hypotheses, list, .. } = self.targets;
        let [lower, higher] =
            [rank - 1, rank.min(order.highest())].map(|rank| order.hypotheses[rank]);
        let facing = [hypotheses.facing(higher, lower), hypotheses.facing(lower, higher)];
        let even = self.targets.model().crossing(facing[0], facing[1], self.stage, 0.0);
        move |to| {
            let change = |t: &Target| match (t.covers(lower as u8 + 1), t.covers(higher as u8 + 1))
            {
                (gains, loses) if gains == loses => 0.0,
                (gains, _) => {
                    let chance = self.distribution(t).between(from.min(to), from.max(to), 0);
                    (if gains == (to > from) { chance } else { -chance }) / t.alpha
                }
            };
            Cost { ratios: list.iter().map(change).sum(), distance: to.abs_diff(even.into()) }
        }
    }

    /// From cuts that keep within `limit`, those that do so with the least sum of the ratios. Each
    /// cut tries a grid around it, dynamic programming finds the best chain, and the grid shrinks.
    fn with_least_sum(&self, mut cuts: Vec<u64>, limit: f64) -> Vec<u64> {
        /// The places of a grid on each side.
        const RADIUS: u64 = 16;
        let widths = (1..self.targets.count()).map(|rank| self.places(rank)).map(|(a, b)| b - a);
        let mut spacing = widths.max().unwrap_or(0).div_ceil(RADIUS).max(1);
        loop {
            let mut chains = vec![Chain { cuts: vec![0], cost: Cost::default() }];
            for (rank, &now) in cuts.iter().enumerate().skip(1) {
                let (fits, cost) = (self.fits(rank - 1, limit), self.cost_of_moving(rank, now));
                let (least, most) = self.places(rank);
                let first = now - RADIUS.min((now - least) / spacing) * spacing;
                let extended = |to: u64| {
                    let Chain { cuts, cost: sum } =
                        chains.iter().find(|Chain { cuts, .. }| {
                            cuts[rank - 1] <= to && fits(cuts[rank - 1], to)
                        })?;
                    let added = cost(to);
                    let cost = Cost {
                        ratios: sum.ratios + added.ratios,
                        distance: sum.distance + added.distance,
                    };
                    Some(Chain { cuts: [&cuts[..], &[to]].concat(), cost })
                };
                let grid = (first..=most.min(now + RADIUS * spacing)).step_by(spacing as usize);
                chains = grid.filter_map(extended).collect();
                chains.sort_by(|Chain { cost: a, .. }, Chain { cost: b, .. }| {
                    a.ratios.total_cmp(&b.ratios).then(a.distance.cmp(&b.distance))
                });
            }
            cuts = chains.swap_remove(0).cuts;
            if spacing == 1 {
                return cuts;
            }
            spacing = spacing.div_ceil(RADIUS / 2);
        }
    }

    /// The intervals of the least [`Targets::tie_score`], if some meet the targets.
    pub fn best_cutoffs(&self) -> Option<Cutoffs> {
        let cuts = match self.cuts(SCREEN) {
            Some(loose) => {
                // The best cuts can lie right on a target, and must still pass the exact check.
                let limit = self.targets.accuracy().last_look_aim;
                let best = self.cuts(limit).map_or(loose, |cuts| self.with_least_sum(cuts, limit));
                // Every cut but the outer two is doubled, as if it had an empty gap.
                best.windows(2).flatten().copied().collect()
            }
            None if self.may_have_gaps => self.with_least_undecided()?,
            None => return None,
        };
        let mut stops = Vec::new();
        for (part, cuts) in cuts.windows(2).enumerate() {
            Acceptance { cells: cuts[0] as u32..cuts[1] as u32, accept: self.decision_of(part) }
                .push_to(&mut stops);
        }
        Some(Cutoffs { stops, tie_score: self.targets.tie_score(&self.ratios_with_gaps(&cuts)) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::hypotheses::Hypotheses;
    use crate::numeric::tail_sums::TailSums;

    fn look<'a>(targets: &'a Targets, spent: &'a [f64]) -> LastLook<'a> {
        let masses = [[0.9, 0.07, 0.02, 0.01], [0.01, 0.02, 0.07, 0.9]];
        LastLook::new(
            targets,
            3,
            masses.iter().map(|masses| LookDistribution::Cells(TailSums::new(0, masses))).collect(),
            spent,
            true,
        )
    }

    #[test]
    fn the_cut_has_the_least_errors_as_far_as_the_room_allows() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.1, 0.9]), &[0.2, 0.2]);
        let cut = |spent: [f64; 2]| {
            look(&targets, &spent).best_cutoffs().map(|best| best.stops[1].cells.start)
        };
        assert_eq!(cut([0.0, 0.0]), Some(2));
        assert_eq!(cut([0.6, 0.0]), Some(2));
        assert_eq!(cut([0.9, 0.0]), Some(3));
        assert_eq!(cut([0.0, 0.9]), Some(1));
        assert_eq!(cut([0.9, 0.9]), None);
    }

    #[test]
    fn a_coin_meets_targets_between_two_cuts() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.1, 0.9]), &[0.07, 0.021]);
        assert!(look(&targets, &[0.0; 2]).best_cutoffs().is_none());
        assert!(look(&targets, &[0.0; 2]).admits_a_randomised_test());
        assert!(!look(&targets, &[0.1; 2]).admits_a_randomised_test());
    }
}
