//! Items drawn without replacement from a lot, of which a share `theta` is marked.
//!
//! The paths are those of Bernoulli data, and only the likelihood differs. A `theta` that is no
//! whole number of items stands for the nearest that is.

use std::ops::Range;

use super::bernoulli::Bernoulli;
use super::cells::Cells;
use super::family::Family;
use super::grid::Grid;
use super::support::Support;
use crate::numeric::kernel::larger;
use crate::numeric::special::{binomial_mass, from_peak, stirling_error, top_of_parabola};
use crate::numeric::wide::Wide;

#[derive(Clone, Copy, Debug)]
pub struct Lot {
    pub items: f64,
}

/// The ways to draw some number of items in turn.
struct Ways {
    marked: Wide,
    unmarked: Wide,
    /// One over the ways to draw items of either sort.
    per_any: Wide,
}

/// The probability of one sequence of draws, in any cell up to a horizon. With the falling
/// factorial `(x)_k = x (x - 1) ... (x - k + 1)`,
///
/// ```text
/// at(n, s) = (marked)_s (items - marked)_(n - s) / (items)_n
/// ```
pub struct Likelihood {
    /// By the number of draws.
    ways: Vec<Ways>,
}

impl Likelihood {
    #[inline]
    pub fn at(&self, n: u32, s: u32) -> Wide {
        let ways = &self.ways;
        ways[s as usize].marked * ways[(n - s) as usize].unmarked * ways[n as usize].per_any
    }
}

/// The logarithm of the ways to draw `drawn` of `items` in turn, less `drawn ln(scale)`.
fn log_ways(items: f64, drawn: f64, scale: f64) -> f64 {
    let left = items - drawn;
    if left < 1.0 {
        let all = libm::lgamma(items + 1.0) - drawn * scale.ln();
        return if left < 0.0 { f64::NEG_INFINITY } else { all };
    }
    drawn * ((items / scale).ln() - 1.0) - (left + 0.5) * (-drawn / items).ln_1p()
        + stirling_error(items)
        - stirling_error(left)
}

impl Lot {
    pub(super) fn marked(self, theta: f64) -> f64 {
        (theta * self.items).round()
    }

    pub(super) fn likelihood(self, theta: f64, horizon: u32) -> Likelihood {
        // The three products go side by side, so that none waits for its own last step.
        let (marked, mut ways) = (self.marked(theta), [Wide::ONE; 3]);
        let entry = |drawn: u32| {
            let entry = Ways { marked: ways[0], unmarked: ways[1], per_any: ways[2].recip() };
            for (product, items) in ways.iter_mut().zip([marked, self.items - marked, self.items]) {
                product.mantissa *= larger(items - f64::from(drawn), 0.0);
                *product = product.normalised();
            }
            entry
        };
        Likelihood { ways: (0..horizon + 1).map(entry).collect() }
    }

    /// The hypergeometric probabilities of some cells.
    pub(super) fn masses(self, n: u32, theta: f64, cells: Range<u32>) -> Vec<f64> {
        let (n, marked) = (f64::from(n), self.marked(theta));
        let peak = (((n + 1.0) * (marked + 1.0) / (self.items + 2.0)) as u32)
            .clamp(cells.start, cells.end - 1);
        // As if each item were drawn by itself, given that `n` were.
        let drawn = |count: f64, of: f64| binomial_mass(count, of, n / self.items);
        let mass = drawn(peak.into(), marked) * drawn(n - f64::from(peak), self.items - marked)
            / drawn(n, self.items);
        let spare = self.items - marked - n + 1.0;
        from_peak(cells, peak, mass, |s| (marked - s) * (n - s) / ((s + 1.0) * (spare + s)))
    }
}

impl Cells for Lot {
    fn support(&self) -> Support {
        Support::Binary
    }
}

/// Drawing without replacement only narrows a total (Hoeffding 1963), so the scales and spans of
/// Bernoulli data serve.
impl Family for Lot {
    fn range(&self) -> (f64, f64) {
        Bernoulli.range()
    }

    fn grid(&self) -> Option<Grid> {
        Some(Grid { steps: self.items })
    }

    /// The items that were seen rule out the other shares.
    fn possible(&self, size: f64, (least, most): (f64, f64)) -> (f64, f64) {
        (least / self.items, (self.items - size + most) / self.items)
    }

    fn rules_out_totals(&self, _: f64) -> bool {
        true
    }

    fn population(&self) -> Option<f64> {
        Some(self.items)
    }

    fn effective_size(&self, size: f64) -> f64 {
        size * (self.items / (self.items - size + 1.0))
    }

    /// The share among the items left.
    fn theta_after(&self, theta: f64, size: f64, total: f64) -> f64 {
        ((theta * self.items - total) / (self.items - size)).clamp(0.0, 1.0)
    }

    fn stabilised(&self, theta: f64) -> f64 {
        Bernoulli.stabilised(theta)
    }

    fn unstabilised(&self, place: f64) -> f64 {
        Bernoulli.unstabilised(place)
    }

    fn deviation(&self, size: f64, theta: f64) -> f64 {
        Bernoulli.deviation(size, theta)
            * ((self.items - size) / (self.items - 1.0).max(1.0)).sqrt()
    }

    fn distance(&self, a: f64, b: f64) -> f64 {
        Bernoulli.distance(a, b)
    }

    /// Data that rule out both values count for the one that their proportion is nearer to.
    fn log_ratio(&self, numerator: f64, denominator: f64, size: f64, total: f64) -> f64 {
        let log_likelihood = |theta: f64| {
            log_ways(self.marked(theta), total, self.items)
                + log_ways(self.items - self.marked(theta), size - total, self.items)
        };
        let ratio = log_likelihood(numerator) - log_likelihood(denominator);
        let is_higher = 2.0 * total > size * (numerator + denominator);
        match ratio.is_nan() {
            true if is_higher == (numerator > denominator) => f64::INFINITY,
            true => f64::NEG_INFINITY,
            false => ratio,
        }
    }

    /// Each factor of a likelihood is linear in the marked items. That bounds how far it can be
    /// from its value at either end, and how fast its logarithm can bend.
    fn highest_log_chance(&self, n: f64, (a, at_a): (f64, f64), (b, at_b): (f64, f64)) -> f64 {
        let width = self.marked(b) - self.marked(a);
        let (marked, unmarked) = (self.marked(a) - n + 1.0, self.items - self.marked(b) - n + 1.0);
        let rise = |fewest: f64| n * (width / fewest.max(0.0)).ln_1p();
        let bend = n * (width / marked.min(unmarked).max(0.0)).powi(2);
        let bent = if bend.is_finite() { top_of_parabola(at_a, at_b, bend) } else { 0.0 };
        bent.min(at_a + rise(marked)).min(at_b + rise(unmarked))
    }

    fn span(&self, size: f64, theta: f64, depth: f64) -> Range<f64> {
        let (wide, marked) = (Bernoulli.span(size, theta, depth), self.marked(theta));
        wide.start.max(size - (self.items - marked))..wide.end.min(marked)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_log_ratio_is_that_of_the_likelihoods() {
        let lot = Lot { items: 40.0 };
        let [low, high] = [0.1, 0.25].map(|theta| lot.likelihood(theta, 30));
        for s in 0..=4 {
            let ratio = high.at(30, s).share_of(low.at(30, s)).ln();
            assert!((lot.log_ratio(0.25, 0.1, 30.0, s.into()) - ratio).abs() < 1e-12);
        }
        assert_eq!([5.0, 11.0].map(|s| lot.log_ratio(0.25, 0.1, 30.0, s)), [f64::INFINITY; 2]);
    }

    #[test]
    fn no_chance_passes_its_bound_between_two_shares() {
        let lot = Lot { items: 100.0 };
        for (a, b) in [(0, 9), (20, 40), (50, 52), (85, 100)] {
            for s in 0..=12 {
                let at = |marked: u32| {
                    let theta = f64::from(marked) / 100.0;
                    (theta, lot.likelihood(theta, 12).at(12, s).to_f64().max(1e-300).ln())
                };
                let bound = lot.highest_log_chance(12.0, at(a), at(b));
                assert!((a..=b).all(|marked| at(marked).1 <= bound + 1e-12));
            }
        }
    }
}
