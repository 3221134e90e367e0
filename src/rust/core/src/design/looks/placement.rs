//! Good places for some looks, by compass search on the Lagrangian.
//!
//! At fixed multipliers, each look in turn takes a step if that lowers the least Lagrangian.
//! The multipliers are then fitted to the new looks, and the step shrinks.
//!
//! Kolda, T. G., Lewis, R. M. and Torczon, V. (2003). Optimization by direct search: new
//! perspectives on some classical and modern methods. *SIAM Review*, 45(3), 385-482.

use std::ops::RangeInclusive;

use crate::design::dual::Dual;
use crate::design::problem::Problem;
use crate::design::quota::Quota;
use crate::error::Result;
use crate::induction::Lagrangian;
use crate::runtime::{Runtime, Task};

/// The first and the least step, as shares of the last look. The Lagrangian is flat near its
/// minimum, so smaller steps would gain less than a part in ten thousand.
const FIRST_STEP: f64 = 0.1;
const LEAST_STEP: f64 = 0.005;

/// The factor from one step to the next. All of them add up to half of the last look.
const SHRINK: f64 = 0.8;

/// The last look starts this far above its least, for each factor of e in the number of looks.
/// At its least the targets can only just be met, and the multipliers are huge.
const FIRST_INFLATION: f64 = 0.22;

/// Moves each look by a step where that lowers the least Lagrangian, and returns whether any
/// moved. The last stays within `ends`.
fn poll(
    lagrangian: &Lagrangian,
    quota: &Quota,
    looks: &mut [u32],
    step: i32,
    ends: &RangeInclusive<u32>,
    runtime: &Runtime,
) -> Result<bool> {
    let value = |looks: &[u32]| -> Result<f64> {
        let is_valid = looks[0] > 0 && looks.is_sorted_by(|a, b| a < b);
        if !is_valid || !ends.contains(&looks[looks.len() - 1]) {
            return Ok(f64::INFINITY);
        }
        Ok(lagrangian.minimise(&quota.schedule(looks.to_vec()), None, runtime)?.value)
    };
    let (mut least, mut any_moved) = (value(looks)?, false);
    for index in (0..looks.len()).rev() {
        let from = looks[index];
        for by in [-step, step] {
            looks[index] = from.saturating_add_signed(by);
            let moved = value(looks)?;
            if moved < least {
                (least, any_moved) = (moved, true);
                break;
            }
            looks[index] = from;
        }
    }
    Ok(any_moved)
}

/// Gives the problem the quota's looks, well placed, and returns a point near its dual's
/// optimum. The last look is within `ends`, which leave room for all.
pub(super) fn place(
    problem: &mut Problem,
    quota: &Quota,
    ends: RangeInclusive<u32>,
) -> Result<Dual> {
    let count = quota.looks() as u64;
    let inflated = f64::from(*ends.start()) * (1.0 + FIRST_INFLATION * (count as f64).ln());
    let last = (inflated as u32).min(*ends.end());
    let mut looks: Vec<u32> = (1..=count).map(|i| (i * u64::from(last) / count) as u32).collect();
    problem.schedule = quota.schedule(looks.clone());
    problem.lagrangian(&problem.first_guess()).check_work(&problem.schedule)?;
    let mut dual = Dual::near(problem, problem.first_guess())?;
    let mut step = FIRST_STEP * f64::from(last);
    while step >= (LEAST_STEP * f64::from(last)).max(1.0) && !dual.refutes(problem) {
        problem.runtime.begin(Task::Looks);
        let lagrangian = problem.lagrangian(&dual.centre);
        if poll(&lagrangian, quota, &mut looks, step as i32, &ends, problem.runtime)? {
            problem.schedule = quota.schedule(looks.clone());
            dual = Dual::near(problem, dual.centre)?;
        }
        step *= SHRINK;
    }
    Ok(dual)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::goal::Goal;
    use crate::design::targets::Targets;
    use crate::model::hypotheses::Hypotheses;
    use crate::rule::schedule::Schedule;

    #[test]
    fn two_looks_do_about_as_well_as_those_of_simons_design() {
        // Simon's optimal design for this problem has an ESS of 62.285.
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.5, 0.65]), &[0.05, 0.1]);
        let (goal, runtime) =
            (Goal::Weighted { ess_at: vec![0.5], weights: vec![1.0] }, Runtime::default());
        let mut problem = Problem::new(&targets, &goal, Schedule::Looks(vec![93]), 93, &runtime);
        let dual = place(&mut problem, &Quota(vec![2, 1]), 93..=200).unwrap();
        assert!((dual.value / 62.285 - 1.0).abs() < 0.02, "{}", dual.value);
    }
}
