//! The merit function: how the local search scores a test. It is the augmented Lagrangian of
//! the exponential method of multipliers, which stiffens from the plain Lagrangian into the
//! constraints themselves.
//!
//! ```text
//! objective = max_g heights[g]
//! errors    = sum_c prices[c] * exp(stiffness * (ratios[c] - 1))
//! terms     = level * ln(sum_g weights[g] * exp(stiffness * (heights[g] - objective) / level))
//! score     = objective + (errors + terms) / stiffness
//! ```
//!
//! Past an exponent of [`BEND`], each exponential in `errors` goes on along its tangent.
//!
//! Tseng, P. and Bertsekas, D. P. (1993). On the convergence of the exponential multiplier
//! method for convex programming. *Mathematical Programming*, 60, 1-19.

use crate::design::problem::goal::Term;
use crate::numeric::kernel::larger;

/// Past this exponent a price stops growing. With a steeper wall, a large flip could
/// not move an excess to a target where small flips can work it off.
const BEND: f64 = 0.3;

/// Below this exponent a price is as good as zero, and is kept from becoming subnormal.
const LEAST_EXPONENT: f64 = -30.0;

/// From this stiffness on, prices aim a full `1 / stiffness` below the targets.
const FULL_SHADE_AT: f64 = 100.0;

/// A price takes this share of its step, within a range on the log scale. It falls slowly,
/// since the flips that a low price lets in are hard to undo.
const DAMPING: f64 = 0.5;
const LEAST_PRICE_STEP: f64 = -0.2;
const MOST_PRICE_STEP: f64 = 1.0;

/// The factor on a price.
#[inline]
fn growth(exponent: f64) -> f64 {
    exponent.clamp(LEAST_EXPONENT, BEND).exp()
}

/// A term of the goal, whose height comes from the ESS at some `probes` around a `place`.
pub(super) struct ProbedTerm<'a> {
    pub term: &'a Term,
    pub place: f64,
    pub probes: usize,
}

/// Scores the totals of the measures: first the targets' ratios, then each term's probes.
pub(super) struct Merit<'a> {
    pub terms: Vec<ProbedTerm<'a>>,
    pub prices: Vec<f64>,
    pub weights: Vec<f64>,
    /// How fast a price grows with its ratio, on the log scale.
    pub stiffness: f64,
    /// About the objective.
    pub level: f64,
}

impl Merit<'_> {
    #[inline]
    fn heights<'t>(&'t self, totals: &'t [f64]) -> impl Iterator<Item = f64> + 't {
        self.terms.iter().scan(
            &totals[self.prices.len()..],
            |rest, &ProbedTerm { term, place, probes }| {
                let (ess, later) = rest.split_at(probes);
                *rest = later;
                Some(term.height(place, ess))
            },
        )
    }

    #[inline]
    pub fn objective(&self, totals: &[f64]) -> f64 {
        self.heights(totals).fold(0.0, f64::max)
    }

    /// The largest change in a measure, in observations.
    #[inline]
    pub fn distance(&self, before: &[f64], after: &[f64]) -> f64 {
        let unit = |f: usize| if f < self.prices.len() { self.level } else { 1.0 };
        let changes = before.iter().zip(after).enumerate();
        changes.map(|(f, (before, after))| (after - before).abs() * unit(f)).fold(0.0, larger)
    }

    /// At no stiffness, this is the Lagrangian up to a constant. As the stiffness rises, the
    /// weighted mean of the terms turns into their maximum, and an error costs nothing below its
    /// target.
    #[inline]
    pub fn score(&self, totals: &[f64]) -> f64 {
        let (objective, stiffness) = (self.objective(totals), self.stiffness);
        let charge = |(price, ratio): (&f64, &f64)| {
            let exponent = stiffness * (ratio - 1.0);
            price * growth(exponent) * (1.0 + (exponent - BEND).max(0.0))
        };
        let mut excess: f64 = self.prices.iter().zip(totals).map(charge).sum();
        if self.weights.len() > 1 {
            let terms = self.heights(totals).zip(&self.weights);
            let mean: f64 = terms
                .map(|(height, w)| w * (stiffness * (height - objective) / self.level).exp())
                .sum();
            excess += self.level * mean.ln();
        }
        objective + excess / stiffness
    }

    /// Moves each price towards the one that keeps its ratio a shade below 1, as in the
    /// method of multipliers.
    pub fn reprice(&mut self, totals: &[f64]) {
        let shade = (self.stiffness / FULL_SHADE_AT).min(1.0);
        for (price, ratio) in self.prices.iter_mut().zip(totals) {
            let step = self.stiffness * (ratio - 1.0) + shade;
            *price *= (DAMPING * step.clamp(LEAST_PRICE_STEP, MOST_PRICE_STEP)).exp();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stiffness_turns_the_lagrangian_into_a_constraint() {
        let term = Term::Mean { ess_at: vec![0.5], weights: vec![1.0] };
        let rise = |stiffness: f64, from: f64, to: f64| {
            let (prices, weights) = (vec![3.0], vec![1.0]);
            let terms = vec![ProbedTerm { term: &term, place: 0.5, probes: 1 }];
            let merit = Merit { terms, prices, weights, stiffness, level: 10.0 };
            merit.score(&[to, 10.0]) - merit.score(&[from, 10.0])
        };
        assert!((rise(1e-6, 0.8, 0.9) - 0.3).abs() < 1e-6);
        assert!(rise(1e4, 0.8, 0.9) < 1e-12);
        assert!(rise(1e4, 1.0, 1.1) > 0.3);
    }
}
