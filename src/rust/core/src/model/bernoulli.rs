//! The Bernoulli model: likelihoods, binomial coefficients and distances.
//!
//! A cell `(n, s)` is `s` successes in `n` observations. Its likelihood is that of
//! one sequence, so it is the sum of the likelihoods of the cell's two children.

use std::ops::Range;

use super::cells::Cells;
use super::family::Family;
use super::support::Support;
use crate::error::{Error, Result};
use crate::numeric::special::{binomial_mass, from_peak, top_of_parabola};
use crate::numeric::wide::Wide;
use crate::runtime::Runtime;

/// A host's binomial probability of `(successes, trials, theta)`. Its rounding
/// settles ties as the paper's script does.
pub type Pmf<'a> = &'a dyn Fn(u32, u32, f64) -> f64;

/// The powers of a number, each the product of two table entries.
struct Powers {
    shift: u32,
    low: Vec<Wide>,
    high: Vec<Wide>,
}

impl Powers {
    /// Powers up to `largest` of `base * (1 + residual)`, for a residual below rounding.
    fn new(base: f64, residual: f64, largest: u32) -> Self {
        let table = |base: Wide, last: u32, residual: f64| -> Vec<Wide> {
            let mut power = Wide::ONE;
            (0..=last)
                .map(|m| {
                    let mantissa = power.mantissa * (1.0 + f64::from(m) * residual);
                    let entry = Wide { mantissa, ..power };
                    power = (power * base).normalised();
                    entry
                })
                .collect()
        };
        let shift = Likelihood::shift(largest);
        let low = table(base.into(), 1 << shift, residual);
        let high = table(low[1 << shift], 1 << shift, 0.0);
        Self { shift, low, high }
    }

    #[inline]
    fn at(&self, m: u32) -> Wide {
        self.low[(m & ((1 << self.shift) - 1)) as usize] * self.high[(m >> self.shift) as usize]
    }
}

/// `theta^s (1 - theta)^(n - s)` in any cell up to a horizon. It is made of
/// products alone, so every processor gives the same bits.
pub struct Likelihood {
    success: Powers,
    failure: Powers,
}

impl Likelihood {
    pub fn new(theta: f64, horizon: u32) -> Self {
        let failure = 1.0 - theta;
        // What the subtraction rounded away would grow a million-fold in the powers.
        let residual = ((1.0 - failure) - theta) / failure.max(0.5);
        Self {
            success: Powers::new(theta, 0.0, horizon),
            failure: Powers::new(failure, residual, horizon),
        }
    }

    /// A count up to the horizon splits into a low and a high part of this many bits.
    pub fn shift(horizon: u32) -> u32 {
        (horizon.max(1).ilog2() + 1).div_ceil(2)
    }

    /// The factors for `m` as the low and the high part of the successes, then the failures.
    pub fn factors(&self, m: u32) -> [Wide; 4] {
        let (success, failure, m) = (&self.success, &self.failure, m as usize);
        [success.low[m], success.high[m], failure.low[m], failure.high[m]]
    }

    #[inline]
    pub fn at(&self, n: u32, s: u32) -> Wide {
        self.success.at(s) * self.failure.at(n - s)
    }
}

/// The binomial coefficients `C(n, 0..=n)`.
pub fn coefficients(n: u32) -> impl Iterator<Item = Wide> {
    (0..=n).scan(Wide::ONE, move |next, s| {
        let current = *next;
        let mantissa = current.mantissa * f64::from(n - s) / f64::from(s + 1);
        *next = Wide { mantissa, ..current }.normalised();
        Some(current)
    })
}

/// The binomial probabilities above a count, over that of the count, while above `least`.
fn relative_tail(n: u32, from: u32, odds: f64, least: f64) -> impl Iterator<Item = f64> {
    (from..n)
        .scan(1.0, move |mass, s| {
            *mass *= f64::from(n - s) / f64::from(s + 1) * odds;
            Some(*mass)
        })
        .take_while(move |&mass| mass > least)
}

/// The binomial probabilities from a first count on, leaving out both tails from
/// where they fall below `negligible` times the largest probability.
pub fn binomial_bulk(n: u32, theta: f64, negligible: f64) -> (u32, Vec<f64>) {
    let mode = ((f64::from(n + 1) * theta) as u32).min(n);
    let tail = |from: u32, odds: f64| relative_tail(n, from, odds, negligible);
    let mut masses: Vec<f64> = tail(n - mode, (1.0 - theta) / theta).collect();
    let first = mode - masses.len() as u32;
    masses.reverse();
    masses.push(1.0);
    masses.extend(tail(mode, theta / (1.0 - theta)));
    let total: f64 = masses.iter().sum();
    masses.iter_mut().for_each(|mass| *mass /= total);
    (first, masses)
}

/// The binomial probabilities of some cells.
pub(super) fn masses(n: u32, theta: f64, cells: Range<u32>) -> Vec<f64> {
    let (n, odds) = (f64::from(n), theta / (1.0 - theta));
    let peak = (((n + 1.0) * theta) as u32).clamp(cells.start, cells.end - 1);
    from_peak(cells, peak, binomial_mass(peak.into(), n, theta), |s| (n - s) / (s + 1.0) * odds)
}

pub struct Bernoulli;

impl Cells for Bernoulli {
    fn support(&self) -> Support {
        Support::Binary
    }
}

impl Family for Bernoulli {
    fn increments(&self, size: f64, theta: f64, negligible: f64) -> Option<(u32, Vec<f64>)> {
        Some(binomial_bulk(size as u32, theta, negligible))
    }

    fn range(&self) -> (f64, f64) {
        (0.0, 1.0)
    }

    /// The arcsine scale, whose slope is `1 / sqrt(theta (1 - theta))`.
    fn stabilised(&self, theta: f64) -> f64 {
        2.0 * theta.sqrt().asin()
    }

    fn unstabilised(&self, place: f64) -> f64 {
        (place / 2.0).sin().powi(2)
    }

    fn deviation(&self, size: f64, theta: f64) -> f64 {
        (size * theta * (1.0 - theta)).sqrt()
    }

    /// `-ln(sqrt(a b) + sqrt((1 - a) (1 - b)))`, in a form that is precise for close values.
    fn distance(&self, a: f64, b: f64) -> f64 {
        let hellinger =
            (a.sqrt() - b.sqrt()).powi(2) + ((1.0 - a).sqrt() - (1.0 - b).sqrt()).powi(2);
        -(-0.5 * hellinger).ln_1p()
    }

    fn log_ratio(&self, numerator: f64, denominator: f64, size: f64, total: f64) -> f64 {
        LogRatio::new(numerator, denominator).at(size as u32, total as u32)
    }

    /// In the log odds, the logarithm plus `-n ln(1 - theta)` is that of a sum of exponentials, and
    /// so convex. It therefore bends down no faster than `n theta (1 - theta)`.
    fn highest_log_chance(&self, n: f64, (a, at_a): (f64, f64), (b, at_b): (f64, f64)) -> f64 {
        // At infinite log odds, that convex function is monotone.
        if a == 0.0 {
            return at_b - n * (-b).ln_1p();
        }
        if b == 1.0 {
            return at_a - n * a.ln();
        }
        let width = ((b - a) / (a * (1.0 - b))).ln_1p();
        let widest = 0.5_f64.clamp(a, b);
        top_of_parabola(at_a, at_b, n * widest * (1.0 - widest) * width * width)
    }

    /// By Bernstein's inequality, `reach^2 = 2 depth (size p (1 - p) + reach / 3)`.
    fn span(&self, size: f64, p: f64, depth: f64) -> Range<f64> {
        let reach = depth / 3.0 + (depth * (depth / 9.0 + 2.0 * size * p * (1.0 - p))).sqrt();
        (size * p - reach).max(0.0)..(size * p + reach).min(size)
    }
}

/// The log-likelihood ratio of one probability to another, linear in the cell.
///
/// ```text
/// at(n, s)    = s per_success + (n - s) per_failure
/// per_success = ln(numerator / denominator)
/// per_failure = ln((1 - numerator) / (1 - denominator))
/// ```
#[derive(Clone, Copy)]
pub struct LogRatio {
    numerator: f64,
    denominator: f64,
    pub per_success: f64,
    pub per_failure: f64,
}

impl LogRatio {
    pub fn new(numerator: f64, denominator: f64) -> Self {
        Self {
            numerator,
            denominator,
            per_success: numerator.ln() - denominator.ln(),
            per_failure: (-numerator).ln_1p() - (-denominator).ln_1p(),
        }
    }

    /// Not a number where the cell is impossible under both probabilities.
    pub fn at(&self, n: u32, s: u32) -> f64 {
        let times = |count: u32, step: f64| match count {
            0 => 0.0,
            _ => f64::from(count) * step,
        };
        times(s, self.per_success) + times(n - s, self.per_failure)
    }

    /// The ratio as the host rounds it, unless its probabilities underflow.
    pub fn rounded_as(&self, pmf: Pmf, n: u32, s: u32) -> f64 {
        let (above, below) = (pmf(s, n, self.numerator), pmf(s, n, self.denominator));
        if above.is_normal() && below.is_normal() {
            (above / below).ln()
        } else {
            self.at(n, s)
        }
    }
}

/// The log-likelihood ratios at `0..=n` successes.
pub fn log_ratios(
    n: u32,
    numerator: f64,
    denominator: f64,
    pmf: Pmf,
    runtime: &Runtime,
) -> Result<Vec<f64>> {
    let ratio = LogRatio::new(numerator, denominator);
    (0..=n)
        .map(|successes| match ratio.rounded_as(pmf, n, successes) {
            value if value.is_nan() => Err(Error::UndefinedRatio { successes }),
            value => runtime.spend(400).map(|()| value),
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn certain_hypotheses_allow_one_cell() {
        let never = Likelihood::new(0.0, 9);
        assert_eq!(never.at(9, 0).to_f64(), 1.0);
        assert!(never.at(9, 1).is_zero());
        assert_eq!(Likelihood::new(1.0, 9).at(9, 9).to_f64(), 1.0);
    }

    #[test]
    fn a_million_rare_trials_keep_their_precision() {
        let (n, theta) = (1_000_000, 5e-5);
        let likelihood = Likelihood::new(theta, n);
        let total: f64 = (0..)
            .zip(coefficients(n))
            .map(|(s, paths)| (paths * likelihood.at(n, s)).to_f64())
            .sum();
        assert!((total - 1.0).abs() < 5e-12, "{total}");
    }

    #[test]
    fn no_chance_passes_its_bound_between_two_probabilities() {
        for (a, b) in [(0.0, 0.3), (0.1, 0.3), (0.19, 0.21), (0.4, 0.9), (0.7, 1.0)] {
            for s in 0..=20 {
                let at = |theta: f64| (theta, Likelihood::new(theta, 20).at(20, s).to_f64().ln());
                let bound = Bernoulli.highest_log_chance(20.0, at(a), at(b));
                assert!((0..=50).all(|i| at(a + (b - a) * f64::from(i) / 50.0).1 <= bound + 1e-12));
            }
        }
    }

    #[test]
    fn the_bulk_holds_binomial_probabilities() {
        assert_eq!(binomial_bulk(2, 0.5, 0.0), (0, vec![0.25, 0.5, 0.25]));
        assert_eq!(binomial_bulk(7, 0.0, 0.0), (0, vec![1.0]));
        assert_eq!(binomial_bulk(7, 1.0, 0.0), (7, vec![1.0]));
    }
}
