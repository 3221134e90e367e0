//! Fixed-size tests, which give each hypothesis an interval of successes, in order.

pub(crate) mod last_look;

use crate::design::fixed_size::last_look::LastLook;
use crate::design::problem::targets::Targets;
use crate::error::Result;
use crate::model::look_distribution::LookDistribution;
use crate::rule::{Rule, Run};
use crate::runtime::Runtime;

/// The only look of a test of `n` observations. `unspent` has a zero for each target.
fn only_look<'a>(
    targets: &'a Targets,
    n: u32,
    unspent: &'a [f64],
    runtime: &Runtime,
) -> Result<LastLook<'a>> {
    let mut distributions = Vec::new();
    for &theta in &targets.points {
        let distribution =
            LookDistribution::at_only_look(targets.model(), n, theta, targets.negligible());
        runtime.spend(distribution.steps() + 500 * targets.list.len())?;
        distributions.push(distribution);
    }
    Ok(LastLook::new(targets, n, distributions, unspent, true))
}

/// Whether intervals that may split a cell could meet the targets with `n` observations. Where
/// those allow an undecided end, any way to force a decision must meet what is left of them.
fn fit_when_randomised(targets: &Targets, n: u32, runtime: &Runtime) -> Result<bool> {
    let fit = |targets: &Targets| {
        let unspent = vec![0.0; targets.list.len()];
        Ok(only_look(targets, n, &unspent, runtime)?.admits_a_randomised_test())
    };
    if !targets.allow_undecided() {
        return fit(targets);
    }
    // Deciding for a favourite can leave a test disorderly, which matters for pairs only.
    for favourite in (0..targets.count()).map(|j| (!targets.are_per_pair()).then_some(j)) {
        if !fit(&targets.forced_to_decide(favourite))? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The test of exactly `n` observations, if one is found to meet the targets, and whether all
/// were tried. It need not end undecided least if `any` will do.
fn try_size(
    targets: &Targets,
    n: u32,
    any: bool,
    runtime: &Runtime,
) -> Result<(Option<Rule>, bool)> {
    let unspent = vec![0.0; targets.list.len()];
    let mut look = only_look(targets, n, &unspent, runtime)?;
    look.takes_any_gaps = any;
    let Some((stops, _)) = look.best_cutoffs() else {
        return Ok((None, !look.gave_up.get()));
    };
    let mut rule = Rule::with_capacity(targets.model().support(), n, 1);
    rule.sample_until(n);
    rule.push_stops(&[Run::UNDECIDED], &stops);
    Ok((targets.are_met_by(&rule, runtime)?.then_some(rule), true))
}

/// The test of exactly `n` observations, if one is found to meet the targets.
pub(crate) fn fixed_test(targets: &Targets, n: u32, runtime: &Runtime) -> Result<Option<Rule>> {
    Ok(try_size(targets, n, false, runtime)?.0)
}

/// Whether it is proved that no test of at most `n` observations meets the targets.
/// With a target for each hypothesis, randomised intervals do as well as any test
/// (Karlin and Rubin 1956); with targets for pairs they need not.
pub(crate) fn are_impossible_within(targets: &Targets, n: u32, runtime: &Runtime) -> Result<bool> {
    Ok(!targets.are_per_pair() && !fit_when_randomised(targets, n, runtime)?)
}

/// The first size that is due, from `from` on, at which intervals that may split a cell meet the targets.
fn least_randomised_size(targets: &Targets, from: u32, runtime: &Runtime) -> Result<u32> {
    let from = from.max(targets.first_due());
    let (mut short, mut enough) = (from - 1, targets.hypotheses.longest() + 1);
    while enough > short + 1 {
        // Sizes double until one is enough, since a large one is slow to try.
        let n = (2 * short + 64).min(short + (enough - short) / 2);
        *(if fit_when_randomised(targets, n, runtime)? { &mut enough } else { &mut short }) = n;
    }
    Ok(enough.max(from))
}

/// The first horizon within which the targets are not proved impossible.
pub(crate) fn earliest_end(targets: &Targets, runtime: &Runtime) -> Result<u32> {
    if targets.are_per_pair() {
        return Ok(targets.first_due());
    }
    least_randomised_size(targets, 1, runtime)
}

/// The smallest fixed-size test of at least `from` observations that is found, and the least
/// size that is not ruled out.
pub(crate) fn first_fixed_test(
    targets: &Targets,
    from: u32,
    runtime: &Runtime,
) -> Result<(Rule, u32)> {
    let (rule, least) = any_first_fixed_test(targets, from, runtime)?;
    let better = targets.allow_undecided().then(|| fixed_test(targets, rule.horizon(), runtime));
    Ok((better.transpose()?.flatten().unwrap_or(rule), least))
}

/// The same, for a test that may end undecided more often than it must.
fn any_first_fixed_test(targets: &Targets, from: u32, runtime: &Runtime) -> Result<(Rule, u32)> {
    let (longest, mut least) = (targets.hypotheses.longest(), u32::MAX);
    // Whole cells can fit at one size and fail at the next, so sizes are tried in turn.
    let block = targets
        .model()
        .family()
        .block()
        .filter(|_| targets.model().clock.sizes().is_none())
        .unwrap_or(1);
    let first = least_randomised_size(targets, from, runtime)?.next_multiple_of(block);
    for n in (first..=longest).step_by(block as usize) {
        match try_size(targets, n, true, runtime)? {
            (Some(rule), _) => return Ok((rule, least.min(n))),
            (None, false) => least = least.min(n),
            (None, true) => {}
        }
    }
    Err(targets.hypotheses.too_long())
}

/// The size of the smallest fixed-size test, which sets the scale of a problem.
pub(crate) fn fixed_size(targets: &Targets, from: u32, runtime: &Runtime) -> Result<u32> {
    Ok(any_first_fixed_test(targets, from, runtime)?.0.horizon())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::hypotheses::Hypotheses;

    #[test]
    fn a_coin_can_save_an_observation_that_a_plain_test_needs() {
        let (targets, runtime) = (
            Targets::per_hypothesis(Hypotheses::points(&[0.1, 0.5]), &[0.4; 2]),
            Runtime::default(),
        );
        assert_eq!(are_impossible_within(&targets, 1, &runtime), Ok(false));
        assert_eq!(fixed_size(&targets, 1, &runtime), Ok(2));
    }
}
