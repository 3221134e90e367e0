//! The optimal test for error targets or for multipliers, with its certificate.

use super::dual::Dual;
use super::goal::Goal;
use super::horizon::{longest, rounded_up};
use super::problem::{Found, Problem};
use super::targets::Targets;
use crate::bernoulli::least_distance;
use crate::{Assessed, Error, Lagrangian, Pmf, Result, Runtime, Schedule, Stops};

/// With targets for pairs, a test can save observations by passing a wrong decision to a
/// distant hypothesis. It is allowed to only if the orderly test is further than this
/// share from the bound.
const ORDERLY_WITHIN: f64 = 0.01;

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
    fn unmet(&self, horizon: u32, proved: bool, runtime: &Runtime) -> Error {
        match self.smallest_fixed_test(horizon + 1, runtime) {
            Ok(test) => Error::Unmet { proved, works: Some(test.max_n) },
            Err(Error::TooLong { .. }) => Error::Unmet { proved, works: None },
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
            return Err(self.unmet(whole.horizon(), true, runtime));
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
                return Err(self.unmet(whole.horizon(), true, runtime));
            }
            if bound > lower_bound {
                (proof, lower_bound) = (dual.centre.clone(), bound);
            }
            best = problem.best_test(dual, size)?;
        }

        let Some(best) = best else {
            return Err(self.unmet(whole.horizon(), false, runtime));
        };
        let rule = best.rule.padded_to(schedule.unwrap_or(&problem.schedule));
        Ok(Certified {
            test: self.confirm(Assessed::new(rule, &self.theta, runtime)?)?,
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
        if self.targets.are_per_pair() && self.targets.theta.len() > 2 {
            let targets = self.targets.cumulative();
            let orderly =
                Problem::new(&targets, self.goal, self.schedule.clone(), size, self.runtime);
            let mut stricter = orderly.approach(orderly.first_guess())?;
            orderly.climb(&mut stricter)?;
            if !orderly.is_refuted_by(&stricter) {
                orderly.close_gap(stricter, &mut best)?;
            }
            if best
                .as_ref()
                .is_some_and(|best| best.objective <= dual.value * (1.0 + ORDERLY_WITHIN))
            {
                return Ok(best);
            }
        }
        self.close_gap(dual, &mut best)?;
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
                // An observation lowers the errors by a share of about `distance` at most.
                let (whole, distance) =
                    (longest(None, self.theta.len()), least_distance(&self.theta));
                let from = rounded_up(10.0 + 1.0 / distance);
                if from > whole.horizon() {
                    return Err(Error::TooLong { longest: whole.horizon() });
                }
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
