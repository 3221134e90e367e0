//! A test with the proof of how good it is, or the proof that there is none.

use crate::design::fixed_size::fixed_size;
use crate::design::incumbent::Found;
use crate::design::multipliers::horizon::usual_horizon;
use crate::design::multipliers::{solve_roughly, Dual};
use crate::design::problem::accuracy::{MET, ROUNDING};
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::largest;
use crate::design::problem::{Multipliers, Problem, Request};
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::induction::Lagrangian;
use crate::rule::schedule::Schedule;

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// No orderly test is better.
    Proved,
    /// None is better by enough to be worth looking for.
    Close,
    /// It ran out of steps, or of things to try.
    Budget,
}

impl Status {
    pub(super) fn of(objective: f64, bound: f64, settings: &Settings) -> Self {
        match 1.0 - bound / objective {
            ..=ROUNDING => Self::Proved,
            gap if gap <= 2.0 * settings.close_enough => Self::Close,
            _ => Self::Budget,
        }
    }
}

pub struct Certified {
    pub test: Assessed,
    pub schedule: Schedule,
    pub objective: f64,
    /// No test on the same schedule that meets the targets has a lower objective.
    pub lower_bound: f64,
    /// Nor has any orderly test among all that were asked for.
    pub orderly_bound: f64,
    /// Nor any orderly test on the same schedule.
    pub looks_bound: f64,
    /// Its minimum, less each multiplier times its target, is `lower_bound`.
    pub proof: Lagrangian,
    pub status: Status,
    /// Whether the targets, or the stages that were kept, make it go against the data.
    pub against_data: bool,
}

/// The lower bounds that multipliers prove for the tests on a schedule.
pub(super) struct Proof {
    /// For all tests, with its multipliers.
    lower_bound: f64,
    multipliers: Multipliers,
    /// For those within the windows.
    pub orderly_bound: f64,
}

impl Proof {
    /// No test stops before the first look that is due, as multipliers of zero prove.
    pub fn of_first_look(problem: &Problem) -> Self {
        let first = problem.size_at(problem.first_due(&problem.schedule));
        let mut multipliers = problem.first_guess();
        multipliers.prices.fill(0.0);
        Self { lower_bound: first, multipliers, orderly_bound: first }
    }

    /// From the dual's optimum. Mostly the windows cost next to nothing there, and one pass without
    /// them gives both bounds. Otherwise the tests that ignore them need multipliers of their own.
    pub fn of_dual(problem: &Problem, dual: &Dual, schedule: &Schedule) -> Result<Self> {
        let open_targets = problem.targets.against_the_data();
        let mut open = problem.with_targets(&open_targets);
        let mut lower_bound = open.bound(&dual.centre, schedule)?;
        let (mut orderly_bound, mut multipliers) = (lower_bound, dual.centre.clone());
        // The part of the schedule that the dual left out lowers the bound too.
        let slack = dual.tolerance(problem).max(problem.settings.close_enough / 10.0);
        if lower_bound < dual.value * (1.0 - slack) {
            orderly_bound = problem.bound(&multipliers, schedule)?;
            if !problem.targets.single_out_last_look() {
                open.schedule = open.schedule.through(usual_horizon(problem.size));
            }
            let own = solve_roughly(&mut open, &problem.schedule)?;
            let bound = open.bound(&own, schedule)?;
            if bound > lower_bound {
                (lower_bound, multipliers) = (bound, own);
            }
        }
        let first = Self::of_first_look(problem);
        let orderly_bound = orderly_bound.max(lower_bound).max(first.lower_bound);
        Ok(match lower_bound > first.lower_bound {
            true => Self { lower_bound, multipliers, orderly_bound },
            false => Self { orderly_bound, ..first },
        })
    }

    /// What the bounds prove where no test was found. No test takes more than the horizon.
    pub fn refutes(&self, horizon: f64) -> Proved {
        match is_past(self.lower_bound, horizon) {
            true => Proved::NoTest,
            false => proved_by(self.orderly_bound, horizon),
        }
    }

    /// Tidies the best test, and checks it once more.
    pub fn certify(self, problem: &Problem, best: Found, schedule: &Schedule) -> Result<Certified> {
        let (Problem { targets, settings, runtime, .. }, objective) = (problem, best.objective);
        let rule = targets.tidy(&best.rule.padded_to(schedule), schedule);
        let stops = targets.stops(&rule, runtime)?;
        if largest(&targets.ratios_of(&rule, &stops, runtime)?) > MET {
            return Err(Error::Internal("the test that was found misses a target".into()));
        }
        let status = Status::of(objective, self.orderly_bound, settings);
        let orderly_bound = if status == Status::Proved { objective } else { self.orderly_bound };
        Ok(Certified {
            against_data: targets.goes_against_data(&rule, schedule, runtime)?,
            test: Assessed::from_stops(&stops, rule, &targets.hypotheses, runtime)?,
            schedule: schedule.clone(),
            objective,
            lower_bound: self.lower_bound.min(objective),
            orderly_bound,
            looks_bound: orderly_bound,
            proof: problem.lagrangian(&self.multipliers),
            status,
        })
    }
}

/// Whether a bound is above the horizon by far more than the rounding of a forward pass.
fn is_past(bound: f64, horizon: f64) -> bool {
    bound > horizon * (1.0 + 1e3 * ROUNDING)
}

/// What a search that found no test has proved, from its bound.
pub(super) fn proved_by(orderly_bound: f64, horizon: f64) -> Proved {
    if is_past(orderly_bound, horizon) {
        Proved::NoOrderlyTest
    } else {
        Proved::Nothing
    }
}

/// The error for targets that were not met on a schedule, with a horizon that works.
pub(super) fn unmet(request: Request, tried: &Schedule, proved: Proved) -> Error {
    let Request { targets, runtime, .. } = request;
    let works = fixed_size(targets, tried.horizon() + 1, runtime).and_then(|size| {
        let problem = Problem::new(request, tried.extended_to(size), size);
        problem.check_work(&problem.schedule).map(|()| targets.model().size(size))
    });
    match works {
        Ok(_) | Err(Error::TooLong(_) | Error::TooMuchWork { .. }) => Error::Unmet {
            horizon: targets.model().size(tried.horizon()),
            proved,
            works: works.ok(),
        },
        Err(other) => other,
    }
}
