//! A smooth function on `[0, 1]`, kept as its values at Chebyshev points.

use std::f64::consts::PI;

/// The places of `count` points, both ends among them. One point stands for a constant.
pub(crate) fn places(count: usize) -> Vec<f64> {
    (0..count).map(|i| (1.0 - (PI * i as f64 / (count - 1).max(1) as f64).cos()) / 2.0).collect()
}

pub(crate) struct Curve {
    pub places: Vec<f64>,
    pub values: Vec<f64>,
}

impl Curve {
    /// The interpolating polynomial, in barycentric form.
    pub fn at(&self, place: f64) -> f64 {
        let (mut sum, mut total) = (0.0, 0.0);
        for (i, (&node, &value)) in self.places.iter().zip(&self.values).enumerate() {
            if node == place || self.places.len() == 1 {
                return value;
            }
            let size = if i == 0 || i + 1 == self.places.len() { 0.5 } else { 1.0 };
            let weight = if i % 2 == 0 { size } else { -size } / (place - node);
            sum += weight * value;
            total += weight;
        }
        sum / total
    }

    pub fn slope(&self, place: f64) -> f64 {
        const STEP: f64 = 1e-4;
        (self.at(place + STEP) - self.at(place - STEP)) / (2.0 * STEP)
    }

    /// The place and the height of the highest point, to about a hundredth.
    pub fn top(&self) -> (f64, f64) {
        (0..=64)
            .map(|i| f64::from(i) / 64.0)
            .map(|place| (place, self.at(place)))
            .fold((0.0, f64::NEG_INFINITY), |top, next| if next.1 > top.1 { next } else { top })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_is_reproduced() {
        let cubic = |x: f64| x - x * x * x;
        let curve = Curve { values: places(6).into_iter().map(cubic).collect(), places: places(6) };
        assert!((curve.at(0.3) - cubic(0.3)).abs() < 1e-14);
        assert!((curve.slope(0.5) - 0.25).abs() < 1e-7);
        assert!((curve.top().0 - 3.0_f64.sqrt().recip()).abs() < 0.01);
    }
}
