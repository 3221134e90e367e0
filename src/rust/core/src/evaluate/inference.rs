//! An estimate, p-values and an interval that allow for the stopping rule.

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

/// An order of the stops, from those that speak for a low probability to those that speak for
/// a high one. In each, the chance of stopping at or above a given stop rises with `theta`.
#[derive(Clone, Copy)]
pub enum StopOrder {
    /// By the proportion of successes. The derivative of `P(S / N >= t)` is a multiple of the
    /// mean of `S - N theta` over that event, and Wald's identity `E(S - N theta) = 0` makes
    /// this non-negative on either side of `t`, for any rule.
    Proportion,
    /// For an orderly test of two hypotheses: an earlier stop is more extreme than any later
    /// one, in the direction of its decision. Turning a failure into a success never moves a
    /// run down this order. It holds the decision for the higher hypothesis.
    Stagewise { higher: u8 },
}

/// Where a run stopped. A batch can hide the count, so it is a range.
pub struct Observed {
    pub stage: u32,
    pub successes: RangeInclusive<u32>,
    pub accept: u8,
}

/// One-sided tests at an observed stop. For a range of counts they hold for all of them.
pub struct Inference<'a> {
    pub stops: &'a Stops,
    pub observed: Observed,
    pub order: StopOrder,
}

impl Inference<'_> {
    /// How a stop compares with the observed one, if that had `s` successes.
    fn compare(&self, stop: &Stop, s: u32) -> Ordering {
        let n = self.observed.stage;
        let side = |accept: u8, higher: u8| {
            if accept == higher {
                Ordering::Greater
            } else {
                Ordering::Less
            }
        };
        match (self.order, stop.stage.cmp(&n)) {
            (StopOrder::Proportion, _) | (_, Ordering::Equal) => (u64::from(stop.successes)
                * u64::from(n))
            .cmp(&(u64::from(s) * u64::from(stop.stage))),
            (StopOrder::Stagewise { higher }, Ordering::Less) => side(stop.accept, higher),
            (StopOrder::Stagewise { higher }, Ordering::Greater) => {
                side(self.observed.accept, higher).reverse()
            }
        }
    }

    /// The p-value against `theta`: the chance of a stop as far or further in one direction.
    pub fn p_value(&self, theta: f64, direction: Ordering, runtime: &Runtime) -> Result<f64> {
        runtime.spend(self.stops.steps())?;
        let counts = &self.observed.successes;
        let s = *if direction == Ordering::Greater { counts.start() } else { counts.end() };
        let beyond = self
            .stops
            .probabilities(theta)
            .filter(|(stop, _)| self.compare(stop, s) != direction.reverse());
        Ok(beyond.fold(0.0, |sum, (_, probability)| sum + probability).min(1.0))
    }

    /// The exact equal-tailed interval: the probabilities that neither test rejects.
    pub fn interval(&self, level: f64, runtime: &Runtime) -> Result<[f64; 2]> {
        // A tail a shade too small keeps rounding from costing coverage.
        let tail = (1.0 - level) / 2.0 * (1.0 - 1e-10);
        let limit = |direction: Ordering, end: f64| -> Result<f64> {
            let excess = |&theta: &f64| Ok(self.p_value(theta, direction, runtime)? - tail);
            if excess(&end)? >= 0.0 {
                return Ok(end);
            }
            Ok(solve(BrentRoot::new(0.0, 1.0, 1e-300), 2000, &excess)?.0)
        };
        Ok([limit(Ordering::Greater, 0.0)?, limit(Ordering::Less, 1.0)?])
    }
}
