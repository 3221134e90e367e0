//! A test with the proof of how good it is, or the proof that there is none.

use super::fixed_size::fixed_size;
use super::incumbent::Found;
use super::multipliers::horizon::usual_horizon;
use super::multipliers::{solve_roughly, Dual, OpenBound};
use super::problem::accuracy::{MET, ROUNDING};
use super::problem::settings::Settings;
use super::problem::targets::largest;
use super::problem::{Multipliers, Problem, Request};
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::induction::Lagrangian;
use crate::rule::schedule::Schedule;

/// What a search has proved of the tests that it was to go through.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Bound {
    Nothing,
    /// No test has a lower objective than this.
    AtLeast(f64),
    /// No test beats the incumbent or, if there is no incumbent, meets the targets.
    NoneBetter,
}

/// From the outcome of a search that may have been too large to start.
impl From<Option<f64>> for Bound {
    fn from(bound: Option<f64>) -> Self {
        bound.map_or(Self::Nothing, Self::AtLeast)
    }
}

impl Bound {
    /// A number that compares with any objective as the bound does.
    pub fn level(self) -> f64 {
        match self {
            Self::Nothing => 0.0,
            Self::AtLeast(bound) => bound,
            Self::NoneBetter => f64::INFINITY,
        }
    }

    /// Whether it proves a test with this objective the best.
    pub fn reaches(self, objective: f64) -> bool {
        self.level() >= objective
    }

    /// The bound for two sets of tests together.
    pub fn min(self, other: Self) -> Self {
        if other.level() < self.level() {
            other
        } else {
            self
        }
    }

    /// The better of two bounds for the same tests.
    pub fn max(self, other: Self) -> Self {
        if other.level() > self.level() {
            other
        } else {
            self
        }
    }

    /// What it proves where no test was found. No test takes more than the horizon.
    pub fn refutes(self, horizon: f64) -> Proved {
        if is_past(self.level(), horizon) {
            Proved::NoOrderlyTest
        } else {
            Proved::Nothing
        }
    }
}

/// The looks that the tests under a bound may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Covers {
    /// The looks of the test itself.
    TheseLooks,
    /// Any looks that the search could have chosen.
    AllLooks,
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// No orderly test is better.
    Proved,
    /// No orderly test is better by enough to be worth looking for.
    Close,
    /// The search ran out of steps, or of things to try.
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
    /// A lower bound for all the orderly tests that were asked for, whatever their looks.
    pub orderly_bound: f64,
    /// A lower bound for the orderly tests on the same schedule.
    pub looks_bound: f64,
    /// The Lagrangian whose minimum, less each multiplier times its target, is `lower_bound`.
    pub proof: Lagrangian,
    pub status: Status,
    /// The tests that [`Certified::bound`] is for.
    pub covers: Covers,
    /// Whether [`Certified::bound`] also holds for tests whose futility stops bind, although this
    /// one's do not. It may then be far below the best test that was asked for.
    pub covers_binding: bool,
    /// Whether the targets, or the stages that were kept, make it go against the data.
    pub against_data: bool,
}

impl Certified {
    /// The bound that says most of the test.
    pub fn bound(&self) -> f64 {
        match self.covers {
            Covers::TheseLooks => self.looks_bound,
            Covers::AllLooks => self.orderly_bound,
        }
    }
}

/// The lower bounds that multipliers prove for the tests on a schedule.
pub(super) struct Proof {
    /// The bound for all tests, and the multipliers that prove it.
    lower_bound: f64,
    multipliers: Multipliers,
    /// The bound for the tests within the windows. Multipliers price the errors as if every
    /// futility stop bound.
    orderly_bound: Bound,
    /// The bound for the tests within the windows from a solver, which follows them past a stop
    /// that does not bind.
    searched: Bound,
}

impl Proof {
    /// No test stops before the first look that is due, as multipliers of zero prove.
    pub fn of_first_look(problem: &Problem) -> Self {
        let first = problem.cost_at(problem.first_due(&problem.schedule));
        let mut multipliers = problem.first_guess();
        multipliers.prices.fill(0.0);
        Self {
            lower_bound: first,
            multipliers,
            orderly_bound: Bound::AtLeast(first),
            searched: Bound::Nothing,
        }
    }

    /// The bounds from the dual's optimum. Mostly the windows cost next to nothing there, and one
    /// pass without them gives both bounds. Otherwise the tests that ignore them need multipliers
    /// of their own.
    pub fn of_dual(problem: &Problem, dual: &Dual, schedule: &Schedule) -> Result<Self> {
        let open_targets = problem.targets.against_the_data();
        let mut open = problem.with_targets(&open_targets);
        // The part of the schedule that the dual left out lowers the bound too.
        let slack = dual.tolerance(problem).max(problem.settings.close_enough / 10.0);
        let is_enough = |bound: &OpenBound| {
            schedule.horizon() == problem.schedule.horizon()
                && bound.value >= dual.value * (1.0 - slack / 10.0)
        };
        let (mut multipliers, mut lower_bound) = match dual.open_bound.clone().filter(is_enough) {
            Some(OpenBound { at, value }) => (at, value),
            None => (dual.centre.clone(), open.bound(&dual.centre, schedule)?),
        };
        let mut orderly_bound = lower_bound;
        if lower_bound < dual.value * (1.0 - slack) {
            orderly_bound = problem.bound(&multipliers, schedule)?;
            if !problem.targets.single_out_last_look() {
                open.schedule = open.schedule.through(usual_horizon(problem.size));
            }
            let open_multipliers = solve_roughly(&mut open, &problem.schedule)?;
            let bound = open.bound(&open_multipliers, schedule)?;
            if bound > lower_bound {
                (lower_bound, multipliers) = (bound, open_multipliers);
            }
        }
        let first = Self::of_first_look(problem);
        let orderly_bound = Bound::AtLeast(orderly_bound.max(lower_bound).max(first.lower_bound));
        Ok(match lower_bound > first.lower_bound {
            true => Self { lower_bound, multipliers, orderly_bound, ..first },
            false => Self { orderly_bound, ..first },
        })
    }

    pub fn add(&mut self, searched: Bound) {
        self.searched = self.searched.max(searched);
    }

    /// The proof for tests with any looks, of which the multipliers for one schedule say nothing.
    pub fn for_all_looks(self, searched: Bound) -> Self {
        Self { orderly_bound: Bound::Nothing, searched, ..self }
    }

    fn best_bound(&self) -> Bound {
        self.orderly_bound.max(self.searched)
    }

    /// What the bounds prove where no test was found. No test takes more than the horizon.
    pub fn refutes(&self, horizon: f64) -> Proved {
        match is_past(self.lower_bound, horizon) {
            true => Proved::NoTest,
            false => self.best_bound().refutes(horizon),
        }
    }

    /// Tidies the best test, and checks it once more.
    pub fn certify(self, problem: &Problem, best: Found, schedule: &Schedule) -> Result<Certified> {
        let (Problem { targets, settings, runtime, .. }, objective) = (problem, best.objective);
        let padded = best.rule.padded_to(schedule);
        let rule = targets.tidy(&padded, schedule);
        let known = best.stops.filter(|_| rule == padded);
        let stops = known.map_or_else(|| targets.stops(&rule, runtime), Ok)?;
        if largest(&targets.ratios_of(&rule, &stops, runtime)?) > MET {
            return Err(Error::Internal("the test that was found misses a target".into()));
        }
        let bound = self.best_bound().level();
        let status = Status::of(objective, bound, settings);
        let orderly_bound = if status == Status::Proved { objective } else { bound };
        let is_from_multipliers = self.searched == Bound::Nothing || bound <= self.lower_bound;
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
            covers: Covers::TheseLooks,
            covers_binding: targets.terms.is_non_binding && is_from_multipliers,
        })
    }
}

/// Whether a bound is above the horizon by far more than the rounding of a forward pass.
fn is_past(bound: f64, horizon: f64) -> bool {
    bound > horizon * (1.0 + 1e3 * ROUNDING)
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
