//! The MSPRT for given thresholds, and for error targets.

use ndarray::{Array2, ArrayView2};

use super::fit::{assessed, fitted, given_or_ample, Fitted, Levelled};
use crate::design::problem::goal::Goal;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::Targets;
use crate::design::problem::Request;
use crate::error::Result;
use crate::evaluate::assessed::Assessed;
use crate::induction::msprt::Msprt;
use crate::model::hypotheses::Hypotheses;
use crate::rule::schedule::Schedule;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// The MSPRT with finite thresholds, made to decide at the horizon.
pub fn msprt(
    hypotheses: &Hypotheses,
    thresholds: ArrayView2<f64>,
    schedule: Option<&Schedule>,
    runtime: &Runtime,
) -> Result<Assessed> {
    let schedule = given_or_ample(schedule, hypotheses, thresholds.fold(0.0, |a, &b| b.max(a)))?;
    let rule = Msprt::new(hypotheses, thresholds, None).deciding_rule(&schedule, runtime)?;
    assessed(rule, hypotheses, runtime)
}

struct Thresholds;

impl Levelled for Thresholds {
    /// The threshold of each pair of hypotheses.
    type Parameters = Array2<f64>;

    /// No two hypotheses can win at once while thresholds are not negative.
    const LEAST: f64 = 0.0;

    fn parameters(levels: &[f64], Request { targets, .. }: Request) -> Array2<f64> {
        let mut matrix = Array2::zeros((targets.count(), targets.count()));
        for (limit, level) in targets.limits.iter().zip(levels) {
            let decisions = (1..).zip(matrix.row_mut(limit.truth));
            decisions
                .filter(|&(j, _)| limit.covers(j))
                .for_each(|(_, to)| *to = level.max(Self::LEAST));
        }
        matrix
    }

    /// A winner is the likeliest hypothesis, so only the last look can need confining.
    fn rule(thresholds: &Array2<f64>, request: Request, schedule: &Schedule) -> Result<Rule> {
        let Targets { hypotheses, windows, order, .. } = request.targets;
        let test = Msprt::new(hypotheses, thresholds.view(), None);
        let rule = test.deciding_rule(schedule, request.runtime)?;
        Ok(windows.confine(&hypotheses.model, order, rule, schedule, schedule.horizon()))
    }
}

/// The MSPRT of least mean ESS that was found to meet the targets, and its thresholds.
pub fn fitted_msprt(
    targets: &Targets,
    schedule: Option<&Schedule>,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Fitted<Array2<f64>>> {
    let goal = &Goal::mean_at(&targets.points);
    fitted::<Thresholds>(Request { targets, goal, settings, runtime }, schedule)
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
    fn a_long_test_has_next_to_no_error_to_spare() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.3, 0.4, 0.5]), &[0.05; 3]);
        let Fitted { test, .. } =
            fitted_msprt(&targets, None, &Settings::DEFAULT, &Runtime::default()).unwrap();
        assert!(test.error_rate.iter().all(|error| (0.0495..=0.05).contains(error)));
    }
}
