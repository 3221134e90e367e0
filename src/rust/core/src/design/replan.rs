//! The best way to finish a test whose first looks have taken place.

use super::goal::Goal;
use super::optimal::{for_targets, Certified};
use super::protect::with_least_raise;
use super::targets::Targets;
use crate::error::{Error, Result};
use crate::rule::schedule::Schedule;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// In search of a horizon that works, each try is later by this share at least, and there are this many.
const GROWTH: f64 = 0.03;
const TRIES: usize = 40;

/// A sample size after stage `from` at which one more look lets the `kept` rule meet the targets.
fn working_horizon(
    targets: &Targets,
    goal: &Goal,
    kept: &Rule,
    from: u32,
    runtime: &Runtime,
) -> Result<Option<f64>> {
    let later = |n: &u32| Some(n + 1 + (GROWTH * f64::from(*n)) as u32);
    let stages = std::iter::successors(later(&from), later).take(TRIES);
    for n in stages.take_while(|&n| n <= targets.hypotheses.longest()) {
        let schedule = Schedule::Looks(vec![n]).after(kept.clone());
        match for_targets(targets, goal, Some(&schedule), runtime) {
            Ok(_) => return Ok(Some(targets.model().size(n))),
            Err(Error::Unmet { .. }) => {}
            Err(Error::TooLong { .. } | Error::TooMuchWork { .. }) => break,
            Err(other) => return Err(other),
        }
    }
    Ok(None)
}

/// The best test that follows the `kept` rule and then has these looks, and the factor on the
/// targets that are not `protected`.
pub fn replanned(
    targets: &Targets,
    goal: &Goal,
    kept: &Rule,
    looks: Schedule,
    protected: &[bool],
    runtime: &Runtime,
) -> Result<(Certified, f64)> {
    let schedule = looks.after(kept.clone());
    let design = |targets: &Targets| for_targets(targets, goal, Some(&schedule), runtime);
    match with_least_raise(targets, protected, design) {
        // The size of a fixed test, which is the usual advice, ignores what the kept rule has spent.
        Err(Error::Unmet { horizon, proved, .. }) if kept.horizon() > 0 => {
            let works = working_horizon(targets, goal, kept, schedule.horizon(), runtime)?;
            Err(Error::Unmet { horizon, proved, works })
        }
        outcome => outcome,
    }
}
