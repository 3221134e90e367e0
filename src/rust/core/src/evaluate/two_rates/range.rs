//! The null's errors over the whole range of control rates.

use argmin::solver::brent::BrentOpt;

use super::ZRule;
use crate::error::Result;
use crate::model::bernoulli::Bernoulli;
use crate::model::two_rates::TwoRates;
use crate::model::{score, Family, Model};
use crate::numeric::solve::solve;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// The largest chance of an error, and the control rate at which it is reached.
#[derive(Clone, Copy, Debug)]
pub struct WorstRate {
    pub error: f64,
    pub control: f64,
}

/// Control rates over the range, for up to this many patients. A chance is a mixture of likelihoods,
/// none of which is narrower than a standard error of the pooled rate, and they are half of one apart.
pub(crate) fn grid(two: &TwoRates, patients: f64) -> Vec<f64> {
    let (low, high) = two.null_range();
    let spread = |shift: f64| {
        Bernoulli.stabilised((high + shift).min(1.0)) - Bernoulli.stabilised((low + shift).max(0.0))
    };
    let steps = (2.0 * spread(0.0).max(spread(two.null)) * patients.sqrt()) as usize + 16;
    let at = |step: usize| Model::BERNOULLI.between(low, high, step as f64 / steps as f64);
    let mut grid: Vec<f64> = (0..=steps).map(at).collect();
    grid.dedup();
    grid
}

/// For each set of decisions, given by a test, its largest chance under the null.
pub(crate) fn worst_rates<Counts: Fn(u8) -> bool + Sync>(
    rule: &Rule,
    model: &Model,
    two: &TwoRates,
    decisions: &[Counts],
    runtime: &Runtime,
) -> Result<Vec<WorstRate>> {
    /// Between two neighbours, the chance does not rise by this share more than a parabola does.
    const SLACK: f64 = 3e-3;
    let (rule, grid) = (ZRule::of(rule, model, two).0, grid(two, model.size(rule.horizon())));
    let (sheets, last) = (rule.sheets(&grid, two.null, runtime)?, grid.len() - 1);
    let worst = |counts: &Counts| {
        let error = |control: f64| {
            sheets.chances(score::rates(control, two.null), counts).iter().sum::<f64>()
        };
        let errors = runtime.map(grid.len(), sheets.steps(), |i| error(grid[i]))?;
        let top = (0..=last).max_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0);
        let mut worst = WorstRate { error: errors[top], control: grid[top] };
        for i in 0..=last {
            let (left, right) = (i.saturating_sub(1), last.min(i + 1));
            let (higher, lower) =
                (errors[left].max(errors[right]), errors[left].min(errors[right]));
            let reach = errors[i] + (errors[i] - lower) / 8.0;
            if left < right && errors[i] >= higher && reach * (1.0 + SLACK) > worst.error {
                let solver = BrentOpt::new(0.0, 1.0).set_tolerance(1e-4, 1e-4);
                let at = |share: f64| grid[left] + share * (grid[right] - grid[left]);
                let depth =
                    |&share: &f64| runtime.spend(sheets.steps()).map(|()| -error(at(share)));
                let (share, depth) = solve(solver, 30, &depth)?;
                if -depth > worst.error {
                    worst = WorstRate { error: -depth, control: at(share) };
                }
            }
        }
        Ok(WorstRate { error: worst.error.min(1.0), ..worst })
    };
    decisions.iter().map(worst).collect()
}

/// The largest chance, under the null, of accepting any other hypothesis.
pub fn worst_rate(
    rule: &Rule,
    model: &Model,
    two: &TwoRates,
    runtime: &Runtime,
) -> Result<WorstRate> {
    Ok(worst_rates(rule, model, two, &[|j: u8| j != 0 && j != two.null_decision], runtime)?[0])
}
