//! The exponential and the normal tails of many numbers at once. A library's have branches, which
//! keep them from being vectorised.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E, PI};
use std::sync::LazyLock;

use super::kernel::{each, larger, smaller};
use super::special::normal_between;

/// `exp(x)` for each `x < 709`, to rounding. What would be subnormal is zero.
#[inline(always)]
pub(crate) fn exp_each<const N: usize>(mut values: [f64; N]) -> [f64; N] {
    /// Adding this rounds to a whole number, and leaves it in the lowest bits as a biased exponent.
    const ROUNDER: f64 = (3_u64 << 51) as f64 + 1023.0;
    /// The logarithm of 2 in two parts, the first so short that its multiples are exact.
    const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
    const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
    /// One over each factorial.
    const SERIES: [f64; 14] = {
        let (mut terms, mut n) = ([1.0; 14], 2);
        while n < terms.len() {
            terms[n] = terms[n - 1] / n as f64;
            n += 1;
        }
        terms
    };
    for value in &mut values {
        let x = larger(*value, -1023.0 * LN_2_HIGH);
        // `exp(x) = 2^k exp(rest)`, where `k = rounded - ROUNDER` and `rest = x - k ln 2`.
        let rounded = x * LOG2_E + ROUNDER;
        let rest = x - (rounded - ROUNDER) * LN_2_HIGH - (rounded - ROUNDER) * LN_2_LOW;
        // The series by Estrin's scheme, whose products need not wait for one another.
        let pair = |n: usize| SERIES[n] + SERIES[n + 1] * rest;
        let (square, fourth) = (rest * rest, rest * rest * (rest * rest));
        let four = |n: usize| pair(n) + pair(n + 2) * square;
        let series = pair(0) + square * (four(2) + fourth * (four(6) + fourth * four(10)));
        *value = series * f64::from_bits(rounded.to_bits() << 52);
    }
    values
}

/// The tail beyond `z` is `exp(-z^2 / 2) / (z + SHIFT)` times a function of `1 / (z + SHIFT)` that
/// is so smooth that these few Chebyshev terms give it, as far out as a tail is a normal number.
///
/// Shepherd, M. M. and Laframboise, J. G. (1981). Chebyshev approximation of (1 + 2x) exp(x^2) erfc
/// x in 0 <= x < infinity. *Mathematics of Computation*, 36(153), 249-253.
const SHIFT: f64 = 5.0;
const TERMS: usize = 20;
const FARTHEST: f64 = 37.0;

/// The middle and half the width of the range of `1 / (z + SHIFT)`.
const MIDDLE: f64 = (1.0 / SHIFT + 1.0 / (FARTHEST + SHIFT)) / 2.0;
const RADIUS: f64 = 1.0 / SHIFT - MIDDLE;

static COEFFICIENTS: LazyLock<[f64; TERMS]> = LazyLock::new(|| {
    let angle = |node: usize| PI * (node as f64 + 0.5) / TERMS as f64;
    let values: [f64; TERMS] = each(|node| {
        let shifted = (MIDDLE + RADIUS * angle(node).cos()).recip();
        let x = (shifted - SHIFT) * FRAC_1_SQRT_2;
        // The last factor makes up for the rounding of the square.
        shifted * libm::erfc(x) / 2.0 * (x * x).exp() * (1.0 + x.mul_add(x, -x * x))
    });
    each(|term| {
        let sum: f64 = (0..TERMS).map(|i| values[i] * (term as f64 * angle(i)).cos()).sum();
        sum * if term == 0 { 1.0 } else { 2.0 } / TERMS as f64
    })
});

/// The chance that a standard normal variable is further out than each `z`, on its own side.
#[inline(always)]
fn tail_each<const N: usize>(z: [f64; N]) -> [f64; N] {
    let coefficients = &*COEFFICIENTS;
    let inverse: [f64; N] = each(|i| 1.0 / (smaller(z[i].abs(), FARTHEST) + SHIFT));
    let twice: [f64; N] = each(|i| (inverse[i] - MIDDLE) * (2.0 / RADIUS));
    // Clenshaw's recurrence.
    let (mut last, mut before) = ([0.0; N], [0.0; N]);
    for coefficient in coefficients[1..].iter().rev() {
        (last, before) = (each(|i| twice[i] * last[i] + (coefficient - before[i])), last);
    }
    let bells: [f64; N] = exp_each(each(|i| -0.5 * z[i] * z[i]));
    each(|i| bells[i] * inverse[i] * (0.5 * twice[i] * last[i] - before[i] + coefficients[0]))
}

/// [`normal_between`] for one interval, moved down by each of some rising `shifts`.
#[inline(always)]
pub(crate) fn normal_between_each<const N: usize>(
    from: f64,
    to: f64,
    shifts: [f64; N],
) -> [f64; N] {
    /// An end this far beyond both the middle and the other end takes no digit from the chance.
    const FAR: f64 = 9.0;
    let (starts, ends): ([f64; N], [f64; N]) =
        (each(|i| from - shifts[i]), each(|i| to - shifts[i]));
    if N == 1 {
        return [normal_between(starts[0], ends[0]); N];
    }
    let is_long = to - from > FAR;
    let below = if is_long && starts[0] < -FAR { [0.0; N] } else { tail_each(starts) };
    let above = if is_long && ends[N - 1] > FAR { [0.0; N] } else { tail_each(ends) };
    each(|i| match (starts[i] > 0.0, ends[i] < 0.0) {
        (true, _) => below[i] - above[i],
        (_, true) => above[i] - below[i],
        _ => 1.0 - below[i] - above[i],
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_is_exact_to_rounding() {
        for x in (-1000..7000).map(|i| f64::from(i) * -0.1003) {
            assert!((exp_each([x])[0] / x.exp() - 1.0).abs() < 1e-15, "{x}");
        }
        assert_eq!(exp_each([-720.0, f64::NEG_INFINITY]), [0.0; 2]);
    }

    #[test]
    fn the_chances_of_intervals_agree_with_the_library_in_both_tails() {
        for shift in (-350..350).map(|i| f64::from(i) * 0.1003) {
            for (from, to) in
                [(0.0, f64::INFINITY), (f64::NEG_INFINITY, 0.0), (0.0, 1.0), (-5.0, 5.0)]
            {
                let shifts = [shift, shift + 0.5];
                for (shift, found) in shifts.into_iter().zip(normal_between_each(from, to, shifts))
                {
                    let miss = found / normal_between(from - shift, to - shift) - 1.0;
                    assert!(miss.abs() < 1e-14 * (2.0 + shift * shift / 10.0), "{shift} {miss}");
                }
            }
        }
    }
}
