//! Gauss-Legendre quadrature on equal panels.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

/// The points of a panel. On a panel two standard deviations wide, they integrate a normal
/// density to rounding, and its tail to six digits as far out as a chance of 1e-50.
const POINTS: usize = 12;

/// The points on `[0, 1]` in rising order, with their weights: the roots of the Legendre
/// polynomial, by Newton's method.
static RULE: LazyLock<[(f64, f64); POINTS]> = LazyLock::new(|| {
    let order = POINTS as f64;
    let value_and_slope = |x: f64| {
        let (before, value) =
            (2..=POINTS).map(|n| n as f64).fold((1.0, x), |(before, value), n| {
                (value, ((2.0 * n - 1.0) * x * value - (n - 1.0) * before) / n)
            });
        (value, order * (x * value - before) / (x * x - 1.0))
    };
    std::array::from_fn(|i| {
        let guess = -(PI * (i as f64 + 0.75) / (order + 0.5)).cos();
        let x = (0..8).fold(guess, |x, _| x - value_and_slope(x).0 / value_and_slope(x).1);
        ((x + 1.0) / 2.0, ((1.0 - x * x) * value_and_slope(x).1.powi(2)).recip())
    })
});

/// How many points [`panels`] takes.
pub(crate) fn points(span: &Range<f64>, widest: f64) -> f64 {
    ((span.end - span.start) / widest).ceil() * POINTS as f64
}

/// The points and weights for a span, in rising order, on panels no wider than `widest`.
pub(crate) fn panels(span: &Range<f64>, widest: f64) -> impl Iterator<Item = (f64, f64)> {
    let count = ((span.end - span.start) / widest).ceil();
    let (start, width) = (span.start, (span.end - span.start) / count);
    (0..count as usize).flat_map(move |panel| {
        RULE.iter().map(move |(x, weight)| (start + width * (panel as f64 + x), width * weight))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bell_curve_is_integrated_to_rounding() {
        let area: f64 = panels(&(-9.0..10.0), 2.0).map(|(x, w)| w * (-x * x / 2.0).exp()).sum();
        assert!((area / (2.0 * PI).sqrt() - 1.0).abs() < 1e-15);
    }
}
