//! The optimal test for error targets or for multipliers, with its certificate.

use super::goal::Goal;
use super::horizon::{longest, rounded_up};
use super::problem::Problem;
use super::targets::Targets;
use crate::bernoulli::least_distance;
use crate::{Assessed, Error, Lagrangian, Pmf, Result, Runtime, Schedule, Stops};

/// The multiplier of a pair without a target, as a share of the objective. It makes
/// the test prefer the right decision where the targets do not care.
const FREE_PAIR: f64 = 2e-3;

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
        let mut at = problem.first_guess();
        problem.lagrangian(&at).check_work(schedule.unwrap_or(&problem.schedule))?;

        let mut best = None;
        let (mut lower_bound, first) = (f64::from(whole.first()), whole.first());
        if let Some(test) = self.fixed_test(first, runtime)? {
            // No test stops sooner, as multipliers of zero prove.
            problem.schedule = whole.through(first);
            problem.offer(test.rule, &mut best)?;
            at.prices.fill(0.0);
        } else {
            let mut dual = problem.solve_within(&whole)?;
            let bound = problem.bound(&dual.centre, schedule.unwrap_or(&problem.schedule))?;
            if bound > f64::from(whole.horizon()) * (1.0 + 1e-6) {
                return Err(self.unmet(whole.horizon(), true, runtime));
            } else if bound > lower_bound {
                (at, lower_bound) = (dual.centre.clone(), bound);
            } else {
                at.prices.fill(0.0);
            }
            for n in problem.schedule.looks().skip_while(|&n| n < size) {
                if let Some(test) = self.fixed_test(n, runtime)? {
                    problem.offer(test.rule.padded_to(&problem.schedule), &mut best)?;
                    break;
                }
            }
            if self.list.len() < self.theta.len() * (self.theta.len() - 1) && self.are_per_pair() {
                problem.free_lambda = FREE_PAIR * dual.level;
                dual = problem.approach(dual.centre)?;
                problem.climb(&mut dual)?;
            }
            problem.steer_minor(&mut dual)?;
            problem.close_gap(&dual, &mut best)?;
            problem.free_lambda = 0.0;
        }

        let Some(best) = best else {
            return Err(self.unmet(whole.horizon(), false, runtime));
        };
        let rule = best.rule.padded_to(schedule.unwrap_or(&problem.schedule));
        Ok(Certified {
            test: Assessed::new(rule, &self.theta, runtime)?,
            objective: best.objective,
            lower_bound: lower_bound.min(best.objective),
            proof: problem.lagrangian(&at),
        })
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
        let objective =
            Stops::of(&rule, runtime)?.weighted_ess(&self.ess_at, &self.weights, runtime)?;
        let test = Assessed::new(rule, &self.theta, runtime)?;
        Ok(Certified { test, objective, lower_bound: objective, proof: self })
    }
}
