//! Good places for some looks, by compass search on the Lagrangian.
//!
//! At fixed multipliers, each look in turn takes a step if that lowers the least Lagrangian.
//! The multipliers are then fitted to the new looks, and the step shrinks. A slower search can
//! follow, which fits the multipliers for every step that it tries.
//!
//! Kolda, T. G., Lewis, R. M. and Torczon, V. (2003). Optimization by direct search: new
//! perspectives on some classical and modern methods. *SIAM Review*, 45(3), 385-482.

use std::ops::RangeInclusive;

use super::multipliers::horizon::usual_horizon;
use super::multipliers::Dual;
use super::problem::look_counts::LookCounts;
use super::problem::Problem;
use crate::error::Result;
use crate::induction::Lagrangian;
use crate::limits;
use crate::rule::schedule::Schedule;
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

/// Choosing the looks takes up to this many times the passes of a design on given ones.
const MORE_PASSES: f64 = 100.0;

/// Up to this size, one more observation is so large a step that a look may be able to take it only
/// together with its neighbours.
const SHORT_TEST: u32 = 20;

/// Whether some looks rise from the start, and the last is within `ends`.
fn are_valid(looks: &[u32], ends: &RangeInclusive<u32>) -> bool {
    looks[0] > 0 && looks.is_sorted_by(|a, b| a < b) && ends.contains(&looks[looks.len() - 1])
}

/// Moves each look by a step where that lowers the least Lagrangian, and returns whether any
/// moved. The last stays within `ends`.
fn poll(
    lagrangian: &Lagrangian,
    counts: &LookCounts,
    looks: &mut [u32],
    step: i32,
    ends: &RangeInclusive<u32>,
    runtime: &Runtime,
) -> Result<bool> {
    let value = |looks: &[u32]| -> Result<f64> {
        if !are_valid(looks, ends) {
            return Ok(f64::INFINITY);
        }
        Ok(lagrangian.minimise(&counts.schedule(looks.to_vec()), None, runtime)?.value)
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

/// About the stages between two looks that their cost calls for. Longer groups overshoot by half
/// their length, and shorter ones need more looks.
fn costly_gap(problem: &Problem) -> f64 {
    /// A longer share of the fixed size is never worth a look.
    const LONGEST: f64 = 0.5;
    let (size, targets) = (f64::from(problem.size), problem.targets);
    size * (targets.terms.look_cost / targets.model().size(problem.size)).sqrt().min(LONGEST)
}

/// The last look, if all the groups are as long as their cost calls for.
fn costly_last_look(problem: &Problem, counts: &LookCounts) -> u32 {
    (costly_gap(problem) * counts.looks() as f64) as u32
}

/// The sample sizes that the last look may have, up to a `limit` that leaves room for all.
fn ends(problem: &Problem, counts: &LookCounts, limit: u32) -> RangeInclusive<u32> {
    let size = problem.size.max(counts.looks() as u32);
    let latest =
        usual_horizon(problem.size).max(size).max(costly_last_look(problem, counts) * 3 / 2);
    size.min(limit)..=latest.min(limit)
}

pub(super) fn evenly_spaced(problem: &Problem, counts: &LookCounts, limit: u32) -> Vec<u32> {
    let (count, ends) = (counts.looks() as u64, ends(problem, counts, limit));
    let inflated = f64::from(*ends.start()) * (1.0 + FIRST_INFLATION * (count as f64).ln());
    let last = u64::from((inflated as u32).max(costly_last_look(problem, counts)).min(*ends.end()));
    // A look before the first that is due is of no use, and no step would move it.
    let due = u64::from(problem.first_due(&Schedule::EveryStage { horizon: last as u32 }));
    let first = due.max(last / count).min(last + 1 - count);
    let look = |i: u64| match due > last / count {
        true => first + (i - 1) * (last - first) / (count - 1).max(1),
        false => i * last / count,
    };
    (1..count).map(look).chain([last]).map(|n| n as u32).collect()
}

/// Gives the problem its looks, well placed, and returns a point near its dual's optimum.
pub(super) fn place(problem: &mut Problem, counts: &LookCounts, limit: u32) -> Result<Dual> {
    let (mut looks, ends) = (evenly_spaced(problem, counts, limit), ends(problem, counts, limit));
    problem.schedule = counts.schedule(looks.clone());
    problem.check_work(&problem.schedule)?;
    let pass = problem.lagrangian(&problem.first_guess()).work(&problem.schedule);
    limits::check_work(MORE_PASSES * pass)?;
    let mut dual = Dual::near(problem, problem.first_guess())?;
    let last = f64::from(problem.schedule.horizon());
    let mut step = FIRST_STEP * last;
    while step >= (LEAST_STEP * last).max(1.0) && !dual.refutes(problem) {
        problem.runtime.begin(Task::Looks);
        let lagrangian = problem.lagrangian(&dual.centre);
        if poll(&lagrangian, counts, &mut looks, step as i32, &ends, problem.runtime)? {
            problem.schedule = counts.schedule(looks.clone());
            dual = Dual::near(problem, dual.centre)?;
        }
        step *= SHRINK;
    }
    Ok(dual)
}

/// Moves the problem's looks while that lowers the dual's optimum, which is `best` at first.
/// Returns the optimum at the last looks.
pub(super) fn refine(
    problem: &mut Problem,
    counts: &LookCounts,
    limit: u32,
    mut best: Dual,
) -> Result<Dual> {
    let (Problem { targets, settings, runtime, size, .. }, count) = (&*problem, counts.looks());
    let (ends, settings, size) = (targets.first_due()..=limit, **settings, *size);
    let mut looks: Vec<u32> = problem.schedule.looks().collect();
    runtime.begin(Task::Looks);
    let longest = if size <= SHORT_TEST { count } else { 1 };
    let stretches = |from: usize| (from + 1..=count.min(from + longest)).map(move |to| from..to);
    let mut step = size.div_ceil(25) as i32;
    while step > 0 {
        let before = best.value;
        for (stretch, by) in (0..count)
            .flat_map(stretches)
            .flat_map(|stretch| [(stretch.clone(), -step), (stretch, step)])
        {
            let mut moved = looks.clone();
            moved[stretch].iter_mut().for_each(|n| *n = n.saturating_add_signed(by));
            if are_valid(&moved, &ends) {
                problem.schedule = counts.schedule(moved.clone());
                problem.ceiling = Some(best.value * (1.0 - settings.least_tolerance));
                let dual = best.moved_to(problem)?;
                if !dual.refutes(problem) {
                    (best, looks) = (dual, moved);
                }
            }
        }
        step /= if best.value < before * (1.0 - settings.close_enough / 10.0) { 1 } else { 2 };
    }
    (problem.schedule, problem.ceiling) = (counts.schedule(looks), None);
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::problem::goal::Goal;
    use crate::design::problem::targets::Targets;
    use crate::design::problem::Request;
    use crate::model::hypotheses::Hypotheses;
    use crate::rule::schedule::Schedule;

    #[test]
    fn two_looks_do_about_as_well_as_those_of_simons_design() {
        // Simon's optimal design for this problem has an ESS of 62.285.
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.5, 0.65]), &[0.05, 0.1]);
        let (goal, runtime) =
            (Goal::Weighted { ess_at: vec![0.5], weights: vec![1.0] }, Runtime::default());
        let mut problem =
            Problem::new(Request::new(&targets, &goal, &runtime), Schedule::Looks(vec![93]), 93);
        let dual = place(&mut problem, &LookCounts(vec![2, 1]), 200).unwrap();
        assert!((dual.value / 62.285 - 1.0).abs() < 0.02, "{}", dual.value);
    }
}
