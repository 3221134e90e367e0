//! A test that has one *level* for each target, fitted to the targets. A level is an MSPRT's
//! threshold, or the logarithm of a DBC test's multiplier.
//!
//! An error is about `exp(-level)` times a constant, so each level steps by the logarithm of its
//! error over its target. Once some test meets the targets, shorter steps and then the Nelder-Mead
//! method lower its ESS.

use std::cell::RefCell;
use std::ops::Range;

use super::solvers::solved;
use crate::design::fixed_size::{are_impossible_within, fixed_size};
use crate::design::multipliers::horizon::{first_that_works, rounded_up, SMALL_SAMPLE_MARGIN};
use crate::design::multipliers::raise::raise_until_met;
use crate::design::multipliers::LEAST_EXCESS;
use crate::design::problem::accuracy::MET;
use crate::design::problem::goal::Goal;
use crate::design::problem::targets::{largest, with_penalty, Target};
use crate::design::problem::Request;
use crate::design::solver::Solver;
use crate::design::two_rates::{rescaled_design, Design};
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::chance_matrix;
use crate::model::hypotheses::Hypotheses;
use crate::numeric::solve::nelder_mead;
use crate::rule::schedule::Schedule;
use crate::rule::thousandths::on_thousandths;
use crate::rule::Rule;
use crate::runtime::{Runtime, Task};

/// A look of counts or measurements takes about as long as this many stages of yes-or-no data.
const WALK_STAGES: f64 = 30.0;

/// The steps of the fixed-point iteration that move the levels both ways, before they only
/// rise.
const ITERATIONS: u32 = 6;

/// Where attempts are slow, errors aim this share under their targets. That costs a fifth as much
/// of the ESS, and saves most of the attempts.
const SLOW_MARGIN: f64 = 0.004;

/// The shorter steps that follow, the gain of the first, and the steps after which that has halved.
const SHORT_STEPS: u32 = 24;
const FIRST_GAIN: f64 = 0.7;
const HALF_GAIN_AFTER: f64 = 6.0;

/// The sizes and directions of the simplices. The ESS is a step function of the levels,
/// so one simplex soon stalls on a step, where another may not.
const SIMPLICES: [f64; 6] = [-0.3, 0.3, -0.05, 0.05, -1.0, 0.01];

/// For each level, the attempts that one simplex needs to be of use, and the most that it gets.
const ATTEMPTS: Range<f64> = 3.0..25.0;

/// A stage that the test passes with a chance of about one in a million at most.
pub(super) fn ample_horizon(hypotheses: &Hypotheses, largest_level: f64) -> u32 {
    let (clock, needed) = (&hypotheses.model.clock, 1.5 * largest_level + 9.0);
    let spacing = clock.sizes().map_or(1.0, |sizes| sizes[sizes.len() - 1] / sizes.len() as f64);
    rounded_up(SMALL_SAMPLE_MARGIN + needed / (spacing * hypotheses.least_distance()))
}

/// The schedule that was given, or else every stage up to an ample horizon.
pub(super) fn given_or_ample(
    schedule: Option<&Schedule>,
    hypotheses: &Hypotheses,
    largest_level: f64,
) -> Result<Schedule> {
    let ample = || hypotheses.within_limit(ample_horizon(hypotheses, largest_level.max(0.0)));
    schedule.cloned().map_or_else(|| Ok(Schedule::EveryStage { horizon: ample()? }), Ok)
}

/// Assesses the rule of levels that were given. For two rates, its cut-offs are rounded first.
pub(super) fn assessed(rule: Rule, hypotheses: &Hypotheses, runtime: &Runtime) -> Result<Assessed> {
    let Some(two) = hypotheses.model.kind.two_rates() else {
        return Assessed::new(rule, hypotheses, runtime);
    };
    let (rule, model) = on_thousandths(&rule, &hypotheses.model, |j| j == two.null_decision);
    Assessed::as_brought(rule, &Hypotheses { model, classes: hypotheses.classes.clone() }, runtime)
}

/// A kind of test with levels.
pub(super) trait Levelled {
    /// What users know the levels as.
    type Parameters;

    /// No level is of use below this.
    const LEAST: f64;

    fn parameters(levels: &[f64], request: Request) -> Self::Parameters;

    /// An orderly rule within the windows of the request's targets.
    fn rule(parameters: &Self::Parameters, request: Request, schedule: &Schedule) -> Result<Rule>;
}

pub struct Fitted<P> {
    pub test: Assessed,
    pub parameters: P,
    /// Whether the targets forced the search to go against the data.
    pub against_data: bool,
}

impl<P> Design for Fitted<P> {
    fn test(&self) -> &Assessed {
        &self.test
    }
}

/// Levels that meet the targets, and their objective.
struct Feasible {
    levels: Vec<f64>,
    objective: f64,
}

/// How the test of some levels does.
struct Attempt {
    objective: f64,
    /// For each limit, the logarithm of its largest ratio of error to target.
    excesses: Vec<f64>,
}

/// The attempts on a schedule that the settings allow, once the targets are met.
fn affordable(Request { targets, settings, .. }: Request, schedule: &Schedule) -> f64 {
    let stages = match targets.model().support().is_bounded() {
        true => f64::from(schedule.horizon()),
        false => WALK_STAGES * schedule.looks().count() as f64,
    };
    settings.fit_stages / (stages * targets.count().pow(2) as f64)
}

/// A search over one level for each limit.
struct Fit<'a> {
    request: Request<'a>,
    schedule: &'a Schedule,
    rule: &'a dyn Fn(&[f64], &Schedule) -> Result<Rule>,
    least: f64,
    /// The levels of least objective so far.
    best: RefCell<Option<Feasible>>,
}

impl Fit<'_> {
    /// Evaluates some levels, and keeps them if they are the best so far.
    fn attempt(&self, levels: &[f64]) -> Result<Attempt> {
        let Request { targets, goal, runtime, .. } = self.request;
        let stops = targets.stops(&(self.rule)(levels, self.schedule)?, runtime)?;
        let behaviours = stops.over_stops_at_each(&targets.points, runtime)?;
        let objective = match goal {
            Goal::Weighted { ess_at, weights } if *ess_at == targets.points => {
                behaviours.iter().zip(weights).map(|(at, weight)| weight * at.ess).sum()
            }
            _ => self.request.objective(&stops, self.schedule)?,
        };
        let ratios = targets.ratios(&chance_matrix(&behaviours, targets.count()));
        let mut best = self.best.borrow_mut();
        if largest(&ratios) <= MET && best.as_ref().is_none_or(|best| objective < best.objective) {
            *best = Some(Feasible { levels: levels.to_vec(), objective });
        }
        let excess = |limit: &Target| {
            let at_points =
                targets.list.iter().zip(&ratios).filter(|(target, _)| target.has_limit_of(limit));
            at_points.map(|(_, ratio)| ratio.ln()).fold(LEAST_EXCESS, f64::max)
        };
        Ok(Attempt { objective, excesses: targets.limits.iter().map(excess).collect() })
    }

    /// Moves each level by a `gain` of its error's excess over a `margin` below its target. Returns
    /// the excesses before the step.
    fn step(&self, levels: &mut [f64], gain: f64, margin: f64) -> Result<Vec<f64>> {
        let excesses = self.attempt(levels)?.excesses;
        let moved = |(level, excess): (&mut f64, &f64)| {
            *level = (*level + gain * (excess + margin)).max(self.least)
        };
        levels.iter_mut().zip(&excesses).for_each(moved);
        Ok(excesses)
    }

    /// Whether levels with these excesses meet the targets with next to nothing to spare. The ESS
    /// is about proportional to the levels, and each could fall by its room.
    fn is_close(&self, levels: &[f64], excesses: &[f64]) -> bool {
        let little = 2.0 * self.request.settings.close_enough * levels.iter().sum::<f64>();
        largest(excesses) <= MET.ln() && -excesses.iter().sum::<f64>() < little
    }

    /// Steps until the targets are met. Returns where that ends, unless it leaves nothing to
    /// refine.
    fn iterate(&self) -> Result<Option<Vec<f64>>> {
        let limits = &self.request.targets.limits;
        let mut levels: Vec<f64> = limits.iter().map(|target| -target.alpha.ln()).collect();
        let margin = if affordable(self.request, self.schedule) < SHORT_STEPS.into() {
            SLOW_MARGIN
        } else {
            0.0
        };
        for _ in 0..ITERATIONS {
            let excesses = self.step(&mut levels, 0.9, margin)?;
            if excesses.iter().all(|excess| (excess + margin).abs() < margin) {
                return Ok(None);
            }
        }
        let excesses = raise_until_met(&mut levels, |levels| Ok(self.attempt(levels)?.excesses))?;
        let is_close = excesses.is_some_and(|excesses| self.is_close(&levels, &excesses));
        Ok((!is_close).then_some(levels))
    }

    /// Steps with a falling gain. The margin rises after a miss, and falls after a test that meets
    /// the targets.
    fn creep(&self, mut levels: Vec<f64>) -> Result<()> {
        let mut margin = 0.01;
        for round in 0..SHORT_STEPS.min(affordable(self.request, self.schedule) as u32) {
            let gain = FIRST_GAIN / (1.0 + f64::from(round) / HALF_GAIN_AFTER);
            let excesses = self.step(&mut levels, gain, margin)?;
            if self.is_close(&levels, &excesses) {
                break;
            }
            margin *= if largest(&excesses) > MET.ln() { 1.3 } else { 0.6 };
        }
        Ok(())
    }

    /// Minimises the objective, with a charge on missed targets, from simplices of falling size.
    fn refine(&self, settled: Vec<f64>) -> Result<()> {
        let count = settled.len() as f64;
        let attempts = (affordable(self.request, self.schedule) / SIMPLICES.len() as f64)
            .min(ATTEMPTS.end * count);
        let charged = |levels: &Vec<f64>| {
            let Attempt { objective, excesses } = self.attempt(levels)?;
            Ok(with_penalty(objective, excesses))
        };
        for size in SIMPLICES.into_iter().filter(|_| attempts >= ATTEMPTS.start * count) {
            let start = self
                .best
                .borrow()
                .as_ref()
                .map_or_else(|| settled.clone(), |best| best.levels.clone());
            nelder_mead(&start, size, (attempts / 2.0) as u64, f64::EPSILON, &charged)?;
        }
        self.creep(settled)
    }
}

fn fit_on<K: Levelled>(
    request: Request,
    schedule: &Schedule,
) -> Result<Option<Fitted<K::Parameters>>> {
    let Request { targets, runtime, .. } = request;
    runtime.begin(Task::Thresholds);
    let rule = &|levels: &[f64], schedule: &Schedule| {
        K::rule(&K::parameters(levels, request), request, schedule)
    };
    // Stages that are all but never reached hardly move the errors, so the fit first does without
    // them. A slow one also leaves out those that a few runs in a thousand reach.
    let level = -targets.smallest().ln();
    let mut shorter = schedule.through(ample_horizon(&targets.hypotheses, level));
    if affordable(request, &shorter) < ITERATIONS.into() {
        shorter = schedule.through(ample_horizon(&targets.hypotheses, level - 4.0));
    }
    let schedules = [&shorter, schedule];
    for working in &schedules[usize::from(shorter.horizon() == schedule.horizon())..] {
        let fit =
            Fit { request, schedule: working, rule, least: K::LEAST, best: RefCell::new(None) };
        fit.iterate()?.map(|settled| fit.refine(settled)).transpose()?;
        if let Some(Feasible { levels, .. }) = fit.best.take() {
            let rule = rule(&levels, schedule)?;
            if targets.are_met_by(&rule, runtime)? {
                return Ok(Some(Fitted {
                    against_data: targets.goes_against_data(&rule, schedule, runtime)?,
                    test: Assessed::new(rule, &targets.hypotheses, runtime)?,
                    parameters: K::parameters(&levels, request),
                }));
            }
        }
    }
    Ok(None)
}

/// The test of least objective that was found to meet the targets.
pub(super) fn fitted<K: Levelled>(
    request: Request,
    schedule: Option<&Schedule>,
) -> Result<Fitted<K::Parameters>> {
    let design = |_: &dyn Solver, request: Request| at_the_points::<K>(request, schedule);
    solved(request, design, |two, design| {
        let (fitted, test) = rescaled_design(request, two, design)?;
        Ok(Fitted { test, ..fitted })
    })
}

fn at_the_points<K: Levelled>(
    request: Request,
    schedule: Option<&Schedule>,
) -> Result<Fitted<K::Parameters>> {
    let Request { targets, runtime, .. } = request;
    let longest = targets.hypotheses.longest();
    let ample = ample_horizon(&targets.hypotheses, -targets.smallest().ln());
    if schedule.is_none() && are_impossible_within(targets, longest, runtime)? {
        return Err(targets.hypotheses.too_long());
    }
    let schedule =
        schedule.cloned().unwrap_or(Schedule::EveryStage { horizon: ample.min(longest) });
    let is_impossible = are_impossible_within(targets, schedule.horizon(), runtime)?;
    let proved = if is_impossible { Proved::NoTest } else { Proved::Nothing };
    if let Some(fitted) = if is_impossible { None } else { fit_on::<K>(request, &schedule)? } {
        return Ok(fitted);
    }
    let (model, tried) = (targets.model(), targets.model().size(schedule.horizon()));
    let from = match fixed_size(targets, 1, runtime) {
        Err(Error::TooLong(_)) => longest,
        size => size?.max(schedule.horizon()),
    };
    // Beyond a few ample horizons, a longer one changes nothing.
    let works = first_that_works(from, longest.min(4 * ample.min(longest)), |horizon| {
        Ok(fit_on::<K>(request, &schedule.extended_to(horizon))?.is_some())
    })?;
    Err(Error::Unmet { horizon: tried, proved, works: works.map(|stage| model.size(stage)) })
}
