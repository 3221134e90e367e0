//! A last look that may leave gaps between the hypotheses' intervals, where it ends undecided.
//!
//! A gap takes from the errors and adds to the undecided ends, so no greedy choice of the cuts
//! is safe. This is branch and prune: each cut has a range, which the targets narrow, and a range
//! that stays wide is split.
//!
//! Van Hentenryck, P., McAllester, D. and Kapur, D. (1997). Solving polynomial systems using a
//! branch and prune approach. *SIAM Journal on Numerical Analysis*, 34(2), 797-827.

use super::{LastLook, LookDistribution};
use crate::design::problem::accuracy::SCREEN;
use crate::design::problem::targets::{largest, Target};
use crate::numeric::solve::bisect;
use crate::rule::schedule::Look;

/// The splits after which the search gives up. A few hypotheses need a handful.
const MOST_SPLITS: usize = 300;

/// Narrowing goes on while it brings some range below this share of its width.
const WORTH_A_ROUND: f64 = 0.9;

/// The least and the most place of each cut. Part `p` of the look runs from cut `p` to the next:
/// the even parts accept each rank in turn, and the odd ones are the gaps.
#[derive(Clone)]
struct Ranges {
    least: Vec<u64>,
    most: Vec<u64>,
}

/// The largest ratios that are allowed: of the errors, and of ending undecided.
#[derive(Clone, Copy)]
struct Limits {
    errors: f64,
    undecided: f64,
}

impl LastLook<'_> {
    /// The decision of a part.
    pub(super) fn decision_of(&self, part: usize) -> u8 {
        if part % 2 == 0 {
            self.targets.order.decision(part / 2)
        } else {
            0
        }
    }

    /// The targets under which a part is an error, each with the share of it that is spent.
    fn broken_by(&self, part: usize) -> impl Iterator<Item = (&Target, &f64)> {
        let decision = self.decision_of(part);
        self.targets.list.iter().zip(self.spent).filter(move |(target, _)| target.covers(decision))
    }

    /// A target's ratio if each part runs from its `starts` to the next one's `ends`.
    fn ratio_with(&self, (target, spent): (&Target, &f64), starts: &[u64], ends: &[u64]) -> f64 {
        let parts = (0..starts.len() - 1)
            .filter(|&part| starts[part] < ends[part + 1] && target.covers(self.decision_of(part)));
        let chance =
            |part: usize| self.distribution(target).between(starts[part], ends[part + 1], 0);
        spent + parts.map(chance).sum::<f64>() / target.alpha
    }

    /// The ratio of each target.
    pub(super) fn ratios_with_gaps(&self, cuts: &[u64]) -> Vec<f64> {
        let targets = self.targets.list.iter().zip(self.spent);
        targets.map(|target| self.ratio_with(target, cuts, cuts)).collect()
    }

    /// The largest ratio among the targets on ending undecided.
    fn largest_undecided(&self, cuts: &[u64]) -> f64 {
        let on_undecided = self.broken_by(1).filter(|(target, _)| target.is_on_undecided());
        on_undecided.map(|target| self.ratio_with(target, cuts, cuts)).fold(0.0, f64::max)
    }

    /// Narrows the ranges to the places that could keep every ratio within `limits`, with each
    /// part as short as its ranges allow. Returns whether any are left.
    fn prune(&self, Ranges { least, most }: &mut Ranges, limits: Limits) -> bool {
        let fits = |part: usize, most: &[u64], least: &[u64]| {
            self.broken_by(part).all(|(target, spent)| {
                let limit = if target.is_on_undecided() { limits.undecided } else { limits.errors };
                self.ratio_with((target, spent), most, least) <= limit
            })
        };
        loop {
            let mut is_narrower = false;
            for cut in 1..least.len() - 1 {
                let (from, to) = (least[cut].max(least[cut - 1]), most[cut].min(most[cut + 1]));
                let (old_least, old_most) = (least[cut], most[cut]);
                let end = bisect(from, to + 1, |place| {
                    least[cut] = place;
                    !fits(cut - 1, most, least)
                });
                least[cut] = from;
                let start = bisect(from, end, |place| {
                    most[cut] = place;
                    fits(cut, most, least)
                });
                if start >= end {
                    return false;
                }
                (least[cut], most[cut]) = (start, end - 1);
                is_narrower |=
                    ((end - 1 - start) as f64) < WORTH_A_ROUND * (old_most - old_least) as f64;
            }
            if !is_narrower {
                return true;
            }
        }
    }

    /// How far the ratios can move with a cut in its range.
    fn sway(&self, ranges: &Ranges, cut: usize) -> f64 {
        let share = |(target, _): (&Target, &f64)| {
            self.distribution(target).between(ranges.least[cut], ranges.most[cut], 0) / target.alpha
        };
        self.broken_by(cut - 1).chain(self.broken_by(cut)).map(share).fold(0.0, f64::max)
    }

    /// Cuts for all the parts, if any are found, that keep the ratios within `limits`.
    fn cuts_with_gaps(&self, limits: Limits) -> Option<Vec<u64>> {
        let (count, end) = (2 * self.targets.count(), self.end());
        let mut whole = Ranges { least: vec![0; count], most: vec![end; count] };
        for part in (0..count).step_by(2) {
            let (model, accept) = (self.targets.model(), self.decision_of(part));
            let window = self.targets.windows.cells(model, Look::last(self.stage), accept);
            (whole.least[part], whole.most[part + 1]) = (window.start.into(), window.end.into());
        }
        let last = self.distributions.iter().map(LookDistribution::end).fold(0, u64::max);
        whole.least.iter_mut().chain(&mut whole.most).for_each(|cut| *cut = last.min(*cut));
        (whole.most[0], whole.least[count - 1], whole.most[count - 1]) = (0, end, end);
        let mut open = vec![whole];
        for _ in 0..MOST_SPLITS {
            let mut ranges = open.pop()?;
            if !self.prune(&mut ranges, limits) {
                continue;
            }
            let middle: Vec<u64> =
                ranges.least.iter().zip(&ranges.most).map(|(a, b)| (a + b) / 2).collect();
            if middle.is_sorted()
                && largest(&self.ratios_with_gaps(&middle)) <= limits.errors
                && self.largest_undecided(&middle) <= limits.undecided
            {
                return Some(middle);
            }
            let free = (1..count - 1).filter(|&cut| ranges.least[cut] < ranges.most[cut]);
            let sways = free.map(|cut| (self.sway(&ranges, cut), cut));
            if let Some((_, cut)) = sways.max_by(|(a, _), (b, _)| a.total_cmp(b)) {
                let mut upper = ranges.clone();
                (ranges.most[cut], upper.least[cut]) = (middle[cut], middle[cut] + 1);
                open.extend([upper, ranges]);
            }
        }
        self.gave_up.set(true);
        None
    }

    /// The cuts for all the parts that end undecided least, if any are found to meet the targets.
    pub(super) fn with_least_undecided(&self) -> Option<Vec<u64>> {
        let within = |undecided: f64| self.cuts_with_gaps(Limits { errors: SCREEN, undecided });
        let same = self.targets.accuracy().resolution;
        let (mut cuts, mut too_low) = (within(SCREEN)?, 0.0);
        if self.takes_any_gaps {
            return Some(cuts);
        }
        // Mostly no other cuts do better, which one try shows. Bisection bounds the rest.
        loop {
            let ratio = self.largest_undecided(&cuts);
            let Some(better) = within(ratio * (1.0 - same)).filter(|_| ratio > 0.0) else {
                return Some(cuts);
            };
            let middle = (too_low + self.largest_undecided(&better)) / 2.0;
            cuts = within(middle).unwrap_or_else(|| {
                too_low = middle;
                better
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::problem::accuracy::ROUNDING;
    use crate::design::problem::targets::Targets;
    use crate::model::bernoulli::binomial_bulk;
    use crate::model::hypotheses::Hypotheses;
    use crate::numeric::tail_sums::TailSums;

    #[test]
    fn no_other_cuts_end_undecided_less_often() {
        let theta = [0.15, 0.5, 0.8];
        let targets = Targets::per_hypothesis(Hypotheses::points(&theta), &[0.06, 0.2, 0.1])
            .allowing_undecided(&[0.6, 0.8, 0.4])
            .against_the_data();
        for n in 8..20 {
            let distributions = theta.map(|theta| {
                LookDistribution::Cells(TailSums::new(0, &binomial_bulk(n, theta, 0.0).1))
            });
            let look = LastLook::new(
                &targets,
                n,
                distributions.into(),
                &[0.01, 0.0, 0.02, 0.0, 0.01, 0.0],
                true,
            );
            let (end, mut least) = (u64::from(n) + 1, f64::INFINITY);
            for code in 0..(end + 1).pow(4) {
                let cut = |place: u32| code / (end + 1).pow(place) % (end + 1);
                let cuts = [0, cut(0), cut(1), cut(2), cut(3), end];
                if cuts.is_sorted() && largest(&look.ratios_with_gaps(&cuts)) <= 1.0 {
                    least = least.min(look.largest_undecided(&cuts));
                }
            }
            let found = look.best_cutoffs().map_or(f64::INFINITY, |best| best.tie_score * ROUNDING);
            assert!(found == least || (found - least).abs() < 1e-8, "{n} {found} {least}");
        }
    }
}
