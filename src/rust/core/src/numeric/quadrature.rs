//! Gauss-Legendre quadrature on equal panels.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

use super::kernel::each;

/// The points of a panel. On a panel three standard deviations wide, they integrate a normal
/// density to rounding, and its tail to nine digits as far out as a chance of 1e-50.
pub(crate) const POINTS: usize = 16;

/// A number for each point of a panel.
pub(crate) type Panel = [f64; POINTS];

/// The quadrature rule on `[-1/2, 1/2]`, with its points in rising order.
struct UnitRule {
    points: Panel,
    weights: Panel,
}

/// The points are half the roots of the Legendre polynomial, found by Newton's method.
static RULE: LazyLock<UnitRule> = LazyLock::new(|| {
    let order = POINTS as f64;
    let value_and_slope = |x: f64| {
        let (before, value) =
            (2..=POINTS).map(|n| n as f64).fold((1.0, x), |(before, value), n| {
                (value, ((2.0 * n - 1.0) * x * value - (n - 1.0) * before) / n)
            });
        (value, order * (x * value - before) / (x * x - 1.0))
    };
    let roots: Panel = each(|i| {
        let guess = -(PI * (i as f64 + 0.75) / (order + 0.5)).cos();
        (0..8).fold(guess, |x, _| {
            let (value, slope) = value_and_slope(x);
            x - value / slope
        })
    });
    let weight = |x: f64| {
        let (_, slope) = value_and_slope(x);
        ((1.0 - x * x) * slope.powi(2)).recip()
    };
    UnitRule { points: roots.map(|x| x / 2.0), weights: roots.map(weight) }
});

/// The points that a span takes, on panels no wider than `widest`.
pub(crate) fn points(span: &Range<f64>, widest: f64) -> f64 {
    ((span.end - span.start) / widest).ceil().max(0.0) * POINTS as f64
}

/// Equal panels side by side.
#[derive(Clone, Copy)]
pub(crate) struct Panels {
    start: f64,
    pub width: f64,
    pub count: usize,
}

impl Panels {
    /// The panels that cover a span with this many points.
    #[inline]
    pub fn over(span: &Range<f64>, points: usize) -> Self {
        let count = points / POINTS;
        Self { start: span.start, width: (span.end - span.start) / count as f64, count }
    }

    /// The panels with every place multiplied by a positive factor.
    pub fn scaled(self, factor: f64) -> Self {
        Self { start: self.start * factor, width: self.width * factor, ..self }
    }

    /// The place at which a panel starts.
    #[inline(always)]
    pub fn edge(&self, panel: usize) -> f64 {
        self.start + self.width * panel as f64
    }

    #[inline(always)]
    pub fn centre(&self, panel: usize) -> f64 {
        self.edge(panel) + self.width / 2.0
    }

    /// How far the points of any panel lie from its centre.
    #[inline(always)]
    pub fn offsets(&self) -> Panel {
        let unit = &RULE.points;
        each(|i| self.width * unit[i])
    }

    #[inline(always)]
    pub fn places(&self, panel: usize) -> Panel {
        let (centre, offsets) = (self.centre(panel), self.offsets());
        each(|i| centre + offsets[i])
    }

    /// The weights of all the points.
    pub fn weights(&self) -> Vec<f64> {
        RULE.weights.map(|weight| self.width * weight).repeat(self.count)
    }

    /// The panels that come within `reach` of a place.
    #[inline(always)]
    pub fn near(&self, place: f64, reach: f64) -> Range<usize> {
        let before = |place: f64| (place - self.start) / self.width;
        before(place - reach) as usize..((before(place + reach) + 1.0) as usize).min(self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bell_curve_is_integrated_to_rounding() {
        let span = -9.0..10.0;
        let panels = Panels::over(&span, points(&span, 3.0) as usize);
        let places = (0..panels.count).flat_map(|panel| panels.places(panel));
        let area: f64 = places.zip(panels.weights()).map(|(x, w)| w * (-x * x / 2.0).exp()).sum();
        assert!((area / (2.0 * PI).sqrt() - 1.0).abs() < 1e-15);
    }
}
