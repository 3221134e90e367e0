//! The errors of a rule for two rates over the whole range of control rates.

use argmin::solver::brent::BrentOpt;

use super::z_rule::ZRule;
use crate::error::Result;
use crate::model::bernoulli::Bernoulli;
use crate::model::two_rates::TwoRates;
use crate::model::{Family, Model};
use crate::numeric::solve::solve;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// A corrected error is tried at as many control rates as these steps allow, within two limits. It
/// has ripples where the cut-offs line up with the lattice of the events, which shrink as a test
/// grows.
const GRID_STEPS: f64 = 1e8;
const FEWEST_RATES: f64 = 9.0;
const MOST_RATES: f64 = 65.0;

/// The share that a corrected error may miss, on those ripples and between those rates.
const RIPPLE: f64 = 0.004;

/// The share that it may miss where a look has only a few events.
const POOREST: f64 = 0.05;

/// The largest chance of an error, and the control rate at which it is reached.
#[derive(Clone, Copy, Debug)]
pub struct WorstRate {
    pub error: f64,
    pub control: f64,
    /// The share by which the true error may be higher, which a design must leave room for.
    pub margin: f64,
}

/// Control rates over the range of a `theta`, in equal steps on the stabilised scale.
pub(crate) fn spread_over(two: &TwoRates, theta: f64, steps: usize) -> Vec<f64> {
    let (low, high) = two.range_at(theta);
    let at = |step: usize| Model::BERNOULLI.between(low, high, step as f64 / steps as f64);
    let mut grid: Vec<f64> = (0..=steps).map(at).collect();
    grid.dedup();
    grid
}

/// Control rates over that range, for up to this many patients. A chance is a mixture of
/// likelihoods, none of which is narrower than a standard error of the pooled rate, and they are
/// half of one apart.
pub(crate) fn grid(two: &TwoRates, theta: f64, patients: f64) -> Vec<f64> {
    let (low, high) = two.range_at(theta);
    let [low, high] = [low, high].map(|control| two.rates(control, theta));
    let spread = |arm: usize| Bernoulli.stabilised(high[arm]) - Bernoulli.stabilised(low[arm]);
    spread_over(two, theta, (2.0 * spread(0).max(spread(1)) * patients.sqrt()) as usize + 16)
}

/// For each set of decisions, given by a test, its largest chance under `theta`.
pub fn worst_rates<Counts: Fn(u8) -> bool + Sync>(
    rule: &Rule,
    model: &Model,
    two: &TwoRates,
    theta: f64,
    decisions: &[Counts],
    runtime: &Runtime,
) -> Result<Vec<WorstRate>> {
    let (patients, rule) = (model.size(rule.horizon()), ZRule::of(rule, model, two).0);
    match rule.is_exact_between(two.range_at(theta), theta) {
        true => exactly(&rule, theta, &grid(two, theta, patients), decisions, runtime),
        false => decisions.iter().map(|counts| corrected(&rule, theta, counts, runtime)).collect(),
    }
}

fn exactly<Counts: Fn(u8) -> bool + Sync>(
    rule: &ZRule,
    theta: f64,
    grid: &[f64],
    decisions: &[Counts],
    runtime: &Runtime,
) -> Result<Vec<WorstRate>> {
    /// Between two neighbours, the chance does not rise by this share more than a parabola does.
    const SLACK: f64 = 3e-3;
    let (sheets, last) = (rule.sheets(grid, theta, runtime)?, grid.len() - 1);
    let worst = |counts: &Counts| {
        let error = |control: f64| {
            sheets.chances(rule.two.rates(control, theta), counts).iter().sum::<f64>()
        };
        let errors = runtime.map(grid.len(), sheets.steps(), |i| error(grid[i]))?;
        let top = (0..=last).max_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0);
        let mut worst = WorstRate { error: errors[top], control: grid[top], margin: 0.0 };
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
                    worst = WorstRate { error: -depth, control: at(share), ..worst };
                }
            }
        }
        Ok(WorstRate { error: worst.error.min(1.0), ..worst })
    };
    decisions.iter().map(worst).collect()
}

fn corrected(
    rule: &ZRule,
    theta: f64,
    counts: &(impl Fn(u8) -> bool + Sync),
    runtime: &Runtime,
) -> Result<WorstRate> {
    let two = &rule.two;
    let steps = rule.corrected_steps([two.control; 2]);
    let grid =
        spread_over(two, theta, (GRID_STEPS / steps).clamp(FEWEST_RATES, MOST_RATES) as usize - 1);
    let error = |i: usize| rule.corrected_chances(two.rates(grid[i], theta), counts).iter().sum();
    let mut errors: Vec<f64> = runtime.map(grid.len(), steps as usize, error)?;
    // Events are fewest at an end of the range. The correction is poorest there, and an exact pass
    // quickest.
    for end in [0, grid.len() - 1] {
        if errors.iter().all(|&error| errors[end] > (1.0 - POOREST) * error) {
            errors[end] =
                rule.pass(&[grid[end]], theta, runtime)?.chances(grid[end], counts).iter().sum();
        }
    }
    let top = (0..grid.len()).max_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0);
    Ok(WorstRate { error: errors[top].min(1.0), control: grid[top], margin: RIPPLE })
}

/// The largest chance, under the null, of accepting any other hypothesis.
pub fn worst_rate(
    rule: &Rule,
    model: &Model,
    two: &TwoRates,
    runtime: &Runtime,
) -> Result<WorstRate> {
    let rejects = |j: u8| j != 0 && j != two.null_decision;
    Ok(worst_rates(rule, model, two, two.null, &[rejects], runtime)?[0])
}
