//! The MSPRT for given thresholds, and the thresholds that meet error targets: a fixed-point
//! iteration finds some that do, and the Nelder-Mead method then lowers their ESS.

use std::cell::RefCell;
use std::ops::Range;

use ndarray::{Array2, ArrayView2};

use super::solvers::solved;
use crate::design::fixed_size::{are_impossible_within, fixed_size};
use crate::design::multipliers::horizon::{first_that_works, rounded_up, SMALL_SAMPLE_MARGIN};
use crate::design::multipliers::raise::raise_until_met;
use crate::design::multipliers::LEAST_EXCESS;
use crate::design::problem::accuracy::MET;
use crate::design::problem::goal::Goal;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::{largest, with_penalty, Target, Targets};
use crate::design::problem::Request;
use crate::design::solver::Solver;
use crate::design::two_rates::{rescaled_design, Design};
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::chance_matrix;
use crate::induction::msprt::Msprt;
use crate::model::hypotheses::Hypotheses;
use crate::numeric::solve::nelder_mead;
use crate::rule::schedule::Schedule;
use crate::rule::thousandths::on_thousandths;
use crate::rule::Rule;
use crate::runtime::{Runtime, Task};

/// A look of counts or measurements takes about as long as this many stages of yes-or-no data.
const WALK_STAGES: f64 = 30.0;

/// The steps of the fixed-point iteration that move the thresholds both ways, before they only
/// rise.
const ITERATIONS: u32 = 6;

/// The sizes and directions of the simplices. The ESS is a step function of the thresholds,
/// so one simplex soon stalls on a step, where another may not.
const SIMPLICES: [f64; 6] = [-0.3, 0.3, -0.05, 0.05, -1.0, 0.01];

/// For each threshold, the attempts that one simplex needs to be of use, and the most that it gets.
const ATTEMPTS: Range<f64> = 3.0..25.0;

/// A stage that the test passes with a chance of about one in a million at most.
fn ample_horizon(hypotheses: &Hypotheses, largest_threshold: f64) -> u32 {
    let (clock, needed) = (&hypotheses.model.clock, 1.5 * largest_threshold.max(0.0) + 9.0);
    let spacing = clock.sizes().map_or(1.0, |sizes| sizes[sizes.len() - 1] / sizes.len() as f64);
    rounded_up(SMALL_SAMPLE_MARGIN + needed / (spacing * hypotheses.least_distance()))
}

/// The MSPRT with finite thresholds, made to decide at the horizon.
pub fn msprt(
    hypotheses: &Hypotheses,
    thresholds: ArrayView2<f64>,
    schedule: Option<&Schedule>,
    runtime: &Runtime,
) -> Result<Assessed> {
    let ample = || {
        let horizon = ample_horizon(hypotheses, thresholds.fold(0.0, |a, &b| b.max(a)));
        hypotheses.within_limit(horizon).map(|horizon| Schedule::EveryStage { horizon })
    };
    let schedule = schedule.cloned().map_or_else(ample, Ok)?;
    let rule = Msprt::new(hypotheses, thresholds, None).deciding_rule(&schedule, runtime)?;
    let Some(two) = hypotheses.model.kind.two_rates() else {
        return Assessed::new(rule, hypotheses, runtime);
    };
    let (rule, model) = on_thousandths(&rule, &hypotheses.model, |j| j == two.null_decision);
    Assessed::as_brought(rule, &Hypotheses { model, classes: hypotheses.classes.clone() }, runtime)
}

pub struct Fitted {
    pub test: Assessed,
    pub thresholds: Array2<f64>,
    /// Whether the targets forced the search to go against the data.
    pub against_data: bool,
}

impl Design for Fitted {
    fn test(&self) -> &Assessed {
        &self.test
    }
}

/// Thresholds that meet the targets, and their mean ESS.
struct Feasible {
    thresholds: Vec<f64>,
    ess: f64,
}

/// How the test of some thresholds does.
struct Attempt {
    /// The mean ESS.
    ess: f64,
    /// For each limit, the logarithm of its largest ratio of error to target.
    excesses: Vec<f64>,
}

/// A search over one threshold for each limit.
struct Fit<'a> {
    targets: &'a Targets,
    schedule: &'a Schedule,
    runtime: &'a Runtime<'a>,
    /// The thresholds of least mean ESS so far.
    best: RefCell<Option<Feasible>>,
}

impl Fit<'_> {
    /// The threshold of each pair of hypotheses. No two can win at once while thresholds are not
    /// negative.
    fn matrix(&self, thresholds: &[f64]) -> Array2<f64> {
        let mut matrix = Array2::zeros((self.targets.count(), self.targets.count()));
        for (limit, threshold) in self.targets.limits.iter().zip(thresholds) {
            let decisions = (1..).zip(matrix.row_mut(limit.truth));
            decisions
                .filter(|&(j, _)| limit.covers(j))
                .for_each(|(_, to)| *to = threshold.max(0.0));
        }
        matrix
    }

    /// The MSPRT for some thresholds. A winner is the likeliest hypothesis, so only the last look
    /// can need confining.
    fn rule(&self, thresholds: &[f64], schedule: &Schedule) -> Result<Rule> {
        let test = Msprt::new(&self.targets.hypotheses, self.matrix(thresholds).view(), None);
        let (Targets { windows, order, .. }, rule) =
            (self.targets, test.deciding_rule(schedule, self.runtime)?);
        Ok(windows.confine(self.targets.model(), order, rule, schedule, schedule.horizon()))
    }

    /// Evaluates some thresholds, and keeps them if they are the best so far.
    fn attempt(&self, thresholds: &[f64]) -> Result<Attempt> {
        let Self { targets, schedule, runtime, .. } = *self;
        let stops = targets.stops(&self.rule(thresholds, schedule)?, runtime)?;
        let behaviours = stops.over_stops_at_each(&targets.points, runtime)?;
        let ess = behaviours.iter().map(|at| at.ess).sum::<f64>() / behaviours.len() as f64;
        let ratios = targets.ratios(&chance_matrix(&behaviours, targets.count()));
        let mut best = self.best.borrow_mut();
        if largest(&ratios) <= MET && best.as_ref().is_none_or(|best| ess < best.ess) {
            *best = Some(Feasible { thresholds: thresholds.to_vec(), ess });
        }
        let excess = |limit: &Target| {
            let at_points =
                targets.list.iter().zip(&ratios).filter(|(target, _)| target.has_limit_of(limit));
            at_points.map(|(_, ratio)| ratio.ln()).fold(LEAST_EXCESS, f64::max)
        };
        Ok(Attempt { ess, excesses: targets.limits.iter().map(excess).collect() })
    }

    /// An error is about `exp(-threshold)` times a constant, so each threshold moves
    /// by nearly its error's excess. Returns where that ends, unless it leaves nothing to refine.
    fn iterate(&self, settings: &Settings) -> Result<Option<Vec<f64>>> {
        let mut thresholds: Vec<f64> =
            self.targets.limits.iter().map(|target| -target.alpha.ln()).collect();
        for _ in 0..ITERATIONS {
            let excesses = self.attempt(&thresholds)?.excesses;
            thresholds
                .iter_mut()
                .zip(excesses)
                .for_each(|(a, excess)| *a = (*a + 0.9 * excess).max(0.0));
        }
        let excesses =
            raise_until_met(&mut thresholds, |thresholds| Ok(self.attempt(thresholds)?.excesses))?;
        // The ESS is about proportional to the thresholds, and each could fall by its room.
        let room = excesses.map(|excesses| -excesses.iter().sum::<f64>());
        let little = 2.0 * settings.close_enough * thresholds.iter().sum::<f64>();
        let is_close = room.is_some_and(|room| room < little);
        Ok((!is_close).then_some(thresholds))
    }

    /// Minimises the ESS, with a charge on missed targets, from simplices of falling size.
    fn refine(&self, settled: Vec<f64>, settings: &Settings) -> Result<()> {
        let (k, count) = (self.targets.count(), settled.len());
        let stages = match self.targets.model().support().is_bounded() {
            true => f64::from(self.schedule.horizon()),
            false => WALK_STAGES * self.schedule.looks().count() as f64,
        };
        let affordable = settings.msprt_stages / (stages * (k * k) as f64);
        let attempts = (affordable / SIMPLICES.len() as f64).min(ATTEMPTS.end * count as f64);
        if attempts < ATTEMPTS.start * count as f64 {
            return Ok(());
        }
        let charged = |thresholds: &Vec<f64>| {
            let Attempt { ess, excesses } = self.attempt(thresholds)?;
            Ok(with_penalty(ess, excesses))
        };
        for size in SIMPLICES {
            let start = self
                .best
                .borrow()
                .as_ref()
                .map_or_else(|| settled.clone(), |best| best.thresholds.clone());
            nelder_mead(&start, size, (attempts / 2.0) as u64, f64::EPSILON, &charged)?;
        }
        Ok(())
    }
}

fn fit_msprt(
    targets: &Targets,
    schedule: &Schedule,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Option<Fitted>> {
    runtime.begin(Task::Thresholds);
    // Stages that are all but never reached hardly move the errors, so the fit first
    // does without them.
    let shorter = schedule.through(ample_horizon(&targets.hypotheses, -targets.smallest().ln()));
    let schedules = [&shorter, schedule];
    for working in &schedules[usize::from(shorter.horizon() == schedule.horizon())..] {
        let fit = Fit { targets, schedule: working, runtime, best: RefCell::new(None) };
        fit.iterate(settings)?.map(|settled| fit.refine(settled, settings)).transpose()?;
        if let Some(Feasible { thresholds, .. }) = fit.best.take() {
            let rule = fit.rule(&thresholds, schedule)?;
            if targets.are_met_by(&rule, runtime)? {
                let against_data = targets.goes_against_data(&rule, schedule, runtime)?;
                let test = Assessed::new(rule, &targets.hypotheses, runtime)?;
                return Ok(Some(Fitted {
                    test,
                    thresholds: fit.matrix(&thresholds),
                    against_data,
                }));
            }
        }
    }
    Ok(None)
}

/// The MSPRT of least mean ESS that was found to meet the targets, and its thresholds.
pub fn fitted_msprt(
    targets: &Targets,
    schedule: Option<&Schedule>,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Fitted> {
    let request = Request { targets, goal: &Goal::mean_at(&targets.points), settings, runtime };
    let design = |_: &dyn Solver, request: Request| {
        fitted_at_points(request.targets, schedule, settings, runtime)
    };
    solved(request, design, |two, design| {
        let (fitted, test) = rescaled_design(request, two, design)?;
        Ok(Fitted { test, ..fitted })
    })
}

fn fitted_at_points(
    targets: &Targets,
    schedule: Option<&Schedule>,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Fitted> {
    let longest = targets.hypotheses.longest();
    let ample = ample_horizon(&targets.hypotheses, -targets.smallest().ln());
    if schedule.is_none() && are_impossible_within(targets, longest, runtime)? {
        return Err(targets.hypotheses.too_long());
    }
    let schedule =
        schedule.cloned().unwrap_or(Schedule::EveryStage { horizon: ample.min(longest) });
    let is_impossible = are_impossible_within(targets, schedule.horizon(), runtime)?;
    let proved = if is_impossible { Proved::NoTest } else { Proved::Nothing };
    if let Some(fitted) =
        if is_impossible { None } else { fit_msprt(targets, &schedule, settings, runtime)? }
    {
        return Ok(fitted);
    }
    let (model, tried) = (targets.model(), targets.model().size(schedule.horizon()));
    let from = match fixed_size(targets, 1, runtime) {
        Err(Error::TooLong(_)) => longest,
        size => size?.max(schedule.horizon()),
    };
    // Beyond a few ample horizons, a longer one changes nothing.
    let works = first_that_works(from, longest.min(4 * ample.min(longest)), |horizon| {
        Ok(fit_msprt(targets, &schedule.extended_to(horizon), settings, runtime)?.is_some())
    })?;
    Err(Error::Unmet { horizon: tried, proved, works: works.map(|stage| model.size(stage)) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_finds_the_least_lead_that_meets_the_targets() {
        // A lead of 3 has errors of 1/28, and one of 2 has errors of 1/10.
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.25, 0.75]), &[0.05; 2]);
        let Fitted { test, .. } =
            fitted_msprt(&targets, None, &Settings::DEFAULT, &Runtime::default()).unwrap();
        assert!((test.errors[[0, 1]] - 1.0 / 28.0).abs() < 1e-6);
    }

    #[test]
    fn only_a_fit_with_errors_to_spare_is_refined() {
        let is_refined = |theta: &[f64], horizon: u32| {
            let targets =
                &Targets::per_hypothesis(Hypotheses::points(theta), &vec![0.05; theta.len()]);
            let (schedule, runtime) = (&Schedule::EveryStage { horizon }, &Runtime::default());
            Fit { targets, schedule, runtime, best: RefCell::new(None) }
                .iterate(&Settings::DEFAULT)
                .unwrap()
                .is_some()
        };
        assert!(is_refined(&[0.25, 0.75], 100));
        assert!(!is_refined(&[0.3, 0.4, 0.5], 2700));
    }
}
