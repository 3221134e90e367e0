//! What a design minimises: the largest of a few terms, each an expected sample size.

use crate::error::Result;
use crate::evaluate::peaks::highest_peak;
use crate::evaluate::stops::Stops;
use crate::model::hypotheses::Hypotheses;
use crate::numeric::chebyshev::{places, Curve};
use crate::runtime::Runtime;

#[derive(Clone, Debug)]
pub enum Goal {
    /// The mean ESS over some probabilities, with weights that sum to 1.
    Weighted { ess_at: Vec<f64>, weights: Vec<f64> },
    /// The largest ESS between the outermost of the hypotheses' inner ends.
    Minimax,
}

/// The distance between the probes of a gap, as a share of the gap.
const PROBE: f64 = 0.05;

/// The Chebyshev points that describe the ESS over a gap. The curve changes on the scale of a
/// standard deviation of the estimate, so a wider gap needs more.
const LEAST_NODES: usize = 10;
const NODES_PER_DEVIATION: f64 = 1.5;
const MOST_NODES: usize = 48;

pub(super) enum Term {
    Mean {
        ess_at: Vec<f64>,
        weights: Vec<f64>,
    },
    /// The ESS at a place from 0 to 1 between two neighbouring inner ends.
    Gap {
        low: f64,
        high: f64,
        nodes: usize,
    },
}

fn angle(theta: f64) -> f64 {
    theta.sqrt().asin()
}

/// Places are even on the arcsine scale, where the ESS is equally smooth everywhere.
fn theta_at(low: f64, high: f64, place: f64) -> f64 {
    (angle(low) + (angle(high) - angle(low)) * place).sin().powi(2).clamp(low, high)
}

impl Goal {
    /// The terms, for tests of about `size` observations.
    pub(super) fn terms(&self, hypotheses: &Hypotheses, size: u32) -> Vec<Term> {
        let gap = |pair: &[f64]| {
            let deviations = (angle(pair[1]) - angle(pair[0])) * 2.0 * f64::from(size).sqrt();
            Term::Gap {
                low: pair[0],
                high: pair[1],
                nodes: (LEAST_NODES + (NODES_PER_DEVIATION * deviations) as usize).min(MOST_NODES),
            }
        };
        match self.clone() {
            Self::Weighted { ess_at, weights } => vec![Term::Mean { ess_at, weights }],
            Self::Minimax => hypotheses.sorted_ends().windows(2).map(gap).collect(),
        }
    }

    /// The exact objective of a test.
    pub(super) fn objective(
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
}

impl Term {
    /// The probabilities whose ESS makes up the term, each with its share.
    pub fn points(&self, place: f64) -> Vec<(f64, f64)> {
        match self {
            Self::Mean { ess_at, weights } => {
                ess_at.iter().copied().zip(weights.iter().copied()).collect()
            }
            Self::Gap { low, high, .. } => vec![(theta_at(*low, *high, place), 1.0)],
        }
    }

    /// A test's value of the term at every place.
    pub fn curve(&self, stops: &Stops, runtime: &Runtime) -> Result<Curve> {
        Ok(match *self {
            Self::Mean { ref ess_at, ref weights } => Curve {
                places: places(1),
                values: vec![stops.weighted_ess(ess_at, weights, runtime)?],
            },
            Self::Gap { low, high, nodes } => {
                let places = places(nodes);
                let theta: Vec<f64> =
                    places.iter().map(|&place| theta_at(low, high, place)).collect();
                let values = stops.relevant_to(low, high).ess_at_each(&theta, runtime)?;
                Curve { places, values }
            }
        })
    }

    /// The probabilities whose ESS [`Term::height`] needs, for a peak near `place`.
    pub fn probes(&self, place: f64) -> Vec<f64> {
        match *self {
            Self::Mean { ref ess_at, .. } => ess_at.clone(),
            Self::Gap { low, high, .. } => {
                let centre = place.clamp(PROBE, 1.0 - PROBE);
                [-PROBE, 0.0, PROBE].map(|step| theta_at(low, high, centre + step)).to_vec()
            }
        }
    }

    /// The term's largest value, from the ESS at its probes: for a gap, a parabola's top.
    #[inline]
    pub fn height(&self, ess: &[f64]) -> f64 {
        match self {
            Self::Mean { weights, .. } => weights.iter().zip(ess).map(|(w, ess)| w * ess).sum(),
            Self::Gap { .. } => {
                let (slope, bend) = ((ess[2] - ess[0]) / 2.0, 2.0 * ess[1] - ess[0] - ess[2]);
                if slope.abs() < bend {
                    ess[1] + slope * slope / (2.0 * bend)
                } else {
                    ess[0].max(ess[2])
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_height_of_a_gap_is_the_top_of_the_parabola_through_its_probes() {
        let gap = Term::Gap { low: 0.2, high: 0.4, nodes: 10 };
        let parabola = |x: f64| 9.0 - (x - 0.25).powi(2);
        assert_eq!(gap.height(&[-1.0, 0.0, 1.0].map(parabola)), 9.0);
        assert_eq!(gap.height(&[1.0, 2.0, 3.0]), 3.0);
    }
}
