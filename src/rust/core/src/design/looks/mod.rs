//! The choice of looks.
//!
//! The best test with one look is found, then the best with two, and so on, each starting from
//! the one before. So more looks never give a worse test, even where no search is complete.
//! [`placement`] gives each a good start, and branch and bound tries the looks near those. It
//! then tries every choice, unless the horizon is too long for that.

pub(crate) mod exposures;
pub(crate) mod last;
pub(crate) mod measurements;
mod placement;

use std::ops::RangeInclusive;

use crate::design::cutoffs::branch_and_bound::{self, relaxed_bound, Choice, Space};
use crate::design::cutoffs::incumbent::{Found, Incumbent};
use crate::design::cutoffs::mend;
use crate::design::fixed_size::{earliest_end, first_fixed_test};
use crate::design::multipliers::horizon::{later_horizons, usual_horizon};
use crate::design::multipliers::Dual;
use crate::design::problem::look_counts::LookCounts;
use crate::design::problem::targets::Targets;
use crate::design::problem::{Problem, Request};
use crate::error::Result;
use crate::rule::schedule::{Decisions, Schedule};
use crate::rule::Rule;
use crate::runtime::Runtime;

/// Up to this many looks, branch and bound has a fair chance to finish, and its whole budget.
const FEW_LOOKS: usize = 4;

/// A grid needs this many candidates for each look to be of use.
const LEAST_CANDIDATES: u32 = 6;

/// The share of the budget for one part of a bound. A search that proves nothing gets half of that.
const PART_SHARE: f64 = 0.5;

/// About the choices of the earlier looks in a neighbourhood, and the most steps that any look
/// moves within it.
const NEIGHBOURS: f64 = 400.0;
const WIDEST_RADIUS: u32 = 20;

/// The first step is this part of the last look, and each later one this part of the one before.
const FIRST_STEP: u32 = 100;
const REFINEMENT: u32 = 6;
const MOST_NEIGHBOURHOODS: u32 = 5;

/// The search with one number of looks.
struct Round<'a> {
    /// The problem at the placed looks, and its dual.
    problem: Problem<'a>,
    dual: Dual,
    counts: LookCounts,
    earliest_end: u32,
    limit: u32,
}

impl Round<'_> {
    /// The tests with looks on a grid, the last within `ends`, that could get below `objective`.
    /// If `ends` go up to the reach, so do tests that end beyond it.
    fn grid(&self, spacing: u32, ends: RangeInclusive<u32>, objective: f64) -> Space<'_> {
        let last = *ends.end();
        let mut ranges = vec![1..=last; self.counts.looks()];
        ranges[0] = ends;
        ranges[self.counts.looks() - 1] = 1..=last.min(objective.ceil() as u32);
        Space::Chosen(Choice {
            candidates: (spacing..last).step_by(spacing as usize).chain([last]).collect(),
            counts: &self.counts,
            ranges,
            is_open_ended: (self.reach()..self.limit).contains(&last),
        })
    }

    /// The tests whose looks are a few steps from these. The last look ranges further, since
    /// only some sample sizes have a cut-off that fits the targets.
    fn neighbourhood(&self, looks: &[u32], step: u32) -> Space<'_> {
        let choices = NEIGHBOURS.powf(((looks.len() - 1) as f64).recip());
        let (mut candidates, mut ranges) = (Vec::new(), Vec::new());
        for (remaining, &n) in looks.iter().rev().enumerate() {
            let (radius, least) = match remaining {
                0 => (WIDEST_RADIUS, self.earliest_end.min(n)),
                _ => (((choices / 2.0) as u32).clamp(1, WIDEST_RADIUS), 1),
            };
            let range =
                n - radius.min((n - least) / step) * step..=self.limit.min(n + radius * step);
            candidates.extend(range.clone().step_by(step as usize));
            ranges.push(range);
        }
        candidates.sort_unstable();
        candidates.dedup();
        Space::Chosen(Choice { candidates, counts: &self.counts, ranges, is_open_ended: false })
    }

    /// The last candidate.
    fn reach(&self) -> u32 {
        usual_horizon(self.problem.size).max(self.problem.schedule.horizon()).min(self.limit)
    }

    /// Ever wider spacings of a grid, while they leave this many candidates for each look.
    fn spacings(&self, candidates: u32) -> impl Iterator<Item = u32> {
        let widest = self.reach() / (candidates * self.counts.looks() as u32);
        let wider = move |last: &u32| Some(last + last.div_ceil(4)).filter(|&next| next <= widest);
        std::iter::successors(Some(1), wider)
    }

    /// Branch and bound gets less with many looks, where it cannot finish anyway.
    fn branch_and_bound(
        &self,
        space: &Space,
        share: f64,
        incumbent: &mut Incumbent,
    ) -> Result<Option<f64>> {
        let looks = self.counts.looks();
        let budget = self.problem.settings.proof_steps * share
            / if looks > FEW_LOOKS { looks as f64 } else { 1.0 };
        branch_and_bound::search(&self.problem, space, &self.dual.centre, budget, incumbent)
    }

    fn local_search(&self, descents: u32, incumbent: &mut Incumbent) -> Result<()> {
        let mut own = Incumbent::new(self.problem.request());
        mend(&self.problem, &self.dual, &mut own)?.run(descents, 0.0, &mut own)?;
        own.best.into_iter().for_each(|found| incumbent.keep(found));
        Ok(())
    }

    /// Tries every choice of looks, and returns a bound for tests with this many. None if
    /// there are too many choices.
    fn try_all(&self, incumbent: &mut Incumbent) -> Result<Option<f64>> {
        // With three looks it nearly always finishes, so the rare hard case gets more steps.
        let share = if self.counts.looks() == 3 { 3.0 } else { 1.0 };
        let space = self.grid(1, self.earliest_end..=self.reach(), incumbent.objective());
        self.branch_and_bound(&space, share, incumbent)
    }

    /// Tries every choice again, for one range of the last look at a time. That bounds far
    /// better, since the relaxation can then no longer give each path a last look of its own.
    fn try_each_end(&self, incumbent: &mut Incumbent) -> Result<f64> {
        let (mut from, mut bound) = (self.earliest_end, f64::INFINITY);
        for to in later_horizons(from - 1, self.reach()) {
            let space = self.grid(1, from..=to, incumbent.objective());
            bound = bound.min(self.branch_and_bound(&space, PART_SHARE, incumbent)?.unwrap_or(0.0));
            from = to + 1;
        }
        Ok(bound)
    }

    /// Tries the finest grid that a small budget allows. With small counts, the best looks can
    /// be far from the placed ones.
    fn try_grid(&self, incumbent: &mut Incumbent) -> Result<()> {
        for spacing in self.spacings(LEAST_CANDIDATES) {
            let space = self.grid(spacing, self.earliest_end..=self.reach(), incumbent.objective());
            if self.branch_and_bound(&space, PART_SHARE / 2.0, incumbent)?.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Tries the neighbourhood of some looks, then that of each better test's, in ever smaller
    /// steps.
    fn try_neighbours(&self, mut looks: Vec<u32>, incumbent: &mut Incumbent) -> Result<()> {
        if looks.len() < self.counts.looks() {
            return Ok(());
        }
        let mut step = self.problem.schedule.horizon().div_ceil(FIRST_STEP);
        for _ in 0..MOST_NEIGHBOURHOODS {
            let before = incumbent.objective();
            self.branch_and_bound(&self.neighbourhood(&looks, step), PART_SHARE / 2.0, incumbent)?;
            let best = incumbent.looks();
            if best.len() < looks.len() || (step == 1 && incumbent.objective() >= before) {
                break;
            }
            (looks, step) = (best, step.div_ceil(REFINEMENT));
        }
        Ok(())
    }

    /// Returns a bound for the orderly tests with this many looks.
    fn run(&self, incumbent: &mut Incumbent) -> Result<f64> {
        let descents = self.problem.settings.first_descents;
        self.local_search(descents, incumbent)?;
        let looks = self.counts.looks();
        // With two looks, trying all is as quick as trying the neighbours.
        if looks > 2 {
            self.try_neighbours(self.problem.schedule.looks().collect(), incumbent)?;
        }
        // Where a hypothesis must wait for the last look, trying each end mostly closes any gap.
        let waits = self.counts.allowed(1) != Decisions::ALL;
        let bound = match self.try_all(incumbent)? {
            Some(bound) if waits && bound < incumbent.objective() && looks <= FEW_LOOKS => {
                bound.max(self.try_each_end(incumbent)?)
            }
            Some(bound) => bound,
            None => {
                let before = incumbent.objective();
                self.try_grid(incumbent)?;
                if looks == 2 || incumbent.objective() < before {
                    self.try_neighbours(incumbent.looks(), incumbent)?;
                }
                0.0
            }
        };
        if bound < incumbent.objective() {
            self.local_search(5 * descents, incumbent)?;
        }
        Ok(bound)
    }

    /// A bound for all tests with this many looks or fewer, from the finest grid that is affordable.
    fn grid_bound(&self, objective: f64) -> Result<f64> {
        // Waiting blurs the windows, so the multipliers must guard the errors that those ruled out.
        let (problem, open_targets) = (&self.problem, self.problem.targets.against_the_data());
        let dual = Dual::near(&problem.with_targets(&open_targets), problem.first_guess())?;
        for spacing in self.spacings(1) {
            // Any test can be copied, with a coin, by one that waits for the next point of
            // the grid. That takes less than one spacing longer.
            let (wait, budget) = (spacing - 1, PART_SHARE * problem.settings.proof_steps);
            let ceiling = objective + f64::from(wait);
            let space = self.grid(spacing, self.earliest_end..=self.reach(), ceiling);
            if let Some(bound) =
                relaxed_bound(problem, &space, &dual.centre, wait, budget, ceiling)?
            {
                return Ok((bound - f64::from(wait)).max(1.0));
            }
        }
        Ok(1.0)
    }
}

/// Drops the looks at which the best test never stops.
fn drop_idle_looks(
    targets: &Targets,
    counts: &LookCounts,
    incumbent: &mut Incumbent,
    runtime: &Runtime,
) -> Result<()> {
    let Some(best) = incumbent.best.take() else {
        return Ok(());
    };
    let (looks, mut rule) =
        (targets.stops(&best.rule, runtime)?.stages(), Rule::new(best.rule.support));
    for &n in &looks {
        rule.sample_until(n);
        rule.push_stage(best.rule.stage(n));
    }
    // Without a look, the others can have other terms.
    if !incumbent.offer(rule, &counts.schedule(looks))? {
        incumbent.keep(best);
    }
    Ok(())
}

/// The best test found with so many looks up to `limit`, the size of the fixed test, and a
/// bound for all such orderly tests.
pub(crate) fn choose(
    request: Request,
    counts: &LookCounts,
    limit: u32,
) -> Result<(Option<Found>, u32, f64)> {
    let Request { targets, runtime, .. } = request;
    let (fixed, least_size) = first_fixed_test(targets, 1, runtime)?;
    let (size, only_look) = (fixed.horizon(), Schedule::Looks(vec![fixed.horizon()]));
    let mut incumbent = Incumbent::new(request);
    let mut bound = if least_size < size { least_size.into() } else { f64::INFINITY };
    if size <= limit {
        incumbent.offer(fixed, &only_look)?;
    }
    let earliest_end = earliest_end(targets, runtime)?;
    let most = counts.looks().min(limit as usize);
    for looks in 2..=most {
        let mut problem = Problem::new(request, only_look.clone(), size);
        let counts = counts.at_most(looks);
        let dual = placement::place(&mut problem, &counts, limit)?;
        if dual.refutes(&problem)
            && problem.schedule.horizon() == limit
            && !targets.windows.follow_data()
        {
            // Any test within the limit can be copied, with a coin, at that last look.
            return Ok((None, size, f64::INFINITY));
        }
        let round = Round { problem, dual, counts, earliest_end, limit };
        bound = bound.min(round.run(&mut incumbent)?);
        incumbent.break_ties()?;
        drop_idle_looks(targets, &round.counts, &mut incumbent, runtime)?;
        if looks == most && bound < incumbent.objective() {
            bound = bound.max(round.grid_bound(incumbent.objective())?);
        }
    }
    Ok((incumbent.best, size, bound))
}
