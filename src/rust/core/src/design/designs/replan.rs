//! The best way to finish a test whose first looks have taken place.

use super::following_the_data;
use super::optimal::for_targets;
use super::protect::with_least_raise;
use crate::design::certificate::Certified;
use crate::design::multipliers::horizon::first_that_works;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::Targets;
use crate::design::problem::Request;
use crate::error::{Error, Result};
use crate::rule::schedule::Schedule;
use crate::rule::Rule;

/// The best test that follows the `kept` rule and then has these looks, and the factor on the
/// targets that are not `protected`.
pub fn replanned(
    request: Request,
    kept: &Rule,
    looks: Schedule,
    protected: &[bool],
) -> Result<(Certified, f64)> {
    let Request { targets, settings, .. } = request;
    let schedule = looks.after(kept.clone());
    let design = |targets: &Targets, settings: &Settings| {
        following_the_data(targets, |targets| {
            for_targets(Request { targets, settings, ..request }, Some(&schedule))
        })
    };
    match with_least_raise(targets, protected, settings, design) {
        // The size of a fixed test, which is the usual advice, ignores what the kept rule has
        // spent.
        Err(Error::Unmet { horizon, proved, .. }) if kept.horizon() > 0 => {
            // If one more look does not help at four times the size, the kept rule has spent too
            // much.
            let (from, longest) = (schedule.horizon(), targets.hypotheses.longest());
            let works = first_that_works(from, longest.min(4 * from + 40), |n| {
                let schedule = Schedule::Looks(vec![n]).after(kept.clone());
                for_targets(request, Some(&schedule)).map(|_| true)
            })?;
            let works = works.map(|stage| targets.model().size(stage));
            Err(Error::Unmet { horizon, proved, works })
        }
        outcome => outcome,
    }
}
