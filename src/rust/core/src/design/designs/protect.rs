//! Targets that cannot all be met: some are protected, and the others are raised by the least
//! common factor, which bisection finds.

use crate::design::certificate::Certified;
use crate::design::problem::accuracy::ROUNDING;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::Targets;
use crate::error::{Error, Result};

/// Bisection ends when the factor is known to this share.
const TOLERANCE: f64 = 1e-3;

/// After bisection, each try asks for a factor just below the best, since only some factors can be
/// attained. With many looks nearly all can, so the tries are limited.
const LAST_TRIES: u32 = 8;

/// The share of the usual steps for the searches that only ask whether a factor can be attained.
const QUICK: f64 = 0.02;

/// The test that `design` gives for the least factor, of 1 or more, on the targets of the
/// hypotheses that are not protected, and that factor.
pub(crate) fn with_least_raise(
    targets: &Targets,
    protected: &[bool],
    settings: &Settings,
    design: impl Fn(&Targets, &Settings) -> Result<Certified>,
) -> Result<(Certified, f64)> {
    let first_error = match design(targets, settings) {
        Err(error @ Error::Unmet { .. }) if protected.contains(&false) => error,
        outcome => return outcome.map(|test| (test, 1.0)),
    };
    let search = |factor: f64, settings| match design(&targets.raised(protected, factor), settings)
    {
        Err(Error::Unmet { .. }) => Ok(None),
        outcome => outcome.map(|test| Some((test, factor))),
    };
    let quick = &settings.with_steps_cut(QUICK);
    let attempt = |factor: f64| search(factor, quick);
    let attained = |(best, _): &(Certified, f64)| {
        let free = targets.limits.iter().filter(|limit| !protected[limit.truth]);
        free.map(|limit| limit.worst_of(&best.test) / limit.alpha).fold(1.0, f64::max)
    };

    let mut best = attempt(targets.smallest().recip())?.ok_or(first_error)?;
    let mut too_low = 1.0;
    while attained(&best) > too_low * (1.0 + TOLERANCE) {
        let middle = (too_low * attained(&best)).sqrt();
        match attempt(middle)? {
            Some(better) => best = better,
            None => too_low = middle,
        }
    }
    for _ in 0..LAST_TRIES {
        match attempt((attained(&best) * (1.0 - ROUNDING)).max(1.0))? {
            Some(better) => best = better,
            None => break,
        }
    }
    Ok(search(attained(&best), settings)?.unwrap_or(best))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::designs::optimal::for_targets;
    use crate::design::problem::goal::Goal;
    use crate::design::problem::Request;
    use crate::model::hypotheses::Hypotheses;
    use crate::rule::schedule::Schedule;
    use crate::runtime::Runtime;

    #[test]
    fn the_unprotected_error_is_the_least_that_the_protected_one_allows() {
        // Of three observations, only three successes are rare enough under 0.2.
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.2, 0.8]), &[0.05, 0.1]);
        let design = |targets: &Targets, _: &Settings| {
            for_targets(
                Request::new(targets, &Goal::Minimax, &Runtime::default()),
                Some(&Schedule::Looks(vec![3])),
            )
        };
        let (_, factor) =
            with_least_raise(&targets, &[true, false], &Settings::DEFAULT, design).unwrap();
        assert!((factor - (1.0 - 0.512) / 0.1).abs() < 1e-12, "{factor}");
        assert!(with_least_raise(&targets, &[true, true], &Settings::DEFAULT, design).is_err());
    }
}
