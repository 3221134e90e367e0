//! How exactly a model's errors can be set and known, as far as the shared code must allow for it.

use crate::model::{Model, Totals};

/// The largest ratio of error to target that meets the target. Two exact evaluations of one
/// test differ by rounding, and a test must meet targets that are its own errors.
pub(crate) const MET: f64 = 1.0 + 1e-12;

/// The ratio up to which a quick evaluation passes a test on to the exact one. Over a million
/// observations, the two can differ by more than [`MET`] allows.
pub(crate) const SCREEN: f64 = 1.0 + 1e-10;

/// A share by which two ways to work out one figure surely agree, quadrature included.
pub(crate) const ROUNDING: f64 = 1e-9;

/// For measurements, errors aim this share under their targets, so that the last digits of the
/// quadrature do not matter.
pub(crate) const MARGIN: f64 = 1e-6;

pub(crate) struct Accuracy {
    /// Whether errors move smoothly with the cut-offs. Those of counts move in jumps.
    pub is_smooth: bool,
    /// The largest ratio of error to target at which to put a last cut-off. Counts may lie right on
    /// a target, and measurements stay clear of it.
    pub last_look_aim: f64,
    /// The largest ratio of error to its allowance at which a spending design puts a cut-off.
    pub spending_aim: f64,
    /// The share within which two chances are as good as equal.
    pub resolution: f64,
    /// The share that a bound gives up. A quadrature is no proof, so that is far more than its
    /// error.
    pub bound_slack: f64,
}

impl Accuracy {
    pub fn of(model: &Model) -> Self {
        match model.kind.totals() {
            Totals::Discrete(_) => Self {
                is_smooth: false,
                last_look_aim: MET,
                spending_aim: MET.sqrt(),
                resolution: ROUNDING,
                bound_slack: 0.0,
            },
            Totals::Gaussian(_) => Self {
                is_smooth: true,
                last_look_aim: 1.0 - MARGIN,
                spending_aim: 1.0 - ROUNDING,
                resolution: MARGIN,
                bound_slack: ROUNDING,
            },
        }
    }
}
