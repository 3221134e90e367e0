//! The MSPRT for given thresholds, and the thresholds that meet error targets.

use std::cell::RefCell;

use argmin::solver::neldermead::NelderMead;
use ndarray::{Array2, ArrayView2};

use super::horizon::rounded_up;
use super::targets::{Targets, MET};
use crate::error::{Error, Result};
use crate::evaluate::assessed::Assessed;
use crate::induction::msprt::Msprt;
use crate::limits;
use crate::model::bernoulli::least_distance;
use crate::numeric::solve::solve;
use crate::rule::schedule::Schedule;
use crate::runtime::{Runtime, Task};

/// Stages times pairs of hypotheses that the refinement of a fit may go through.
const EFFORT: f64 = 4e6;

/// A horizon that the test passes with a chance of about one in a million at most.
fn ample_horizon(theta: &[f64], largest_threshold: f64) -> u32 {
    rounded_up(10.0 + (1.5 * largest_threshold.max(0.0) + 9.0) / least_distance(theta))
}

/// The MSPRT with finite thresholds, made to decide at the horizon.
pub fn msprt(
    theta: &[f64],
    thresholds: ArrayView2<f64>,
    schedule: Option<&Schedule>,
    runtime: &Runtime,
) -> Result<Assessed> {
    let horizon = ample_horizon(theta, thresholds.fold(0.0, |a, &b| b.max(a)));
    let (ample, longest) = (Schedule::EveryStage { horizon }, limits::longest_horizon(theta.len()));
    if schedule.is_none() && horizon > longest {
        return Err(Error::TooLong { longest });
    }
    let rule =
        Msprt::new(theta, thresholds, None).deciding_rule(schedule.unwrap_or(&ample), runtime)?;
    Assessed::new(rule, theta, runtime)
}

/// A search over one threshold for each target.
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
        self.targets.spread(thresholds.iter().map(|threshold| threshold.max(0.0)))
    }

    /// The mean ESS, and the logarithm of each error over its target.
    fn attempt(&self, thresholds: &[f64]) -> Result<(f64, Vec<f64>)> {
        let matrix = self.matrix(thresholds);
        let test = msprt(&self.targets.theta, matrix.view(), Some(self.schedule), self.runtime)?;
        let ess = test.ess.iter().sum::<f64>() / test.ess.len() as f64;
        let ratios = self.targets.ratios(&test.errors);
        let mut best = self.best.borrow_mut();
        if ratios.iter().all(|&ratio| ratio <= MET) && best.as_ref().is_none_or(|best| ess < best.0)
        {
            *best = Some((ess, thresholds.to_vec()));
        }
        Ok((ess, ratios.iter().map(|ratio| ratio.ln().max(-3.0)).collect()))
    }

    /// An error is about `exp(-threshold)` times a constant, so each threshold moves
    /// by its error's excess. Returns where that ends.
    fn settle(&self) -> Result<Vec<f64>> {
        let mut thresholds: Vec<f64> =
            self.targets.list.iter().map(|target| -target.alpha.ln()).collect();
        for _ in 0..6 {
            let (_, excess) = self.attempt(&thresholds)?;
            thresholds
                .iter_mut()
                .zip(excess)
                .for_each(|(a, excess)| *a = (*a + 0.9 * excess).max(0.0));
        }
        // Errors move in jumps, so aim ever further below the targets until all are met.
        for round in 0..60 {
            let (_, excess) = self.attempt(&thresholds)?;
            if excess.iter().all(|&excess| excess <= MET.ln()) {
                break;
            }
            let margin = (2e-4 * 1.5_f64.powi(round)).min(0.5);
            thresholds
                .iter_mut()
                .zip(excess)
                .for_each(|(a, excess)| *a += (excess + margin).max(0.0));
        }
        Ok(thresholds)
    }

    /// Minimises the ESS, with a charge on missed targets, from simplices of falling size.
    fn refine(&self, settled: Vec<f64>) -> Result<()> {
        let (k, count) = (self.targets.theta.len(), settled.len());
        let affordable = EFFORT / (f64::from(self.schedule.horizon()) * (k * k) as f64);
        let sizes = [0.3, -0.3, 0.05, -0.05, 1.0, -0.01];
        let attempts = (affordable / sizes.len() as f64).min(25.0 * count as f64);
        if attempts < 3.0 * count as f64 {
            return Ok(());
        }
        let charged = |thresholds: &Vec<f64>| {
            let (ess, excess) = self.attempt(thresholds)?;
            Ok(ess.ln() + 2.0 * excess.iter().map(|excess| excess.max(0.0)).sum::<f64>())
        };
        for size in sizes {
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

impl Targets {
    fn fit_msprt(
        &self,
        schedule: &Schedule,
        runtime: &Runtime,
    ) -> Result<Option<(Assessed, Array2<f64>)>> {
        runtime.begin(Task::Thresholds);
        // Stages that are all but never reached hardly move the errors, so the fit first
        // does without them.
        let shorter = schedule.through(self.ample_horizon());
        let schedules = [&shorter, schedule];
        for working in &schedules[usize::from(shorter.horizon() == schedule.horizon())..] {
            let fit = Fit { targets: self, schedule: working, runtime, best: RefCell::new(None) };
            fit.refine(fit.settle()?)?;
            if let Some((_, thresholds)) = fit.best.take() {
                let thresholds = fit.matrix(&thresholds);
                let test = msprt(&self.theta, thresholds.view(), Some(schedule), runtime)?;
                if self.are_met_by(&test) {
                    return Ok(Some((test, thresholds)));
                }
            }
        }
        Ok(None)
    }

    fn ample_horizon(&self) -> u32 {
        ample_horizon(&self.theta, -self.smallest().ln())
    }

    /// The MSPRT of least mean ESS that was found to meet the targets, and its thresholds.
    pub fn fitted_msprt(
        &self,
        schedule: Option<&Schedule>,
        runtime: &Runtime,
    ) -> Result<(Assessed, Array2<f64>)> {
        let longest = limits::longest_horizon(self.theta.len());
        let ample = self.ample_horizon();
        if schedule.is_none() && self.are_impossible_within(longest, runtime)? {
            return Err(Error::TooLong { longest });
        }
        let schedule =
            schedule.cloned().unwrap_or(Schedule::EveryStage { horizon: ample.min(longest) });
        let proved = self.are_impossible_within(schedule.horizon(), runtime)?;
        if let Some(fitted) = if proved { None } else { self.fit_msprt(&schedule, runtime)? } {
            return Ok(fitted);
        }
        let mut horizon = match self.smallest_fixed_test(1, runtime) {
            Err(Error::TooLong { .. }) => longest,
            test => test?.max_n.max(schedule.horizon()),
        };
        while horizon < longest.min(4 * ample.min(longest)) {
            horizon = rounded_up(1.2 * f64::from(horizon)).min(longest);
            if self.fit_msprt(&schedule.extended_to(horizon), runtime)?.is_some() {
                return Err(Error::Unmet {
                    horizon: schedule.horizon(),
                    proved,
                    works: Some(horizon),
                });
            }
        }
        Err(Error::Unmet { horizon: schedule.horizon(), proved, works: None })
    }
}
