//! Fixed-size tests, which give each hypothesis an interval of successes, in order.

use super::targets::{Targets, MET};
use crate::bernoulli::{binomial_window, LogRatio};
use crate::rule::{push_run, Action};
use crate::{limits, Assessed, Error, Result, Rule, Runtime};

/// A randomised test may split a cell into this many parts.
const PARTS: u64 = 1 << 30;

/// The least number in `from..to` at which a rising condition holds, else `to`.
fn bisect(mut from: u64, mut to: u64, mut holds: impl FnMut(u64) -> bool) -> u64 {
    while from < to {
        let middle = from + (to - from) / 2;
        if holds(middle) {
            to = middle;
        } else {
            from = middle + 1;
        }
    }
    from
}

/// A binomial distribution, summed from each end so that small tails are precise.
struct Tails {
    first: u64,
    below: Vec<f64>,
    above: Vec<f64>,
}

impl Tails {
    fn new(n: u32, theta: f64, negligible: f64) -> Self {
        let (first, masses) = binomial_window(n, theta, negligible);
        let (mut below, mut above) = (vec![0.0; masses.len() + 1], vec![0.0; masses.len() + 1]);
        for (i, j) in (0..masses.len()).zip((0..masses.len()).rev()) {
            below[i + 1] = below[i] + masses[i];
            above[j] = above[j + 1] + masses[j];
        }
        Self { first: first.into(), below, above }
    }

    /// The probability between two cuts, which are counted in `parts` of a cell.
    fn between(&self, from: u64, to: u64, parts: u64) -> f64 {
        let at = |sums: &[f64], cut: u64| {
            let cut = cut.saturating_sub(self.first * parts);
            let sum = |cell: u64| sums[(cell as usize).min(sums.len() - 1)];
            let share = (cut % parts) as f64 / parts as f64;
            sum(cut / parts) * (1.0 - share) + sum(cut / parts + 1) * share
        };
        match at(&self.below, to) {
            below if below < 0.5 => below - at(&self.below, from),
            _ => at(&self.above, from) - at(&self.above, to),
        }
    }
}

/// The tests of one sample size.
struct Sample<'a> {
    targets: &'a Targets,
    order: Vec<usize>,
    tails: Vec<Tails>,
    parts: u64,
    /// The cut after the last cell.
    end: u64,
}

impl<'a> Sample<'a> {
    fn new(targets: &'a Targets, n: u32, parts: u64, runtime: &Runtime) -> Result<Self> {
        let negligible = 1e-17 * targets.smallest();
        let tails: Vec<Tails> =
            targets.theta.iter().map(|&p| Tails::new(n, p, negligible)).collect();
        runtime.spend(
            tails.iter().map(|tails| 20 * tails.below.len() + 500 * targets.list.len()).sum(),
        )?;
        Ok(Self {
            targets,
            order: targets.order.hypotheses.clone(),
            tails,
            parts,
            end: (u64::from(n) + 1) * parts,
        })
    }

    /// Whether accepting `j` between two cuts keeps the targets that its interval decides.
    fn allows(&self, j: usize, from: u64, to: u64) -> bool {
        self.targets.list.iter().all(|target| {
            let chance =
                |from: u64, to: u64| self.tails[target.truth].between(from, to, self.parts);
            match target.accepted {
                Some(accepted) => accepted != j || chance(from, to) <= MET * target.alpha,
                None => {
                    target.truth != j
                        || chance(0, from) + chance(to, self.end) <= MET * target.alpha
                }
            }
        })
    }

    /// The `k + 1` cuts of a test that meets the targets, if there is one. Each cut is
    /// put where it helps the later hypotheses most, so a failure is final.
    fn cuts(&self) -> Option<Vec<u64>> {
        // A randomised test is given the benefit of the part that is cut through.
        let benefit = u64::from(self.parts > 1);
        let mut cuts = vec![0];
        for (rank, &j) in self.order.iter().enumerate() {
            let from = cuts[rank];
            cuts.push(if self.targets.are_per_pair() {
                (bisect(from, self.end + 1, |to| !self.allows(j, from, to)) - 1 + benefit)
                    .min(self.end)
            } else {
                let least = bisect(from, self.end + 1, |to| self.allows(j, from, to));
                (least <= self.end).then(|| least.saturating_sub(benefit))?
            });
        }
        let last = cuts.last_mut()?;
        let reaches_the_end = std::mem::replace(last, self.end) == self.end;
        (reaches_the_end || !self.targets.are_per_pair()).then_some(cuts)
    }

    /// Moves each cut, as far as the targets allow, to where its two neighbouring
    /// hypotheses are equally likely.
    fn balance(&self, cuts: &mut [u64]) {
        let n = self.end as u32 - 1;
        for rank in (1..self.order.len()).rev() {
            let (low, high) = (self.order[rank - 1], self.order[rank]);
            let ratio = LogRatio::new(self.targets.theta[high], self.targets.theta[low]);
            let (from, start, to) = (cuts[rank - 1], cuts[rank], cuts[rank + 1]);
            let even = bisect(from, to, |s| ratio.at(n, s as u32) > 0.0);
            let moved = |steps: u64| if even > start { start + steps } else { start - steps };
            let breaks = |steps: u64| {
                !self.allows(low, from, moved(steps)) || !self.allows(high, moved(steps), to)
            };
            cuts[rank] = moved(bisect(1, even.abs_diff(start) + 1, breaks) - 1);
        }
    }
}

impl Targets {
    /// The test of exactly `n` observations, if one meets the targets.
    pub(super) fn fixed_test(&self, n: u32, runtime: &Runtime) -> Result<Option<Assessed>> {
        let sample = Sample::new(self, n, 1, runtime)?;
        let Some(mut cuts) = sample.cuts() else {
            return Ok(None);
        };
        sample.balance(&mut cuts);
        let mut runs = Vec::new();
        for (interval, &j) in cuts.windows(2).zip(&sample.order) {
            if interval[0] < interval[1] {
                push_run(&mut runs, interval[0] as u32, Action::stop(j as u8 + 1));
            }
        }
        let mut rule = Rule::with_capacity(n, 1);
        rule.sample_until(n);
        rule.push_stage(&runs);
        let test = Assessed::new(rule, &self.theta, runtime)?;
        Ok(self.are_met_by(&test).then_some(test))
    }

    /// Whether it is proved that no test of at most `n` observations meets the targets.
    /// With a target for each hypothesis, randomised intervals do as well as any test
    /// (Karlin and Rubin 1956); with targets for pairs they need not.
    pub(super) fn are_impossible_within(&self, n: u32, runtime: &Runtime) -> Result<bool> {
        Ok(!self.are_per_pair() && Sample::new(self, n, PARTS, runtime)?.cuts().is_none())
    }

    /// The smallest fixed-size test of at least `from` observations.
    pub fn smallest_fixed_test(&self, from: u32, runtime: &Runtime) -> Result<Assessed> {
        let longest = limits::longest_horizon(self.theta.len());
        // Whole cells can fit at one size and fail at the next, so sizes are tried in
        // turn, from the first at which split cells fit.
        let (mut short, mut enough) = (from - 1, longest + 1);
        while enough - short > 1 {
            let n = (2 * short + 64).min(short + (enough - short) / 2);
            match Sample::new(self, n, PARTS, runtime)?.cuts() {
                Some(_) => enough = n,
                None => short = n,
            }
        }
        for n in enough..=longest {
            if let Some(test) = self.fixed_test(n, runtime)? {
                return Ok(test);
            }
        }
        Err(Error::TooLong { longest })
    }
}
