//! Pieces of probability formulas that keep their precision for large arguments.
//!
//! Loader, C. (2000). Fast and accurate computation of binomial probabilities.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};
use std::ops::Range;

use super::kernel::{each, Kernel};

/// Smaller probabilities are left at zero, so that their products are seldom subnormal.
const LEAST_MASS: f64 = 1e-290;

/// `ln x!` less Stirling's formula for it, for any `x > 0`.
pub(crate) fn stirling_error(x: f64) -> f64 {
    if x < 16.0 {
        return libm::lgamma(x + 1.0) - (x + 0.5) * x.ln() + x - TAU.ln() / 2.0;
    }
    let (series, inverse) = ([1188.0, 1680.0, 1260.0, 360.0, 12.0], x.recip());
    series.iter().fold(0.0, |sum, divisor: &f64| divisor.recip() - sum * (inverse * inverse))
        * inverse
}

/// `x ln(x / m) + m - x`, given `excess = x - m` as well, which the caller knows more precisely.
pub(crate) fn deviance(x: f64, m: f64, excess: f64) -> f64 {
    let v = excess / (x + m);
    if v.abs() > 0.2 {
        return x * (x / m).ln() - excess;
    }
    let series = (1..=12).rev().fold(0.0, |sum, j| (sum + f64::from(2 * j + 1).recip()) * v * v);
    excess * v + 2.0 * x * v * series
}

/// The binomial probability of `s` in `n`, for any whole numbers. Loader's form of it is
///
/// ```text
/// exp(stirling - deviances) / sqrt(2 pi s (n - s) / n)
/// ```
pub(crate) fn binomial_mass(s: f64, n: f64, p: f64) -> f64 {
    if s < 0.0 || s > n || n == 0.0 {
        return f64::from(s == n);
    }
    if s == 0.0 || s == n {
        return (n * if s == 0.0 { (-p).ln_1p() } else { p.ln() }).exp();
    }
    let excess = s - n * p;
    let deviances = deviance(s, n * p, excess) + deviance(n - s, n * (1.0 - p), -excess);
    let stirling = stirling_error(n) - stirling_error(s) - stirling_error(n - s);
    (stirling - deviances).exp() / (TAU * s * (n - s) / n).sqrt()
}

/// The probabilities of some cells, from that of the likeliest among them and the `ratio` of
/// each cell's successor to it.
#[inline]
pub(crate) fn from_peak(
    cells: Range<u32>,
    peak: u32,
    mass: f64,
    ratio: impl Fn(f64) -> f64,
) -> Vec<f64> {
    let mut masses = vec![0.0; cells.len()];
    let (below, above) = masses.split_at_mut((peak - cells.start) as usize);
    let first = f64::from(peak);
    let before = |i: f64| ratio(first - 1.0 - i).recip();
    Kernel::fastest().run(
        #[inline(always)]
        || {
            fall_away(above, mass, |i| ratio(first + i));
            fall_away(below, mass * before(0.0), |i| before(i + 1.0));
            below.reverse();
        },
    );
    masses
}

/// Fills in falling probabilities, from the first and the ratio of each one's successor to it, as
/// long as they matter. It takes a few at a time, so that a product need not wait for the one
/// before.
#[inline(always)]
fn fall_away(masses: &mut [f64], mut next: f64, ratio: impl Fn(f64) -> f64) {
    const BLOCK: usize = 16;
    let matters = |mass: f64| (LEAST_MASS..f64::INFINITY).contains(&mass);
    let (mut place, mut done) = (0.0, 0);
    for masses in masses.chunks_exact_mut(BLOCK) {
        let (ratios, mut block, mut after): ([f64; BLOCK], _, _) =
            (each(|i| ratio(place + i as f64)), [0.0; BLOCK], next);
        for (group, ratios) in block.chunks_exact_mut(4).zip(ratios.chunks_exact(4)) {
            let (two, four) = (ratios[0] * ratios[1], ratios[2] * ratios[3]);
            group.copy_from_slice(&[
                after,
                after * ratios[0],
                after * two,
                after * (two * ratios[2]),
            ]);
            after *= two * four;
        }
        if !matters(after) {
            break;
        }
        masses.copy_from_slice(&block);
        (next, place, done) = (after, place + BLOCK as f64, done + BLOCK);
    }
    for mass in &mut masses[done..] {
        if !matters(next) {
            break;
        }
        (*mass, next, place) = (next, next * ratio(place), place + 1.0);
    }
}

/// The chance that a standard normal variable lies between two numbers, to full relative
/// precision in either tail.
#[inline]
pub(crate) fn normal_between(from: f64, to: f64) -> f64 {
    let above = |z: f64| if z == f64::INFINITY { 0.0 } else { libm::erfc(z * FRAC_1_SQRT_2) / 2.0 };
    if from > -to {
        above(from) - above(to)
    } else {
        above(-to) - above(-from)
    }
}

/// The z above which a standard normal has this chance, which is positive and at most a half.
/// Newton's method on the logarithm, which is concave, comes down to it from above.
pub(crate) fn normal_upper_quantile(chance: f64) -> f64 {
    let mut z = (-2.0 * chance.ln()).sqrt();
    for _ in 0..8 {
        let tail = normal_between(z, f64::INFINITY);
        z += (tail / chance).ln() * tail * TAU.sqrt() * (z * z / 2.0).exp();
    }
    z
}

/// The z that has these two chances below and above it. Either may be too small to take from 1.
pub(crate) fn normal_score(below: f64, above: f64) -> f64 {
    let z = normal_upper_quantile(below.min(above).clamp(1e-300, 0.5));
    if below < above {
        -z
    } else {
        z
    }
}

/// The highest value on `[0, 1]` of the parabola `first + (last - first) x + bend x (1 - x) / 2`.
pub(crate) fn top_of_parabola(first: f64, last: f64, bend: f64) -> f64 {
    let overshoot = (bend / 2.0 - (last - first).abs()).max(0.0);
    first.max(last) + if overshoot > 0.0 { overshoot * overshoot / (2.0 * bend) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_meet_the_plain_formulas() {
        assert!((stirling_error(16.0) - stirling_error(16.0 - 1e-13)).abs() < 2e-14);
        assert!((deviance(7.0, 5.0, 2.0) - (7.0 * 1.4_f64.ln() - 2.0)).abs() < 1e-15);
    }

    #[test]
    fn a_normal_score_has_its_tails() {
        for z in [-30.0, -2.0, 0.0, 1e-3, 5.0] {
            let [below, above] = [-z, z].map(|from| normal_between(from, f64::INFINITY));
            assert!((normal_score(below, above) - z).abs() < 1e-12);
        }
    }

    #[test]
    fn both_normal_tails_keep_their_digits() {
        for tail in [normal_between(10.0, f64::INFINITY), normal_between(f64::NEG_INFINITY, -10.0)]
        {
            assert!((tail / 7.619_853_024_160_526e-24 - 1.0).abs() < 1e-13);
        }
    }
}
