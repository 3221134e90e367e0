//! The optimal test for error targets or for multipliers, with its certificate.

use super::dual::Dual;
use super::goal::Goal;
use super::horizon::{longest, rounded_up};
use super::problem::{Found, Problem};
use super::targets::Targets;
use crate::error::{Error, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::Stops;
use crate::induction::Lagrangian;
use crate::model::bernoulli::{least_distance, Pmf};
use crate::rule::schedule::Schedule;
use crate::runtime::Runtime;

pub struct Certified {
    pub test: Assessed,
    pub objective: f64,
    /// No test on the same schedule that meets the targets has a lower objective.
    pub lower_bound: f64,
    /// Its minimum, less each multiplier times its target, is the bound.
    pub proof: Lagrangian,
}

impl Targets {
    /// The error for targets that were not met within a horizon.
    fn unmet(&self, goal: &Goal, tried: &Schedule, proved: bool, runtime: &Runtime) -> Error {
        let works = self.smallest_fixed_test(tried.horizon() + 1, runtime).and_then(|test| {
            let problem =
                Problem::new(self, goal, tried.extended_to(test.max_n), test.max_n, runtime);
            problem.lagrangian(&problem.first_guess()).check_work(&problem.schedule)?;
            Ok(test.max_n)
        });
        match works {
            Ok(_) | Err(Error::TooLong { .. } | Error::TooMuchWork { .. }) => {
                Error::Unmet { horizon: tried.horizon(), proved, works: works.ok() }
            }
            Err(other) => other,
        }
    }

    /// The test that meets the targets with nearly the least objective. Without a
    /// schedule it may stop at any stage, up to a horizon that is enough.
    pub fn optimal_test(
        &self,
        goal: &Goal,
        schedule: Option<&Schedule>,
        runtime: &Runtime,
    ) -> Result<Certified> {
        let whole = longest(schedule, self.theta.len());
        if schedule.is_some() && self.are_impossible_within(whole.horizon(), runtime)? {
            return Err(self.unmet(goal, &whole, true, runtime));
        }
        let size = self.smallest_fixed_test(1, runtime)?.max_n;
        let start = whole.through(rounded_up(2.0 * f64::from(size) + 10.0));
        let mut problem = Problem::new(self, goal, start, size, runtime);
        let mut proof = problem.first_guess();
        problem.lagrangian(&proof).check_work(schedule.unwrap_or(&problem.schedule))?;

        // No test stops before the first look, as multipliers of zero prove.
        proof.prices.fill(0.0);
        let (mut lower_bound, mut best) = (f64::from(whole.first()), None);
        if let Some(test) = self.fixed_test(whole.first(), runtime)? {
            problem.schedule = whole.through(whole.first());
            problem.offer(test.rule, &mut best)?;
        } else {
            let dual = problem.solve_within(&whole)?;
            let bound = problem.bound(&dual.centre, schedule.unwrap_or(&problem.schedule))?;
            if bound > f64::from(whole.horizon()) * (1.0 + 1e-6) {
                return Err(self.unmet(goal, &whole, true, runtime));
            }
            if bound > lower_bound {
                (proof, lower_bound) = (dual.centre.clone(), bound);
            }
            best = problem.best_test(dual, size)?;
            problem.settle_ties(&mut best)?;
        }

        let Some(best) = best else {
            return Err(self.unmet(goal, &whole, false, runtime));
        };
        let schedule = schedule.unwrap_or(&problem.schedule);
        let rule = self.order.tidy(&best.rule.padded_to(schedule), schedule);
        let test = Assessed::new(rule, &self.theta, runtime)?;
        if !self.are_met_by(&test) {
            return Err(Error::Internal("the test that was found misses a target".into()));
        }
        Ok(Certified {
            test,
            objective: best.objective,
            lower_bound: lower_bound.min(best.objective),
            proof: problem.lagrangian(&proof),
        })
    }
}

impl Problem<'_> {
    /// The best test that can be found, given that no fixed one is smaller than `size`.
    fn best_test(&self, dual: Dual, size: u32) -> Result<Option<Found>> {
        let mut best = None;
        for n in self.schedule.looks().skip_while(|&n| n < size) {
            if let Some(test) = self.targets.fixed_test(n, self.runtime)? {
                self.offer(test.rule.padded_to(&self.schedule), &mut best)?;
                break;
            }
        }
        // With targets for pairs, the dual's test may pass wrong decisions to a distant
        // hypothesis. Cumulative targets gain nothing by that, so they guide the search.
        if self.targets.are_per_pair()
            && !self.targets.order.admits(&self.rule(&dual.centre)?, self.runtime)?
        {
            let targets = self.targets.cumulative();
            let guide =
                Problem::new(&targets, self.goal, self.schedule.clone(), size, self.runtime);
            let mut stricter = guide.approach(guide.first_guess())?;
            guide.climb(&mut stricter)?;
            if !guide.is_refuted_by(&stricter) {
                self.close_gap(&guide, stricter, &mut best)?;
                return Ok(best);
            }
        }
        self.close_gap(self, dual, &mut best)?;
        Ok(best)
    }
}

impl Lagrangian {
    /// The test that minimises this Lagrangian, whose weights sum to 1. No test with
    /// errors as small has a lower objective.
    pub fn optimal_test(
        self,
        schedule: Option<&Schedule>,
        pmf: Pmf,
        runtime: &Runtime,
    ) -> Result<Certified> {
        let schedule = match schedule {
            Some(schedule) => schedule.clone(),
            None => {
                // Until the errors have had time to fall by the size of the multipliers, at
                // a rate of twice the distance or more, a longer test may show no gain.
                let whole = longest(None, self.theta.len());
                let scale = least_distance(&self.theta).recip();
                if scale > f64::from(whole.horizon()) {
                    return Err(Error::TooLong { longest: whole.horizon() });
                }
                let largest = self.lambda.fold(1.0, |a: f64, &b| a.max(b));
                let from = rounded_up(10.0 + scale * (1.0 + largest.ln() / 2.0));
                self.enough_of(&whole, from, runtime)?
            }
        };
        self.check_work(&schedule)?;
        let rule = self.minimise(&schedule, Some(pmf), runtime)?.rule;
        let stops = Stops::of(&rule, runtime)?;
        let objective = stops.weighted_ess(&self.ess_at, &self.weights, runtime)?;
        let test = Assessed::from_stops(&stops, rule, &self.theta, runtime)?;
        Ok(Certified { test, objective, lower_bound: objective, proof: self })
    }
}
