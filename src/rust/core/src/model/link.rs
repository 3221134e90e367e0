//! From `theta` to the mean of one observation, for data that are normal on some scale.

use super::score::ScoreDrift;

/// On the log scale, a true hazard ratio of 0 counts as this far from 1, and no finite mean is
/// further.
const FURTHEST: f64 = 230.0;

#[derive(Clone, Debug)]
pub enum Link {
    Identity,
    /// For two means whose arms are not shared as planned: `null + factor (theta - null)`. The
    /// factor is the planned standard error over the real one.
    Stretched {
        null: f64,
        factor: f64,
    },
    /// For a hazard ratio.
    Log,
    /// For two rates: the mean of its z statistic, for one patient.
    Score(ScoreDrift),
}

impl Link {
    #[inline]
    pub fn mean(&self, theta: f64) -> f64 {
        match self {
            Self::Identity => theta,
            Self::Stretched { null, factor } => null + factor * (theta - null),
            Self::Log => theta.ln(),
            Self::Score(score) => score.drift(theta),
        }
    }

    /// The mean under a true `theta`, kept finite so that the data have a distribution.
    #[inline]
    pub fn finite_mean(&self, theta: f64) -> f64 {
        match self {
            Self::Log => theta.ln().max(-FURTHEST),
            _ => self.mean(theta),
        }
    }

    pub fn theta(&self, mean: f64) -> f64 {
        match self {
            Self::Identity => mean,
            Self::Stretched { null, factor } => null + (mean - null) / factor,
            Self::Log if mean.is_infinite() => mean.exp(),
            Self::Log => mean.clamp(-FURTHEST, FURTHEST).exp(),
            Self::Score(score) => score.theta(mean),
        }
    }
}
