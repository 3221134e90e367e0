//! A distribution with a mean of 0 and a little skewness, whose cube root is normal.
//!
//! It is all but a gamma distribution, so the sum of two with the same third cumulant for each unit
//! of variance is all but another.
//!
//! Wilson, E. B. and Hilferty, M. M. (1931). The distribution of chi-square. *Proceedings of the
//! National Academy of Sciences*, 17(12), 684-688.

use std::f64::consts::TAU;

#[derive(Clone, Copy)]
pub(crate) struct Skewed {
    pub deviation: f64,
    skewness: f64,
}

impl Skewed {
    /// Beyond this skewness, the cube root is no longer near normal.
    const MOST: f64 = 1.0;

    pub fn new(variance: f64, third_cumulant: f64) -> Self {
        let skewness = third_cumulant / variance.powf(1.5);
        Self { deviation: variance.sqrt(), skewness: skewness.clamp(-Self::MOST, Self::MOST) }
    }

    pub fn normal(deviation: f64) -> Self {
        Self { deviation, skewness: 0.0 }
    }

    pub fn is_normal(self) -> bool {
        self.skewness == 0.0
    }

    /// The normal score of a value, and the cube root that gives it.
    fn score_and_root(self, value: f64) -> (f64, f64) {
        let x = value / self.deviation;
        if self.is_normal() || x.is_infinite() {
            return (x, 1.0);
        }
        // 6 (root - 1) / skewness, written so that a small skewness loses no digits.
        let root = (1.0 + self.skewness * x / 2.0).cbrt();
        (3.0 * x / (1.0 + root + root * root) + self.skewness / 6.0, root)
    }

    /// The standard normal value with the same chance below it.
    #[inline]
    pub fn score(self, value: f64) -> f64 {
        self.score_and_root(value).0
    }

    /// The value that has a finite score.
    pub fn value(self, score: f64) -> f64 {
        let centred = score - self.skewness / 6.0;
        let root = 1.0 + self.skewness * centred / 6.0;
        self.deviation * centred * (1.0 + root + root * root) / 3.0
    }

    pub fn density(self, value: f64) -> f64 {
        let (score, root) = self.score_and_root(value);
        // A root near 0 is six standard scores out or more.
        (-score * score / 2.0).exp() / (TAU.sqrt() * self.deviation * (root * root).max(1e-4))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_has_the_cumulants_that_it_was_given() {
        for third in [-2.4, 0.0, 1e-12, 0.8] {
            let skewed = Skewed::new(4.0, third);
            let values = (-30_000..30_000).map(|i| f64::from(i) / 1000.0);
            let moment = |power: i32| -> f64 {
                values.clone().map(|x| x.powi(power) * skewed.density(x) / 1000.0).sum()
            };
            for (power, expected, slack) in
                [(0, 1.0, 1e-9), (1, 0.0, 1e-6), (2, 4.0, 1e-3), (3, third, 0.01)]
            {
                assert!((moment(power) - expected).abs() < slack, "{third} {power}");
            }
            assert!((skewed.score(skewed.value(-2.5)) + 2.5).abs() < 1e-12);
        }
    }
}
