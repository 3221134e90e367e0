//! An estimate and an interval that allow for the stopping rule.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use argmin::solver::brent::BrentRoot;

use crate::error::Result;
use crate::evaluate::paths::Paths;
use crate::evaluate::stops::{Stop, Stops};
use crate::numeric::solve::solve;
use crate::numeric::wide::Wide;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// The sequences from one cell to the stop `(n, s)` that do not stop on the way.
fn paths_between(rule: &Rule, from: (u32, u32), n: u32, s: u32, runtime: &Runtime) -> Result<Wide> {
    let mut paths = Paths::from_cell(from.0, from.1, n);
    for look in rule.looks().take_while(|&look| look < n) {
        paths.advance_to(look, runtime)?;
        paths.obey(rule.stage(look), false, |_, _, _| ());
    }
    paths.advance_to(n, runtime)?;
    Ok(paths.count(s).unwrap_or(Wide::ZERO))
}

/// The unbiased estimate at the reachable stop `(n, s)`: the share of the sequences
/// ending there that begin with a success (Girshick, Mosteller and Savage 1946).
pub fn unbiased_estimate(rule: &Rule, n: u32, s: u32, runtime: &Runtime) -> Result<f64> {
    let after_success = paths_between(rule, (1, 1), n, s, runtime)?;
    let after_failure = paths_between(rule, (1, 0), n, s, runtime)?;
    Ok(after_success.share_of(after_success + after_failure))
}

/// The exact equal-tailed interval at a stop of stage `n`, with stops ordered by
/// their proportion of successes. For a range of counts, it spans all their intervals.
///
/// For any rule, `P(S / N >= t)` rises with `theta`: its derivative is a multiple
/// of the mean of `S - N theta` over that event, and Wald's identity `E(S - N theta)
/// = 0` makes this non-negative on either side of `t`. So each limit is one root.
pub fn interval(
    stops: &Stops,
    n: u32,
    successes: RangeInclusive<u32>,
    level: f64,
    runtime: &Runtime,
) -> Result<[f64; 2]> {
    // A tail a shade too small keeps rounding from costing coverage.
    let tail = (1.0 - level) / 2.0 * (1.0 - 1e-10);
    let limit = |s: u32, in_tail: fn(Ordering) -> bool| -> Result<f64> {
        let order = |stop: &Stop| {
            (u64::from(stop.successes) * u64::from(n)).cmp(&(u64::from(s) * u64::from(stop.stage)))
        };
        let excess = |&theta: &f64| {
            runtime.spend(stops.steps())?;
            let stops = stops.probabilities(theta).filter(|(stop, _)| in_tail(order(stop)));
            Ok(stops.map(|(_, probability)| probability).sum::<f64>() - tail)
        };
        Ok(solve(BrentRoot::new(0.0, 1.0, 1e-300), 2000, &excess)?.0)
    };
    let (fewest, most) = successes.into_inner();
    let lower = if fewest == 0 { 0.0 } else { limit(fewest, Ordering::is_ge)? };
    let upper = if most == n { 1.0 } else { limit(most, Ordering::is_le)? };
    Ok([lower, upper])
}
