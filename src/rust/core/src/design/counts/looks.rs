//! The choice of looks among whole sample sizes.
//!
//! [`placement`] gives a good start, and branch and bound tries the looks near those. It then tries
//! every choice, where a proof is in reach. Tests with fewer looks get the same search if the last
//! look that was added gains next to nothing. Otherwise they need only be ruled out, to complete a
//! proof.

use std::iter::successors;
use std::ops::RangeInclusive;

use super::branch_and_bound::{self, relaxed_bound, Aim, Choice, Space};
use super::cutoffs::mend;
use super::ties::break_ties;
use crate::design::certificate::{unmet, Bound, Certified, Covers, Proof, Status};
use crate::design::driver::{latest_look, on_given_looks};
use crate::design::fixed_size::{earliest_end, first_fixed_test, FirstFixed};
use crate::design::incumbent::{Found, Incumbent};
use crate::design::multipliers::horizon::{later_horizons, usual_horizon};
use crate::design::multipliers::Dual;
use crate::design::placement;
use crate::design::problem::look_counts::LookCounts;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::Targets;
use crate::design::problem::{Problem, Request};
use crate::design::solver::Solver;
use crate::error::Result;
use crate::rule::schedule::{Decisions, Schedule};
use crate::rule::Rule;
use crate::runtime::Runtime;

/// Up to this many looks, branch and bound has a fair chance to finish.
const FEW_LOOKS: usize = 4;

/// A grid needs this many candidates for each look to be of use.
const LEAST_CANDIDATES: u32 = 6;

/// About the choices of the earlier looks in a neighbourhood, and the most steps that any look
/// moves within it.
const NEIGHBOURS: f64 = 400.0;
const WIDEST_RADIUS: u32 = 20;

/// The first step is this part of the last look, and each later one this part of the one before.
const FIRST_STEP: u32 = 100;
const REFINEMENT: u32 = 6;
const MOST_NEIGHBOURHOODS: u32 = 5;

/// A gain below this share of the objective shows that little more is to be had.
const SMALL_GAIN: f64 = 1e-3;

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
    /// Each point of the grid gives the `next`. If `ends` go up to the reach, so do tests that end
    /// beyond it.
    fn grid(
        &self,
        next: impl Fn(u32) -> u32,
        ends: RangeInclusive<u32>,
        objective: f64,
    ) -> Space<'_> {
        let (last, points) = (*ends.end(), successors(Some(next(0)), |&n| Some(next(n))));
        let mut ranges = vec![1..=last; self.counts.looks()];
        ranges[0] = ends;
        ranges[self.counts.looks() - 1] = 1..=last.min(objective.ceil() as u32);
        Space::Chosen(Choice {
            candidates: points.take_while(|&n| n < last).chain([last]).collect(),
            counts: &self.counts,
            ranges,
            is_open_ended: (self.reach()..self.limit).contains(&last),
        })
    }

    /// The tests whose looks are up to `widest` steps from these. The last look ranges further,
    /// since only some sample sizes have a cut-off that fits the targets.
    fn neighbourhood(&self, looks: &[u32], step: u32, widest: u32) -> Space<'_> {
        let choices = NEIGHBOURS.powf(((looks.len() - 1) as f64).recip());
        let (mut candidates, mut ranges) = (Vec::new(), Vec::new());
        for (remaining, &n) in looks.iter().rev().enumerate() {
            let (radius, least) = match remaining {
                0 => (widest, self.earliest_end.min(n)),
                _ => (((choices / 2.0) as u32).clamp(1, widest), 1),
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

    fn search(&self, space: &Space, aim: Aim, incumbent: &mut Incumbent) -> Result<Option<f64>> {
        branch_and_bound::search(&self.problem, space, &self.dual, aim, incumbent)
    }

    /// Looks for a better test, and returns whether the space was small enough for that.
    fn explore(&self, space: &Space, incumbent: &mut Incumbent) -> Result<bool> {
        let settings = self.problem.settings;
        let share = settings.room(incumbent.objective(), self.dual.value).clamp(0.5, 1.0);
        let aim = Aim::Find(share * settings.search_steps);
        Ok(self.search(space, aim, incumbent)?.is_some())
    }

    /// Tries every choice of looks, and returns a bound for tests with this many. None if
    /// there are too many choices.
    fn try_all(&self, incumbent: &mut Incumbent) -> Result<Option<f64>> {
        let space = self.grid(|n| n + 1, self.earliest_end..=self.reach(), incumbent.objective());
        self.search(&space, Aim::Prove(self.problem.settings.proof_steps), incumbent)
    }

    /// Tries every choice of looks, for one range of the last look at a time. That bounds far
    /// better than [`Round::try_all`], since the relaxation can then no longer give each path a
    /// last look of its own. It ends at the first range that is not ruled out.
    fn try_each_end(&self, incumbent: &mut Incumbent) -> Result<Bound> {
        let (mut from, mut bound) = (self.earliest_end, Bound::NoneBetter);
        for to in later_horizons(from - 1, self.reach()) {
            let space = self.grid(|n| n + 1, from..=to, incumbent.objective());
            let aim = Aim::Prove(self.problem.settings.proof_steps / 2.0);
            bound = bound.min(self.search(&space, aim, incumbent)?.into());
            if !bound.reaches(incumbent.objective()) {
                return Ok(Bound::Nothing);
            }
            from = to + 1;
        }
        Ok(bound)
    }

    /// Tries the finest grid that a small budget allows. With small counts, the best looks can
    /// be far from the placed ones.
    fn try_grid(&self, incumbent: &mut Incumbent) -> Result<()> {
        let widest = self.reach() / (LEAST_CANDIDATES * self.counts.looks() as u32);
        let wider = |last: &u32| Some(last + last.div_ceil(4)).filter(|&next| next <= widest);
        for spacing in successors(Some(1), wider) {
            let space =
                self.grid(|n| n + spacing, self.earliest_end..=self.reach(), incumbent.objective());
            if self.explore(&space, incumbent)? {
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
            let mut widest = WIDEST_RADIUS;
            while widest > 0
                && !self.explore(&self.neighbourhood(&looks, step, widest), incumbent)?
            {
                widest = 2 * widest / 3;
            }
            let best = incumbent.looks();
            if best.len() < looks.len()
                || (step == 1 && incumbent.objective() >= before * (1.0 - SMALL_GAIN))
            {
                break;
            }
            (looks, step) = (best, step.div_ceil(REFINEMENT));
        }
        Ok(())
    }

    /// Returns a bound for the orderly tests with this many looks.
    fn run(&self, incumbent: &mut Incumbent) -> Result<Bound> {
        mend(&self.problem, &self.dual, incumbent)?;
        let (looks, placed) = (self.counts.looks(), || self.problem.schedule.looks().collect());
        // With two looks, trying all is as quick as trying the neighbours.
        if looks > 2 {
            self.try_neighbours(placed(), incumbent)?;
        }
        let before = incumbent.objective();
        let mut bound = Bound::from(self.try_all(incumbent)?);
        if bound.reaches(incumbent.objective()) {
            return Ok(Bound::NoneBetter);
        }
        if bound == Bound::Nothing {
            self.try_grid(incumbent)?;
        }
        if incumbent.objective() < before {
            self.try_neighbours(incumbent.looks(), incumbent)?;
        } else if looks == 2 {
            self.try_neighbours(placed(), incumbent)?;
        }
        // Where a hypothesis must wait for the last look, trying each end mostly closes any gap.
        if self.counts.allowed(1) != Decisions::ALL && looks <= FEW_LOOKS {
            bound = bound.max(self.try_each_end(incumbent)?);
        }
        Ok(bound)
    }

    /// A bound for all tests with this many looks or fewer, from the finest grid that is
    /// affordable.
    fn grid_bound(&self, objective: f64) -> Result<f64> {
        // Waiting blurs the windows, so the multipliers must guard the errors that those ruled out.
        let (problem, open_targets) = (&self.problem, self.problem.targets.against_the_data());
        let dual = Dual::near(&problem.with_targets(&open_targets), problem.first_guess())?;
        let wider = |share: &f64| Some(1.25 * share.max(0.01)).filter(|&next| next < 4.0);
        for factor in successors(Some(0.0), wider).map(|share| 1.0 + share) {
            // Any test can be copied, with a coin, by one that waits for the next point of
            // the grid. That takes at most this factor longer.
            let (next, ceiling) = (|n: u32| (factor * f64::from(n + 1)) as u32, factor * objective);
            let space = self.grid(next, self.earliest_end..=self.reach(), ceiling);
            let budget = problem.settings.search_steps;
            if let Some(bound) = relaxed_bound(problem, &space, &dual.centre, budget, ceiling)? {
                return Ok((bound / factor).max(1.0));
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

struct Chosen {
    best: Option<Found>,
    /// The size of the fixed test.
    size: u32,
    /// The bound for all orderly tests with so many looks.
    bound: Bound,
}

/// Searches the tests with so many looks up to `limit`.
fn choose(request: Request, counts: &LookCounts, limit: u32) -> Result<Chosen> {
    let Request { targets, runtime, .. } = request;
    let FirstFixed { rule: fixed, least_size } = first_fixed_test(targets, 1, runtime)?;
    let (size, only_look) = (fixed.horizon(), Schedule::Looks(vec![fixed.horizon()]));
    let with_fixed_test = || {
        let mut incumbent = Incumbent::new(request);
        (size <= limit)
            .then(|| incumbent.offer(fixed.clone(), &only_look))
            .transpose()
            .map(|_| incumbent)
    };
    let (mut incumbent, earliest_end) = (with_fixed_test()?, earliest_end(targets, runtime)?);
    let least_cost = f64::from(least_size) + targets.terms.look_cost;
    let mut bound = if least_size < size { Bound::AtLeast(least_cost) } else { Bound::NoneBetter };
    let mut first_round = None;
    for looks in (2..=counts.looks().min(limit as usize)).rev() {
        let mut problem = Problem::new(request, only_look.clone(), size);
        let counts = counts.at_most(looks);
        let mut dual = placement::place(&mut problem, &counts, limit)?;
        // Where the targets can only just be met, rough multipliers are too low to place the looks.
        let rough = dual.value;
        dual.maximise(&problem)?;
        if dual.value > rough * (1.0 + 5.0 * SMALL_GAIN) && !dual.refutes(&problem) {
            dual = placement::refine(&mut problem, &counts, limit, dual)?;
        }
        if dual.refutes(&problem)
            && problem.schedule.horizon() == limit
            && !targets.windows.follow_data()
        {
            // Any test within the limit can be copied, with a coin, at that last look.
            return Ok(Chosen { best: None, size, bound: Bound::NoneBetter });
        }
        let could_win = incumbent.looks().len() <= looks
            || first_round.as_ref().is_some_and(|first: &Round| {
                dual.value < first.dual.value * (1.0 + 5.0 * SMALL_GAIN)
            });
        let round = Round { problem, dual, counts, earliest_end, limit };
        if could_win {
            let mut round_incumbent = with_fixed_test()?;
            bound = bound.min(round.run(&mut round_incumbent)?);
            break_ties(request, &mut round_incumbent)?;
            drop_idle_looks(targets, &round.counts, &mut round_incumbent, runtime)?;
            round_incumbent.best.into_iter().for_each(|found| incumbent.keep(found));
        } else if bound.reaches(incumbent.objective()) {
            bound = bound.min(round.try_all(&mut incumbent)?.into());
        } else {
            bound = Bound::Nothing;
            break;
        }
        first_round.get_or_insert(round);
    }
    break_ties(request, &mut incumbent)?;
    if let Some(round) = first_round.filter(|_| !bound.reaches(incumbent.objective())) {
        bound = bound.max(Bound::AtLeast(round.grid_bound(incumbent.objective())?));
    }
    Ok(Chosen { best: incumbent.best, size, bound })
}

/// The best test with so many looks at whole sample sizes, up to the `horizon` if there is one.
pub(super) fn on_whole_looks(
    solver: &dyn Solver,
    request: Request,
    counts: &LookCounts,
    horizon: Option<u32>,
) -> Result<Certified> {
    let limit = latest_look(request, horizon)?;
    let Chosen { best, size, bound } = choose(request, counts, limit)?;
    let Some(best) = best else {
        let most = f64::from(limit) + request.targets.terms.look_cost * counts.looks() as f64;
        return Err(unmet(request, &Schedule::Looks(vec![limit]), bound.refutes(most)));
    };
    let problem = Problem::new(request, best.schedule.clone(), size);
    let test = if Status::of(best.objective, bound.level(), request.settings) == Status::Budget {
        // The choice of looks stays open, but the cut-offs at these can still be bounded.
        let settings = &Settings { first_descents: 0, ..*request.settings };
        let quick = Request { settings, ..request };
        let test = on_given_looks(solver, quick, Some(&problem.schedule), Some(best.rule))?;
        let orderly_bound = bound.level().min(test.looks_bound);
        let status = Status::of(test.objective, orderly_bound, request.settings);
        Certified { orderly_bound, status, ..test }
    } else {
        let dual = Dual::optimum(&problem, problem.first_guess())?;
        let proof = Proof::of_dual(&problem, &dual, &problem.schedule)?;
        proof.for_all_looks(bound).certify(&problem, best, &problem.schedule)?
    };
    // A bound for all looks that is far below says less than the one for these.
    let covers = if test.status == Status::Budget { Covers::TheseLooks } else { Covers::AllLooks };
    Ok(Certified { covers, ..test })
}
