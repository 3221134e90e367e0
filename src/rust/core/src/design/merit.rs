//! How the local search scores a test: a Lagrangian that stiffens into the constraints.

use super::goal::Term;

/// `exp(x)`, carried on as a straight line before it can overflow.
#[inline]
fn growth(x: f64) -> f64 {
    const BEND: f64 = 30.0;
    x.min(BEND).exp() * (1.0 + (x - BEND).max(0.0))
}

/// Scores the totals of the measures: first the targets' ratios, then each term's probes.
pub(super) struct Merit<'a> {
    /// Each term with the number of its probes.
    pub terms: Vec<(&'a Term, usize)>,
    pub prices: Vec<f64>,
    pub weights: Vec<f64>,
    /// A price grows by a factor of e when its ratio rises by one over this.
    pub stiffness: f64,
    /// About the objective.
    pub level: f64,
}

impl Merit<'_> {
    #[inline]
    fn heights<'t>(&'t self, totals: &'t [f64]) -> impl Iterator<Item = f64> + 't {
        self.terms.iter().scan(&totals[self.prices.len()..], |rest, &(term, probes)| {
            let (own, later) = rest.split_at(probes);
            *rest = later;
            Some(term.height(own))
        })
    }

    #[inline]
    pub fn objective(&self, totals: &[f64]) -> f64 {
        self.heights(totals).fold(0.0, f64::max)
    }

    /// The Lagrangian, up to a constant.
    pub fn linear(&self, totals: &[f64]) -> f64 {
        let errors: f64 = self.prices.iter().zip(totals).map(|(price, ratio)| price * ratio).sum();
        errors + self.heights(totals).zip(&self.weights).map(|(height, w)| w * height).sum::<f64>()
    }

    /// The Lagrangian at no stiffness. As that rises, the weighted mean of the terms
    /// turns into their maximum, and the priced errors into a wall at the targets.
    #[inline]
    pub fn score(&self, totals: &[f64]) -> f64 {
        let (objective, stiffness) = (self.objective(totals), self.stiffness);
        let errors = self
            .prices
            .iter()
            .zip(totals)
            .map(|(price, ratio)| price * growth(stiffness * (ratio - 1.0)));
        let mut excess = errors.sum::<f64>();
        if self.weights.len() > 1 {
            let terms = self.heights(totals).zip(&self.weights);
            let mean: f64 = terms
                .map(|(height, w)| w * (stiffness * (height - objective) / self.level).exp())
                .sum();
            excess += self.level * mean.ln();
        }
        objective + excess / stiffness
    }
}
