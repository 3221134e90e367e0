//! Fixed-size tests, which give each hypothesis an interval of successes, in order.

pub(crate) mod last_look;

use last_look::{Cutoffs, LastLook};

use super::problem::targets::Targets;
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

/// Whether intervals that may split a cell could meet the targets with `n` observations. Where the
/// targets allow an undecided end, any way to force a decision must meet what is left of them.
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

/// What the search for a test of one size ends with.
enum Outcome {
    Found(Rule),
    RuledOut,
    /// No test was found, but not all were tried.
    GaveUp,
}

/// Searches the tests of exactly `n` observations. If it `takes_any_gaps`, the test need not be the
/// one that ends undecided least.
fn try_size(targets: &Targets, n: u32, takes_any_gaps: bool, runtime: &Runtime) -> Result<Outcome> {
    let unspent = vec![0.0; targets.list.len()];
    let mut look = only_look(targets, n, &unspent, runtime)?;
    look.takes_any_gaps = takes_any_gaps;
    let Some(Cutoffs { stops, .. }) = look.best_cutoffs() else {
        return Ok(if look.gave_up.get() { Outcome::GaveUp } else { Outcome::RuledOut });
    };
    let mut rule = Rule::with_capacity(targets.model().support(), n, 1);
    rule.sample_until(n);
    rule.push_stops(&[Run::UNDECIDED], &stops);
    Ok(if targets.are_met_by(&rule, runtime)? { Outcome::Found(rule) } else { Outcome::RuledOut })
}

/// The test of exactly `n` observations, if one is found to meet the targets.
pub(crate) fn fixed_test(targets: &Targets, n: u32, runtime: &Runtime) -> Result<Option<Rule>> {
    Ok(match try_size(targets, n, false, runtime)? {
        Outcome::Found(rule) => Some(rule),
        Outcome::RuledOut | Outcome::GaveUp => None,
    })
}

/// Whether it is proved that no test of at most `n` observations meets the targets.
/// With a target for each hypothesis, randomised intervals do as well as any test
/// (Karlin and Rubin 1956); with targets for pairs they need not.
pub(crate) fn are_impossible_within(targets: &Targets, n: u32, runtime: &Runtime) -> Result<bool> {
    Ok(!targets.are_per_pair() && !fit_when_randomised(targets, n, runtime)?)
}

/// The first size that is due, from `from` on, at which intervals that may split a cell meet the
/// targets.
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

/// The smallest fixed-size test that a search found.
pub(crate) struct FirstFixed {
    pub rule: Rule,
    /// The least size that is not ruled out.
    pub least_size: u32,
}

/// The smallest fixed-size test of at least `from` observations that is found.
pub(crate) fn first_fixed_test(
    targets: &Targets,
    from: u32,
    runtime: &Runtime,
) -> Result<FirstFixed> {
    let FirstFixed { rule, least_size } = any_first_fixed_test(targets, from, runtime)?;
    let better = targets.allow_undecided().then(|| fixed_test(targets, rule.horizon(), runtime));
    Ok(FirstFixed { rule: better.transpose()?.flatten().unwrap_or(rule), least_size })
}

/// The smallest fixed-size test of at least `from` observations that is found, which may end
/// undecided more often than it must.
fn any_first_fixed_test(targets: &Targets, from: u32, runtime: &Runtime) -> Result<FirstFixed> {
    let (longest, mut first_open) = (targets.hypotheses.longest(), None);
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
            Outcome::Found(rule) => {
                return Ok(FirstFixed { rule, least_size: first_open.unwrap_or(n) })
            }
            Outcome::GaveUp => first_open = first_open.or(Some(n)),
            Outcome::RuledOut => {}
        }
    }
    Err(targets.hypotheses.too_long())
}

/// The size of the smallest fixed-size test, which sets the scale of a problem.
pub(crate) fn fixed_size(targets: &Targets, from: u32, runtime: &Runtime) -> Result<u32> {
    Ok(any_first_fixed_test(targets, from, runtime)?.rule.horizon())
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
