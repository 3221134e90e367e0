//! Looks that can fall anywhere, or whose cut-offs can: the Nelder-Mead method on their spacing.
//!
//! For normal data the least objective is a smooth function of the looks, and the dual gives it.
//! For Poisson counts, branch and bound first finds the cut-offs on a grid of exposures, and the
//! exposures then move until the errors have nothing to spare. Neither proves its looks the best.

use std::cell::RefCell;

use argmin::solver::neldermead::NelderMead;

use crate::design::dual::Dual;
use crate::design::fixed::fixed_size;
use crate::design::goal::Goal;
use crate::design::problem::Problem;
use crate::design::quota::Quota;
use crate::design::targets::{largest, Targets};
use crate::error::{Error, Result};
use crate::model::clock::Clock;
use crate::numeric::solve::solve;
use crate::rule::Rule;
use crate::runtime::{Runtime, Task};

/// The last look starts this far above the fixed size, for each factor of e in the number of looks.
const FIRST_INFLATION: f64 = 0.15;

/// The search for normal data: the size of its simplex on the log scale, its iterations for each
/// look, and the spread of the logarithm of the objective at which it ends.
const SIMPLEX: f64 = 0.2;
const ITERATIONS: u64 = 30;
const SETTLED: f64 = 2e-6;

/// The grid of exposures has about this many steps up to the size of the fixed test.
const GRID_STEPS: f64 = 80.0;

/// The simplices for exposures. The best lie in a corner of the targets, where one soon stalls.
const EXPOSURE_SIMPLICES: [f64; 4] = [0.02, -0.02, 0.003, -0.003];

/// The charge on a missed target, on the log scale. Missing one saves far less than this.
const PENALTY: f64 = 3.0;

/// Exposures keep this many significant digits of the last, so that they fit a protocol.
const DIGITS: i32 = 4;

/// Lowers a cost of rising sizes up to `limit`, by moving the logarithms of their gaps. Returns the
/// best sizes.
fn minimise(
    start: &[f64],
    limit: f64,
    simplex: f64,
    cost: &dyn Fn(&[f64]) -> Result<f64>,
) -> Result<Vec<f64>> {
    let gaps: Vec<f64> = start
        .iter()
        .scan(0.0, |last, &size| Some((size - std::mem::replace(last, size)).ln()))
        .collect();
    let sizes = |gaps: &[f64]| {
        let shrink = (limit / gaps.iter().map(|gap| gap.exp()).sum::<f64>()).min(1.0);
        let sum = |size: &mut f64, gap: &f64| {
            *size += shrink * gap.exp();
            Some(size.min(limit))
        };
        gaps.iter().scan(0.0, sum).collect::<Vec<f64>>()
    };
    let corner = |i: usize| {
        (0..).zip(&gaps).map(|(j, gap)| gap + if i == j { simplex } else { 0.0 }).collect()
    };
    let solver = NelderMead::new((0..=gaps.len()).map(corner).collect())
        .with_sd_tolerance(SETTLED)
        .map_err(|error| Error::Internal(error.to_string()))?;
    let (best, _) =
        solve(solver, ITERATIONS * gaps.len() as u64, &|gaps: &Vec<f64>| cost(&sizes(gaps)))?;
    Ok(sizes(&best))
}

/// The whole sample sizes, up to `limit`, that are found best for normal data.
pub(in crate::design) fn for_measurements(
    targets: &Targets,
    goal: &Goal,
    quota: &Quota,
    limit: u32,
    runtime: &Runtime,
) -> Result<Vec<u32>> {
    /// A gap below this share of the last look is of no use, and makes the quadrature slow.
    const LEAST_GAP: f64 = 0.002;
    let (fixed, count) =
        (fixed_size(targets, 1, runtime)?.min(limit), quota.looks().min(limit as usize));
    if count == 1 {
        return Ok(vec![fixed]);
    }
    let (last_best, ceiling) = (RefCell::new(None), f64::from(limit));
    let cost = |sizes: &[f64]| {
        let least = (LEAST_GAP * sizes[sizes.len() - 1]).max(0.5);
        if sizes[0] < least || sizes.windows(2).any(|pair| pair[1] - pair[0] < least) {
            return Ok((2.0 * ceiling).ln());
        }
        let (targets, stages) = (targets.with_clock(Clock::listed(sizes)), sizes.len() as u32);
        let problem =
            Problem::new(&targets, goal, quota.schedule((1..=stages).collect()), stages, runtime);
        let dual = Dual::from_nearby(
            &problem,
            last_best.borrow().clone().unwrap_or_else(|| problem.first_guess()),
        )?;
        runtime.begin(Task::Looks);
        if dual.refutes(&problem) {
            return Ok((2.0 * ceiling).ln() - sizes[sizes.len() - 1] / ceiling / 2.0);
        }
        last_best.replace(Some(dual.centre));
        Ok(dual.value.ln())
    };
    let last = (f64::from(fixed) * (1.0 + FIRST_INFLATION * (count as f64).ln()))
        .max(count as f64)
        .min(ceiling);
    let even: Vec<f64> = (1..=count).map(|look| last * look as f64 / count as f64).collect();
    let mut sizes = minimise(&even, ceiling, SIMPLEX, &cost)?;

    // Rounding can bring looks together, so those before the last are spread out again.
    let mut room = ceiling + 1.0;
    for (before, size) in sizes.iter_mut().enumerate().rev() {
        let nearest = if before + 1 == count { size.ceil() } else { size.round() };
        room = nearest.max(before as f64 + 1.0).min(room - 1.0);
        *size = room;
    }
    let mut least = cost(&sizes)?;
    for _ in 0..count {
        let before = least;
        for (look, by) in (0..count).flat_map(|look| [(look, -1.0), (look, 1.0)]) {
            sizes[look] += by;
            match if sizes[look] <= ceiling { cost(&sizes)? } else { f64::INFINITY } {
                moved if moved < least - SETTLED => least = moved,
                _ => sizes[look] -= by,
            }
        }
        if least == before {
            break;
        }
    }
    Ok(sizes.into_iter().map(|size| size as u32).collect())
}

/// The step of a grid of exposures for Poisson counts: a round number, or an even part of `limit`.
pub(in crate::design) fn grid_step(
    targets: &Targets,
    limit: Option<f64>,
    runtime: &Runtime,
) -> Result<f64> {
    let rough = (GRID_STEPS * targets.hypotheses.least_distance()).recip();
    let step = rough * f64::from(fixed_size(&targets.moved(|rate| rate * rough), 1, runtime)?)
        / GRID_STEPS;
    let power = 10.0_f64.powf(step.log10().floor());
    let step = power
        * [5.0, 2.0, 1.0].into_iter().find(|factor| factor * power <= 1.3 * step).unwrap_or(1.0);
    Ok(limit.map_or(step, |limit| limit / (limit / step).ceil()))
}

/// The exposures near `start`, up to `limit`, at which a rule with a stage for each does best
/// within the targets.
pub(in crate::design) fn for_cutoffs(
    targets: &Targets,
    goal: &Goal,
    rule: &Rule,
    start: Vec<f64>,
    limit: f64,
    runtime: &Runtime,
) -> Result<Vec<f64>> {
    runtime.begin(Task::Looks);
    let decimals = DIGITS - 1 - start[start.len() - 1].log10().floor() as i32;
    // Dividing by a whole power of ten gives the number that a decimal fraction is read as.
    let (up, down) = (10.0_f64.powi(decimals.max(0)), 10.0_f64.powi((-decimals).max(0)));
    let best = RefCell::new((f64::INFINITY, start.clone()));
    let cost = |sizes: &[f64]| {
        let sizes: Vec<f64> =
            sizes.iter().map(|size| ((size * up / down).round() * down / up).min(limit)).collect();
        if sizes[0] <= 0.0 || !sizes.is_sorted_by(|a, b| a < b) {
            return Ok(f64::MAX.ln());
        }
        let targets = targets.with_clock(Clock::listed(&sizes));
        let stops = targets.stops(rule, runtime)?;
        let (objective, ratio) = (
            goal.objective(&targets.hypotheses, &stops, runtime)?,
            largest(&targets.ratios_of(&stops, runtime)?),
        );
        if ratio <= 1.0 && objective < best.borrow().0 {
            best.replace((objective, sizes));
        }
        Ok(objective.ln() + PENALTY * ratio.ln().max(0.0))
    };
    for simplex in EXPOSURE_SIMPLICES {
        let from = best.borrow().1.clone();
        minimise(&from, limit, simplex, &cost)?;
    }
    Ok(best.into_inner().1)
}
