//! The Bernoulli model: likelihoods, binomial coefficients and distances.
//!
//! A cell `(n, s)` is `s` successes in `n` observations. Its likelihood is that of
//! one sequence, so it is the sum of the likelihoods of the cell's two children.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::numeric::band::{add_multiple, Band};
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
pub fn binomial_window(n: u32, theta: f64, negligible: f64) -> (u32, Vec<f64>) {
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

/// The counts of one stage that matter under some probabilities.
#[derive(Clone, Debug)]
pub struct Window {
    pub n: u32,
    pub cells: Range<u32>,
}

impl Window {
    /// Under no probability among `theta`, or between them, does either side outside the
    /// window have a chance above `negligible`. That follows from Bernstein's inequality.
    pub fn new(n: u32, theta: impl Iterator<Item = f64>, negligible: f64) -> Self {
        let (size, depth) = (f64::from(n), -negligible.ln());
        let (low, high) = theta.fold((size, 0.0_f64), |(low, high), p| {
            let reach = depth / 3.0 + (depth * (depth / 9.0 + 2.0 * size * p * (1.0 - p))).sqrt();
            (low.min(size * p - reach), high.max(size * p + reach))
        });
        Self { n, cells: low as u32..(high.ceil() as u32).min(n) + 1 }
    }

    /// The probabilities of the cells under one of the window's probabilities.
    pub fn masses(&self, theta: f64) -> Vec<f64> {
        /// Smaller probabilities are left at zero, so that no product of them is subnormal.
        const LEAST: f64 = 1e-250;
        let (n, first) = (self.n, self.cells.start);
        let mode = ((f64::from(n + 1) * theta) as u32).min(n);
        let mut masses = vec![0.0; self.cells.len()];
        let (below, above) = masses.split_at_mut((mode - first) as usize);
        above[0] = 1.0;
        let fill = |masses: &mut dyn Iterator<Item = &mut f64>, from: u32, odds: f64| {
            masses.zip(relative_tail(n, from, odds, LEAST)).for_each(|(to, mass)| *to = mass);
        };
        fill(&mut above[1..].iter_mut(), mode, theta / (1.0 - theta));
        fill(&mut below.iter_mut().rev(), n - mode, (1.0 - theta) / theta);
        let scale = masses.iter().sum::<f64>().recip();
        masses.iter_mut().for_each(|mass| *mass *= scale);
        masses
    }

    /// The sum of the masses under some probabilities, each times its weight.
    pub fn mixture(&self, points: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
        let mut sums = vec![0.0; self.cells.len()];
        points.for_each(|(theta, weight)| add_multiple(&mut sums, weight, &self.masses(theta)));
        sums
    }

    /// About the number of entries of [`Window::transition_to`].
    pub fn transition_size(&self, later: &Self) -> f64 {
        self.cells.len() as f64 * later.cells.len().min((later.n - self.n) as usize + 1) as f64
    }

    /// For each cell (row) and each cell of a later window (column), the share of the
    /// sequences to the later cell that pass through this one. It is the same under every
    /// probability. Costs go backwards by it, and the shares that arrive go forwards.
    pub fn transition_to(&self, later: &Self) -> Band {
        let (gap, mut band) = (later.n - self.n, Band::default());
        let (first, end) = (later.cells.start, later.cells.end);
        let children = |s: u32| s.clamp(first, end)..(s + gap + 1).clamp(first, end);
        if gap == 1 {
            let unit = f64::from(later.n).recip();
            for s in self.cells.clone() {
                let share = |to: u32| f64::from(if to == s { later.n - s } else { to }) * unit;
                band.push_row((children(s).start - first) as usize, children(s).map(share));
            }
            return band;
        }
        let steps: Vec<Wide> = coefficients(gap).take(end as usize).collect();
        let per_sequence: Vec<Wide> = coefficients(later.n)
            .take(end as usize)
            .skip(first as usize)
            .map(Wide::recip)
            .collect();
        for (s, here) in
            self.cells.clone().zip(coefficients(self.n).skip(self.cells.start as usize))
        {
            let share = |to: u32| {
                (here * steps[(to - s) as usize] * per_sequence[(to - first) as usize])
                    .mantissa_at(0)
            };
            band.push_row((children(s).start - first) as usize, children(s).map(share));
        }
        band
    }
}

/// The Bhattacharyya distance `d`: after `n` observations from one probability, the
/// other is the likelier with a chance of at most `exp(-n d)`.
pub fn distance(a: f64, b: f64) -> f64 {
    let hellinger = (a.sqrt() - b.sqrt()).powi(2) + ((1.0 - a).sqrt() - (1.0 - b).sqrt()).powi(2);
    -(-0.5 * hellinger).ln_1p()
}

/// The probability halfway between two others on the arcsine scale, where the data tell equal
/// steps apart equally well.
pub fn halfway(a: f64, b: f64) -> f64 {
    ((a.sqrt().asin() + b.sqrt().asin()) / 2.0).sin().powi(2)
}

/// A bound, between two probabilities, on the logarithm of the chance of any event that `n`
/// observations settle. Each probability comes with that logarithm's value there.
///
/// In the log odds, the logarithm plus `-n ln(1 - theta)` is that of a sum of exponentials, and
/// so convex. It therefore bends down no faster than `n theta (1 - theta)`.
pub fn highest_log_chance(n: u32, (a, at_a): (f64, f64), (b, at_b): (f64, f64)) -> f64 {
    let n = f64::from(n);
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

/// The highest point on `[0, 1]` of the parabola with these ends and second derivative `-bend`.
fn top_of_parabola(first: f64, last: f64, bend: f64) -> f64 {
    let rise = (last - first).abs();
    let overshoot = (bend / 2.0 - rise).max(0.0);
    first.max(last) + if overshoot > 0.0 { overshoot * overshoot / (2.0 * bend) } else { 0.0 }
}

/// The log-likelihood ratio of one probability to another, linear in the cell.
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
    fn a_transition_takes_the_later_masses_to_the_earlier() {
        for (n, gap) in [(0, 7), (5, 1), (900, 1), (900, 400)] {
            let window = |n: u32| Window::new(n, [0.2, 0.3].into_iter(), 1e-20);
            let (earlier, later) = (window(n), window(n + gap));
            let found = earlier.transition_to(&later).times(&later.masses(0.25));
            for (found, mass) in found.iter().zip(earlier.masses(0.25)) {
                assert!((found - mass).abs() < 1e-13 * mass + 1e-20, "{found} {mass}");
            }
        }
    }

    #[test]
    fn no_chance_passes_its_bound_between_two_probabilities() {
        for (a, b) in [(0.0, 0.3), (0.1, 0.3), (0.19, 0.21), (0.4, 0.9), (0.7, 1.0)] {
            for s in 0..=20 {
                let at = |theta: f64| (theta, Likelihood::new(theta, 20).at(20, s).to_f64().ln());
                let bound = highest_log_chance(20, at(a), at(b));
                assert!((0..=50).all(|i| at(a + (b - a) * f64::from(i) / 50.0).1 <= bound + 1e-12));
            }
        }
    }

    #[test]
    fn the_window_holds_binomial_probabilities() {
        assert_eq!(binomial_window(2, 0.5, 0.0), (0, vec![0.25, 0.5, 0.25]));
        assert_eq!(binomial_window(7, 0.0, 0.0), (0, vec![1.0]));
        assert_eq!(binomial_window(7, 1.0, 0.0), (7, vec![1.0]));
    }
}
