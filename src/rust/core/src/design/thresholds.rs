//! The MSPRT for given thresholds, and the thresholds that meet error targets: a fixed-point
//! iteration finds some that do, and the Nelder-Mead method then lowers their ESS.

use std::cell::RefCell;

use argmin::solver::neldermead::NelderMead;
use ndarray::{Array2, ArrayView2};

use super::exchange::over_whole_classes;
use super::fixed::{are_impossible_within, fixed_size};
use super::horizon::{rounded_up, SMALL_SAMPLE_MARGIN};
use super::targets::{largest, Target, Targets, MET};
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::{chance_matrix, Stops};
use crate::induction::msprt::Msprt;
use crate::model::hypotheses::Hypotheses;
use crate::model::support::Support;
use crate::numeric::solve::solve;
use crate::rule::schedule::Schedule;
use crate::runtime::{Runtime, Task};

/// Stages times pairs of hypotheses that the refinement of a fit may go through.
const EFFORT: f64 = 4e6;

/// A look of counts or measurements takes about as long as this many stages of yes-or-no data.
const WALK_STAGES: f64 = 30.0;

/// The logarithm of an error over its target counts as no less than this. An error of zero
/// says little about how far its threshold may fall.
const LEAST_EXCESS: f64 = -3.0;

/// The iteration takes this many steps, each this share of the way, before it aims lower.
const ITERATIONS: u32 = 6;
const DAMPING: f64 = 0.9;

/// The margin under the targets, on the log scale, grows from a hair to its largest in a
/// third of the rounds.
const FIRST_MARGIN: f64 = 2e-4;
const MARGIN_GROWTH: f64 = 1.5;
const LARGEST_MARGIN: f64 = 0.5;
const MARGIN_ROUNDS: i32 = 60;

/// The sizes and directions of the simplices. The ESS is a step function of the thresholds,
/// so one simplex soon stalls on a step, where another may not.
const SIMPLICES: [f64; 6] = [0.3, -0.3, 0.05, -0.05, 1.0, -0.01];

/// For each threshold, the attempts that one simplex gets at most, and needs to be of use.
const MOST_ATTEMPTS: f64 = 25.0;
const LEAST_ATTEMPTS: f64 = 3.0;

/// A fit whose unused errors are worth less than this share of its ESS is not refined.
const CLOSE_ENOUGH: f64 = 4e-4;

/// The charge on a missed target, on the log scale. Missing one saves far less ESS than this.
const PENALTY: f64 = 2.0;

/// A horizon that works is sought in steps of this factor, up to some ample horizons.
const HORIZON_GROWTH: f64 = 1.2;
const MOST_AMPLE_HORIZONS: u32 = 4;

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
    Assessed::new(rule, hypotheses, runtime)
}

/// A search over one threshold for each limit.
struct Fit<'a> {
    targets: &'a Targets,
    schedule: &'a Schedule,
    runtime: &'a Runtime<'a>,
    /// The least mean ESS within the targets so far, and its thresholds.
    best: RefCell<Option<(f64, Vec<f64>)>>,
}

impl Fit<'_> {
    /// No two hypotheses can win at once while thresholds are not negative.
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

    /// The mean ESS, and for each limit the logarithm of its largest error over it.
    fn attempt(&self, thresholds: &[f64]) -> Result<(f64, Vec<f64>)> {
        let Self { targets, schedule, runtime, .. } = *self;
        let test = Msprt::new(&targets.hypotheses, self.matrix(thresholds).view(), None);
        let stops = targets.stops(&test.deciding_rule(schedule, runtime)?, runtime)?;
        let behaviours = stops.at_each(&targets.points, runtime, Stops::behaviour)?;
        let ess = behaviours.iter().map(|at| at.ess).sum::<f64>() / behaviours.len() as f64;
        let ratios = targets.ratios(&chance_matrix(&behaviours, targets.count()));
        let mut best = self.best.borrow_mut();
        if largest(&ratios) <= MET && best.as_ref().is_none_or(|best| ess < best.0) {
            *best = Some((ess, thresholds.to_vec()));
        }
        let excess = |limit: &Target| {
            let is_own = |t: &Target| (t.truth, t.accepted) == (limit.truth, limit.accepted);
            let own = targets.list.iter().zip(&ratios).filter(|(target, _)| is_own(target));
            own.map(|(_, ratio)| ratio.ln()).fold(LEAST_EXCESS, f64::max)
        };
        Ok((ess, targets.limits.iter().map(excess).collect()))
    }

    /// An error is about `exp(-threshold)` times a constant, so each threshold moves
    /// by its error's excess. Returns where that ends, unless it leaves nothing to refine.
    fn iterate(&self) -> Result<Option<Vec<f64>>> {
        let mut thresholds: Vec<f64> =
            self.targets.limits.iter().map(|target| -target.alpha.ln()).collect();
        for _ in 0..ITERATIONS {
            let (_, excess) = self.attempt(&thresholds)?;
            thresholds
                .iter_mut()
                .zip(excess)
                .for_each(|(a, excess)| *a = (*a + DAMPING * excess).max(0.0));
        }
        // Errors move in jumps, so aim ever further below the targets until all are met.
        for round in 0..MARGIN_ROUNDS {
            let (_, excess) = self.attempt(&thresholds)?;
            if excess.iter().all(|&excess| excess <= MET.ln()) {
                // The ESS is about proportional to the thresholds, and each could fall by its room.
                let room = -excess.iter().sum::<f64>();
                if room < CLOSE_ENOUGH * thresholds.iter().sum::<f64>() {
                    return Ok(None);
                }
                break;
            }
            let margin = (FIRST_MARGIN * MARGIN_GROWTH.powi(round)).min(LARGEST_MARGIN);
            thresholds
                .iter_mut()
                .zip(excess)
                .for_each(|(a, excess)| *a += (excess + margin).max(0.0));
        }
        Ok(Some(thresholds))
    }

    /// Minimises the ESS, with a charge on missed targets, from simplices of falling size.
    fn refine(&self, settled: Vec<f64>) -> Result<()> {
        let (k, count) = (self.targets.count(), settled.len());
        let stages = match self.targets.model().support() {
            Support::Binary => f64::from(self.schedule.horizon()),
            _ => WALK_STAGES * self.schedule.looks().count() as f64,
        };
        let affordable = EFFORT / (stages * (k * k) as f64);
        let attempts = (affordable / SIMPLICES.len() as f64).min(MOST_ATTEMPTS * count as f64);
        if attempts < LEAST_ATTEMPTS * count as f64 {
            return Ok(());
        }
        let charged = |thresholds: &Vec<f64>| {
            let (ess, excess) = self.attempt(thresholds)?;
            Ok(ess.ln() + PENALTY * excess.iter().map(|excess| excess.max(0.0)).sum::<f64>())
        };
        for size in SIMPLICES {
            let start =
                self.best.borrow().as_ref().map_or_else(|| settled.clone(), |best| best.1.clone());
            let corner =
                |i: usize| (0..count).map(|c| start[c] - if c == i { size } else { 0.0 }).collect();
            solve(
                NelderMead::new((0..=count).map(corner).collect()),
                (attempts / 2.0) as u64,
                &charged,
            )?;
        }
        Ok(())
    }
}

fn fit_msprt(
    targets: &Targets,
    schedule: &Schedule,
    runtime: &Runtime,
) -> Result<Option<(Assessed, Array2<f64>)>> {
    runtime.begin(Task::Thresholds);
    // Stages that are all but never reached hardly move the errors, so the fit first
    // does without them.
    let shorter = schedule.through(ample_horizon(&targets.hypotheses, -targets.smallest().ln()));
    let schedules = [&shorter, schedule];
    for working in &schedules[usize::from(shorter.horizon() == schedule.horizon())..] {
        let fit = Fit { targets, schedule: working, runtime, best: RefCell::new(None) };
        fit.iterate()?.map(|settled| fit.refine(settled)).transpose()?;
        if let Some((_, thresholds)) = fit.best.take() {
            let thresholds = fit.matrix(&thresholds);
            let test = msprt(&targets.hypotheses, thresholds.view(), Some(schedule), runtime)?;
            if targets.are_met_by(&test.rule, runtime)? {
                return Ok(Some((test, thresholds)));
            }
        }
    }
    Ok(None)
}

/// The MSPRT of least mean ESS that was found to meet the targets, and its thresholds.
pub fn fitted_msprt(
    targets: &Targets,
    schedule: Option<&Schedule>,
    runtime: &Runtime,
) -> Result<(Assessed, Array2<f64>)> {
    let design = |targets: &Targets| fitted_at_points(targets, schedule, runtime);
    over_whole_classes(targets, design, |found| &found.0, runtime)
}

fn fitted_at_points(
    targets: &Targets,
    schedule: Option<&Schedule>,
    runtime: &Runtime,
) -> Result<(Assessed, Array2<f64>)> {
    let longest = targets.hypotheses.longest();
    let ample = ample_horizon(&targets.hypotheses, -targets.smallest().ln());
    if schedule.is_none() && are_impossible_within(targets, longest, runtime)? {
        return Err(targets.hypotheses.too_long());
    }
    let schedule =
        schedule.cloned().unwrap_or(Schedule::EveryStage { horizon: ample.min(longest) });
    let is_impossible = are_impossible_within(targets, schedule.horizon(), runtime)?;
    let proved = if is_impossible { Proved::NoTest } else { Proved::Nothing };
    if let Some(fitted) = if is_impossible { None } else { fit_msprt(targets, &schedule, runtime)? }
    {
        return Ok(fitted);
    }
    let (model, tried) = (targets.model(), targets.model().size(schedule.horizon()));
    let mut horizon = match fixed_size(targets, 1, runtime) {
        Err(Error::TooLong { .. }) => longest,
        size => size?.max(schedule.horizon()),
    };
    while horizon < longest.min(MOST_AMPLE_HORIZONS * ample.min(longest)) {
        horizon = rounded_up(HORIZON_GROWTH * f64::from(horizon)).min(longest);
        if fit_msprt(targets, &schedule.extended_to(horizon), runtime)?.is_some() {
            return Err(Error::Unmet { horizon: tried, proved, works: Some(model.size(horizon)) });
        }
    }
    Err(Error::Unmet { horizon: tried, proved, works: None })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_finds_the_least_lead_that_meets_the_targets() {
        // A lead of 3 has errors of 1/28, and one of 2 has errors of 1/10.
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.25, 0.75]), &[0.05; 2]);
        let (test, _) = fitted_msprt(&targets, None, &Runtime::default()).unwrap();
        assert!((test.errors[[0, 1]] - 1.0 / 28.0).abs() < 1e-6);
    }

    #[test]
    fn only_a_fit_with_errors_to_spare_is_refined() {
        let is_refined = |theta: &[f64], horizon: u32| {
            let targets =
                &Targets::per_hypothesis(Hypotheses::points(theta), &vec![0.05; theta.len()]);
            let (schedule, runtime) = (&Schedule::EveryStage { horizon }, &Runtime::default());
            Fit { targets, schedule, runtime, best: RefCell::new(None) }
                .iterate()
                .unwrap()
                .is_some()
        };
        assert!(is_refined(&[0.25, 0.75], 100));
        assert!(!is_refined(&[0.3, 0.4, 0.5], 2700));
    }
}
