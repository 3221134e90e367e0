//! Sums of bell curves, one at each point of some panels: the Gauss transform.
//!
//! Between two panels whose centres are `d` apart, the bell from the point at offset `x` in one to
//! that at `y` in the other has the exponent
//!
//! ```text
//! rate (d + x - y)^2 = rate d (d / 2 + 2 x) + rate d (d / 2 - 2 y) + rate (x - y)^2
//! ```
//!
//! The last part is the same for every two panels, so one small matrix serves them all. The other
//! two parts change by fixed factors from one panel to the next, so a term costs a product in place
//! of an exponential.

use super::kernel::each;
use super::kernel::{larger, Kernel};
use super::lanewise::exp_each;
use super::quadrature::{Panel, Panels, POINTS};

/// A term below `exp(-DIGITS)` of a sum moves none of its digits that the quadrature gets right.
const DIGITS: f64 = 33.0;

/// At each point `x` of some panels, the curve `weight exp(rate (y - x)^2)`, with a negative rate.
#[derive(Clone, Copy)]
pub(crate) struct Bells<'a> {
    pub panels: Panels,
    pub weights: &'a [f64],
    pub rate: f64,
    /// A bell is followed as far as `exp(-depth)` of its height.
    pub depth: f64,
}

impl Bells<'_> {
    #[inline(always)]
    fn weights_in(&self, panel: usize) -> &[f64] {
        &self.weights[panel * POINTS..][..POINTS]
    }

    /// The sum of the bells at one place.
    pub fn sum_at(&self, place: f64, kernel: Kernel) -> f64 {
        let near = self.panels.near(place, (self.depth / -self.rate).sqrt());
        let sums = kernel.run(
            #[inline(always)]
            || {
                let mut sums = [0.0; POINTS];
                for panel in near {
                    let (x, weights) = (self.panels.places(panel), self.weights_in(panel));
                    let heights: Panel =
                        exp_each(each(|i| self.rate * (x[i] - place) * (x[i] - place)));
                    sums = each(|i| sums[i] + weights[i] * heights[i]);
                }
                sums
            },
        );
        sums.iter().sum()
    }

    /// How far from a panel's centre the bells matter to it, if no weight is above `heaviest`. Each
    /// of its sums is at least the term of one point nearby.
    #[inline(always)]
    fn reach(&self, centre: f64, width: f64, heaviest: f64) -> f64 {
        let panel = self.panels.near(centre, 0.0).start.min(self.panels.count - 1);
        let distance = (self.panels.places(panel)[POINTS / 2] - centre).abs() + width / 2.0;
        let lead =
            (heaviest / self.weights_in(panel)[POINTS / 2]).ln() - self.rate * distance.powi(2);
        ((DIGITS + lead).min(self.depth) / -self.rate).sqrt() + width / 2.0
    }

    /// Adds the sum of the bells at each point of some other panels, times a factor. No panel may
    /// be more than some ten standard deviations of a bell wide.
    pub fn add_sums(&self, to: Panels, factor: f64, sums: &mut [f64], kernel: Kernel) {
        let (Self { panels, rate, depth, .. }, half) =
            (*self, (to.edge(to.count) - to.edge(0)) / 2.0);
        if panels.near(to.edge(0) + half, half + (depth / -rate).sqrt()).is_empty() {
            return;
        }
        kernel.run(
            #[inline(always)]
            || {
                let (x, y, mut matrix) = (panels.offsets(), to.offsets(), [[0.0; POINTS]; POINTS]);
                for (row, x) in matrix.iter_mut().zip(x) {
                    *row = exp_each(each(|j| rate * (x - y[j]) * (x - y[j])));
                }
                let (heaviest, width) =
                    (self.weights.iter().copied().fold(0.0, larger), panels.width);
                let next_from: Panel = exp_each(each(|i| 2.0 * rate * width * x[i]));
                let next_onto: Panel = exp_each(each(|j| -2.0 * rate * width * y[j]));
                let next_fall = (rate * width * width).exp();
                for (target, sums) in sums.chunks_exact_mut(POINTS).enumerate() {
                    let centre = to.centre(target);
                    let near = panels.near(centre, self.reach(centre, to.width, heaviest));
                    if near.is_empty() {
                        continue;
                    }
                    let d = panels.centre(near.start) - centre;
                    let mut from: Panel = exp_each(each(|i| rate * d * (d / 2.0 + 2.0 * x[i])));
                    let mut onto: Panel = exp_each(each(|j| rate * d * (d / 2.0 - 2.0 * y[j])));
                    let mut fall = (rate * width * (d + width / 2.0)).exp();
                    for panel in near {
                        let (weights, mut terms) = (self.weights_in(panel), [0.0; POINTS]);
                        let scaled: Panel = each(|i| weights[i] * from[i]);
                        for (row, scaled) in matrix.iter().zip(scaled) {
                            terms = each(|j| terms[j] + scaled * row[j]);
                        }
                        for j in 0..POINTS {
                            sums[j] += factor * onto[j] * terms[j];
                        }
                        from = each(|i| from[i] * (fall * next_from[i]));
                        onto = each(|j| onto[j] * (fall * next_onto[j]));
                        fall *= next_fall;
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sums_are_those_of_the_terms_one_by_one() {
        let (panels, to) = (Panels::over(&(-20.0..11.0), 112), Panels::over(&(-25.0..22.0), 160));
        let places: Vec<f64> = (0..panels.count).flat_map(|panel| panels.places(panel)).collect();
        // The weights fall so steeply that distant bells make up the sums at one end.
        let weights: Vec<f64> = places.iter().map(|x| (-4.0 * x).exp()).collect();
        let (bells, mut sums) =
            (Bells { panels, weights: &weights, rate: -0.5, depth: 300.0 }, [0.0; 160]);
        bells.add_sums(to, 2.0, &mut sums, Kernel::fastest());
        for (y, sum) in (0..to.count).flat_map(|panel| to.places(panel)).zip(sums) {
            let terms =
                places.iter().zip(&weights).map(|(x, w)| w * (-0.5 * (x - y).powi(2)).exp());
            let plain: f64 = terms.sum();
            assert!((sum / plain - 2.0).abs() < 1e-12, "{y}");
            assert!((bells.sum_at(y, Kernel::fastest()) / plain - 1.0).abs() < 1e-13, "{y}");
        }
    }
}
