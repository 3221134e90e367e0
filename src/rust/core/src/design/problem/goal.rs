//! What a design minimises: the largest of a few terms, each an expected sample size. That
//! includes any charge for the looks.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use crate::error::Result;
use crate::evaluate::peaks::highest_peak;
use crate::evaluate::stops::Stops;
use crate::model::hypotheses::Hypotheses;
use crate::model::Model;
use crate::numeric::chebyshev::{places, Curve};
use crate::runtime::Runtime;

#[derive(Clone, Debug)]
pub enum Goal {
    /// The mean ESS over some values, with weights that sum to 1.
    Weighted { ess_at: Vec<f64>, weights: Vec<f64> },
    /// The largest ESS between the outermost of the hypotheses' inner ends.
    Minimax,
}

/// The distance between the probes of a gap, as a share of the gap.
const PROBE: f64 = 0.05;

/// The parabola through a gap's probes is trusted up to this many times [`PROBE`] from the middle
/// one.
const REACH: f64 = 3.0;

/// The Chebyshev points that describe the ESS over a gap. The curve changes on the scale of a
/// standard deviation of the estimate, so a gap gets three more for every two of those.
const NODES: RangeInclusive<usize> = 10..=48;

/// In a lot, a gap of up to this many items is no curve: each number of items is a term.
const FEW_ITEMS: u64 = 20;

pub(crate) enum Term {
    Mean {
        ess_at: Vec<f64>,
        weights: Vec<f64>,
    },
    /// The ESS at a place from 0 to 1 between two neighbouring inner ends. Places are even on the
    /// model's stabilised scale, where the ESS is equally smooth everywhere.
    Gap {
        model: Model,
        low: f64,
        high: f64,
        nodes: usize,
    },
}

impl Goal {
    pub(crate) fn mean_at(theta: &[f64]) -> Self {
        Self::Weighted {
            ess_at: theta.to_vec(),
            weights: vec![1.0 / theta.len() as f64; theta.len()],
        }
    }

    /// The terms, for tests of about this size.
    pub(crate) fn terms(&self, hypotheses: &Hypotheses, size: f64) -> Vec<Term> {
        if let Self::Weighted { ess_at, weights } = self.clone() {
            return vec![Term::Mean { ess_at, weights }];
        }
        let (model, mut terms, mut singles) = (&hypotheses.model, Vec::new(), Vec::new());
        for pair in hypotheses.sorted_ends().windows(2) {
            let (low, high) = (pair[0], pair[1]);
            let grid = model.family().grid();
            if let Some(grid) = grid.filter(|grid| grid.index(high) - grid.index(low) <= FEW_ITEMS)
            {
                singles.extend((grid.index(low)..=grid.index(high)).map(|index| grid.at(index)));
            } else {
                let more = (1.5 * model.deviations(low, high, size)) as usize;
                let nodes = NODES.start().saturating_add(more).min(*NODES.end());
                terms.push(Term::Gap { model: model.clone(), low, high, nodes });
            }
        }
        singles.dedup();
        terms.extend(
            singles.into_iter().map(|theta| Term::Mean { ess_at: vec![theta], weights: vec![1.0] }),
        );
        terms
    }

    /// The exact objective of a test, from its stops with their charge.
    pub fn objective(
        &self,
        hypotheses: &Hypotheses,
        stops: &Stops,
        runtime: &Runtime,
    ) -> Result<f64> {
        match self {
            Self::Weighted { ess_at, weights } => stops.weighted_ess(ess_at, weights, runtime),
            Self::Minimax => {
                let ends = hypotheses.sorted_ends();
                Ok(highest_peak(stops, ends[0], ends[ends.len() - 1], runtime)?.ess)
            }
        }
    }

    /// A copy of the goal, with each `theta` moved by a rising function.
    pub(crate) fn moved(&self, to: impl Fn(f64) -> f64) -> Self {
        let mut goal = self.clone();
        if let Self::Weighted { ess_at, .. } = &mut goal {
            ess_at.iter_mut().for_each(|theta| *theta = to(*theta));
        }
        goal
    }
}

impl Term {
    /// The values whose ESS makes up the term, each with its share. In a lot, a place is shared
    /// between the whole numbers of items on either side.
    pub fn points(&self, place: f64) -> Vec<(f64, f64)> {
        match self {
            Self::Mean { ess_at, weights } => {
                ess_at.iter().copied().zip(weights.iter().copied()).collect()
            }
            Self::Gap { model, low, high, .. } => {
                let theta = model.between(*low, *high, place);
                let Some(grid) = model.family().grid() else {
                    return vec![(theta, 1.0)];
                };
                let place = theta * grid.steps;
                let below = (place as u64).clamp(grid.index(*low), grid.index(*high) - 1);
                let share = (place - below as f64).clamp(0.0, 1.0);
                vec![(grid.at(below), 1.0 - share), (grid.at(below + 1), share)]
            }
        }
    }

    /// A test's value of the term at every place.
    pub fn curve(&self, stops: &Stops, runtime: &Runtime) -> Result<Curve> {
        let (places, stops) = match *self {
            Self::Mean { .. } => (places(1), Cow::Borrowed(stops)),
            Self::Gap { low, high, nodes, .. } => (places(nodes), stops.relevant_to(low, high)),
        };
        let (theta, shares): (Vec<f64>, Vec<f64>) =
            places.iter().flat_map(|&at| self.points(at)).unzip();
        let (ess, each) = (stops.ess_at_each(&theta, runtime)?, theta.len() / places.len());
        let mean =
            |(ess, shares): (&[f64], &[f64])| ess.iter().zip(shares).map(|(a, b)| a * b).sum();
        Ok(Curve { values: ess.chunks(each).zip(shares.chunks(each)).map(mean).collect(), places })
    }

    /// The values whose ESS [`Term::height`] needs, for a peak near `place`.
    pub fn probes(&self, place: f64) -> Vec<f64> {
        match *self {
            Self::Mean { ref ess_at, .. } => ess_at.clone(),
            Self::Gap { ref model, low, high, .. } => {
                let centre = place.clamp(PROBE, 1.0 - PROBE);
                [-PROBE, 0.0, PROBE]
                    .map(|step| model.nearest(model.between(low, high, centre + step)))
                    .to_vec()
            }
        }
    }

    /// The term's largest value, from the ESS at its probes for a `place`. For a gap, that is the
    /// top of a parabola, as far as it is in reach and within the gap.
    #[inline]
    pub fn height(&self, place: f64, ess: &[f64]) -> f64 {
        match self {
            Self::Mean { weights, .. } => weights.iter().zip(ess).map(|(w, ess)| w * ess).sum(),
            Self::Gap { .. } => {
                let (slope, bend) = ((ess[2] - ess[0]) / 2.0, 2.0 * ess[1] - ess[0] - ess[2]);
                let room = if slope > 0.0 { 1.0 - place } else { place };
                let reach = (room / PROBE).clamp(1.0, REACH);
                let distance = if slope.abs() < reach * bend { slope.abs() / bend } else { reach };
                ess[1] + distance * (slope.abs() - bend * distance / 2.0)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_height_of_a_gap_is_the_top_of_the_parabola_through_its_probes() {
        let gap = Term::Gap { model: Model::BERNOULLI, low: 0.2, high: 0.4, nodes: 10 };
        let parabola = |x: f64| 9.0 - (x - 0.25).powi(2);
        assert_eq!(gap.height(1.0, &[-1.0, 0.0, 1.0].map(parabola)), 9.0);
        assert_eq!(gap.height(1.0, &[1.0, 2.0, 3.0]), 3.0);
        assert_eq!(gap.height(0.5, &[-2.75, -1.75, -0.75].map(parabola)), 9.0);
        assert_eq!(gap.height(0.5, &[1.0, 2.0, 3.0]), 2.0 + REACH);
    }
}
